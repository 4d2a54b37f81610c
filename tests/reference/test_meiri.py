from datetime import datetime, timedelta
from itertools import combinations, product

import pytest

from reasoner import InvalidInput, KnowledgeBase, Ranges, Relation, UnknownName, end, start
from reasoner.reference import (
    arc_consistency,
    general_path_consistency,
    qual,
    quan,
    reduced_network,
    singleton_search,
    solve_acyclic_cpa,
    solve_acyclic_pa,
)


def points_of(kb):
    return [
        point
        for name, kind in kb.variables.items()
        for point in ([name] if kind == "point" else [start(name), end(name)])
    ]


def answers(source, kb, relations=True):
    """What a base, or a network made from it, says of all times, distances and relations."""
    points = points_of(kb)
    said = [source.when(p) for p in points]
    said += [source.distance(p, q) for p, q in combinations(points, 2)]
    pairs = product(kb.variables, repeat=2) if relations else ()
    return said + [source.relation(a, b) for a, b in pairs]


def points(relations, **domains):
    kb = KnowledgeBase()
    for name, domain in domains.items():
        kb.at(name, domain)
    kb.add_all(text.split() for text in relations)
    return kb


@pytest.fixture
def commute():
    kb = KnowledgeBase()
    kb.relate("john", "intersects", "fred")
    kb.at(start("john"), "(5, 10)")
    kb.at(end("fred"), "(50, 55)")
    kb.duration("john", "(0, 20) | (60, inf)")
    kb.duration("fred", "(15, 20)")
    return kb


@pytest.mark.parametrize(
    "solve", [general_path_consistency, lambda kb: singleton_search(kb, every=True)]
)
def test_the_commute_has_the_minimal_network_of_table_8(commute, solve):
    network = solve(commute).network
    p1, p2, p3, p4 = points_of(commute)
    assert [str(network.when(p)) for p in (p1, p2, p3, p4)] == [
        *("(5, 10)", "(65, inf)", "(30, 40)", "(50, 55)")
    ]
    assert [str(network.distance(p, q)) for p, q in combinations((p1, p2, p3, p4), 2)] == [
        *("(60, inf)", "(20, 35)", "(40, 50)", "(-inf, -25)", "(-inf, -10)", "(15, 20)")
    ]
    assert [str(network.relation(x, "fred")) for x in (p1, p2, p3, p4, "john")] == [
        *("before", "after", "starts", "finishes", "contains")
    ]


def test_qual_and_quan_follow_table_7():
    table = {"<": "(0, inf)", "<=": "[0, inf)", "=": "0", ">": "(-inf, 0)", ">=": "(-inf, 0]"}
    for symbol, ranges in table.items():
        assert (quan(symbol), qual(ranges)) == (Ranges(ranges), Relation(symbol))
    assert qual("[-2, -1] | 4") == Relation("!=")
    assert qual(timedelta(minutes=5)) == Relation("<")
    with pytest.raises(InvalidInput):
        quan("during")


def test_path_consistency_leaves_equals_in_example_6_3():
    kb = KnowledgeBase()
    kb.duration("i", "(1, 2)")
    kb.duration("j", "(3, 4)")
    assert "equals" in general_path_consistency(kb).network.relation("i", "j")
    assert singleton_search(kb, every=True).network.relation("i", "j") == kb.relation("i", "j")


def test_path_consistency_decides_simple_networks_with_exact_distances(bases):
    sample = [bases.general(3, simple=True) for _ in range(40)]
    for kb in sample:
        result = general_path_consistency(kb)
        assert result.consistent == kb.is_consistent(), kb.facts
        if result.consistent:
            assert answers(result.network, kb, False) == answers(kb, kb, False), kb.facts
    assert {kb.is_consistent() for kb in sample} == {True, False}


def test_path_consistency_is_sound_on_any_network(bases):
    for _ in range(30):
        kb = bases.general(3)
        result = general_path_consistency(kb)
        if kb.is_consistent():
            assert result.consistent
            for exact, kept in zip(answers(kb, kb), answers(result.network, kb), strict=True):
                assert exact <= kept, kb.facts


def test_singleton_search_gives_the_engines_minimal_network(bases):
    sample = [bases.general(3) for _ in range(50)]
    for kb in sample:
        first, every = singleton_search(kb), singleton_search(kb, every=True)
        assert first.consistent == every.consistent == kb.is_consistent(), kb.facts
        if every.consistent:
            assert first.labelings == 1
            assert answers(every.network, kb) == answers(kb, kb), kb.facts
    assert {kb.is_consistent() for kb in sample} == {True, False}


def test_a_general_network_explains_a_bad_question(commute):
    network = general_path_consistency(commute).network
    with pytest.raises(UnknownName, match="john"):
        network.relation("jon", "fred")
    with pytest.raises(InvalidInput, match="is an interval"):
        network.when("john")


def test_dates_come_back_as_dates(assert_solves):
    kb = points(["p < q"], p="[2026-04-03T09:00, 2026-04-03T12:00]", q=datetime(2026, 4, 3, 10))
    assert arc_consistency(kb).domains["p"] == kb.when("p")
    assert reduced_network(kb).kb.when("p") == kb.when("p")
    assert_solves(kb, solve_acyclic_cpa(kb))
    assert_solves(kb, solve_acyclic_pa(kb))
    kb.gap("p", "q", min="15min")
    for network in general_path_consistency(kb).network, singleton_search(kb).network:
        assert list(map(str, answers(network, kb))) == list(map(str, answers(kb, kb)))


def test_acyclic_convex_networks(bases, assert_solves):
    sample = [bases.augmented(6, ["<", "<="], lambda: bases.ranges(3)) for _ in range(80)]
    for kb in sample:
        assert_solves(kb, solve_acyclic_cpa(kb))
        assert arc_consistency(kb, "dac").consistent == kb.is_consistent()
        for algorithm in ("ac3", "2dac"):
            result = arc_consistency(kb, algorithm)
            assert result.consistent == kb.is_consistent()
            assert not result.consistent or result.domains == {p: kb.when(p) for p in kb.variables}
    assert {kb.is_consistent() for kb in sample} == {True, False}


def test_acyclic_networks_with_inequalities(bases, assert_solves):
    sample = [
        bases.augmented(5, ["<=", "<=", "!=", "!=", "<"], bases.almost_single) for _ in range(200)
    ]
    for kb in sample:
        assert_solves(kb, solve_acyclic_pa(kb))
        full, swept = arc_consistency(kb, "ac3"), arc_consistency(kb, "4dac")
        assert full.consistent == swept.consistent == kb.is_consistent()
        assert not full.consistent or full.domains == swept.domains
    assert {kb.is_consistent() for kb in sample} == {True, False}


def test_the_reduced_network_is_acyclic_and_equivalent(bases):
    merged = 0
    for _ in range(80):
        kb = bases.augmented(6, ["<=", ">=", "<=", "=", "!="], lambda: Ranges("[0, 5]"))
        kb.at(0, bases.almost_single())
        reduced = reduced_network(kb)
        assert solve_acyclic_pa(reduced.kb).consistent == kb.is_consistent()
        if kb.is_consistent():
            assert reduced.consistent
            assert all(kb.when(p) == reduced.kb.when(q) for p, q in reduced.representative.items())
            merged += len(reduced.kb.variables) < 6
    assert merged >= 10


def test_arc_consistency_alone_misses_a_cycle_as_in_example_5_22():
    kb = points(["a < b", "b < c", "c < a"])
    assert arc_consistency(kb).consistent
    assert not reduced_network(kb).consistent


def test_arc_consistency_keeps_an_infeasible_end_as_in_example_5_26():
    kb = points(["a <= b", "a <= c", "b != c"], a="[1, 2]", b="[1, 2]", c="[1, 2]")
    assert 2 in arc_consistency(kb).domains["a"]
    assert kb.when("a") == Ranges("[1, 2)")
    assert solve_acyclic_pa(kb).solution["a"] < 2


@pytest.mark.parametrize(
    ("algorithm", "kb", "complaint"),
    [
        (solve_acyclic_cpa, points(["a != b"]), "convex"),
        (lambda kb: arc_consistency(kb, "2dac"), points(["a != b"]), "convex"),
        (solve_acyclic_cpa, points(["a = b"]), "reduced_network"),
        (solve_acyclic_pa, points(["a <= b", "b <= c", "c <= a"]), "reduced_network"),
        (lambda kb: arc_consistency(kb, "dac"), points(["a = b"]), "acyclic"),
        (solve_acyclic_pa, points([], a="[0, 1] | [2, 3]"), "one range"),
        (lambda kb: arc_consistency(kb, "4dac"), points([], a="1 | 2"), "one range"),
        (arc_consistency, points(["i meets j"]), "only points"),
        (reduced_network, points(["i meets j"]), "only points"),
        (general_path_consistency, points([], a="[0, 1000000000] step 1"), "at most"),
    ],
)
def test_input_outside_the_class_is_refused(algorithm, kb, complaint):
    with pytest.raises(InvalidInput, match=complaint):
        algorithm(kb)
