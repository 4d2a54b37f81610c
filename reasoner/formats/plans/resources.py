"""Who and what the tasks of a plan take, and how much of each there is."""

from __future__ import annotations

from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass, field

from reasoner.algebra.values import Exact, format_number
from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.notes import folded
from reasoner.formats.options import ReadOptions
from reasoner.language.statement import Statement


@dataclass(slots=True)
class Resource:
    """With no capacity there is one of it, or as much as its most demanding task takes."""

    name: str
    line: int | None
    capacity: Exact | None = None
    demands: dict[Hashable, Exact] = field(default_factory=dict)

    @property
    def limit(self) -> Exact:
        """How much of it there is."""
        return self.capacity or max([1, *self.demands.values()])

    def statements(self, file: str | None, options: ReadOptions) -> Iterator[Statement]:
        """Its fact, unless all of its tasks can run at once."""
        limit, demands = self.limit, self.demands
        for name, amount in demands.items():
            if amount > limit:
                raise InvalidInput(
                    f"{str(name)[:60]!r} takes {format_number(amount)} of {self.name[:60]!r}, "
                    f"whose capacity is {format_number(limit)}"
                ).at(file, self.line)
        if sum(demands.values()) <= limit:
            return
        label = {} if options.has_fact(self.name) else {"name": self.name}
        if set(demands.values()) == {limit}:
            yield Statement("exclusive", {"names": list(demands), **label}, file, self.line)
        else:
            arguments = {"demands": demands, "capacity": limit, **label}
            yield Statement("cumulative", arguments, file, self.line)


def check_capacities(known: Collection[str], options: ReadOptions) -> None:
    """Refuse a capacity for what the plan does not have."""
    likenesses = set(map(folded, known))
    for name in options.stated_capacities():
        if folded(name) not in likenesses:
            raise InvalidInput(f"the plan has no resource {name[:60]!r}{suggestion(name, known)}")
