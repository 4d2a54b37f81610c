"""Relations, their tables and their tractable classes."""

import pickle
from itertools import product
from random import Random

import oracle
import pytest

from reasoner import InvalidInput, KnowledgeBase, Relation
from reasoner.algebra import allen, classes
from reasoner.algebra.endpoints import atom_mask, clauses, is_inequality
from reasoner.algebra.relation import to_mask

KINDS = ["interval", "point"]


@pytest.mark.parametrize(("a", "b", "c"), list(product(KINDS, repeat=3)))
def test_composition_and_converse_for_all_kinds(a, b, c):
    assert ~Relation("{}", (a, b)) == oracle.universe(a, b)
    for first, second in product(oracle.universe(a, b), oracle.universe(b, c)):
        left, right = Relation(first, (a, b)), Relation(second, (b, c))
        assert left.compose(right) == oracle.compose((first,), (second,), a, b, c)
        assert left.compose(right).converse() == right.converse().compose(left.converse())


def test_classes_have_their_known_sizes_and_are_closed():
    convex, pointisable, horn = classes.convex(), classes.pointisable(), classes.ord_horn()
    assert (len(convex), len(pointisable), len(horn)) == (83, 188, 868)
    assert convex < pointisable < horn
    random = Random(0)
    for members in (convex, pointisable, horn):
        for _ in range(500):
            first, second = random.sample(sorted(members), 2)
            assert {allen.converse(first), first & second, allen.compose(first, second)} <= members


def test_clauses_say_exactly_their_mask_in_the_simplest_form():
    for mask in range(1, allen.ALL + 1):
        said = allen.ALL
        for clause in clauses(mask):
            said &= allen.union(map(atom_mask, clause))
        longer = [clause for clause in clauses(mask) if len(clause) > 1]
        assert said == mask
        assert (not longer) == (mask in classes.convex())
        assert all(map(is_inequality, longer)) == (mask in classes.pointisable())


@pytest.mark.parametrize(
    ("given", "names"),
    [
        ("{b, m}", "before meets"),
        ("P|PI|E", "before equals after"),
        (["a", "Met By", "overlapped-by"], "after met_by overlapped_by"),
        ("disjoint", "before meets after met_by"),
        ("not intersects", "before meets after met_by"),
        ("within", "starts during finishes equals"),
        ("!=", "before after"),
        ("{}", ""),
    ],
)
def test_spellings(given, names):
    assert list(Relation(given)) == names.split()


def test_a_relation_is_an_immutable_set():
    early = Relation("before|meets")
    assert early & "meets|during" == {"meets"} and early | "equals" == Relation("b m eq")
    assert len(~early) == 11 and "b" in early and "during" not in early
    assert {early: 1}[frozenset({"before", "meets"})] == 1
    assert pickle.loads(pickle.dumps(early)) == early
    assert Relation("!=") | "meets" == ~Relation("equals") and early <= "disjoint"
    assert ~Relation("<=") == {"after"} and Relation("<").compose("<=") == {"before"}


def test_groups_and_negations_fit_the_kinds_but_named_relations_must():
    kb = KnowledgeBase()
    kb.point("p", "q")
    assert kb.relate("p", "not during", "i").arguments["relation"] == Relation("b s f a")
    assert kb.relate("p", ~Relation("equals"), "q").arguments["relation"] == Relation("!=")
    assert kb.relate("p", "within", "j").arguments["relation"] == Relation("s d f")
    for a, relation, b in [("p", "meets", "q"), ("p", "contains", "i"), ("i", "<=", "j")]:
        with pytest.raises(InvalidInput):
            kb.relate(a, relation, b)


@pytest.mark.parametrize("given", ["", "befor", "not", 3, None, ["before", 3]])
def test_bad_relations(given):
    with pytest.raises(InvalidInput):
        Relation(given)


def test_disjoint_is_one_clause():
    assert len(clauses(to_mask(Relation("disjoint")))) == 1
