"""Stepped windows beside resources and choices, against Z3; and what Z3 itself blames."""

from fractions import Fraction
from random import Random

import oracle
import pytest
from twin import Twin, named

from reasoner import KnowledgeBase, Ranges, end, start
from reasoner.solver import tuning
from reasoner.solver.strategy.table import switched_off

RELATIONS = "before", "during", "overlaps", "meets", "starts", "finishes"
NEVER_TOGETHER = ("a", 0, 60), ("b", 1, 3), ("c", 2, 35)  # first starts and steps


def stepped(random, horizons):
    """A consistent twin, from which some facts have been retracted."""
    twin = Twin(random, dict.fromkeys(range(random.randint(3, 5)), "interval"))
    names, facts = list(twin.kinds), []

    def relation():
        a, b = random.sample(names, 2)
        return "relate", (a, None), {random.choice(RELATIONS)}, (b, None)

    for name in names:
        length, step = random.choice([None, random.randint(1, 6)]), random.choice([2, 3, 4, 7])
        facts.append(("window", name, random.randrange(9), random.choice(horizons), length, step))
        if length is None and random.random() < 0.7:
            facts.append(
                ("duration", name, [(2, random.random() < 0.5, random.randint(3, 9), True)])
            )
    facts += [("either", [[relation()], [relation()]]) for _ in range(2)]
    facts.append(("exclusive", random.sample(names, 2)))
    facts.append(("cumulative", [(name, 1) for name in random.sample(names, 3)], 2))
    for fact in facts:
        made = twin.tell(fact)
        if not twin.check_consistency():
            twin.check_conflict()
            twin.retract(made)
    return twin


def questions(twin):
    p, q = (
        (name, twin.random.choice(["start", "end"])) for name in twin.random.sample(range(3), 2)
    )
    row = twin.kb.times()[p[0]]
    yield ("at", p), getattr(row, p[1])
    yield ("at", q), twin.kb.when(named(q))
    yield ("gap", p, q), twin.kb.distance(named(p), named(q))


def check_values(twin, subject, ranges, values):
    judge = oracle.ByZ3(twin.kinds, twin.facts.values())
    for value in values:
        assert judge.allows((*subject, [(value, True, value, True)])) == (value in ranges), value


def check_steps(seed):
    """Nothing outside the answer is feasible, and a sample of what is inside is."""
    twin = stepped(random := Random(seed), [40, 150, 150])
    for subject, ranges in questions(twin):
        outside = [(r.lower, r.includes_lower, r.upper, r.includes_upper) for r in ~ranges]
        assert not twin.oracle().allows((*subject, outside))
        halves = (Fraction(half, 2) for half in range(-300, 301))
        inside = [value for value in halves if value in ranges]
        check_values(
            twin, subject, ranges, [*inside[:3], *inside[-3:], *random.choices(inside, k=6)]
        )


@pytest.mark.parametrize("seed", range(2, 12))
def test_values_among_steps(seed, monkeypatch):
    monkeypatch.setattr(tuning, "LISTED_HOLES", 2)
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    check_steps(seed)


@pytest.mark.parametrize("seed", range(3))
def test_values_in_long_windows(seed):
    twin = stepped(random := Random(seed), [1600, 3000])
    for subject, ranges in questions(twin):
        places = ranges.lower - 1, random.randint(ranges.lower, ranges.upper), ranges.upper - 3
        values = [place + Fraction(half, 2) for place in places for half in range(9)]
        check_values(twin, subject, ranges, values)


def test_the_latest_time_beside_steps_and_a_choice():
    kb = KnowledgeBase()
    kb.window("a", 11, None, duration=2, step=3)
    kb.window("b", 10, 2_000_000, step=60)
    kb.window("c", 1, 2_000_000, duration="[13, 26]", step=3)
    kb.either(("b", "during", "a"), ("x", "intersects", "c"))
    assert kb.latest(start("x")) == 2_000_000
    assert kb.stats.z3_calls == 0 and kb.stats.bounds_visited < 50_000


@pytest.mark.parametrize("latest", [None, 10**12])
def test_steps_that_never_meet_are_refuted_in_one_period(latest):
    kb = KnowledgeBase()
    windows = [kb.window(name, first, latest, step=step) for name, first, step in NEVER_TOGETHER]
    kb.window("other", 0, latest, step=7)
    kb.relate("other", "before", "a")
    choice = kb.either(("a", "starts", "b"), ("a", "starts", "c"))
    assert set(kb.conflict()) == {*windows, choice}
    assert kb.stats.z3_calls == 0 and kb.stats.backtracks < 10
    assert kb.stats.bounds_visited < 200_000  # most by the local search, before it gives up


def test_a_common_period_takes_no_search_for_each_remainder():
    kb = KnowledgeBase()
    for name, step in ("a", 7), ("b", 60), ("c", 11):
        kb.window(name, 0, 2_000_000, duration=1, step=step)
    kb.exclusive(list("abc"))
    kb.either(("a", "before", "b"), ("a", "before", "c"))
    with kb.profile() as steps:
        assert kb.when(end("a")) == Ranges("[1, 1999992] step 7")
        assert kb.distance(start("a"), start("b")) >= Ranges("[-1000, -1] step 1")
    assert sum(step.runs for step in steps if step.method == "CDCL") < 200
    assert "implicant enumeration" not in {step.method for step in steps}


def test_a_distance_between_two_stepped_times_beside_a_choice():
    kb = KnowledgeBase()
    kb.window("a", 0, 3000, duration="[1, 2]", step=10)
    kb.window("b", 0, 3000, duration="[1, 2]", step=15)
    kb.either(("a", "before", "b"), ("a", "equals", "b"))
    with kb.profile() as steps:
        assert kb.distance(start("a"), start("b")) == Ranges("[0, 2975] step 5 | 2985")
    assert "implicant enumeration" not in {step.method for step in steps}


def test_z3_blames_few_of_many_choices_on_huge_numbers():
    twin, unit = Twin(random := Random(0), dict.fromkeys(range(28), "point")), 10**78

    def bound():
        p, q = ((name, None) for name in random.sample(range(28), 2))
        return [("gap", p, q, [(None, False, random.randint(-100 * unit, 100 * unit), True)])]

    for _ in range(560):
        twin.tell(("either", [bound(), bound()]))
    twin.check_conflict()
    assert 0 < twin.kb.stats.z3_calls < 40


def test_a_core_from_z3_has_the_durations_that_it_took_in(monkeypatch):
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    kb = KnowledgeBase()
    facts = [kb.duration(name, 2) for name in "abc"] + [kb.window(name, 0, 5) for name in "abc"]
    facts.append(kb.exclusive(list("abc")))
    with switched_off("CDCL"):
        assert set(kb.conflict()) == set(facts) and kb.stats.z3_calls
