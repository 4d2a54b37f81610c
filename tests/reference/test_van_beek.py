from itertools import combinations

import pytest

from reasoner import Inconsistent, InvalidInput, KnowledgeBase, Relation
from reasoner.algebra import classes
from reasoner.algebra.relation import from_mask, to_mask
from reasoner.reference import (
    backtrack,
    feasible_by_backtracking,
    feasible_relations,
    path_consistency,
    point_scenario,
)
from reasoner.reference.labels import Labels


def test_point_scenario_agrees_with_the_engine(bases, assert_solves):
    sample = [bases.qualitative(7, 0.35, classes.pointisable, points=0.5) for _ in range(120)]
    for kb in sample:
        assert_solves(kb, point_scenario(kb))
    assert {kb.is_consistent() for kb in sample} == {True, False}


@pytest.mark.parametrize("points", [0, 0.5, 1])
def test_feasible_relations_agree_with_the_engine(bases, points):
    verdicts = set()
    for _ in range(40):
        kb = bases.qualitative(5, 0.55, classes.pointisable, points)
        result = feasible_relations(kb)
        verdicts.add(result.consistent)
        assert result.consistent == kb.is_consistent()
        assert not result.consistent or result.network == kb.minimal_network()
    assert verdicts == {True, False}


def test_forbidden_subgraphs_remove_what_paths_leave(bases):
    beyond_paths = 0
    for _ in range(60):
        kb = bases.variables(8, 1)
        for a, b in combinations(range(8), 2):
            if bases.random.random() < 0.5:
                kb.relate(a, "!=" if a // 2 == b // 2 else "<=", b)
        network = feasible_relations(kb).network
        assert network == kb.minimal_network()
        beyond_paths += network != path_consistency(kb).network
    assert beyond_paths >= 5


@pytest.mark.parametrize("pieces", ["pointisable", "singletons"])
def test_backtracking_agrees_with_the_engine(bases, assert_solves, pieces):
    sample = [bases.qualitative(4, 0.9, chance=0.3) for _ in range(60)]
    for kb in sample:
        assert_solves(kb, backtrack(kb, pieces))
    assert {kb.is_consistent() for kb in sample} == {True, False}


def test_feasible_relations_by_backtracking_agree_with_the_engine(bases):
    for _ in range(25):
        kb = bases.qualitative(4, 0.7, chance=0.3)
        result = feasible_by_backtracking(kb)
        assert result.consistent == kb.is_consistent()
        assert not result.consistent or result.network == kb.minimal_network()


def test_pointisable_pieces_take_fewer_nodes_than_singletons(bases):
    sample = [bases.qualitative(4, 1, points=0) for _ in range(10)]
    large, small = (
        sum(backtrack(kb, pieces).nodes for kb in sample)
        for pieces in ("pointisable", "singletons")
    )
    assert large < small


def test_the_papers_opening_example():
    kb = KnowledgeBase()
    kb.add_all([("A", "overlaps|starts", "B"), ("B", "meets", "C")])
    assert feasible_relations(kb).network["A", "C"] == {"before"}
    assert point_scenario(kb).network in list(kb.scenarios())


def test_the_papers_label_splits_in_two():
    kb = KnowledgeBase()
    kb.interval("x", "y")
    pieces = Labels(kb).split((0, 1), to_mask(Relation("b|bi|m|o|oi|si")), classes.pointisable)
    assert set(map(from_mask, pieces)) == {Relation("b|m|o"), Relation("bi|oi|si")}


def test_search_refutes_what_is_path_consistent(path_consistent_trap):
    result = backtrack(path_consistent_trap)
    assert not result.consistent
    with pytest.raises(Inconsistent):
        _ = result.network


@pytest.mark.parametrize("algorithm", [point_scenario, feasible_relations])
def test_a_relation_that_points_cannot_say_is_refused(algorithm):
    kb = KnowledgeBase()
    kb.relate("x", "before|after", "y")
    with pytest.raises(InvalidInput, match=r"pointisable.*before\|after between 'x' and 'y'"):
        algorithm(kb)
