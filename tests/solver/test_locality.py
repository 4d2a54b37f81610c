"""Cost follows the change and not the base, counted in work and never in time."""

from itertools import pairwise

import pytest

from reasoner import KnowledgeBase, Ranges, end, generate, start


def timeline(n, arbitrary=0.0):
    kb = KnowledgeBase()
    facts = []
    for row in generate.timeline(n, arbitrary):
        facts.append(kb.relate(*row))
        assert kb.is_consistent()
    return kb, facts


def work_of(kb, action):
    before = kb.stats
    action()
    return kb.stats - before


@pytest.mark.parametrize("arbitrary", [0, 0.05])
def test_a_change_costs_the_same_in_a_long_timeline(arbitrary):
    def cost(n):
        kb, facts = timeline(n, arbitrary)

        def retract_and_assert():
            for fact in facts[len(facts) // 2 - 60 : len(facts) // 2 + 60]:
                kb.retract(fact)
                kb.relate(fact.arguments["a"], "equals", fact.arguments["a"])  # forces a check
                assert kb.is_consistent()
                kb.relate(**fact.arguments)
                assert kb.is_consistent()

        return work_of(kb, retract_and_assert)

    small, large = cost(100), cost(10_000)
    assert 0 < large.triangles_revised < 2.5 * small.triangles_revised
    assert large.bounds_visited <= 2.5 * small.bounds_visited
    assert large.labels_restored > 0 and large.triangulations == large.block_searches == 0


def test_a_conflict_costs_the_same_in_a_long_timeline():
    def cost(n):
        kb, _ = timeline(n)
        ring = kb.add_all((a, "before", b) for a, b in pairwise([n // 2, *"wxyz", n // 2]))
        work = work_of(kb, kb.conflict)
        assert kb.conflict() == ring
        return work.triangles_revised + work.bounds_visited

    assert 0 < cost(5000) <= 2 * cost(100)


def test_a_query_leaves_the_graph_as_it_was():
    kb, _ = timeline(300)
    edges = kb.triangulation().edges
    assert kb.relation(0, 299) and kb.triangulation().edges == edges


def test_simple_bounds_neither_triangulate_nor_search():
    def cost(n):
        kb = KnowledgeBase()
        for i in range(n):
            kb.window(i, 10 * i, 10 * i + 20, duration=5)
            kb.gap(end(i), start(i + 1), min=1)
            assert kb.is_consistent()

        def change():
            fact = kb.at(start(n // 2), min=10 * (n // 2) + 12)
            assert kb.is_consistent()
            kb.retract(fact)
            assert kb.is_consistent()

        work = work_of(kb, change)
        assert kb.relation(0, n - 1) == {"before"} and kb.when(end(3)).upper == 50
        assert {key for key, count in kb.stats.items() if count} == {"bounds_visited"}
        return work.bounds_visited

    assert 0 < cost(3000) <= 2 * cost(30)


def test_a_hub_that_comes_last_costs_the_same_for_each_fact():
    def cost(n):
        kb = KnowledgeBase()
        kb.add_all((i, "before", i + 1) for i in range(0, n, 2))
        for i in range(n):
            kb.relate(i, "before|meets", "now")
            assert kb.is_consistent()
        assert kb.stats.bounds_visited == 0
        return (kb.stats.edges_added + kb.stats.triangles_revised) / n

    assert cost(4000) < 1.5 * cost(400)


def test_a_wide_graph_moves_to_the_endpoint_graph():
    kb = KnowledgeBase()
    rows = generate.wide(5000, 15_000)
    kb.add_all(rows)
    assert kb.is_consistent() and kb.stats.triangles_revised == 0
    a, relation, b = rows[0]
    assert work_of(kb, lambda: kb.relation(a, b)).edges_added == 0 and kb.relation(a, b) == relation


def test_find_does_not_search_for_each_variable():
    def cost(n):
        kb = KnowledgeBase()
        for i in range(n):
            kb.window(i, 10 * i, 10 * i + 14, duration=5)
            kb.relate(i, "disjoint", i + 1)
        assert kb.find("contains", Ranges(102), certain=False) == [9, 10, n]
        return work_of(kb, lambda: kb.find("contains", Ranges(52), certain=False)).bounds_visited

    assert 0 < cost(2000) <= 2 * cost(200)


def test_no_recursion_grows_with_the_input():
    kb = KnowledgeBase()
    kb.add_all((i, "before|meets", i + 1) for i in range(20_000))
    assert kb.relation(0, 20_000) == {"before"} and len(kb.solve()) == 20_001
    kb.relate(1500, "before", 0)
    assert len(kb.conflict()) == 1501
