"""What the bounds alone leave of a time, a distance or a pair, in exact values.

The engine keeps what these read, so each costs what it touches. No assumption may be in force.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import TypeAlias

from reasoner.algebra.endpoints import WHOLE, project
from reasoner.algebra.spans import BOTTOM, TOP, Cut, Piece, Spans
from reasoner.algebra.values import Exact, simplest
from reasoner.model.constraint import Term, Variable
from reasoner.model.fixed import Fixed
from reasoner.solver.engines.stn import StnAdapter

Gap: TypeAlias = tuple[int, bool] | None  # in the engine's units, and whether it is strict
Slot: TypeAlias = tuple[int, int]  # a node, and an offset in the engine's units
_FREE: Slot = (-1, 0)


def _exact(whole: int, scale: int) -> Exact:
    return whole if scale == 1 else simplest(Fraction(whole, scale))


def cut_of(gap: Gap, side: int, scale: int) -> Cut:
    """The cut below a difference (side 0) from its least, or above it from its negative's."""
    if gap is None:
        return TOP if side else BOTTOM
    return (-_exact(gap[0], scale), 1 - gap[1]) if side else (_exact(gap[0], scale), 0 + gap[1])


def extent(stn: StnAdapter, earlier: int, later: int) -> Piece:
    """The range of `later - earlier`."""
    reads = stn.reads()
    if earlier:
        least, most = reads.least_gap(earlier, later), reads.least_gap(later, earlier)
    else:
        least, most = reads.rooted_gap(0, 0, later), reads.rooted_gap(0, 1, later)
    return cut_of(least, 0, stn.scale), cut_of(most, 1, stn.scale)


def scale_for(stn: StnAdapter, *terms: Term) -> None:
    """Make the engine's units fine enough for the terms, before any of them is put in those."""
    for variable, _ in terms:
        for time in variable.times if isinstance(variable, Fixed) else ():
            stn.scaled(time)


def ends_of(stn: StnAdapter, term: Term) -> tuple[Slot, Slot]:
    """Where a term starts and ends."""
    variable, part = term
    if isinstance(variable, Fixed):
        return (0, stn.scaled(variable.times[0])), (0, stn.scaled(variable.times[1]))
    node = 2 * variable.index
    return ((node, 0), (node + 1, 0)) if part is WHOLE else ((node + part, 0), (node + part, 0))


def _lifted(stn: StnAdapter, variable: Variable) -> tuple[Slot, Slot]:
    start, end = ends_of(stn, (variable, variable.part))
    return start, _FREE if variable.is_point else end


def relations(stn: StnAdapter, a: Term, b: Term) -> int:
    """The relations of a pair of distinct variables."""
    scale_for(stn, a, b)
    return project(stn.reads().relations(_lifted(stn, a[0]) + _lifted(stn, b[0])), a[1], b[1])


def relations_to(stn: StnAdapter, variables: list[Variable], target: Term) -> list[int]:
    """The relations of each of many variables to one other."""
    scale_for(stn, target)
    masks = stn.reads().relations_to(_lifted(stn, target[0]), [v.index for v in variables])
    return [project(mask, v.part, target[1]) for v, mask in zip(variables, masks, strict=True)]


class Windows(Mapping[int, Spans]):
    """The times of every node as they are now. `narrowed` has those that bounds do not give."""

    def __init__(self, stn: StnAdapter) -> None:
        self._least, self._most = stn.reads().all_gaps(0), stn.reads().all_gaps(1)
        self._scale = stn.scale
        self.narrowed: dict[int, Spans] = {}

    def __getitem__(self, node: int) -> Spans:
        if node in self.narrowed:
            return self.narrowed[node]
        low, high = (
            cut_of(self._least[node], 0, self._scale),
            cut_of(self._most[node], 1, self._scale),
        )
        return ((low, high, None),)

    def __iter__(self) -> Iterator[int]:
        return iter(range(len(self._least)))

    def __len__(self) -> int:
        return len(self._least)
