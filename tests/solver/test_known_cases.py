"""Cases that break other reasoners, and the papers' examples."""

from datetime import UTC, datetime, timedelta
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from random import Random
from zoneinfo import ZoneInfo

import oracle
import pytest
from shared_data import DATA, needs_data

from benchmarks.shop import OPTIMA, read_shop, shop_base
from reasoner import InvalidInput, KnowledgeBase, Ranges, Relation, end, start


def base(*lines):
    kb = KnowledgeBase()
    for line in lines:
        kb.relate(*line.split())
    return kb


def test_a_hidden_cycle_in_every_order():
    for order in permutations(["a equals b", "c meets d", "d before a", "b before c"]):
        kb = KnowledgeBase()
        verdicts = [kb.relate(*line.split()) and kb.is_consistent() for line in order]
        assert verdicts == [True, True, True, False]


def test_contains_then_during():
    assert base("a contains b", "b during c").relation("a", "c") == Relation("intersects")


def test_van_beeks_forbidden_subgraph():
    kb = base("s <= v", "s <= w", "v <= t", "w <= t", "v != w")
    assert kb.closure()["s", "t"] == Relation("<=")
    assert kb.relation("s", "t") == kb.minimal_network()["s", "t"] == Relation("<")


def test_facts_on_one_pair_intersect_and_stay_apart():
    assert not base("a before b", "b before a").is_consistent()
    kb = base("a before b", "a before b")
    kb.retract(kb.facts[0])
    assert kb.relation("a", "b") == {"before"}


def test_facts_about_one_variable():
    assert not base("a before a").is_consistent()
    assert base("a equals a").is_consistent()


def test_a_long_cycle():
    kb = base(*(f"x{i} before x{(i + 1) % 50}" for i in range(50)))
    assert kb.conflict() == kb.facts
    kb.retract(kb.facts[20])
    assert kb.must("x21", "before", "x20")


def test_allens_network_is_path_consistent_and_has_no_solution():
    kb = base("a f|fi c", "d s|m a", "d s|m c", "a d|di b", "b d|di c", "d o b")
    assert kb.closure()["d", "b"] == {"overlaps"}
    assert kb.is_consistent(exact=False) and not kb.is_consistent()


def test_floats_mean_their_decimals():
    kb = KnowledgeBase()
    kb.add_all([("p", "q", 0.1, 0.1), ("q", "r", 0.7, 0.7), ("p", "r", 0.8, 0.8)])
    assert kb.solve() == {"p": 0, "q": Fraction(1, 10), "r": Fraction(4, 5)}


def test_no_epsilon_and_no_overflow():
    kb = KnowledgeBase()
    kb.gap("p", "q", "(0, 1e-30)")
    kb.gap("q", "r", 1e18)
    times = kb.solve()
    assert 0 < times["q"] - times["p"] < Fraction(1, 10**30) and times["r"] - times["q"] == 10**18


def test_random_floats_beside_huge_values():
    random, kb = Random(0), KnowledgeBase()
    lags = [random.choice([random.random(), 1e18]) for _ in range(60)]
    for point, lag in enumerate(lags):
        kb.gap(point, point + 1, min=lag)
        assert kb.is_consistent()
    least = sum(Fraction(repr(lag)) for lag in lags)
    assert kb.distance(0, 60).lower == least
    kb.gap(0, 60, f"(-inf, {least})")
    assert len(kb.conflict()) == 61


def test_meiri_example_6_3():
    kb = KnowledgeBase()
    kb.duration("i", "(1, 2)")
    kb.duration("j", "(3, 4)")
    assert ~kb.relation("i", "j") == {"equals", "contains", "started_by", "finished_by"}


def test_meiri_table_8():
    kb = base("john intersects fred")
    kb.at("seven", 0)
    kb.at(start("john"), "(5, 10)")
    kb.at(end("fred"), "(50, 55)")
    kb.duration("john", "(0, 20) | (60, inf)")
    kb.duration("fred", "(15, 20)")
    points = ["seven", start("john"), end("john"), start("fred"), end("fred")]
    gaps = "5,10 65,inf 30,40 50,55 60,inf 20,35 40,50 -inf,-25 -inf,-10 15,20".split()  # noqa: SIM905
    for (p, q), gap in zip(combinations(points, 2), gaps, strict=True):
        assert kb.distance(p, q) == Ranges(f"({gap})") == -kb.distance(q, p)
    network = kb.minimal_network()
    for interval, relations in [("john", "bsfdd"), ("fred", "bbasf")]:
        for point, relation in zip(points, relations, strict=True):
            assert kb.distance(point, point) == Ranges(0)
            assert network[point, interval] == kb.relation(point, interval) == Relation(relation)
    assert network["john", "fred"] == {"contains"}


def test_meiri_example_5_14_needs_more_than_arcs():
    kb = base("a <= b", "b <= c", "c <= a")
    kb.at("a", "1 | 2 | 3")
    kb.at("b", "1 | 3")
    kb.at("c", "1 | 3")
    assert kb.when("a") == Ranges("1 | 3")


def test_meiri_example_5_22_is_arc_consistent_and_has_no_solution():
    kb = base("a < b", "b < c", "c < a")
    for point in "abc":
        kb.at(point, "(-inf, inf)")
    assert not kb.is_consistent()


def test_an_arc_consistent_end_that_inequality_rules_out():
    kb = base("a <= b", "a <= c", "b != c")
    for point in "abc":
        kb.at(point, min=1, max=2)
    assert kb.when("a") == Ranges("[1, 2)")


def test_aware_times_are_instants_across_a_clock_change():
    berlin, kb = ZoneInfo("Europe/Berlin"), KnowledgeBase()
    kb.at(start("night"), datetime(2026, 3, 28, 22, tzinfo=berlin))
    kb.at(end("night"), datetime(2026, 3, 29, 6, tzinfo=berlin))
    assert kb.distance(start("night"), end("night")).lower == timedelta(hours=7)
    assert kb.solve()["night"][1] == datetime(2026, 3, 29, 4, tzinfo=UTC)
    for refused in (datetime(2026, 3, 29), 5):
        with pytest.raises(InvalidInput, match="cannot mix"):
            kb.at("p", refused)
    assert "p" not in kb
    kb.remove("night")
    kb.at("p", 5)
    assert kb.solve() == {"p": 5}


@pytest.mark.parametrize("horizon", [10**3, 10**9])
def test_stepped_windows_are_never_listed(horizon):
    kb = KnowledgeBase()
    kb.window("x", 0, horizon, duration=3, step=2)
    kb.window("y", 0, horizon, duration=1, step=5)
    kb.relate("x", "meets", "y")
    kb.gap(end("y"), "p", min=0, max=0.5)
    assert kb.when(start("x")) == Ranges(f"[2, {horizon - 8}] step 10")
    assert kb.when("p") == Ranges(f"[6, {horizon}] step 10 of {{[0, 0.5]}}")
    assert kb.solve() == {"x": (2, 5), "y": (5, 6), "p": 6}
    assert kb.stats.choices < 20_000


@needs_data
@pytest.mark.parametrize("name", sorted(OPTIMA.keys() - {"ft10", "la24", "la36"}))  # benchmarks
def test_job_shops_fit_their_optimum_and_no_less(name):
    jobs = read_shop(DATA / "jobshop" / f"{name}.txt")
    assert not shop_base(jobs, OPTIMA[name] - 1).is_consistent()
    times = shop_base(jobs, OPTIMA[name]).solve()
    assert times.pop("done") == OPTIMA[name]
    assert all(first >= 0 and last <= OPTIMA[name] for first, last in times.values())
    on_machine = {}
    for j, job in enumerate(jobs):
        assert all(times[j, k][1] <= times[j, n][0] for k, n in pairwise(range(len(job))))
        for k, (machine, length) in enumerate(job):
            assert oracle.holds(("duration", (j, k), [(length, True, length, True)]), times)
            on_machine.setdefault(machine, []).append(times[j, k])
    assert all(x[1] <= y[0] for steps in on_machine.values() for x, y in pairwise(sorted(steps)))


def test_steps_of_very_different_sizes():
    kb = KnowledgeBase()
    kb.window("a", 0, 10**9, duration=3600, step=1)
    kb.window("b", 0, 10**9, duration=5, step=86400)
    kb.relate("a", "meets", "b")
    assert (
        kb.when(start("a"))
        == Ranges("[82800, 999990000] step 86400")
        != Ranges("[82800, 999990000] step 1")
    )
    assert kb.stats.z3_calls == 0


def test_find_after_an_assumption_that_arc_consistency_refutes():
    kb = base("p = q", "r <= p")
    for point, allowed in [("q", "(0, 1) | [2, 4]"), ("q", "(-inf, 0] | [2, 4)"), ("r", "1 | 3")]:
        kb.at(point, allowed)
    kb.at("r", "(-inf, 3)")
    assert kb.find("equals", "r", certain=False) == []


def test_solve_with_a_vacuous_relation_beside_a_gap():
    kb = KnowledgeBase()
    kb.gap("p", "q", 1)
    kb.relate("p", "before|equals|after", "q")
    assert kb.solve() == {"p": 0, "q": 1}
