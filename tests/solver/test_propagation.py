"""`exact=False` and `triangulation()` keep partial ◇-consistency, whatever else a base holds."""

from itertools import combinations, pairwise
from random import Random

import networkx as nx
import oracle
import pytest
from bases import project
from families import SEEDS
from twin import Twin

from reasoner import KnowledgeBase, end, generate, start
from reasoner.reference import partial_weak_consistency
from reasoner.solver import tuning

TRIANGLE = [
    ("b", "met_by|contains", "a"),
    ("c", "overlaps|starts", "a"),
    ("c", "before|started_by", "b"),
]


def by_the_paper(kb, graph):
    """Chmeiss and Condotta's labels for the relations of a base, on a given graph."""
    relations = KnowledgeBase()
    for name, kind in kb.variables.items():
        getattr(relations, kind)(name)
    relations.add_all(tuple(f.arguments.values()) for f in kb.facts if f.op == "relate")
    return partial_weak_consistency(relations, edges=graph.edges)


def check_against_the_paper(kb):
    """Whether propagation leaves the base open. If so, no label is looser than the paper's."""
    graph = kb.triangulation()
    reference = by_the_paper(kb, graph)
    assert nx.is_chordal(graph)
    assert kb.is_consistent(exact=False) <= reference.consistent
    assert graph.graph["consistent"] <= kb.is_consistent(exact=False)
    if kb.is_consistent(exact=False):
        for _, _, edge in graph.edges(data=True):
            label = kb.relation(*edge["pair"], exact=False)
            assert edge["relation"] == label <= reference.network[edge["pair"]]
    return graph.graph["consistent"]


def clique(kb, names):
    return kb.add_all((a, "before|meets|overlaps", b) for a, b in combinations(names, 2))


@pytest.mark.parametrize("seed", range(10 * len(SEEDS)))
def test_labels_lie_between_the_feasible_ones_and_those_of_the_paper(seed):
    random = Random(seed)
    twin = Twin(random, {n: random.choice(["interval"] * 3 + ["point"]) for n in range(8)})
    makers = [twin.random_relation] * 6 + [twin.random_metric] * 2 + [twin.random_compound]
    for _ in range(30):
        fact = twin.tell(random.choice(makers)())
        if not check_against_the_paper(twin.kb):
            assert not twin.oracle().allows()
            twin.retract(fact)
        elif random.random() < 0.25:
            twin.retract(random.choice(list(twin.facts)))
        twin.check_invariants()
    check_against_the_paper(twin.kb)
    twin.check_triangulation()
    for a, b in random.sample(list(combinations(twin.kinds, 2)), 3):
        feasible = oracle.feasible(twin.oracle(), twin.kinds, (a, None), (b, None))
        assert twin.kb.relation(a, b, exact=False) >= feasible


def test_a_duration_elsewhere_leaves_the_label():
    kb = KnowledgeBase()
    kb.add_all(TRIANGLE)
    kb.duration("far", 5)
    assert kb.relation("b", "a", exact=False) == {"met_by"}
    assert kb.must("b", "met_by", "a", exact=False) and not kb.may(
        "b", "contains", "a", exact=False
    )


def test_a_duration_elsewhere_changes_no_label_and_no_verdict():
    def labels(rows, has_duration):
        kb = generate.as_base(7, rows)
        if has_duration:
            kb.duration("far", 5)
        pairs = combinations(range(7), 2) if kb.is_consistent(exact=False) else ()
        return [kb.relation(a, b, exact=False) for a, b in pairs]

    networks = [generate.model_a(7, 4, 4, seed=seed) for seed in range(100)]
    plain = [labels(rows, False) for rows in networks]
    assert [labels(rows, True) for rows in networks] == plain
    assert 10 < plain.count([]) < 90


def test_numbers_tighten_a_label_and_their_retraction_restores_it():
    kb = KnowledgeBase()
    kb.relate("a", "before|during|contains", "b")
    kb.duration("a", 1)
    longer = kb.duration("b", 3)
    assert kb.relation("a", "b", exact=False) == {"before", "during"}
    assert kb.triangulation().edges["a", "b"]["relation"] in (
        {"before", "during"},
        {"after", "contains"},
    )
    kb.retract(longer)
    assert kb.relation("a", "b", exact=False) == {"before", "during", "contains"}


def test_a_label_that_the_numbers_empty_shows_in_the_triangulation():
    kb = KnowledgeBase()
    kb.relate("a", "disjoint", "b")
    kb.at(start("a"), 0), kb.at(start("b"), 0)
    assert not kb.relation("a", "b", exact=False) and not kb.triangulation().graph["consistent"]


def test_a_base_with_numbers_that_never_asks_keeps_no_triangulation():
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(200))
    kb.duration("far", 5)
    assert kb.is_consistent() and kb.relation(3, 4) and kb.when(end("far"))
    assert kb.stats.edges_added == kb.stats.triangles_revised == 0


@pytest.mark.parametrize("beside", ["numbers", "a wide component"])
def test_a_change_revises_only_nearby_triangles(beside, monkeypatch):
    monkeypatch.setattr(tuning, "WIDTH", 40)

    def cost(n):
        kb = KnowledgeBase()
        facts = kb.add_all(generate.timeline(n))
        kb.duration(n // 2, min=5) if beside == "numbers" else clique(kb, range(-50, 0))
        assert kb.is_consistent(exact=False)
        before = kb.stats
        for fact in facts[len(facts) // 2 - 60 : len(facts) // 2 + 60]:
            kb.retract(fact)
            a, relation, b = fact.arguments.values()
            assert kb.relation(a, b, exact=False)
            kb.relate(a, relation, b)
            assert kb.relation(a, b, exact=False) <= relation
        return kb.stats - before

    small, large = cost(200), cost(10_000)
    assert 0 < large.triangles_revised < 2.5 * small.triangles_revised
    assert large.labels_restored > 0 and large.triangulations == 0


def test_a_component_past_the_width_changes_nothing_for_the_others():
    kb = KnowledgeBase()
    clique(kb, range(tuning.WIDTH + 2))
    kb.add_all(TRIANGLE)
    kb.relate(0, "before|after", 1)
    assert kb.is_consistent() and kb.stats.triangles_revised == 0
    assert kb.relation("b", "a", exact=False) == {"met_by"}
    assert 0 < kb.stats.triangles_revised < 100
    assert kb.relation(1, 0, exact=False) == {"after"}
    kb.relate("a", "overlaps|after", "b")
    assert not kb.is_consistent(exact=False)


@pytest.mark.parametrize("length", [3, 40])
@pytest.mark.parametrize("is_joined_first", [False, True])
def test_a_piece_is_propagated_once_it_leaves_a_wide_component(
    length, is_joined_first, monkeypatch
):
    monkeypatch.setattr(tuning, "WIDTH", 10)
    kb = KnowledgeBase()
    kb.add_all(TRIANGLE)
    kb.add_all((x, "before", y) for x, y in pairwise(["c", *range(100, 100 + length)]))
    link = kb.relate("a", "disjoint", 0) if is_joined_first else None
    clique(kb, range(25))
    assert kb.is_consistent(exact=False)
    link = link or kb.relate("a", "disjoint", 0)
    assert kb.is_consistent(exact=False)
    kb.retract(link)
    assert kb.relation("b", "a", exact=False) == {"met_by"}


def test_a_hypothesis_that_makes_a_component_too_wide_leaves_no_trace(monkeypatch):
    monkeypatch.setattr(tuning, "WIDTH", 4)
    kb = KnowledgeBase()
    kb.add_all(TRIANGLE)
    kb.add_all((x, "before", y) for x, y in pairwise(["c", *range(200)]))
    with kb.what_if():
        clique(kb, range(0, 200, 25))
        assert kb.relation("b", "a", exact=False) == {"met_by", "contains"}
    assert kb.relation("b", "a", exact=False) == {"met_by"}


@pytest.mark.parametrize("seed", range(5 * len(SEEDS)))
def test_small_components_are_propagated_as_wide_ones_come_and_go(seed, monkeypatch):
    monkeypatch.setattr(tuning, "WIDTH", 3)
    random, was_wide = Random(seed), False
    twin = Twin(random, dict.fromkeys(range(18), "interval"))
    kb, rows = twin.kb, generate.planted(18, 1, seed=seed)
    dense = [row for row in rows if row[0] // 6 == row[2] // 6]
    for step in range(280):
        if kb.facts and random.random() < (0.05, 0.95)[step // 80 % 2]:
            kb.retract(random.choice(kb.facts))
        else:
            kb.relate(*random.choice(dense if random.random() < 0.95 else rows))
        if step % 50 == 49:
            twin.kb = kb = kb.fork()
        if random.random() < 0.3:
            assert kb.is_consistent()
        graph = kb.triangulation()
        reference = by_the_paper(kb, graph).network
        assert nx.is_chordal(graph) and graph.graph["consistent"]
        assert all(e["relation"] == reference[e["pair"]] for _, _, e in graph.edges(data=True))
        for component in nx.connected_components(graph):
            if len(component) <= tuning.WIDTH:
                for a, b in graph.edges(component):
                    assert kb.relation(a, b, exact=False) == reference[a, b]
        for fact in kb.facts[-3:]:
            a, stated, b = fact.arguments.values()
            assert kb.relation(a, b) <= kb.relation(a, b, exact=False) <= stated
        was_wide |= bool(kb._record.solver._problem.chordal.wide)
        twin.check_invariants()
    assert was_wide


def test_what_is_tied_to_a_wide_component_later_gets_what_the_stn_leaves(monkeypatch):
    monkeypatch.setattr(tuning, "WIDTH", 4)
    kb = KnowledgeBase()
    clique(kb, range(8))
    assert kb.is_consistent(exact=False)
    kb.add_all([("a", "before|after", "b"), ("a", "before", 5), (5, "before", "b")])
    fork = kb.fork()
    assert kb.relation("a", "b", exact=False) == fork.relation("a", "b", exact=False) == {"before"}
    assert fork.stats.triangulations == 0


def test_a_plan_with_no_disjunction_is_answered_by_the_stn_alone():
    kb = project(300)
    assert kb.relation(5, 9, exact=False) == kb.relation(5, 9) and kb.when(end(9), exact=False)
    assert kb.stats.edges_added == 0


def test_a_triangulation_searches_the_stn_only_where_there_are_numbers():
    def steps(has_numbers_inside):
        kb = KnowledgeBase()
        kb.add_all(generate.timeline(300))
        kb.duration(150 if has_numbers_inside else "far", 5)
        assert kb.is_consistent(exact=False)
        before = kb.stats
        kb.triangulation()
        return (kb.stats - before).bounds_visited

    assert steps(False) == 0 < steps(True)
