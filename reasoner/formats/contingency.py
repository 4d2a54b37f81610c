"""The note for an output in which the world no longer picks the contingent gaps."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.formats.notes import listed
from reasoner.knowledge import KnowledgeBase


def lost_contingency(kb: KnowledgeBase, instead: str) -> Iterator[str]:
    """A note that says what stands in their place, if the base has contingent facts."""
    # Not `kb.facts`, which would make a fact of each time of a large log.
    if contingent := [fact for fact in kb._record.facts.values() if fact.op == "contingent"]:
        yield f"{instead} where the world picks the length: {listed(contingent, 3)}"
