"""TimeML documents: event instances and times are intervals, and each TLINK is a fact."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.formats.statement import Document
from reasoner.language.statement import Statement

# The reading of the TempEval-3 scorer, in which DURING too means that both last equally long.
_RELATIONS: dict[str, str | None] = {
    "BEFORE": "before",
    "AFTER": "after",
    "IBEFORE": "meets",
    "IAFTER": "met_by",
    "INCLUDES": "contains",
    "IS_INCLUDED": "during",
    "BEGINS": "starts",
    "BEGUN_BY": "started_by",
    "ENDS": "finishes",
    "ENDED_BY": "finished_by",
    **dict.fromkeys(("SIMULTANEOUS", "IDENTITY", "DURING", "DURING_INV"), "equals"),
    **dict.fromkeys(("NONE", "VAGUE")),
}
_FROM = ("eventInstanceID", "timeID", "eventID")
_TO = ("relatedToEventInstance", "relatedToTime", "relatedToEvent")
_ID_OF = {"TIMEX3": "tid", "MAKEINSTANCE": "eiid", "EVENT": "eiid"}
_READ = {*_ID_OF, "TLINK", "TIMEML"}


class _Element(NamedTuple):
    tag: str
    attributes: dict[str, str]  # keyed in lower case
    line: int

    def get(self, attribute: str) -> str:
        return self.attributes.get(attribute.lower(), "").strip()


def read(text: str, file: str) -> Iterator[Document]:
    """The one network of a document.

    >>> (network,) = read('''<TimeML><TIMEX3 tid="t0"/><MAKEINSTANCE eiid="ei1"/><TLINK lid="l1"
    ...     eventInstanceID="ei1" relType="IBEFORE" relatedToTime="t0"/></TimeML>''', "a.tml")
    >>> network.statements[-1].arguments
    {'a': 'ei1', 'relation': 'meets', 'b': 't0', 'name': 'l1'}
    """
    try:
        document = _document(_elements(text), file)
    except ReasonerError as error:
        error.at(file)
        raise
    yield document


def _elements(text: str) -> list[_Element]:
    """The elements that matter. Expat opens no file or address unless it is given a handler to."""
    body = text.lstrip()  # XML allows nothing before its declaration
    skipped = text.count("\n", 0, len(text) - len(body))
    parser, elements = expat.ParserCreate("utf-8"), []

    def start(name: str, attributes: dict[str, str]) -> None:
        tag = name.rpartition(":")[2].upper()
        if tag in _READ:
            lowered = {key.lower(): value for key, value in attributes.items()}
            elements.append(_Element(tag, lowered, skipped + parser.CurrentLineNumber))

    def refuse_entity(name: str, *definition: object) -> NoReturn:
        problem = f"the entity {name[:40]!r} is not expanded; write its text in place"
        raise InvalidInput(problem).at(None, skipped + parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EntityDeclHandler = start, refuse_entity
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        problem = (
            f"not well-formed XML at column {error.offset + 1}: {expat.ErrorString(error.code)}"
        )
        raise InvalidInput(problem).at(None, skipped + error.lineno) from None
    if not elements:
        raise InvalidInput("not TimeML: it has no TimeML, EVENT, TIMEX3 or TLINK element")
    return elements


def _document(elements: list[_Element], file: str) -> Document:
    declared: dict[str, None] = {}
    instances: defaultdict[str, set[str]] = defaultdict(set)  # of each event
    for element in elements:
        if element.tag in _ID_OF and (name := element.get(_ID_OF[element.tag])):
            declared[name] = None
            instances[element.get("eventID") or element.get("eid")].add(name)
    # Some corpora link events and not their instances, which is clear where there is just one.
    aliases = {e: min(of) for e, of in instances.items() if len(of) == 1 and e not in declared}
    links = [element for element in elements if element.tag == "TLINK"]
    uses = Counter(link.get("lid") for link in links)
    facts, undeclared = [], {}
    for link in links:
        a, b = (aliases.get(name, name) for name in (_side(link, _FROM), _side(link, _TO)))
        undeclared.update({name: link.line for name in (a, b) if name not in declared})
        if relation := _relation(link):
            lid = link.get("lid")
            label = lid if lid and uses[lid] == 1 else None
            arguments = {"a": a, "relation": relation, "b": b, "name": label}
            facts.append(Statement("relate", arguments, file, link.line))
    declaration = Statement("interval", {"names": [*declared, *undeclared]}, file)
    return Document(None, [declaration, *facts], _notes(undeclared))


def _side(link: _Element, attributes: tuple[str, ...]) -> str:
    names = {link.get(attribute) for attribute in attributes} - {""}
    if len(names) != 1:
        problem = f"a TLINK needs just one of {attributes[0]} and {attributes[1]}"
        raise InvalidInput(problem).at(None, link.line)
    return names.pop()


def _relation(link: _Element) -> str | None:
    given = link.get("relType")
    word = given.upper().replace("-", "_").replace(" ", "_")
    if word in _RELATIONS:
        return _RELATIONS[word]
    problem = f"unknown relType {given[:40]!r}" if given else "a TLINK needs a relType"
    hint = suggestion(word, _RELATIONS) or f"; use {', '.join(_RELATIONS)}"
    raise InvalidInput(problem + hint).at(None, link.line)


def _notes(undeclared: dict[str, int]) -> tuple[str, ...]:
    if not undeclared:
        return ()
    name, line = next(iter(undeclared.items()))
    others = f" and {len(undeclared) - 1} more" if len(undeclared) > 1 else ""
    return (f"linked but never declared, and taken as intervals: {name!r} on line {line}{others}",)
