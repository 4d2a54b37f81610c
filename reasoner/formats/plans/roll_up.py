"""The dates that are shown for summary tasks, which facts may only bound."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, TypeVar

from reasoner.facts.names import format_name
from reasoner.knowledge import KnowledgeBase

_Times = TypeVar("_Times", bound=tuple[Any, ...])


def as_parent(name: Hashable) -> int | str:
    """The property `parent` of a summary's children. A numbered name is spelled as in a script."""
    return name if isinstance(name, str | int) else format_name(name)


def rolled_up(kb: KnowledgeBase, times: Mapping[Hashable, _Times]) -> dict[Hashable, Any]:
    """Rows of starts and ends in turn, in which each summary has exactly those of its children."""
    found: dict[Hashable, Any] = dict(times)
    below: dict[Any, list[_Times]] = {}
    for name in reversed(found if kb._record.descriptions else {}):
        properties = kb.properties(name)
        if properties.get("summary") is True and (rows := below.get(as_parent(name))):
            columns = enumerate(zip(*rows, strict=True))
            spanned = ((min, max)[place % 2](column) for place, column in columns)
            if kb.kind(name) == "interval":
                found[name] = getattr(rows[0], "_make", tuple)(spanned)
        if "parent" in properties:
            below.setdefault(properties["parent"], []).append(found[name])
    return found
