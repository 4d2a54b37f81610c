"""Capacities, neighbourhood search, all times beside resources, and solutions near an old one."""

import csv
import os
from datetime import datetime, timedelta
from fractions import Fraction
from random import Random

import oracle
import pytest
from families import check_free_slots, check_optimum, diaries, project
from shared_data import DATA, needs_data
from twin import check_ranges, named

from benchmarks.resources import read_project, shop_project, staffed_base, staffed_project
from benchmarks.shop import read_shop
from reasoner import Inconsistent, InvalidInput, KnowledgeBase, Timeout, end, load, progress, start
from reasoner.model.cumulative import Cumulative
from reasoner.solver import tuning

SEEDS = range(4 * int(os.environ.get("REASONER_TEST_SEEDS", "2")))


@pytest.fixture(params=["as tuned", "as if large"])
def either_way(request, monkeypatch):
    if request.param == "as if large":
        for name in ("LARGE_SCHEDULE", "BACKTRACKS", "MOVES_ON_A_CAPACITY"):
            monkeypatch.setattr(tuning, name, 0)


@pytest.mark.parametrize("seed", SEEDS)
def test_projects_against_the_oracle(seed, either_way):
    random = Random(seed)
    twin = project(random, random.randint(4, 6))
    for _ in range(2):
        old = check_optimum(twin, 0)
        check_optimum(twin, 1, (0, "start"))
        point = random.randrange(4), random.choice(["start", "end"])
        times = getattr(twin.kb.times()[point[0]], point[1])
        assert times == twin.kb.when(named(point))
        check_ranges(oracle.ByZ3(twin.kinds, twin.facts.values()), ("at", point), times)
        time = oracle.extent(point, old)[0]
        change = random.choice([(time + 2, True, None, False), (None, False, time, False)])
        fact = twin.tell(("at", point, [change]))
        if twin.check_consistency():
            twin.check_near(old)
        else:
            twin.check_conflict()
        twin.retract(fact)
        twin.retract(random.choice([f for f in twin.facts if f.op not in ("at", "gap")]))
        twin.check_invariants()


@pytest.mark.parametrize("seed", SEEDS)
def test_history_shows_in_no_optimum_and_no_nearby_solution(seed, either_way):
    twin, fresh = project(Random(seed), 7), KnowledgeBase()
    twin.kb.times(), twin.kb.earliest("finish")
    for fact in reversed(twin.kb.facts):
        getattr(fresh, fact.op)(**fact.arguments)
    plan = fresh.solve(minimize="finish")
    assert twin.kb.solve(minimize="finish") == plan == fresh.solve(minimize="finish")
    late = {**plan, 0: (-9, -8), 1: plan[2]}
    assert twin.kb.solve(near=late) == fresh.solve(near=late)


@pytest.mark.parametrize("family", ["j30", "ubo10/", "ubo20/", "ubo50/"])
@needs_data
def test_published_projects(family):
    with (DATA / "rcpsp" / "expected.tsv").open() as file:
        rows = [r for r in csv.DictReader(file, delimiter="\t") if r["file"].startswith(family)]
    for row in (row for row in rows if row["file"] != "j30/j3013_1.sm"):  # that one takes seconds
        path = DATA / "rcpsp" / row["file"]
        kb = load(path) if path.suffix == ".sm" else load(path, resources=True)
        if row["published_status"] == "infeasible":
            assert not kb.is_consistent()
        else:
            makespan = read_project(path).makespan(kb.solve(minimize="makespan"))
            assert int(row["published_lower"]) <= makespan <= int(row["published_upper"])


@needs_data
def test_a_large_shop_gets_a_good_schedule_early():
    path = DATA / "jobshop-large" / "ta71.txt"
    reports = []

    def stop_when_good(best, bound):
        reports.append(int(best))
        if int(best) < 1.07 * 5464 or len(reports) > 20:
            raise Timeout("enough")

    with pytest.raises(Timeout) as stop:
        progress.listening(
            stop_when_good, lambda: load(path, format="jobshop").solve(minimize="makespan")
        )
    assert shop_project(read_shop(path)).makespan(stop.value.best) == reports[-1] < 1.07 * 5464


def test_all_times_of_a_staffed_plan_take_few_searches_and_report_progress():
    kb, counts = staffed_base(staffed_project(100)), []
    kb.at("makespan", max=kb.earliest("makespan") * 11 // 10)
    before = kb.stats.choices
    times = progress.counting(lambda *count: counts.append(count), kb.times)
    assert kb.stats.choices - before < 150_000
    assert counts == sorted(counts) and counts[-1][0] == counts[-1][1]
    for task in (3, 50, 99):
        extremes = kb.earliest(start(task)), kb.latest(start(task))
        assert (times[task].start.lower, times[task].start.upper) == extremes


@pytest.mark.parametrize("seed", SEEDS)
def test_fixed_bookings_as_holes(seed, monkeypatch):
    monkeypatch.setattr(tuning, "FEWEST_BOOKINGS", 2)
    check_free_slots(diaries(Random(seed), 3))


def test_the_free_slots_of_eight_diaries_take_little_search():
    kb, random, free = KnowledgeBase(), Random(1), set(range(3000))
    kb.window("meeting", 0, 3000, duration=1)
    for person in range(8):
        hours = random.sample(range(3000), 750)
        for hour in hours:
            kb.window((person, hour), hour, hour + 1, duration=1)
        kb.exclusive(["meeting", *((person, hour) for hour in hours)])
        free -= set(hours)
    slots = kb.when(start("meeting"))
    assert {hour for hour in range(3000) if hour in slots} == free
    assert all((hour + 0.5 in slots) == ({hour, hour + 1} <= free) for hour in range(3000))
    assert kb.stats.choices < 5000


def crew(size, capacity, length=2):
    kb = KnowledgeBase()
    for task in range(size):
        kb.window(task, 0, None, duration=length)
        kb.gap(end(task), "finish", min=0)
    kb.cumulative(range(size), capacity)
    return kb


def test_a_large_crew_is_scheduled_without_listing_its_forbidden_sets():
    solution = crew(2000, 500).solve()
    assert sorted(solution[task][0] for task in range(2000)) == [
        2 * (n // 500) for n in range(2000)
    ]


def test_too_much_work_is_refuted_by_counting_it():
    kb = crew(61, 4)
    assert kb.earliest("finish") == 32 and kb.stats.backtracks < 100
    kb.at("finish", max=31)
    assert not kb.is_consistent() and kb.stats.backtracks < 200


def test_a_change_beside_a_large_crew_costs_its_surroundings():
    kb = KnowledgeBase()
    for task in range(3000):
        kb.window(task, task, task + 9, duration=3)
    kb.cumulative(range(3000), 4)
    assert kb.is_consistent()
    before = kb.stats.bounds_visited
    kb.at(start(1500), 1505), kb.at(start(1501), 1505), kb.at(start(1502), 1505)
    assert kb.is_consistent() and kb.stats.bounds_visited - before < 1000


@pytest.mark.parametrize("resource", ["exclusive", "cumulative"])
def test_a_conflict_names_least_durations_of_one_unit(resource):
    kb = KnowledgeBase()
    for task in range(13):
        kb.window(task, 0, 12 if resource == "exclusive" else 6)
        kb.duration(task, min=1, max=2)
    kb.exclusive(range(13)) if resource == "exclusive" else kb.cumulative(range(13), 2)
    again = KnowledgeBase()
    for fact in kb.conflict():
        getattr(again, fact.op)(**fact.arguments)
    assert not again.is_consistent()


def test_amounts_and_times_past_the_searchs_integers():
    for amount, length in [(10**30, 2), (1, 10**90)]:
        kb = KnowledgeBase()
        for task in range(7):
            kb.window(task, 0, 3 * length, duration=length)
        fact = kb.cumulative(dict.fromkeys(range(7), amount), 3 * amount + Fraction(1, 7))
        assert kb.is_consistent()
        (
            kb.retract(fact),
            kb.cumulative(dict.fromkeys(range(7), amount), 3 * amount - Fraction(1, 7)),
        )
        assert not kb.is_consistent()


def test_a_capacity_that_the_order_keeps_is_redundant():
    kb = crew(80, 40)
    kb.add_all((task, "before|meets", task + 2) for task in range(78))
    assert "cumulative" in [fact.op for fact in kb.redundant()]


@needs_data
def test_a_delay_moves_few_tasks_of_a_shop():
    path = DATA / "jobshop" / "la31.txt"
    kb = load(path, format="jobshop")
    plan = kb.solve(minimize="makespan")
    kb.at(start((4, 2)), min=plan[4, 2][0] + 5)
    new = kb.solve(near=plan)
    shop_project(read_shop(path)).makespan(new)
    assert 0 < sum(new[name] != plan[name] for name in plan) < 30


def test_near_keeps_dates_fits_new_tasks_in_and_passes_over_old_names():
    kb, nine, hour = KnowledgeBase(), datetime(2026, 4, 6, 9), timedelta(hours=1)
    for task in "abc":
        kb.window(task, nine, nine + 4 * hour, duration=hour)
    kb.exclusive(list("abc"))
    old = {"a": (nine, nine + hour), "b": (nine + 2 * hour, nine + 3 * hour), "gone": nine}
    new = kb.solve(near=old)
    assert (new["a"], new["b"]) == (old["a"], old["b"]) and new["c"][0] in (
        nine + hour,
        nine + 3 * hour,
    )
    assert kb.solve(near=old, minimize=start("c"))["c"][0] == nine
    for bad, cause in [
        ({"a": nine}, "a in the solution: an interval takes"),
        ({"a": (1, 2)}, "a in the solution: cannot mix"),
        ({"z": 1}, "none of"),
        ([1], "maps names"),
    ]:
        with pytest.raises(InvalidInput, match=cause):
            kb.solve(near=bad)
    kb.at(end("a"), max=nine)
    with pytest.raises(Inconsistent):
        kb.solve(near=old)


def replanned(old, links):
    kb = KnowledgeBase()
    for task, (first, last) in old.items():
        kb.window(task, 0, None, duration=last - first)
    kb.add_all((a, "before|meets", b) for a, b in links)
    return kb


def test_near_moves_no_more_than_a_serial_schedule_in_the_old_order():
    old = {"a": (0, 10), "b": (1, 10), "d": (2, 3), **{n: (10 + n, 11 + n) for n in range(20)}}
    kb = replanned(old, zip(["b", *range(19)], range(20), strict=True))
    kb.cumulative(["a", "b", "d"], 2)
    assert kb.solve(near=old) == {**old, "d": (10, 11)}
    starts, ends = (0, 0, 3, 2, 1, 2, 6, 5, 10), (2, 1, 7, 5, 2, 3, 10, 6, 12)
    old = dict(zip("abcdefghi", zip(starts, ends, strict=True), strict=True))
    kb = replanned(old, ["ah", "be", "bi", "ci", "dh", "ef", "eh", "fg", "gi"])
    kb.cumulative(list(old), 2), kb.at(start("e"), min=3)
    assert sum(time != old[task] for task, time in kb.solve(near=old).items()) <= 3


def test_near_answers_in_the_old_solutions_terms_and_starts_new_tasks_with_it():
    kb, nine, hour = KnowledgeBase(), datetime(2026, 4, 6, 9), timedelta(hours=1)
    kb.duration("a", hour), kb.duration("b", hour)
    assert kb.solve(near={"a": (nine, nine + hour)}) == dict.fromkeys("ab", (nine, nine + hour))
    kb = replanned({}, ["ab"])
    assert kb.solve(near={"b": (100, 101)}) == {"a": (99, 100), "b": (100, 101)}


def test_tasks_of_about_one_size_are_counted():
    kb = crew(14, 2, length=3)
    kb.window("long", 0, None, duration=4), kb.gap(end("long"), "finish", min=0)
    kb.retract(kb.facts[28]), kb.cumulative([*range(14), "long"], 2)
    assert kb.earliest("finish") == 24 and kb.stats.backtracks < 1000


def test_the_long_clauses_of_a_wide_capacity_are_never_listed(monkeypatch):
    monkeypatch.setattr(Cumulative, "clauses", None)
    kb = KnowledgeBase()
    for task in range(200):
        kb.window(task, 0, 100, duration=1)
    kb.cumulative(range(200), 100)
    assert str(kb.when(start(0))) == "[0, 99]"
    old = dict.fromkeys(range(200), (0, 1))
    assert sum(time != (0, 1) for time in kb.solve(near=old).values()) == 100
