"""The variables that must, or may, stand in a relation to a term or to a time."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, cast

from reasoner.algebra import allen
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import START, WHOLE, atom_mask, possible, project
from reasoner.algebra.ranges import Ranges, between, spans_of, unit_of
from reasoner.algebra.relation import Relation, RelationLike, as_relation, clipped_mask
from reasoner.algebra.values import Exact
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.names import Endpoint
from reasoner.queries.consistency import require_consistent
from reasoner.solver.constraint import ORIGIN, PROBE, Constraint, Term, Variable, has_holes
from reasoner.solver.lags import Moment
from reasoner.solver.trials import place, trial_differences, trial_relation
from reasoner.store.record import Record

_MEANT_AS_TIME = re.compile(r"\s*(?:[\[(].*|[-+0-9][-+0-9/.:TZ ]*)")

# For one endpoint of the target: its slot, its offset from the node that was measured from, and
# each node's least distance after and before that node.
_Distances = tuple[int, Exact, Mapping[int, Moment], Mapping[int, Moment]]


def find(record: Record, relation: RelationLike, b: Any, certain: bool) -> list[Hashable]:
    """The names of the other variables that must, or may, stand in the relation to `b`."""
    finder, times = Finder(record, as_relation(relation), certain), _as_times(record, b)
    target = record.term(b) if times is None else None
    require_consistent(record)
    found = finder.related_to(target) if target else finder.related_to_time(*cast(Any, times))
    return [variable.name for variable in found]


def _as_times(record: Record, b: Any) -> tuple[Exact, Exact] | None:
    """The two ends of the time that `b` gives, or None if it is a name."""
    if not isinstance(b, Ranges | list) and (
        isinstance(b, Endpoint) or record.find(b) or not record.solver.has_numbers
    ):
        return None
    pair = b if isinstance(b, tuple | list) and len(b) == 2 else None
    try:
        ranges = between(*pair) if pair else Ranges(cast(Any, b))
    except InvalidInput:
        words = b if isinstance(b, tuple) else [b]
        if any(isinstance(word, str) and not _MEANT_AS_TIME.fullmatch(word) for word in words):
            return None
        raise
    allowed = spans_of(ranges)
    if allowed and not has_holes(allowed):
        (start, _), (end, _), _ = allowed[0]
        if not isinstance(start, float) and not isinstance(end, float):
            clocks.shared(record.clocks, clocks.AS_TIME[unit_of(ranges)])
            return start, end
    raise InvalidInput(f"find needs a variable, a time or one bounded range, not {ranges}")


class Finder:
    """Two sweeps from each end of the target bound every variable's relation to it at once.

    What the bounds leave open is looked up in the witness, and only then tried out.
    """

    def __init__(self, record: Record, relation: Relation, certain: bool) -> None:
        self._record, self._solver = record, record.solver
        self._relation, self._certain = relation, certain

    def related_to(self, target: Term) -> list[Variable]:
        """The matches among the other variables."""
        distances: list[_Distances] = []
        for side in (0, 1) if target[1] is WHOLE else (target[1],):
            after, before = (
                self._solver.least_times(2 * target[0].index + side, way) for way in (0, 1)
            )
            distances.append((2 + side, 0, after, before))
        others = (
            v
            for v in self._record.variables.values()
            if v is not target[0] or target[1] is not v.part
        )
        return self._matches(others, target, distances, None)

    def related_to_time(self, start: Exact, end: Exact) -> list[Variable]:
        """The matches for an instant, or for the interval between two."""
        times = [start] if start == end else [start, end]
        target = PROBE, START if start == end else WHOLE
        earliest, negated_latest = (self._solver.least_times(0, way) for way in (0, 1))
        distances: list[_Distances] = [
            (2 + side, time, earliest, negated_latest) for side, time in enumerate(times)
        ]
        candidates = self._record.variables.values()
        return self._matches(candidates, target, distances, (start, end))

    def _matches(
        self,
        candidates: Iterable[Variable],
        target: Term,
        distances: list[_Distances],
        fixed: tuple[Exact, Exact] | None,
    ) -> list[Variable]:
        solver = self._solver
        target_is_point = target[1] is not WHOLE
        # Only durations can tie two endpoints of a variable to two of the target.
        bounds_are_exact = not solver.has_disjunctions and (
            target_is_point or not (solver.has_numbers or fixed)
        )
        # A variable is `shown` if some solution has it in a `sought` relation.
        shown: dict[Variable, bool] = {}
        sought: dict[Variable, int] = {}
        for variable in candidates:
            mask = clipped_mask(self._relation, variable.is_point, target_is_point)
            if self._certain:
                mask ^= possible(variable.part, target[1])
            hull = project(_hull(variable, distances), variable.part, target[1])
            if bounds_are_exact or not hull & mask or not hull & ~mask:
                shown[variable] = bool(hull & mask)
            else:
                sought[variable] = mask
        self._settle(sought, shown, target, fixed)
        matches = (variable for variable, seen in shown.items() if seen != self._certain)
        return sorted(matches, key=lambda variable: variable.serial)

    def _settle(
        self,
        sought: dict[Variable, int],
        shown: dict[Variable, bool],
        target: Term,
        fixed: tuple[Exact, Exact] | None,
    ) -> None:
        time = self._solver.check().model
        assert time

        def is_seen(variable: Variable, mask: int) -> bool:
            there = place(target, time) if fixed is None else ((fixed[0], 0), (fixed[1], 0))
            return bool(allen.between(*place((variable, variable.part), time), *there) & mask)

        pins = _pins(*fixed) if fixed else []
        trials = 0
        while sought:
            check_deadline()
            if trials & (trials - 1) == 0 or len(sought) < 64:  # keeps the looking linear in all
                for variable in [v for v, mask in sought.items() if is_seen(v, mask)]:
                    shown[variable] = True
                    del sought[variable]
            trials += 1
            if sought:
                variable, mask = sought.popitem()
                trial = trial_relation((variable, variable.part), mask, target)
                shown[variable] = is_seen(variable, mask) or bool(
                    self._solver.check([*pins, trial]).model
                )


def _pins(start: Exact, end: Exact) -> list[Constraint]:
    # The probe is an interval, so it needs a later end even where only its start is used.
    times = start, end if start < end else start + 1
    differences = [
        (0, node, (((time, 0), (time, 1), None),))
        for node, time in zip(PROBE.nodes, times, strict=True)
    ]
    return [trial_differences(ORIGIN, PROBE, *differences)]


def _hull(variable: Variable, distances: list[_Distances]) -> int:
    """The lifted relations to the target that the distances leave open."""
    mask = ALL
    for slot, offset, after, before in distances:
        for node in variable.nodes:
            if node in after and after[node] >= (offset, 0):
                mask &= atom_mask((slot, node & 1, after[node] > (offset, 0)))
            if node in before and before[node] >= (-offset, 0):
                mask &= atom_mask((node & 1, slot, before[node] > (-offset, 0)))
    return mask
