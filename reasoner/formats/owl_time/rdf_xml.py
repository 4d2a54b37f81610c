"""OWL-Time in RDF/XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any
from xml.parsers import expat

from reasoner.errors import InvalidInput
from reasoner.formats import owl_time
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document

_XML = re.compile(r"\s*<(?:[?!]|[\w.-]+(?::[\w.-]+)?\s)")
_DECLARATION = re.compile(r"\A\s*<\?xml[^>\n]*>")
_ENTITY_LENGTH = 1000


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a file. Many a `.owl` file is Turtle, and is read as that."""
    if _XML.match(text):
        return owl_time.read_with(_parse, text, file, options)
    return owl_time.read(text, file, options)


def _parse(text: str) -> list[Any]:
    from reasoner.formats.owl_time.recording import recorded

    # The text is decoded already, whatever encoding it declares.
    text = _DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), text)
    _check(text)
    try:
        return recorded(text, "xml")
    except Exception as error:  # rdflib meets bad input with ParserError, TypeError and more
        place = re.match(r".*?:([0-9]+):[0-9]+: (.*)", str(error))
        problem = InvalidInput(f"not RDF/XML: {(place[2] if place else str(error))[:200]!r}")
        raise problem.at(None, int(place[1]) if place else None) from None


def _check(text: str) -> None:
    """Ontologies abbreviate namespaces with entities. Any other use of one is refused."""
    parser = expat.ParserCreate("utf-8")

    def check_entity(name: str, is_parameter: bool, value: str | None, *others: object) -> None:
        if is_parameter or value is None or "&" in value or len(value) > _ENTITY_LENGTH:
            problem = f"the entity {name[:40]!r} is not expanded; write its text in place"
            raise InvalidInput(problem).at(None, parser.CurrentLineNumber)

    parser.EntityDeclHandler = check_entity
    try:
        parser.Parse(text.encode(errors="replace"), True)
    except expat.ExpatError as error:
        problem = f"not well-formed XML: {expat.ErrorString(error.code)}"
        raise InvalidInput(problem).at(None, error.lineno) from None
