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


class Outline:
    """The summaries of a base, outer ones first, each with its tasks, which are declared later."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self.children: dict[Hashable, list[Hashable]] = {}
        self._kinds = kb.variables if kb._record.descriptions else {}
        summaries: dict[Any, Hashable] = {}
        for name in self._kinds:
            properties = kb.properties(name)
            if (parent := summaries.get(properties.get("parent"))) is not None:
                self.children.setdefault(parent, []).append(name)
            if properties.get("summary") is True:
                summaries[as_parent(name)] = name
        self.children = {s: self.children[s] for s in summaries.values() if s in self.children}

    def rolled_up(self, times: Mapping[Hashable, _Times]) -> dict[Hashable, _Times]:
        """Rows of starts and ends in turn, in which each summary has those of its children."""
        found = dict(times)
        for summary, children in reversed(self.children.items()):
            if self._kinds[summary] == "interval":
                columns = enumerate(zip(*map(found.__getitem__, children), strict=True))
                spanned = ((min, max)[place % 2](column) for place, column in columns)
                make: Any = getattr(found[summary], "_make", tuple)
                found[summary] = make(spanned)
        return found


def rolled_up(kb: KnowledgeBase, times: Mapping[Hashable, _Times]) -> dict[Hashable, Any]:
    """`Outline.rolled_up`, for a single use."""
    return Outline(kb).rolled_up(times)
