"""The relations that one pair can have."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.endpoints import WHOLE, possible
from reasoner.algebra.relation import Relation, RelationLike, as_relation, from_mask, mask_for
from reasoner.model.constraint import Term
from reasoner.queries.consistency import require_consistent
from reasoner.store.record import Record


def as_relation_of(a: Term, mask: int, b: Term) -> Relation:
    """The mask as a relation between the kinds of the two terms."""
    return from_mask(mask, (a[1] is not WHOLE, b[1] is not WHOLE))


def claim(
    record: Record, a: Hashable, relation: RelationLike, b: Hashable
) -> tuple[Term, int, Term]:
    """`a relation b` as the solver takes it."""
    first, second = record.term(a), record.term(b)
    mask = mask_for(as_relation(relation), first[1] is not WHOLE, second[1] is not WHOLE)
    return first, mask, second


def relation(record: Record, a: Hashable, b: Hashable, exact: bool) -> Relation:
    """The basic relations that `a` has to `b` in some solution."""
    first, second = record.term(a), record.term(b)
    require_consistent(record, exact)
    mask = record.solver.relations(first, possible(first[1], second[1]), second, exact)
    return as_relation_of(first, mask, second)


def may(record: Record, a: Hashable, relation: RelationLike, b: Hashable, exact: bool) -> bool:
    """Whether the relation holds in some solution."""
    return _may(record, *claim(record, a, relation, b), exact)


def must(record: Record, a: Hashable, relation: RelationLike, b: Hashable, exact: bool) -> bool:
    """Whether the relation holds in every solution."""
    first, mask, second = claim(record, a, relation, b)
    return not _may(record, first, possible(first[1], second[1]) ^ mask, second, exact)


def _may(record: Record, a: Term, mask: int, b: Term, exact: bool) -> bool:
    require_consistent(record, exact)
    solver = record.solver
    return solver.may(a, mask, b) if exact else bool(solver.relations(a, mask, b, False))
