"""Each row of the table of methods is reached under the oracle, and each optional one can go."""

import re
from itertools import combinations
from pathlib import Path
from random import Random

import pytest
from control_oracle import Network
from families import FAMILIES, calendar, check_free_slots, check_optimum, diaries, grown, project
from twin import Twin, check_ranges, lightest_by_z3, named

from reasoner import Inconsistent, KnowledgeBase, Profile, end
from reasoner.solver import tuning
from reasoner.solver.dispatch import Method
from reasoner.solver.strategy.table import METHODS, TABLE, switched_off

NAMES = list(dict.fromkeys(method.name for method in METHODS))
OPTIONAL = list(dict.fromkeys(method.name for method in METHODS if method.is_optional))

# Limits so low that small bases take the methods meant for large and hard ones
SEARCHED = {"WIDTH": 1, "BACKTRACKS": 0, "FIRST_SUBPROBLEM": 2, "LISTED_CLAUSES": 4}
SPARSE = SEARCHED | {"SMALL_MATRIX": 0, "RELATIONS_PER_OTHER": 0, "NEARLY_SOLVED": 0.3}
DENSE = SPARSE | {"DENSEST_PLACEMENT": 0, "DENSE": 0.3, "NEARLY_SOLVED": 0}
LARGE = {"SMALL_COMPONENT": 0, "FEW_CANDIDATES": 0}


def every_query(family):
    def check():
        twin = grown(family, "methods", steps=11)
        for name in ["pair", "times", "why", "networks", "solution", "find", "triangulation"]:
            getattr(twin, f"check_{name}")()
        twin.check_extremes()

    return check


def relations():
    twin = Twin(Random(0), dict.fromkeys(range(7), "interval"))
    for _ in range(25):
        fact = twin.tell(twin.random_relation())
        if not twin.check_consistency():
            twin.retract(fact)
    for _ in range(6):
        twin.check_pair()


def redundancy():
    grown("simple bounds", "methods").check_redundant()


def matches():
    twin = Twin(Random(0), dict.fromkeys(range(12), "point"))
    for name in twin.kinds:
        twin.tell(("at", (name, None), twin.random_ranges(0, 12, 0)))
    twin.retract(twin.kb.facts[-1])
    twin.kb.point("alarm"), twin.kb.at("alarm", 4)
    judge, within_three = twin.oracle(), [(4, True, 7, True)]
    expected = [{"x": x} for x in twin.kinds if judge.allows(("at", (x, None), within_three))]
    assert twin.kb.match("?x - alarm in [0, 3]", certain=False) == expected


def joins():
    kb, times = KnowledgeBase(), {name: 7 * name % 60 for name in range(60)}
    for name, time in times.items():
        kb.at(name, min=time, max=time + 1)
    expected = [{"x": x, "y": y} for y in times for x in times if times[y] - times[x] in (2, 3)]
    assert kb.match("?y - ?x in [1, 4]") == expected


def bookings():
    twin = calendar(Random(0), 24)
    twin.retract(twin.kb.facts[-1])
    for name in (3, 12, 20):
        check_ranges(twin.oracle(), ("at", (name, "end")), twin.kb.when(named((name, "end"))))


def meetings():
    twin = Twin(Random(0), dict.fromkeys(range(5), "interval"))
    for a, b in combinations(range(5), 2):
        twin.tell(("relate", (a, None), {"before", "meets", "met_by", "after"}, (b, None)))
    windows = [twin.tell(("window", name, 0, 4, 1, None)) for name in range(5)]
    assert not twin.check_consistency()
    twin.check_conflict()
    twin.retract(windows[0])
    assert twin.check_consistency()


def crew():
    twin = project(Random(3), 5)
    old = twin.kb.solve(minimize="finish")
    check_optimum(twin, 0)
    twin.tell(("at", (0, "start"), [(old[0][0] + 1, True, None, False)]))
    twin.retract(twin.kb.facts[2])
    twin.check_near(old)


def stepped_crew():
    twin = Twin(Random(0), dict.fromkeys(range(3), "interval"))
    for name in range(3):
        twin.tell(("window", name, 0, 2000, 3, 2))
    twin.tell(("cumulative", [(0, 1), (1, 2), (2, 1)], 2))
    old = twin.kb.solve()
    twin.tell(("at", (0, "start"), [(old[1][0], True, old[1][1], True)]))
    twin.check_near(old)


def stepped_rooms():
    twin = Twin(Random(0), dict.fromkeys(range(3), "interval"))
    for name in range(3):
        twin.tell(("window", name, name, 70, 3, 2 + name))
    twin.tell(("exclusive", [0, 1, 2]))
    twin.check_times()
    twin.check_extremes()


def noise():
    twin = Twin(Random(1), dict.fromkeys(range(7), "point"))
    for pair in combinations(range(7), 2):
        a, b = twin.random.sample(pair, 2)
        twin.tell(("relate", (a, None), {"before"}, (b, None)), weight=twin.random.randint(3, 4))
    for _ in range(2):
        assert twin.kb.repair() == lightest_by_z3(twin)
        twin.retract(twin.random.choice(twin.kb.facts))


def control():
    network = Network(Random(0))
    while network.is_controllable():
        network.add()
        assert network.kb.is_controllable(True) == network.is_controllable(True)
    assert not network.is_controllable(facts=network.kb.why_uncontrollable())
    network.retract(network.kb.facts[-1])
    dispatcher = network.kb.dispatcher(-50)
    with pytest.raises(Inconsistent):
        dispatcher.record(end("i"), -50)


CASES = {
    "control": ({}, control),
    **{family: ({}, every_query(family)) for family in ("horn", "pointisable", "simple bounds")},
    **{f"{family}, searched": (SEARCHED, every_query(family)) for family in ("general", "choices")},
    "domains": (SEARCHED, every_query("convex points, any domains")),
    "steps": (SEARCHED, every_query("ordered steps")),
    "large": (LARGE, every_query("general")),
    "mixed": (SPARSE, every_query("choices of order")),
    "matrix": (SEARCHED, relations),
    "sparse": (SPARSE | {"DENSEST_PLACEMENT": 0, "NEARLY_SOLVED": 0}, relations),
    "placed": (SPARSE | {"NEARLY_SOLVED": 0.1}, relations),
    "dense": (DENSE, relations),
    "redundancy": ({}, redundancy),
    "matches": ({}, matches),
    "joins": ({}, joins),
    "bookings": (
        {"SMALL_COMPONENT": 12, "MOST_TERMINALS": 4, "NEIGHBOURHOODS_PER_COMPONENT": 2},
        bookings,
    ),
    "meetings": ({"BACKTRACKS": 0, "CONFLICTS_OF_A_LONG_PROBE": 0, "LARGE_PLAN": 0}, meetings),
    "out of reach": ({"BACKTRACKS": 0, "ROUNDS_OF_HOLES": 0}, meetings),
    "crew": ({"LARGE_SCHEDULE": 0, "BACKTRACKS": 0, "MOVES_ON_A_CAPACITY": 0}, crew),
    "diaries": ({"FEWEST_BOOKINGS": 2}, lambda: check_free_slots(diaries(Random(0), 3))),
    "crew, by checks": ({"LISTED_HOLES": 1}, stepped_crew),
    "steps, in a room": ({"LISTED_HOLES": 4}, stepped_rooms),
    "noise": ({}, noise),
    "heavy noise": ({"FEW_SETS": 0, "MAXSAT_PROPAGATIONS": 16}, noise),
}


def profiled(case, patch):
    """Check a case against the oracle. The steps of all its bases."""
    limits, check = CASES[case]
    steps, set_up = Profile(), KnowledgeBase._set_up

    def set_up_and_profile(kb, *arguments):
        set_up(kb, *arguments)
        kb._use_profile(steps)

    with patch.context() as patched:
        patched.setattr(KnowledgeBase, "_set_up", set_up_and_profile)
        for name, value in limits.items():
            patched.setattr(tuning, name, value)
        check()
    return {step.method for step in steps}


@pytest.fixture(scope="module")
def rows_of_each_case():
    """The profile of each case, with every row of the table under a name of its own."""
    patch = pytest.MonkeyPatch()
    with patch.context() as patched:
        for task, methods in TABLE.items():
            rows = [Method(METHODS.index(m), m.run, m.applies, m.is_optional) for m in methods]
            patched.setattr(task, "methods", rows)
        return {case: profiled(case, patch) for case in CASES}


def test_the_cases_reach_every_row(rows_of_each_case):
    reached = set().union(*rows_of_each_case.values())
    assert [(row, m.name) for row, m in enumerate(METHODS) if row not in reached] == []


@pytest.mark.parametrize("name", OPTIONAL)
def test_answers_stay_right_without_a_method(name, rows_of_each_case, monkeypatch):
    rows = [row for row, m in enumerate(METHODS) if m.name == name and m.is_optional]
    cases = {next(c for c, reached in rows_of_each_case.items() if row in reached) for row in rows}
    is_always_optional = all(m.is_optional for m in METHODS if m.name == name)
    with switched_off(name):
        for case in sorted(cases):
            assert name not in profiled(case, monkeypatch) or not is_always_optional
        for family in Random(name).sample(sorted(FAMILIES), 2):
            twin = grown(family, name, steps=10)
            twin.check_pair(), twin.check_times(), twin.check_solution()


@pytest.mark.parametrize("family", FAMILIES)
def test_answers_stay_right_with_the_required_methods_alone(family):
    with switched_off(*OPTIONAL):
        every_query(family)()


def test_only_an_optional_method_has_an_off_switch():
    with pytest.raises(ValueError, match="'Z3'"), switched_off("CDCL", "Z3"):
        pass
    assert all(method.is_on for method in METHODS)


def test_the_architecture_page_lists_the_table():
    page = Path(__file__).parents[2] / "docs" / "architecture.md"
    if not page.exists():
        pytest.skip("the docs are absent")
    section = page.read_text(encoding="utf-8").split("## The methods")[1].split("\n## ")[0]
    rows = re.findall(r"(?m)^\| `([^`]+)` \|.*\| ([^|]+) \|$", section)
    assert sorted(name for name, _ in rows) == sorted(NAMES)
    assert {name for name, gain in rows if gain != "Required"} == set(OPTIONAL)
