"""Which names a file can hold."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral

from reasoner import limits
from reasoner.errors import InvalidInput
from reasoner.knowledge import KnowledgeBase


def check_names(kb: KnowledgeBase) -> None:
    """Refuse a base with a name that would come back from text as another name."""
    for name in [*kb.variables, *(fact.name for fact in kb.facts if fact.name is not None)]:
        if not _is_writable(name, limits.NESTING):
            raise InvalidInput(
                f"cannot write the name {name!r}: in a file, a name is text, an integer or a "
                "tuple of them"
            )


def _is_writable(name: Hashable, depth: int) -> bool:
    if isinstance(name, tuple):
        return depth > 0 and all(_is_writable(member, depth - 1) for member in name)
    return isinstance(name, str | Integral) and not isinstance(name, bool)
