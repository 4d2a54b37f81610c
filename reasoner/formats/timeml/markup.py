"""The elements of a TimeML document that matter, each with its place."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn
from xml.parsers import expat

from reasoner.errors import InvalidInput

_READ = {"TIMEX3", "MAKEINSTANCE", "EVENT", "TLINK", "SLINK", "ALINK", "TIMEML"}
_WORDS = 200  # the characters of a label


@dataclass(slots=True)
class Element:
    """`start` and `close` count bytes of UTF-8, to its opening tag and to its closing tag."""

    tag: str
    attributes: dict[str, str]  # keyed in lower case
    line: int
    start: int
    close: int = 0  # past the opening tag, if that is all
    words: list[str] = field(default_factory=list)

    def get(self, *attributes: str) -> str:
        """The first of the attributes that it has; empty if it has none."""
        values = (self.attributes.get(attribute.lower(), "").strip() for attribute in attributes)
        return next(filter(None, values), "")

    @property
    def text(self) -> str:
        """The words inside it."""
        return " ".join("".join(self.words).split())[:_WORDS]


class Markup(NamedTuple):
    """The elements in their order, and the outermost one."""

    elements: list[Element]
    root: Element


def parse(text: str) -> Markup:
    """Expat opens no file or address unless it is given a handler to."""
    body = text.lstrip("\ufeff").lstrip()  # XML allows nothing before its declaration
    opening = text[: len(text) - len(body)]
    skipped, offset = opening.count("\n"), len(opening.encode())
    parser = expat.ParserCreate("utf-8")
    elements: list[Element] = []
    roots: list[Element] = []
    open_elements: list[Element] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        lowered = {key.lower(): value for key, value in attributes.items()}
        line, place = skipped + parser.CurrentLineNumber, offset + parser.CurrentByteIndex
        element = Element(name.rpartition(":")[2].upper(), lowered, line, place)
        roots.extend([] if open_elements else [element])
        elements.extend([element] if element.tag in _READ else [])
        open_elements.append(element)

    def close(name: str) -> None:
        open_elements.pop().close = offset + parser.CurrentByteIndex

    def words(text: str) -> None:
        for element in open_elements[-3:]:  # a time may hold an event, or a signal
            if element.tag in ("EVENT", "TIMEX3"):
                element.words.append(text)

    def refuse_entity(name: str, *definition: object) -> NoReturn:
        problem = f"the entity {name[:40]!r} is not expanded; write its text in place"
        raise InvalidInput(problem).at(None, skipped + parser.CurrentLineNumber)

    parser.StartElementHandler, parser.EndElementHandler = start, close
    parser.CharacterDataHandler, parser.EntityDeclHandler = words, refuse_entity
    try:
        parser.Parse(body.encode(errors="replace"), True)
    except expat.ExpatError as error:
        problem = (
            f"not well-formed XML at column {error.offset + 1}: {expat.ErrorString(error.code)}"
        )
        raise InvalidInput(problem).at(None, skipped + error.lineno) from None
    if not elements:
        raise InvalidInput("not TimeML: it has no TimeML, EVENT, TIMEX3 or TLINK element")
    return Markup(elements, roots[0])
