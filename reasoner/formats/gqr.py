"""The `.csp` files of GQR (Gantner, Westphal and Wölfl), for the interval and the point algebra.

A network is a header `LAST # title`, lines `i j ( < m o )` over the variables 0 to LAST, and a dot.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator
from functools import lru_cache

from reasoner import limits
from reasoner.algebra.allen import NAMES
from reasoner.algebra.relation import SHORT_NAMES, Relation
from reasoner.errors import InvalidInput, ReasonerError, TooLarge
from reasoner.facts.fact import Fact
from reasoner.formats.notes import lost_properties, warn
from reasoner.formats.statement import Document
from reasoner.formats.working_time import check_no_working_time
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

_SHORT = dict(zip(NAMES, SHORT_NAMES, strict=True))
_SPELLING = _SHORT | {"before": "<", "equals": "=", "after": ">"}
_MEANING = {word: name for words in (_SHORT, _SPELLING) for name, word in words.items()}

_HEADER = re.compile(r"([0-9]+)(?:\s*#|\s|$)(.*)")
_CONSTRAINT = re.compile(r"([0-9]{1,18})\s+([0-9]{1,18})\s*\(([^()]*)\)(.*)")
_STATED_KIND = re.compile(r"\b(interval|point) algebra\b", re.IGNORECASE)
_RELATIONS = re.compile(r"^[^#(\n]*+\(([^()\n]*+)\)", re.MULTILINE)

_Lines = Iterator[tuple[int, str]]


def read(text: str, file: str) -> Iterator[Document]:
    r"""The networks of a file.

    The format does not name its calculus. Unless a title says "interval algebra" or "point
    algebra", a file with only `<`, `=` and `>` relates points. No verdict depends on this: such
    intervals are ordered as their starts are, and such points can be widened a little.

    >>> (network,) = read("1 # tiny\n0 1 ( < m )\n.\n", "tiny.csp")
    >>> network.title, [statement.op for statement in network.statements]
    ('tiny', ['interval', 'relate'])
    """
    words = {word for found in set(_RELATIONS.findall(text)) for word in _words(found)}
    kind = "point" if words and words <= {"<", "=", ">"} else "interval"
    stripped = enumerate(map(str.strip, text.split("\n")), 1)
    lines = ((number, line) for number, line in stripped if line and not line.startswith("#"))
    for number, header in lines:
        if not header.startswith("."):  # GQR's own examples end some networks twice
            try:
                yield _network(header, number, lines, kind, file)
            except ReasonerError as error:
                error.at(file, number)
                raise


def _network(header: str, first_line: int, lines: _Lines, kind: str, file: str) -> Document:
    count, title = _header(header)
    if stated := _STATED_KIND.search(title):
        kind = stated[1].lower()
    statements = [Statement(kind, {"names": range(count)}, file, first_line)]
    for number, line in lines:
        if line.startswith("."):
            return Document(title or None, statements)
        try:
            statements.append(Statement("relate", _constraint(line, count), file, number))
        except ReasonerError as error:
            error.at(file, number)
            raise
    raise InvalidInput("this network has no closing dot; the file may be cut short")


def _header(line: str) -> tuple[int, str]:
    if not (match := _HEADER.fullmatch(line)) or _CONSTRAINT.fullmatch(line):
        raise InvalidInput(
            f"expected the highest variable of a network, as in `9 # title`, not {line[:40]!r}"
        )
    if len(match[1]) > 18 or int(match[1]) >= limits.DECLARED_VARIABLES:
        raise TooLarge(f"a file may declare at most {limits.DECLARED_VARIABLES} variables")
    return int(match[1]) + 1, match[2].strip()


def _constraint(line: str, count: int) -> dict[str, object]:
    if not (match := _CONSTRAINT.fullmatch(line)):
        raise InvalidInput(
            f"expected a constraint such as `0 1 ( < m )`, or the closing dot, not {line[:40]!r}"
        )
    if _CONSTRAINT.match(match[4].strip()):  # GQR would pass over it, as over any remark
        raise InvalidInput("each constraint needs a line of its own")
    a, b = int(match[1]), int(match[2])
    if max(a, b) >= count:
        raise InvalidInput(
            f"there is no variable {max(a, b)}: the header gives {count - 1} as the highest"
        )
    return {"a": a, "relation": _relation(match[3]), "b": b}


def _words(text: str) -> list[str]:
    return text.lower().replace(",", " ").split()


@lru_cache(maxsize=1 << 13)
def _relation(text: str) -> Relation:
    for word in _words(text):
        if word not in _MEANING:
            raise InvalidInput(
                f"unknown relation {word[:40]!r}; use {' '.join(_SPELLING.values())}"
            )
    return Relation(_MEANING[word] for word in _words(text))


def write(kb: KnowledgeBase) -> str:
    """The base as one network. It must relate only intervals, or only points.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate(0, "before|meets", 1)
    >>> print(write(kb), end="")
    1 # interval algebra
    0 1 ( < m )
    .
    """
    check_no_working_time(kb, "GQR")
    variables, facts = kb.variables, kb.facts
    if not variables:
        raise InvalidInput("a GQR network needs a variable, and the base is empty")
    is_numbered = variables.keys() == set(range(len(variables)))
    order = range(len(variables)) if is_numbered else variables
    numbers: dict[Hashable, int] = {name: number for number, name in enumerate(order)}
    lines = [_line(fact, numbers) for fact in facts]
    (first, kind), *others = variables.items()
    for name, other_kind in others:
        if other_kind != kind:
            raise InvalidInput(
                f"a GQR network has one kind of variable, but {kind} {first!r} and "
                f"{other_kind} {name!r} differ; save as .tkb"
            )
    warn([*_losses(facts, is_numbered), *lost_properties(kb, "GQR's format")])
    return "\n".join([f"{len(variables) - 1} # {kind} algebra", *lines, ".\n"])


def _line(fact: Fact, numbers: dict[Hashable, int]) -> str:
    if fact.op == "relate":
        a, relation, b = fact.arguments.values()
        if a in numbers and b in numbers and len(set(relation.kinds)) == 1:
            words = "".join(f"{_SPELLING[name]} " for name in relation)
            return f"{numbers[a]} {numbers[b]} ( {words})"
    raise InvalidInput(
        f"GQR's format cannot hold `{fact}`: it has only relations between two intervals or two "
        "points; save as .tkb"
    )


def _losses(facts: list[Fact], is_numbered: bool) -> Iterator[str]:
    if not is_numbered:
        yield "GQR's format has no names, so variables are numbered from 0 in order of declaration"
    labels = {
        "names": any(fact.name is not None for fact in facts),
        "weights": any(fact.weight != 1 for fact in facts),
        "sources": any(fact.source is not None for fact in facts),
    }
    if lost := [label for label, is_used in labels.items() if is_used]:
        yield f"GQR's format does not keep the {' and '.join(lost)} of facts"
