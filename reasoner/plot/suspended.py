"""The facts that a tolerant base leaves out, as pictures tell of them."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator

from reasoner.facts.fact import Fact
from reasoner.plot.words import Words


class Suspended:
    """Some facts, oldest first."""

    def __init__(self, facts: Iterable[Fact] = ()) -> None:
        self._facts = {fact.id: fact for fact in facts}

    def __contains__(self, fact: Fact) -> bool:
        return fact.id in self._facts

    def __iter__(self) -> Iterator[Fact]:
        return iter(self._facts.values())

    def __len__(self) -> int:
        return len(self._facts)

    @property
    def heading(self) -> str:
        """How many they are, and why."""
        if len(self) == 1:
            return "1 fact is suspended, as it contradicts facts that outrank it:"
        return f"{len(self):,} facts are suspended, as they contradict facts that outrank them:"

    def variables(self) -> set[Hashable]:
        """Those that they mention."""
        return {name for fact in self for name in fact.variables}

    def listing(self, words: Words) -> list[str]:
        """The lines that go below a picture."""
        return [self.heading, *words.listing(list(self), are_numbered=False)] if self else []
