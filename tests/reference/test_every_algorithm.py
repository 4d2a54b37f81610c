"""What holds of all the reference algorithms alike."""

import inspect
import sys
from functools import partial

import pytest

from reasoner import InvalidInput, KnowledgeBase, Timeout, TooLarge, end, reference, start
from reasoner.generate import as_base

ALL = [getattr(reference, name) for name in reference.__all__ if name not in ("qual", "quan")]


def taking(parameter):
    return [each for each in ALL if parameter in inspect.signature(each).parameters]


ON_POINTS = [each for each in ALL if each is not reference.tempro_consistency]
QUALITATIVE = [
    reference.path_consistency,
    reference.point_scenario,
    reference.feasible_relations,
    reference.backtrack,
    reference.feasible_by_backtracking,
    reference.partial_weak_consistency,
    reference.horn_search,
]


def suited_to(algorithm):
    """A base of the algorithm's class on which every search has to choose."""
    kb = KnowledgeBase()
    kb.add_all([("x", "before|after", "y"), ("y", "before|after", "z")])
    if algorithm is reference.tempro_consistency:
        for name in "xyz":
            kb.window(name, 0, 9, duration=1, step=1)
    elif algorithm is reference.feasible_relations:
        return as_base(2, [(0, "before", 1)])
    return kb


@pytest.mark.parametrize("algorithm", ALL)
def test_an_empty_base_is_consistent(algorithm):
    assert algorithm(KnowledgeBase()).consistent


@pytest.mark.parametrize("algorithm", ON_POINTS)
@pytest.mark.parametrize(
    ("facts", "verdict"),
    [("p < p", False), ("p <= p", True), ("p < q, q < p", False), ("p {} q", False)],
)
def test_contradictions_too_small_for_a_triangle(algorithm, facts, verdict):
    kb = KnowledgeBase()
    kb.point("p", "q")
    kb.add_all(fact.split() for fact in facts.split(","))
    assert algorithm(kb).consistent == verdict


@pytest.mark.parametrize(
    "algorithm", [*QUALITATIVE, reference.general_path_consistency, reference.singleton_search]
)
def test_facts_within_one_interval(algorithm):
    kb = KnowledgeBase()
    kb.add_all([(start("i"), "<", end("i")), ("i", "equals", "i"), (end("i"), "finishes", "i")])
    assert algorithm(kb).consistent
    kb.relate(end("i"), "<=", start("i"))
    assert not algorithm(kb).consistent


@pytest.mark.parametrize("algorithm", taking("timeout"))
def test_the_engine_does_no_work_and_the_base_stays(algorithm):
    kb = suited_to(algorithm)
    before = kb.facts, kb.variables, dict(kb.stats)
    assert algorithm(kb).consistent
    assert (kb.facts, kb.variables, dict(kb.stats)) == before


@pytest.mark.parametrize("algorithm", taking("timeout"))
def test_a_timeout_is_an_error_and_never_a_verdict(algorithm):
    with pytest.raises(Timeout):
        algorithm(suited_to(algorithm), timeout=0)


@pytest.mark.parametrize("algorithm", taking("max_nodes"))
def test_the_limit_on_nodes(algorithm):
    kb = suited_to(algorithm)
    with pytest.raises(Timeout, match="after 1 nodes"):
        algorithm(kb, max_nodes=1)
    with pytest.raises(InvalidInput, match="max_nodes"):
        algorithm(kb, max_nodes=-1)


@pytest.mark.parametrize("algorithm", QUALITATIVE)
def test_a_metric_fact_is_refused_and_not_ignored(algorithm):
    kb = KnowledgeBase()
    kb.gap("p", "q", 1)
    with pytest.raises(InvalidInput, match="q - p in 1"):
        algorithm(kb)


@pytest.mark.parametrize(
    "option", ["algorithm", "revise", "pieces", "preprocessing", "search", "strategy"]
)
def test_an_unknown_option_lists_the_known_ones(option):
    assert taking(option)
    for algorithm in taking(option):
        with pytest.raises(InvalidInput, match=f"{option} must be one of"):
            algorithm(KnowledgeBase(), **{option: "best"})


@pytest.mark.parametrize("algorithm", ALL)
def test_a_large_base_is_refused(algorithm):
    with pytest.raises(TooLarge, match="at most"):
        algorithm(as_base(2001, []))


@pytest.mark.parametrize("algorithm", [reference.path_consistency, reference.feasible_relations])
def test_a_cubic_queue_has_a_lower_limit(algorithm):
    with pytest.raises(TooLarge, match="at most 200"):
        algorithm(as_base(201, []))


def test_deep_searches_and_long_chains_need_no_deep_stack():
    size = 100
    chain, choices, tasks = KnowledgeBase(), KnowledgeBase(), KnowledgeBase()
    chain.add_all((i, "<", i + 1) for i in range(size))
    choices.add_all((i, "before|after", i + 1) for i in range(size))
    for i in range(size):
        tasks.window(i, 0, 2, duration=1, step=1)
    runs = [
        partial(reference.point_scenario, chain),
        partial(reference.backtrack, chain),
        partial(reference.solve_acyclic_pa, chain),
        partial(reference.horn_search, choices),
        partial(reference.tempro_consistency, tasks),
    ]
    usual = sys.getrecursionlimit()
    sys.setrecursionlimit(len(inspect.stack(0)) + 80)
    try:
        verdicts = [run().consistent for run in runs]
    finally:
        sys.setrecursionlimit(usual)
    assert all(verdicts)
