"""`Stats`: counts of the work that a base has done."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields


@dataclass(frozen=True, eq=False)
class Stats(Mapping[str, int]):
    """A snapshot, read by attribute or by key. Subtract two for the work in between."""

    triangles_revised: int = 0
    labels_restored: int = 0
    edges_added: int = 0
    triangulations: int = 0
    bounds_visited: int = 0
    choices: int = 0
    backtracks: int = 0
    block_searches: int = 0
    arc_consistency_runs: int = 0
    z3_calls: int = 0
    rows_examined: int = 0
    reconsidered: int = 0  # suspended facts that were given another look

    def __getitem__(self, key: str) -> int:
        count: int = vars(self)[key]
        return count

    def __iter__(self) -> Iterator[str]:
        return (field.name for field in fields(self))

    def __len__(self) -> int:
        return len(fields(self))

    def __sub__(self, earlier: Stats) -> Stats:
        return Stats(**{key: count - earlier[key] for key, count in self.items()})
