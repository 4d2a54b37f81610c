"""What a timeline works out for itself, against the answers of the base."""

import random
from fractions import Fraction

import pytest
from exported_bases import random_base

from reasoner import KnowledgeBase, end, start
from reasoner.facts.fact import is_metric
from reasoner.plot.scenario import ZERO
from reasoner.plot.schedule import schedule_of

INF = float("inf")


def random_plan(seed):
    """With maximal lags, zero cycles, deadlines and a retraction; some tasks have no start."""
    rng, kb = random.Random(seed), KnowledgeBase()
    for task in range(7):
        least = rng.randint(1, 5)
        kb.duration(task, min=least, max=rng.choice([least, least, least + 2, None]))
        if seed % 2 or task == 0:
            kb.at(start(task), min=rng.choice([0, 0, 3]))
    for _ in range(10):
        a, b = sorted(rng.sample(range(7), 2))
        lag, tail = rng.randint(0, 2), rng.choice([start, end, end])(a)
        fact = rng.choice(
            [
                lambda: kb.gap(tail, start(b), min=lag, max=rng.choice([None, None, lag, 6])),  # noqa: B023
                lambda: kb.relate(a, rng.choice(["before", "meets", "b|m", "contains"]), b),  # noqa: B023
                lambda: kb.at(end(b), max=rng.randint(8, 30)),  # noqa: B023
            ]
        )()
        if not kb.is_consistent():
            kb.retract(fact)
    kb.retract(kb.facts[-2])
    return kb


def term(kb, point):
    name = list(kb.variables)[point // 2]
    return name if kb.kind(name) == "point" else (start, end)[point % 2](name)


def chain_to(paths, point):
    while point != ZERO:
        yield (step := paths.reasons[point])
        point = step.earlier


def bounds(kb, name):
    first, last = (name, name) if kb.kind(name) == "point" else (start(name), end(name))
    low, high = kb.when(first).lower, kb.when(last).upper
    return -INF if low is None else low, INF if high is None else high


@pytest.mark.parametrize("seed", range(24))
def test_slack_is_exact_and_each_chain_alone_forces_its_time(seed):
    kb = random_plan(seed)
    schedule = schedule_of(kb.fork(), True)
    assert schedule.slack == [bounds(kb, name) for name in kb.variables]
    for point in range(14):
        earliest = kb.earliest(term(kb, point))
        assert (earliest is None) == (point in schedule.paths.floating)
        if earliest is not None:
            alone = KnowledgeBase()
            alone.interval(*kb.variables)
            for step in chain_to(schedule.paths, point):
                if step.fact:
                    getattr(alone, step.fact.op)(**step.fact.arguments)
            assert alone.earliest(term(kb, point)) == earliest == schedule.paths.earliest[point]


@pytest.mark.parametrize("seed", range(1, 24, 2))
def test_a_point_is_critical_if_its_delay_delays_the_finish(seed):
    kb = random_plan(seed)
    for fact in kb.facts:
        if fact.op == "at" and fact.arguments["allowed"].upper is not None:
            kb.retract(fact)  # a deadline could forbid the delay
    paths = schedule_of(kb.fork(), False).paths

    def finish():
        return max(kb.earliest(end(name)) for name in kb.variables)

    assert paths.finish == finish()
    for point in set(range(14)) - paths.floating:
        with kb.what_if():
            kb.at(term(kb, point), min=kb.earliest(term(kb, point)) + 0.5)
            assert (finish() > paths.finish) == (point in paths.critical)


@pytest.mark.parametrize("seed", range(40))
def test_with_choices_the_chains_can_be_met_and_the_slack_is_over_all_solutions(seed):
    kb = random_base(seed)
    while not kb.is_consistent():
        kb.retract(kb.conflict()[0])
    kb.at(next(name for name, kind in kb.variables.items() if kind == "point"), "(-inf, inf)")
    assert any(map(is_metric, kb.facts))
    schedule = schedule_of(kb.fork(), True)
    assert schedule.slack == [bounds(kb, name) for name in kb.variables]
    # The earliest times under the choices can be approached in the base itself.
    for point in schedule.paths.earliest.keys() - schedule.paths.floating - {ZERO}:
        time = schedule.paths.earliest[point]
        assert time == sum(step.gap for step in chain_to(schedule.paths, point))
        kb.at(term(kb, point), min=time, max=time + Fraction(1, 1000))
    assert kb.is_consistent()


def test_many_choices_get_the_slack_of_the_order_shown_with_no_search():
    kb = KnowledgeBase()
    for task in range(40):
        kb.window(task, 0, 45, duration=1)
    kb.exclusive(range(40))
    schedule = schedule_of(kb, True)
    assert schedule.is_slack_partial and schedule.critical == set(range(40))
    assert sorted(schedule.slack) == [(task, task + 6) for task in range(40)]
