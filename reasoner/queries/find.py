"""The variables that must, or may, stand in a relation to a term or to a time."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from operator import attrgetter
from typing import Any

from reasoner.algebra.allen import AFTER, BEFORE
from reasoner.algebra.ranges import Ranges, between, in_working_time, spans_of
from reasoner.algebra.relation import RelationLike, as_relation
from reasoner.algebra.work_calendar import in_days_of
from reasoner.errors import InvalidInput
from reasoner.facts import clocks
from reasoner.facts.arguments import clocks_of_times
from reasoner.facts.names import Endpoint
from reasoner.facts.periods import Period
from reasoner.model.constraint import Term, has_holes
from reasoner.model.fixed import Fixed
from reasoner.queries.consistency import require_consistent
from reasoner.queries.matching.conditions import Side, masks_towards
from reasoner.queries.matching.match import match
from reasoner.queries.matching.query import Query, tests_of
from reasoner.solver.solver import Modality
from reasoner.store.record import Record

_FEW = 8  # variables, which are cheaper to try than to look up by time
_MEANT_AS_TIME = re.compile(r"\s*(?:[\[(].*|[-+0-9][-+0-9/.:TZ ]*)")


def find(
    record: Record, relation: RelationLike, b: Any, certain: bool, where: Mapping[str, Any] | None
) -> list[Hashable]:
    """The names of the other variables that must, or may, stand in the relation to `b`."""
    relation, solver = as_relation(relation), record.solver
    target = _as_time(record, b) or record.term(b)
    tests = [] if where is None else tests_of(where)
    if record.has_rows_in_columns():
        pattern = "?x", relation, Side(None, None, target)
        return [found["x"] for found in match(record, [pattern, *tests], certain, None)]
    query = Query(record, tests) if tests else None
    if query:
        query.check_spelling()
    require_consistent(record)
    masks = masks_towards(relation, target)
    # An index of times gives many candidates for `before`, `after` and what is only possible.
    is_wide = not certain or (masks[0] | masks[1]) & (BEFORE | AFTER)
    pool = query.pool(0) if query else record.variables.values()
    if len(pool) == len(record.variables) or (len(pool) > _FEW and not is_wide):
        pool = solver.candidates(masks, target, Modality.CERTAIN if certain else Modality.POSSIBLE)
    others = [v for v in (query.suiting(0, pool) if query else pool) if (v, v.part) != target]
    found = solver.related(others, masks, target, certain)
    return [variable.name for variable in sorted(found, key=attrgetter("serial"))]


def _as_time(record: Record, b: Any) -> Term | None:
    """The time that `b` gives, or None if it is a name."""
    if not isinstance(b, Ranges | list) and (
        isinstance(b, Endpoint | Period) or record.find(b) or not record.has_numbers
    ):
        return None
    pair = b if isinstance(b, tuple | list) and len(b) == 2 else None
    try:
        ranges = in_days_of(record.calendar, between if pair else Ranges, *(pair or [b]))
    except InvalidInput:
        words = b if isinstance(b, tuple) else [b]
        if any(isinstance(word, str) and not _MEANT_AS_TIME.fullmatch(word) for word in words):
            return None
        raise
    meant = in_working_time(ranges, record.calendar)
    allowed = spans_of(meant)
    if allowed and not has_holes(allowed):
        (start, _), (end, _), _ = allowed[0]
        if not isinstance(start, float) and not isinstance(end, float):
            clocks.shared(record.clocks, clocks_of_times(meant))
            fixed = Fixed(ranges, start, end)
            return fixed, fixed.part
    raise InvalidInput(f"find needs a variable, a time or one bounded range, not {ranges}")
