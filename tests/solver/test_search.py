"""CDCL: counting, optima, exact numbers, learnt clauses that last, and large facts."""

import os
from datetime import datetime, timedelta
from fractions import Fraction
from itertools import combinations, pairwise, permutations
from random import Random
from unittest import mock

import bases
import pytest
from families import grown
from shared_data import DATA, needs_data

from benchmarks import dtp
from benchmarks.shop import OPTIMA, random_shop, read_shop, shop_base
from benchmarks.sparse import _basic, sparse_rows
from reasoner import KnowledgeBase, Timeout, end, generate, progress, start
from reasoner.engine.search import LearningSearch
from reasoner.facts.fact import constraint_of
from reasoner.solver import tuning
from reasoner.solver.engines.witness import is_consistent
from reasoner.solver.methods import core_deletion
from reasoner.solver.methods.hitting.family import Family
from reasoner.solver.solver import Solver

SEEDS = int(os.environ.get("REASONER_TEST_SEEDS", "2"))


def keep_apart(kb, names, how):
    if how == "exclusive":
        kb.exclusive(names)
    else:
        kb.add_all((a, how, b) for a, b in combinations(names, 2))


@pytest.mark.parametrize("how", ["exclusive", "disjoint"])
def test_ten_meetings_do_not_fit_in_nine_hours(how):
    kb = KnowledgeBase()
    for meeting in range(10):
        kb.window(meeting, 0, 9, duration=1)
    keep_apart(kb, range(10), how)
    assert not kb.is_consistent() and kb.stats.backtracks < 100
    assert kb.conflict().remark == "10 units of work do not fit in 9, from 0 to 9."
    assert len(kb.conflict()) == len(kb.facts)


def test_the_conflict_of_a_resource_in_pairs_needs_no_search_for_each():
    kb = KnowledgeBase()
    for task in range(16):
        kb.window(task, 0, 16 * 3 - 1, duration=2 + task % 2 * 2)
    keep_apart(kb, range(16), "disjoint")
    assert not kb.is_consistent()
    before = kb.stats
    assert len(kb.conflict()) == len(kb.facts)
    assert (kb.stats - before).backtracks < 5 * tuning.BACKTRACKS * 16


def test_meetings_that_may_not_meet_need_gaps():
    kb = KnowledgeBase()
    for meeting in range(12):
        kb.window(meeting, 0, 12, duration=1)
    keep_apart(kb, range(12), "before|after")
    assert kb.conflict().remark.startswith("12 units of work fill all of 12, from 0 to 12, and")


@pytest.mark.parametrize("is_dated", [False, True])
def test_an_overload_is_found_whatever_the_date(is_dated):
    kb = KnowledgeBase()
    kb.duration("day", timedelta(hours=13))
    for meeting in range(14):
        kb.duration(meeting, min=timedelta(hours=1), max=timedelta(hours=2))
        kb.relate(meeting, "starts|during|finishes", "day")
    kb.exclusive(range(14))
    if is_dated:
        kb.at(start("day"), min=datetime(2026, 1, 1), max=datetime(2026, 2, 1))
    assert kb.conflict().remark == "13h of work fill all of 13h, and more room is needed."
    assert kb.stats.backtracks < 10_000


def test_an_overload_is_found_within_a_loose_window_that_states_the_length():
    kb = KnowledgeBase()
    stay = kb.window("stay", 0, 8760, duration=11)
    for meeting in range(12):
        kb.duration(meeting, 1)
        kb.relate(meeting, "within", "stay")
    kb.exclusive(range(12))
    assert stay in kb.conflict(timeout=60) and kb.stats.backtracks < 10_000


@pytest.mark.parametrize("unit", [Fraction(1, 3), 10**30, Fraction(1, 10**40), 10**90])
def test_numbers_of_any_size_are_exact(unit, monkeypatch):
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    kb, first = KnowledgeBase(), 7 if unit < 10**90 else unit
    for task in range(1, 5):
        kb.duration(task, task * unit)
        kb.at(start(task), min=first)
        kb.gap(end(task), "done", min=0)
    keep_apart(kb, range(1, 5), "before|after")
    assert kb.earliest("done") == first + 10 * unit
    assert (kb.stats.z3_calls > 0) == (unit == 10**90)
    kb.at("done", max=first + 10 * unit)
    assert not kb.is_consistent()


def test_no_bound_creeps_round_a_cycle(monkeypatch):
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    kb = KnowledgeBase()
    for task in "abc":
        kb.window(task, 0, 10**15, duration=5)
    kb.exclusive(list("abc"))
    for task in "ab":
        kb.gap(start(task), start("c"), min=0, max=9)
    assert not kb.is_consistent() and kb.stats.bounds_visited < 5000


@pytest.mark.parametrize("seed", range(3 * SEEDS))
def test_one_machine_against_every_order(seed, monkeypatch):
    monkeypatch.setattr(tuning, "BACKTRACKS", 0)
    random, kb = Random(seed), KnowledgeBase()
    tasks = [tuple(random.randint(1, most) for most in (25, 9, 25)) for _ in range(6)]
    for name, (release, length, tail) in enumerate(tasks):
        kb.at(start(name), min=release)
        kb.duration(name, min=length, max=length + seed % 2)
        kb.gap(end(name), "done", min=tail)
    kb.exclusive(range(6))

    def finish(order):
        now = done = 0
        for release, length, tail in order:
            now = max(now, release) + length
            done = max(done, now + tail)
        return done

    assert kb.earliest("done") == min(map(finish, permutations(tasks)))
    assert kb.latest("done") is None


@needs_data
@pytest.mark.parametrize("name", sorted(OPTIMA.keys() - {"ft10", "la24", "la31", "la36"}))
def test_published_optima(name):
    assert shop_base(read_shop(DATA / "jobshop" / f"{name}.txt")).earliest("done") == OPTIMA[name]


def test_disjunctive_temporal_problems_agree_with_z3():
    problems = [dtp.random_dtp(18, seed) for seed in range(2 * SEEDS)]
    assert dtp._ours(problems).answer == dtp._z3(problems).answer


def test_an_optimisation_reports_and_hands_over_its_best():
    jobs, reports = random_shop(8, 8, 1), []
    kb = shop_base(jobs)
    optimum = progress.listening(lambda *report: reports.append(report), kb.earliest, "done")
    bests, bounds = ([int(text) for text in column] for column in zip(*reports, strict=True))
    assert bests == sorted(bests, reverse=True) and bounds == sorted(bounds)
    assert bests[0] > bests[-1] == optimum == bounds[-1]

    def run_out(best, bound):
        if int(best) < bests[0]:
            raise Timeout(best)

    with pytest.raises(Timeout) as caught:
        progress.listening(run_out, lambda: shop_base(jobs).solve(minimize="done"))
    best = caught.value.best
    assert best["done"] == int(caught.value.message)
    for name, time in best.items():
        kb.at(name, time) if name == "done" else kb.window(name, *time)
    assert kb.is_consistent()


def test_the_optimal_solution_is_free_of_history():
    jobs = random_shop(6, 6, 2)
    kb = shop_base(jobs)
    with kb.what_if():
        kb.relate((0, 0), "after", (1, 5))
        kb.earliest("done")
    assert kb.solve(minimize="done") == shop_base(jobs).solve(minimize="done")


def test_learnt_clauses_outlast_an_unrelated_change():
    jobs = random_shop(10, 10, 1)
    kb = shop_base(jobs, shop_base(jobs).earliest("done"))
    aside, costs = kb.gap("done", "party", min=1), []
    for change in (lambda: kb.retract(aside), lambda: kb.gap("done", "speech", min=2)):
        before = kb.stats
        assert kb.earliest("done") == kb.latest("done")
        costs.append((kb.stats - before).backtracks)
        change()
    assert costs[1] < costs[0] / 2


def test_the_engine_keeps_just_the_learnt_clauses_whose_facts_stay():
    engine, problem = LearningSearch(), dtp.random_dtp(25, 0)[:110] + dtp.random_dtp(25, 1)
    for fact, clause in enumerate(problem):
        engine.add(fact)
        engine.add_clause([(2 * q + 2, 2 * p + 2, -most) for p, q, most in clause])
    engine.add(1000)
    engine.add_clause([(2, 100, 1)])

    def dead_ends(search):
        before = search.work()["backtracks"]
        search.prepare(1)
        assert search.solve(0, None, lambda: None) is False
        search.check_invariants()
        return search.work()["backtracks"] - before

    first, core = dead_ends(engine), engine.explain()
    learnts = engine.count_learnts()
    engine.drop([1000])
    engine.add(1001)
    engine.add_clause([(4, 102, 1)])
    assert 1000 not in core and engine.count_learnts() == learnts > 20
    assert dead_ends(engine.copy()) <= first // 10
    engine.drop(list(range(len(problem))))
    assert engine.count_learnts() < learnts / 2  # cycles contradict whatever the facts


def test_threads_agree():
    problem = dtp.random_dtp(32, 0)
    kb = KnowledgeBase(threads=2)
    for clause in problem:
        kb.either(*((f"p{p}", f"p{q}", None, most) for p, q, most in clause))
    assert [kb.is_consistent()] == dtp._ours([problem]).answer


def bookings(size):
    random, kb, time = Random(1), KnowledgeBase(), 0
    for booking in range(size):
        length = 10 + booking * 37 % 80
        slack = random.randrange(200)
        kb.window(booking, time - slack, time + length + 200 - slack, duration=length)
        time += length + 15
    kb.exclusive(range(size))
    assert kb.is_consistent()
    return kb


def test_a_large_exclusive_costs_about_its_length_and_a_change_stays_local():
    loading, asking = [], []
    for size in (500, 2500):
        kb = bookings(size)
        loaded = kb.stats
        answers = [kb.may(b + 1, "before|meets", b) for b in range(200, 220)]
        loading.append(loaded.choices)
        asking.append((answers, (kb.stats - loaded).choices))
    assert loading[1] < 12 * loading[0]
    assert asking[0][0] == asking[1][0] and len(set(asking[0][0])) == 2
    assert asking[1][1] < 3 * asking[0][1]
    times = sorted(kb.solve().values())
    assert all(first[1] <= second[0] for first, second in pairwise(times))


def test_the_times_of_one_booking_do_not_cost_the_calendar():
    def costs(size):
        kb = bookings(size)
        kb.when(start(0))
        before = kb.stats
        answers = [(kb.when(start(b)), kb.latest(end(b))) for b in range(200, 205)]
        return answers, (kb.stats - before).bounds_visited

    (few, small), (many, large) = costs(700), costs(4000)
    assert few == many and large < 1.5 * small


@pytest.mark.parametrize("is_dated", [False, True])
def test_a_needless_exclusive_is_found_without_trying_every_pair(is_dated):
    def cost(size):
        kb = KnowledgeBase()
        for task in range(size):
            if is_dated:  # in pairs, which may come in either order
                kb.window(task, task // 2 * 10, task // 2 * 10 + 10, duration=4)
                kb.relate(task, "disjoint", task ^ 1)
            else:
                kb.relate(task, "meets", task + 1)
        room = kb.exclusive(range(size))
        assert room in kb.redundant()
        return kb.stats.bounds_visited

    assert cost(400) < 6 * cost(100)


@pytest.mark.parametrize("how", ["exclusive", "disjoint"])
def test_a_long_plan_with_many_resources_is_solved_in_linear_work(how):
    def cost(size):
        kb = bases.project(size)
        crews = [range(crew, size, 20) for crew in range(20)]
        for tasks in crews if how == "exclusive" else [(t, t + 3) for t in range(size - 3)]:
            keep_apart(kb, tasks, how)
        assert kb.is_consistent()
        return kb.stats.bounds_visited

    assert cost(12_000) < 6 * cost(3000)


@pytest.mark.parametrize("family", ["general", "choices"])
@pytest.mark.parametrize("seed", range(SEEDS))
def test_answers_after_a_greedy_schedule_agree_with_the_oracle(family, seed, monkeypatch):
    for name, value in [("LARGE_PLAN", 0), ("GREEDY_STEPS_PER_ITEM", 0), ("LISTED_CLAUSES", 1)]:
        monkeypatch.setattr(tuning, name, value)
    twin = grown(family, seed, size=7, steps=10)
    for _ in range(4):
        twin.check_pair()
        twin.check_times()
        twin.check_invariants()
        twin.retract(twin.random.choice(list(twin.facts)))


def test_an_either_of_many_conjunctions_is_not_expanded():
    kb = KnowledgeBase()
    kb.either(*([(None, p, 10 * k + p, 10 * k + p) for p in range(5)] for k in range(60)))
    kb.at(0, min=333)
    kb.at(4, max=347)
    assert kb.solve() == {p: 340 + p for p in range(5)}
    kb.at(2, max=341)
    assert len(kb.conflict()) == 3


@pytest.mark.parametrize("links", [2, 3])
def test_a_sparse_network_needs_no_matrix(links):
    kb, rows = KnowledgeBase(), sparse_rows(2000 if links == 2 else 1000, links, 0)
    kb.add_all(rows)
    solution = kb.solve()
    assert all(_basic(solution[a], solution[b]) in names for a, names, b in rows)
    assert kb.stats.block_searches <= 2 and kb.stats.backtracks < 1000


@pytest.mark.parametrize("is_decided_first", [False, True])
def test_a_date_or_a_choice_does_not_make_a_sparse_network_hard(is_decided_first):
    kb, rows = KnowledgeBase(), sparse_rows(3000, 3, 2)
    kb.add_all(rows)
    assert not is_decided_first or kb.is_consistent()
    kb.either((5, "before", 900), (900, "before", 2000))
    kb.exclusive([1000, 1001, 1002, 2500])
    kb.at(start(17), 100)
    assert kb.is_consistent() and kb.stats.backtracks < 2000


def test_an_optimum_in_a_sparse_network_is_not_left_to_the_learning_search():
    kb = KnowledgeBase()
    kb.add_all(sparse_rows(3000, 3, 2))
    kb.at(start(17), 100)
    assert kb.earliest(end(400)) is None and kb.stats.backtracks < 2000


def test_the_repair_of_a_sparse_network_starts_from_the_facts_that_keep_coming_up():
    family = Family(dict.fromkeys(range(100), 1))
    for others in range(1, 91, 10):
        if 0 not in family.chosen:
            family.add(frozenset([0, *range(others, others + 10)]))
            family.cover()
    assert family.chosen == {10, 0}


def test_loading_a_large_search_can_be_interrupted_and_goes_on():
    search, looks = LearningSearch(), []

    def poll():
        looks.append(search.work()["choices"])
        if len(looks) == 3:
            raise KeyboardInterrupt

    for node in range(2, 50_000, 2):
        search.add(node)
        search.add_clause([(node, node + 1, 1), (node + 1, node, 1)])
    search.prepare(1)
    with pytest.raises(KeyboardInterrupt):
        search.solve(0, 0, poll)
    assert search.solve(0, None, poll) and looks.count(0) > 10
    search.check_invariants()


def test_a_conflict_is_soon_found_among_suspects_that_a_search_blames_all_alike():
    kb = KnowledgeBase()
    kb.add_all(generate.planted(120, 0.1, seed=0))
    kb.add_all([(0, "before|after", "a"), ("a", "before|after", 1), (1, "before|after", "b")])
    kb.add_all(("abcd"[i], "disjoint", "abcd"[j]) for i in range(4) for j in range(i))
    kb.add_all((name, "starts|finishes|overlaps|overlapped_by", "frame") for name in "abcd")
    checks = []

    def bluntly(problem):
        """The verdict, with no core better than all that the problem holds."""
        checks.append(is_consistent(problem))
        problem.core = {constraint.id for constraint in problem.constraints.values()}
        return checks[-1]

    with mock.patch.object(core_deletion, "is_consistent", bluntly):
        ids = Solver().irreducible(map(constraint_of, kb.facts))
    culprits = [kb.fact(id) for id in ids]
    for spared in [None, *culprits]:
        small = KnowledgeBase()
        small.add_all(tuple(f.arguments.values()) for f in culprits if f is not spared)
        assert small.is_consistent() == (spared is not None)
    assert len(checks) < len(kb.facts) / 8


def test_a_network_that_jams_gets_the_answer_of_the_matrix(monkeypatch):
    networks = [generate.model_a(30, 9.5, 6.5, seed=seed) for seed in (1, 2, 3, 4)]

    def verdict(rows):
        kb = KnowledgeBase()
        kb.add_all(rows)
        blamed = KnowledgeBase()
        blamed.add_all(rows[id - 1] for id in kb._record.solver.check().core)
        assert blamed.is_consistent() == kb.is_consistent()
        return kb.is_consistent()

    monkeypatch.setattr(tuning, "WIDTH", 1)
    expected = list(map(verdict, networks))
    monkeypatch.setattr(tuning, "SMALL_MATRIX", 0)
    monkeypatch.setattr(tuning, "LARGEST_MATRIX", 0)
    assert list(map(verdict, networks)) == expected and len(set(expected)) == 2
