"""`a relation b`: one of some basic relations holds."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.relation import (
    Relation,
    RelationLike,
    as_relation,
    format_relation,
    new_kinds,
    read_between,
    to_mask,
)
from reasoner.facts.arguments import one_fixed, side_of
from reasoner.facts.clocks import ANY_CLOCK
from reasoner.facts.kind import Kind, Parameter, Reading, Role
from reasoner.facts.names import format_name
from reasoner.facts.scope import Scope
from reasoner.model.constraint import Constraint
from reasoner.model.fixed import relation_to_fixed


def _read(scope: Scope, a: Hashable, relation: RelationLike, b: Hashable) -> Reading:
    relation = as_relation(relation)
    a_is_point, b_is_point = new_kinds(relation)
    first, first_part = scope.mention(a, a_is_point)
    second, second_part = scope.mention(b, b_is_point)
    relation, lifted = read_between(relation, first_part, second_part)
    if first.index and second.index:
        return (a, relation, b), Constraint(scope.next_id, first, second, lifted), ANY_CLOCK
    term, fixed, admitted = one_fixed((first, first_part), (second, second_part))
    mask = to_mask(relation if first.index else relation.converse())
    return (a, relation, b), relation_to_fixed(scope.next_id, term, mask, fixed), admitted


def _statement(a: Hashable, relation: Relation, b: Hashable) -> str:
    return f"{format_name(a)} {format_relation(relation)} {format_name(b)}"


def _caption(a: Hashable, relation: Relation, b: Hashable) -> str:
    return f"{side_of(a)} {format_relation(relation).replace('|', ' | ')} {side_of(b)}".strip()


RELATE = Kind(
    "relate",
    (Parameter("a", Role.TERM), Parameter("relation", Role.RELATION), Parameter("b", Role.TERM)),
    _read,
    _statement,
    {
        "load before|meets drive": "one of these relations holds",
        "r1: alarm during drive weight 2": "a name to retract it by, and its cost to a repair",
        "load.end <= alarm": "compare points and endpoints",
    },
    _caption,
)
