"""TimeML out. Only TLINK elements come and go: every other byte of a document stays."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from html import escape
from itertools import count

from reasoner.algebra.relation import Relation
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact
from reasoner.formats.notes import listed, warn
from reasoner.formats.statement import Original, properties_of
from reasoner.formats.text import codec_of
from reasoner.formats.timeml.markup import Element, parse
from reasoner.formats.timeml.reader import RELATIONS, Annotation, Link
from reasoner.knowledge import KnowledgeBase

LABELS = {
    Relation(relation): label if label.endswith(("_BY", "_INCLUDED")) else label.replace("_", "-")
    for label, relation in reversed(RELATIONS.items())
    if relation
}
_TAG = re.compile(rb"""<(?>(?:[^>"']|"[^"]*"|'[^']*')*)>""")
_ID = re.compile(r"[^\W\d][\w.-]*")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def rewritten(kb: KnowledgeBase, original: Original) -> bytes:
    """The document, less the links that the base lacks, and with a link for each other fact."""
    codec = codec_of(*original)
    text = original.data.decode(codec)
    body, markup = text.encode(), parse(text)
    annotation = Annotation(markup.elements)
    gone, new = _differences(kb, annotation)
    taken = {element.get("lid", "id") for element in markup.elements}
    newline = "\r\n" if "\r\n" in text else "\n"
    added = "".join(f"{link}{newline}" for link in _links(new, annotation, taken)).encode()
    if added and not body.startswith(b"</", markup.root.close):
        raise InvalidInput("the original is one empty element, which has no room for links")
    parts, position = [], 0
    for first, last in (_extent(body, link.element) for link in gone):
        parts.append(body[position:first])
        position = max(position, last)
    parts += body[position : markup.root.close], added, body[markup.root.close :]
    warn(_losses(kb, annotation, new))
    return b"".join(parts).decode().encode(codec, "xmlcharrefreplace")


def _differences(kb: KnowledgeBase, annotation: Annotation) -> tuple[list[Link], list[Fact]]:
    """The links that no fact states, and the facts that neither a link nor a date does."""
    facts: dict[tuple[object, ...], list[Fact]] = {}
    for fact in kb.facts:
        if fact.op != "relate":
            raise _cannot_hold(fact, "it has only relations")
        a, relation, b = fact.arguments.values()
        if not (relation == Relation("within") and annotation.periods.get(a) == b):
            facts.setdefault((a, relation, b), []).append(fact)
    gone = []
    links = [link for link in annotation.links if link.relation]
    # Of two links that say the same, the one whose id a fact has is the one that stays.
    names = {fact.name for alike in facts.values() for fact in alike}
    for link in sorted(links, key=lambda link: link.lid not in names):
        if alike := facts.get((link.a, Relation(link.relation or ()), link.b)):
            alike.remove(next((fact for fact in alike if fact.name == link.lid), alike[0]))
        else:
            gone.append(link)
    new = sorted((fact for alike in facts.values() for fact in alike), key=lambda fact: fact.id)
    return sorted(gone, key=lambda link: link.element.start), new


def _extent(body: bytes, element: Element) -> tuple[int, int]:
    """The bytes of an element, with its line if it has that to itself outside the text."""
    opening, closing = _TAG.match(body, element.start), _TAG.match(body, element.close)
    assert opening
    last = opening.end() if opening[0].endswith(b"/>") or not closing else closing.end()
    line_start = body.rfind(b"\n", 0, element.start) + 1
    rest = re.compile(rb"[ \t]*\r?\n").match(body, last)
    is_in_text = body.rfind(b"</TEXT>") > element.start
    if rest and not body[line_start : element.start].strip() and not is_in_text:
        return line_start, rest.end()
    return element.start, last


def _links(facts: list[Fact], annotation: Annotation, taken: set[str]) -> Iterator[str]:
    taken = taken | {*annotation.declared}
    wanted = {fact.name for fact in facts}
    numbers = [int(lid[1:]) for lid in taken if re.fullmatch("l[0-9]{1,9}", lid)]
    fresh = (f"l{n}" for n in count(max(numbers, default=0) + 1) if f"l{n}" not in wanted)
    # New links are spelled as the document's own are.
    first = annotation.links[0].element if annotation.links else None
    is_plain = (
        first is not None and not first.get("eventInstanceID", "timeID") and first.get("from")
    )
    for fact in facts:
        a, relation, b = fact.arguments.values()
        for name in (a, b):
            if name not in annotation.declared and name not in annotation.undeclared:
                raise _cannot_hold(fact, f"the document has no event or time {name!r}")
        if relation not in LABELS:
            raise _cannot_hold(fact, "no relType means that relation")
        is_time = [
            name in annotation.declared and annotation.declared[name].tag == "TIMEX3"
            for name in (a, b)
        ]
        source = "from" if is_plain else "timeID" if is_time[0] else "eventInstanceID"
        target = "to" if is_plain else "relatedToTime" if is_time[1] else "relatedToEventInstance"
        lid = fact.name if _is_id(fact.name) and fact.name not in taken else next(fresh)
        yield (
            f'<TLINK lid="{lid}" relType="{LABELS[relation]}" {source}="{escape(a)}" '
            f'{target}="{escape(b)}"/>'
        )


def _is_id(name: Hashable) -> bool:
    return isinstance(name, str) and _ID.fullmatch(name) is not None


def _cannot_hold(fact: Fact, cause: str) -> InvalidInput:
    return InvalidInput(f"TimeML cannot hold `{fact}`: {cause}; save as .tkb")


def _losses(kb: KnowledgeBase, annotation: Annotation, new: list[Fact]) -> Iterator[str]:
    changed = {
        key: None
        for name, properties in properties_of(kb).items()
        for key, value in properties.items()
        if name not in annotation.declared or annotation.properties(str(name)).get(key) != value
    }
    if changed:
        yield f"TimeML does not keep the properties {listed(changed)}"
    if any(fact.weight != 1 for fact in new):
        yield "TimeML does not keep the weights of facts"


def standing_alone(kb: KnowledgeBase) -> bytes:
    """A document whose text is just the labels. A variable with a `value` is a time."""
    words, instances = [], []
    events = (eid for number in count(1) if (eid := f"e{number}") not in kb)
    for name, kind in kb.variables.items():
        if kind != "interval" or not isinstance(name, str) or not _is_tidy(name):
            raise InvalidInput(
                f"TimeML has intervals with text as their ids, so not {kind} {name!r}"
            )
        texts = {k: escape(_NOT_XML.sub("\ufffd", str(v))) for k, v in kb.properties(name).items()}
        given = {
            key: f' {key}="{texts[key]}"' if key in texts else "" for key in ("class", "tense")
        }
        label = texts.get("label", escape(name))
        if "value" in texts:
            sort = "DURATION" if re.match("P[0-9XT]", texts["value"]) else "DATE"
            attributes = f'tid="{escape(name)}" type="{sort}" value="{texts["value"]}"'
            words.append(f"<TIMEX3 {attributes}>{label}</TIMEX3>")
        else:
            eid = next(events)
            words.append(f'<EVENT eid="{eid}"{given["class"]}>{label}</EVENT>')
            instances.append(
                f'<MAKEINSTANCE eventID="{eid}" eiid="{escape(name)}"{given["tense"]}/>'
            )
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<TimeML>", "<TEXT>", *words, "</TEXT>"]
    bare = "\n".join([*lines, *instances, "</TimeML>\n"])
    written = rewritten(kb, Original(bare.encode(), None))
    warn(["the text is just the labels; to keep a document's own, pass it as original="])
    return written


def _is_tidy(name: str) -> bool:
    return name.isprintable() and name == name.strip() != ""
