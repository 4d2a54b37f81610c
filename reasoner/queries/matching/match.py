"""`match` and `count`, and the choice between the two joins."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from math import prod
from typing import TYPE_CHECKING, TypeAlias, TypeVar

from reasoner.errors import InvalidInput
from reasoner.queries.consistency import require_consistent
from reasoner.queries.matching.conditions import keeps_near
from reasoner.queries.matching.nested_loops import NestedLoopJoin
from reasoner.queries.matching.query import PatternLike, Query
from reasoner.solver.solver import Modality
from reasoner.store.record import Record
from reasoner.store.uninterruptible import uncollected

if TYPE_CHECKING:
    from reasoner.queries.matching.columnar.join import SortMergeJoin

Join: TypeAlias = "NestedLoopJoin | SortMergeJoin"
_T = TypeVar("_T")
FEW_ROWS = 100  # that nested loops join in any way, sooner than NumPy is imported
ROWS_PER_LOOKUP = 20  # that a sort-merge join takes in for the cost of one step of nested loops


def match(
    record: Record, patterns: str | Iterable[PatternLike], certain: bool, limit: int | None
) -> list[dict[str, Hashable]]:
    """Every match in order of declaration, or the first so many."""
    if limit is not None and (
        not hasattr(limit, "__index__") or isinstance(limit, bool) or limit < 0
    ):
        raise InvalidInput(f"a limit is a whole number from 0 up, not {limit!r}")
    # The matches hold no cycles, and looking for some would take longer than making them.
    return uncollected(_answer, Query(record, patterns), certain, limit, lambda join: join.named())


def count(record: Record, patterns: str | Iterable[PatternLike], certain: bool) -> int:
    """How many matches there are."""
    return _answer(Query(record, patterns), certain, None, lambda join: join.count())


def join_for(query: Query, modality: Modality, limit: int | None = None) -> Join:
    """Nested loops if they would touch few of the rows; otherwise the sort-merge join."""
    parts = [query, *query.absences]
    if query.record.has_rows_in_columns() and any(part.own_numbers for part in parts):
        return _sort_merge(query, modality, limit)
    pools = [len(part.pool(number)) for part in parts for number in part.own_numbers]
    if len(pools) < 2 or sum(pools) <= FEW_ROWS:
        return NestedLoopJoin(query, modality, limit)
    is_anchored = any(keeps_near(c) and (c.a.given or c.b.given) for c in query.temporal)
    if is_anchored or ROWS_PER_LOOKUP * min(pools) < sum(pools):
        loops = NestedLoopJoin(query, modality, limit)
        if ROWS_PER_LOOKUP * prod(max(1, step.cost) for step in loops.steps) < sum(pools):
            return loops
    return _sort_merge(query, modality, limit)


def _sort_merge(query: Query, modality: Modality, limit: int | None) -> Join:
    from reasoner.queries.matching.columnar.join import SortMergeJoin

    return SortMergeJoin(query, modality, limit)


def _answer(query: Query, certain: bool, limit: int | None, read: Callable[[Join], _T]) -> _T:
    query.check_spelling()
    require_consistent(query.record)
    modality = Modality.CERTAIN if certain else Modality.POSSIBLE
    solver = query.record.solver
    if solver.profile is None:
        return read(join_for(query, modality, limit))

    def planned() -> _T:
        join = join_for(query, modality, limit)
        assert solver.profile is not None
        solver.profile._explain(f"{join.METHOD}:\n{join}".strip())
        return read(join)

    variables = len(query.record.variables) + sum(b.count(1) for b in query.record.blocks.values())
    return solver.profile._record("join", variables, planned, ())
