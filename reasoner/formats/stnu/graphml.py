"""The nodes and edges of a GraphML file, each with its data and its line."""

from __future__ import annotations

from typing import NamedTuple, NoReturn
from xml.parsers import expat

from reasoner.errors import InvalidInput


class Item(NamedTuple):
    """A `graph`, `node` or `edge`. Its data are keyed by name, in lower case, with the defaults."""

    tag: str
    attributes: dict[str, str]
    data: dict[str, str]
    line: int


def items_of(text: str) -> list[Item]:
    """In the order of the file. Expat opens no file or address unless it is given a handler to."""
    return _Reader(text).items


class _Reader:
    def __init__(self, text: str) -> None:
        body = text.lstrip("\ufeff").lstrip()  # XML allows nothing before its declaration
        self._skipped = text.count("\n", 0, len(text) - len(body))
        self.items: list[Item] = []
        self._keys: dict[str, Item] = {}
        self._open: list[Item] = []
        self._words: list[str] = []
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._close
        parser.CharacterDataHandler, parser.EntityDeclHandler = self._words.append, self._entity
        try:
            parser.Parse(body.encode(errors="replace"), True)
        except expat.ExpatError as error:
            problem = InvalidInput(f"not well-formed XML: {expat.ErrorString(error.code)}")
            raise problem.at(None, self._skipped + error.lineno) from None

    @property
    def _line(self) -> int:
        return self._skipped + self._parser.CurrentLineNumber

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        item = Item(name.rpartition(":")[2], attributes, {}, self._line)
        if not self._open and item.tag != "graphml":
            raise InvalidInput(f"not GraphML: it opens with {name[:40]!r}").at(None, item.line)
        if item.tag == "key":
            self._keys[attributes.get("id", "")] = item
        elif item.tag in ("graph", "node", "edge"):
            self.items.append(item)
            for key in self._keys.values():
                if key.attributes.get("for", "all") in (item.tag, "all"):
                    item.data.update(key.data)
        self._open.append(item)
        self._words.clear()

    def _close(self, name: str) -> None:
        item, text = self._open.pop(), "".join(self._words).strip()
        if item.tag == "data":
            self._open[-1].data[self._name_of(item.attributes.get("key", ""))] = text
        elif item.tag == "default":
            owner = self._open[-1]
            owner.data[self._name_of(owner.attributes.get("id", ""))] = text
        self._words.clear()

    def _name_of(self, key: str) -> str:
        declared = self._keys[key].attributes if key in self._keys else {}
        return declared.get("attr.name", key).lower()

    def _entity(self, name: str, *definition: object) -> NoReturn:
        problem = f"the entity {name[:40]!r} is not expanded; write its text in place"
        raise InvalidInput(problem).at(None, self._line)
