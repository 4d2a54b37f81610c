"""Refusing a question about facts that contradict."""

from __future__ import annotations

from reasoner.deadline import current_deadline, within
from reasoner.errors import CONTRADICTION, Inconsistent
from reasoner.queries.conflicts import explain_conflict, suspects_of
from reasoner.queries.explanation import Explanation
from reasoner.store.record import Record

_EXPLAINED_AT_ONCE = 40  # a longer list of suspects is reduced only if `.conflict` is read


def is_consistent(record: Record, exact: bool) -> bool:
    """Whether the facts have a solution; if not `exact`, whether none was ruled out."""
    return record.solver.is_consistent(exact)


def require_consistent(record: Record, exact: bool = True) -> None:
    """Raise `Inconsistent`, with the conflict and the ways on, if the facts contradict."""
    if not record.solver.is_consistent(exact):
        raise _inconsistent(record, CONTRADICTION)


def refuse_contradiction(record: Record) -> None:
    """The guard of a strict base."""
    if not record.solver.is_consistent():
        raise _inconsistent(record, "refused, as the facts would contradict each other")


def _inconsistent(record: Record, message: str) -> Inconsistent:
    suspects, seconds = suspects_of(record), current_deadline().seconds

    def explain() -> Explanation:
        return within(seconds, explain_conflict, suspects)

    if len(suspects.facts) > _EXPLAINED_AT_ONCE:
        return Inconsistent(f"{message}; the conflict says which", explain)
    conflict = explain()
    return Inconsistent(f"{message}. {conflict}", lambda: conflict)


def require_consistent_whole(record: Record) -> None:
    """As `require_consistent`, and then give the solver every row, for a question about all."""
    require_consistent(record)
    if record.has_rows_in_columns():
        record.materialise_all()
        require_consistent(record)  # the solver reads from a witness, which must have them
