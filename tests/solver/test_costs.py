"""Each row of the table of costs in docs/guarantees.md, counted in work at two sizes."""

from functools import cache
from itertools import pairwise
from statistics import median

import bases
import pytest
from bases import work_of

from reasoner import KnowledgeBase, Ranges, end, start

SMALL, LARGE = 400, 6000
SHAPES = ["project", "log", "timeline", "with_a_disjunction"]


@cache
def built(shape, n):
    return getattr(bases, shape)(n)


def costs(shape, action, prepare=lambda kb, n: None):
    """The median work of an action at places in the middle of a small base, and of a large one."""

    def cost(n):
        kb = built(shape, n).fork()
        prepare(kb, n)
        return median(
            work_of(kb, lambda at=at: action(kb, at)) for at in range(n // 2, n // 2 + 21)
        )

    return cost(SMALL), cost(LARGE)


def append(kb, at):
    """A new interval after an old one, which moves nothing else."""
    kb.relate(at, "before", ("new", at))


def change_and(read):
    def action(kb, at):
        append(kb, at)
        read(kb, at)

    return action


def hypothesis(kb, at):
    with kb.what_if():
        append(kb, at)
        assert kb.is_consistent()
    kb.remove(at + 100)
    assert kb.is_consistent()


def conflict(kb, at):
    with kb.what_if():
        kb.add_all((a, "before", b) for a, b in pairwise([at, "v", "w", at]))
        assert len(kb.conflict()) == 3


LOCAL = {
    "is_consistent": change_and(lambda kb, at: kb.is_consistent()),
    "hypothesis": hypothesis,
    "when": change_and(lambda kb, at: (kb.when(start(at)), kb.when(end(("new", at))))),
    "earliest": change_and(lambda kb, at: (kb.earliest(end(at)), kb.latest(start(at)))),
    "relation": change_and(lambda kb, at: (kb.relation(at, at + 3), kb.must(at + 2, "after", at))),
    "distance": change_and(lambda kb, at: kb.distance(end(at), start(at + 3))),
    "find": change_and(lambda kb, at: (kb.find("during|overlaps", at), kb.find("contains", at))),
    "find at": change_and(lambda kb, at: kb.find("contains", Ranges(at))),
    "why": change_and(
        lambda kb, at: (kb.why(at, "before", ("new", at)), kb.why(at, "after", at + 1).forced)
    ),
}


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("name", LOCAL)
def test_what_is_local_costs_the_same_in_a_large_base(name, shape):
    small, large = costs(shape, LOCAL[name])
    assert 0 < large <= 3 * small + 50


@pytest.mark.parametrize("shape", ["timeline", "log"])
def test_a_conflict_costs_the_same_in_a_large_base(shape):
    small, large = costs(shape, conflict)
    assert 0 < large <= 3 * small


def test_a_possible_match_at_a_time_costs_its_answer():
    small, large = costs(
        "log", change_and(lambda kb, at: kb.find("contains", 5 * SMALL, certain=False))
    )
    assert 0 < large <= 3 * small + 50


@pytest.mark.parametrize("shape", SHAPES)
def test_watches_cost_nothing_that_a_change_does_not_touch(shape):
    def watch(kb, n):
        for at in range(0, n // 3, n // 60 if n == SMALL else 10):
            kb.watch(at, at + 2, print)
            kb.watch_time(end(at), print)

    small, large = costs(shape, append, watch)
    assert 0 < large <= 3 * small + 50


def test_a_base_that_is_not_asked_about_times_keeps_none():
    kb = built("project", SMALL).fork()
    assert kb.is_consistent() and not kb._record.solver._problem.stn.has_reads()


def test_distances_along_an_elastic_chain_are_local():
    """Every point is tied to the next both ways, so no order of components can prune."""

    def cost(n):
        kb = KnowledgeBase()
        kb.add_all((i, i + 1, 1, 5) for i in range(n))
        return median(
            work_of(kb, lambda i=i: kb.distance(i, i + 2)) for i in range(n // 4, n // 2, n // 100)
        )

    assert 0 < cost(LARGE) <= 3000


LINEAR = {
    "times": lambda kb, n: kb.times(),
    "solve": lambda kb, n: kb.solve(),
    "redundant": lambda kb, n: kb.redundant(),
    "why_earliest": lambda kb, n: kb.why_earliest(end(n - 1)),
    "counterexample": lambda kb, n: kb.why(0, "after", 1).counterexample,
    "a new denominator": lambda kb, n: (kb.at(end(0), min=0.5), kb.when(end(1))),
}


@pytest.mark.parametrize("shape", ["project", "log"])
@pytest.mark.parametrize("name", LINEAR)
def test_what_costs_the_base_is_linear_in_it(name, shape):
    def cost(n):
        kb = built(shape, n).fork()
        return work_of(kb, lambda: LINEAR[name](kb, n)) / n

    assert 0 < cost(LARGE) <= 2 * cost(SMALL)


def test_times_go_back_with_no_search_when_a_hypothesis_is_dropped():
    kb = bases.project(SMALL)
    last = end(SMALL - 1)
    before = kb.earliest(last)
    with kb.what_if():
        kb.at(start(0), min=1)
        assert kb.is_consistent()
        there = work_of(kb, lambda: kb.earliest(last))
        assert kb.earliest(last) == before + 1
    back = work_of(kb, lambda: kb.earliest(last))
    assert kb.earliest(last) == before and 0 < back <= 2 * SMALL < there  # one step for each node


def test_a_delay_that_is_tried_and_dropped_costs_only_the_time_that_is_read():
    def attempt(kb, at):
        before = kb.earliest(start(at))
        with kb.what_if():
            kb.gap(start(0), start(at), min=before + 1)
            assert kb.is_consistent()
            work = work_of(kb, lambda: kb.earliest(start(at)))
            assert kb.earliest(start(at)) == before + 1
        assert kb.earliest(start(at)) == before
        return work

    assert attempt(bases.project(LARGE), 50) < 10
