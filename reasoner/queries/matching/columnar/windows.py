"""The times of some rows as arrays of integers, all on one scale."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from reasoner.algebra.values import Exact, simplest
from reasoner.deadline import check_deadline
from reasoner.model.fixed import Fixed
from reasoner.queries.matching.columnar.range_index import Array
from reasoner.queries.matching.columnar.rows import Rows
from reasoner.solver.solver import Located, Solver

Ends = tuple[Array, Array]  # a time for the start and for the end of each row
EXACT = 0  # the component of a row whose times are known, which is independent of all others


class Windows(NamedTuple):
    """Where all times are known, the five `Ends` are one object."""

    earliest: Ends
    latest: Ends
    witness: Ends
    # As `earliest` and `latest`, but from the witness where a disjunction may narrow the window
    floor: Ends
    ceiling: Ends
    component: Array
    has_disjunctions: Array

    @property
    def are_exact(self) -> bool:
        """Whether all times are known."""
        return self.earliest is self.latest


class Timescale:
    """A time is `value * unit + rank`, where the rank orders its count of infinitesimals."""

    def __init__(self, solver: Solver, all_rows: Iterable[Rows], constants: list[Exact]) -> None:
        self._located = {rows: _located(solver, rows) for rows in all_rows}
        blocks = {block for rows in self._located for block in rows.blocks}
        scales = [*(block.scale for block in blocks), *(at.scale for at in self._located.values())]
        tinies = {tiny for at in self._located.values() for _, tiny in at.witness}
        self._ranks = {tiny: rank for rank, tiny in enumerate(sorted(tinies | {-1, 0, 1}))}
        grain = 2 * len(self._ranks) if tinies else 1  # so that no ranks add up to a whole
        self._unit = grain * math.lcm(*scales, *(value.denominator for value in constants))
        largest = max(
            [abs(int(value)) for value in constants]
            + [at.largest // at.scale for at in self._located.values()]
            + [max(-int(b.starts.min()), int(b.ends.max())) // b.scale for b in blocks],
            default=0,
        )
        self._endless = max(1 << 61, 8 * (largest + 1) * self._unit)
        self._kind: Any = np.int64 if self._endless == 1 << 61 else object

    def gap(self, value: Exact, is_strict: bool) -> int:
        """The least difference of two times that is at least, or more than, a value."""
        return int(value * self._unit) + is_strict

    def value(self, difference: int) -> Exact:
        """The value of a difference between two known times."""
        return simplest(Fraction(difference, self._unit))

    def windows(self, rows: Rows) -> Windows:
        """The times of some of the rows that this scale was made for."""
        check_deadline()
        located, count = self._located[rows], len(rows.variables)
        factor = self._unit // located.scale
        in_columns = [
            [
                times[side][chosen].astype(self._kind) * (self._unit // block.scale)
                for block, chosen, times in _columns(rows)
            ]
            for side in (0, 1)
        ]

        def ends(of_variables: Any) -> Ends:
            both = np.asarray(of_variables, self._kind)
            return np.concatenate([both[::2], *in_columns[0]]), np.concatenate(
                [both[1::2], *in_columns[1]]
            )

        component, has_disjunctions = np.full(len(rows), EXACT), np.zeros(len(rows), bool)
        if located.known is not None:
            known = ends(np.array(located.known, self._kind) * factor)
            return Windows(known, known, known, known, known, component, has_disjunctions)
        endless, ranks, zero = self._endless, self._ranks, self._ranks[0]
        earliest = ends([gap[0] * factor + gap[1] if gap else -endless for gap in located.earliest])
        latest = ends(
            [-gap[0] * factor - gap[1] if gap else endless for gap in located.negated_latest]
        )
        witness = ends([whole * factor + ranks[tiny] - zero for whole, tiny in located.witness])
        component[:count], has_disjunctions[:count] = located.components, located.has_disjunctions
        is_known = (earliest[0] == latest[0]) & (earliest[1] == latest[1])
        component[is_known], has_disjunctions[is_known] = EXACT, False

        def firm(times: Ends) -> Ends:
            start, end = (np.where(has_disjunctions, witness[side], times[side]) for side in (0, 1))
            return start, end

        return Windows(
            earliest, latest, witness, firm(earliest), firm(latest), component, has_disjunctions
        )


def _columns(rows: Rows) -> list[tuple[Any, Array, Ends]]:
    return [(block, chosen, (block.starts, block.ends)) for block, chosen in rows.blocks.items()]


def _located(solver: Solver, rows: Rows) -> Located:
    if not rows.variables or rows.variables[0].index:
        return solver.locate(rows.variables)
    (given,) = rows.variables  # a period, or the origin
    times = given.times if isinstance(given, Fixed) else (0, 0)
    scale = math.lcm(*(time.denominator for time in times))
    return Located(scale, [int(time * scale) for time in times])
