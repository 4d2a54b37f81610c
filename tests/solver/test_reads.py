"""Times, pairs, `find` and watches, on each route that reads take, against the oracle."""

import pickle
from datetime import date
from fractions import Fraction
from itertools import pairwise
from random import Random

import oracle
import pytest
from families import FAMILIES, SEEDS, calendar, grown
from twin import Twin, check_ranges, named

from reasoner import InvalidInput, KnowledgeBase, Ranges, end, load, start
from reasoner.solver import tuning
from reasoner.solver.methods import neighbourhood

SOME = ["simple bounds", "horn", "arbitrary", "ordered steps", "general", "choices", "periods"]


@pytest.fixture(params=["small", "large"])
def size(request, monkeypatch):
    """Budgets under which a small base is read as a large one is."""
    if request.param == "large":
        monkeypatch.setattr(tuning, "SMALL_COMPONENT", 0)
        monkeypatch.setattr(tuning, "FEW_CANDIDATES", 0)


@pytest.mark.parametrize("family", SOME)
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_against_the_oracle(family, seed, size):
    twin = grown(family, seed, size=7, steps=9)
    for _ in range(2):
        twin.check_pair()
        twin.check_times()
        twin.check_extremes()
        twin.check_find()
        twin.check_find()
        twin.check_invariants()
        twin.retract(twin.random.choice(list(twin.facts)))


@pytest.mark.parametrize("family", SOME)
@pytest.mark.parametrize("seed", SEEDS[::2])
def test_watches_tell_of_every_change_and_of_nothing_else(family, seed, size):
    random = Random(f"watch {family} {seed}")
    twin = Twin(random, {n: random.choice(["interval", "interval", "point"]) for n in range(12)})
    kb, told = twin.kb, {}

    def fresh_answer(fresh, question):
        if not fresh.is_consistent():
            return set() if len(question) == 2 else Ranges("{}")
        return fresh.relation(*question) if len(question) == 2 else fresh.when(*question)

    def listen(question):
        def callback(old, new):
            assert told[question] == old != new
            told[question] = new

        told[question] = fresh_answer(kb.fork(), question)
        (kb.watch if len(question) == 2 else kb.watch_time)(*question, callback)

    pairs = {tuple(map(named, twin.pair())) for _ in range(5)}
    for question in sorted(pairs | {(named(twin.term(1)),) for _ in range(3)}, key=repr):
        listen(question)
    for _ in range(45):
        if not kb.is_consistent():
            twin.retract(random.choice(kb.conflict()))
        elif len(twin.facts) > random.randint(6, 14):
            twin.retract(random.choice(list(twin.facts)))
        elif random.random() < 0.2:
            with kb.what_if():
                kb.relate(named(twin.term(1)), "<", named(twin.term(1)))
                if kb.is_consistent():
                    kb.relation(*map(named, twin.pair()))
        else:
            twin.tell(
                FAMILIES[
                    family
                    if random.random() < 0.5 or family in ("horn", "arbitrary")
                    else "simple bounds"
                ](twin)
            )
        fresh = pickle.loads(pickle.dumps(kb))
        assert told == {question: fresh_answer(fresh, question) for question in told}
        twin.check_invariants()


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("shape", ["project", "elastic", "dated"])
def test_long_searches_agree_with_trials(shape, seed):
    """Large enough for levels to wear, for landmarks, and for the origin to be a hub."""
    random, kb = Random(seed), KnowledgeBase()
    kb.point(*range(1500))
    hidden = [5 * i + random.randrange(5) for i in range(1500)]

    def lag(p, q):
        gap, spare = hidden[q] - hidden[p], random.choice([0, 1, 4])
        return kb.gap(
            p, q, min=gap - spare, max=gap + random.randrange(4) if shape == "elastic" else None
        )

    for q in range(1, 1500):
        lag(q - 1 if shape == "elastic" else random.randrange(max(0, q - 5), q), q)
        if shape == "dated":
            kb.at(q, min=hidden[q] - random.randrange(9), max=hidden[q] + random.randrange(9))
    for _ in range(40):
        p = random.randrange(1490)
        q = random.choice([p + random.randint(1, 9), p + 1, random.randrange(1500)])
        low, high, *_ = next(iter(kb.distance(p, q)))
        for bound, sign in [(low, -1), (high, 1)]:
            probes = {10**6 * sign: True} if bound is None else {bound: True, bound + sign: False}
            for value, fits in probes.items():
                with kb.what_if():
                    kb.gap(p, q, value)
                    assert kb.is_consistent() == fits
        lag(q, p) if random.random() < 0.5 else kb.retract(random.choice(kb.facts))
    kb._record.solver.check_invariants()


def late_plan():
    kb = KnowledgeBase()
    kb.at(start("a0"), min=date(2026, 4, 1)), kb.at(start("short"), min=date(2026, 4, 1))
    kb.at(end("handover"), max=date(2026, 4, 20))
    kb.duration("handover", "1d"), kb.duration("short", "23d")
    kb.relate("short", "before|meets", "handover")
    chain = [f"a{i}" for i in range(10)]
    for task, following in pairwise([*chain, "handover"]):
        kb.duration(task, "5d")
        kb.relate(task, "before|meets", following)
    return kb


def test_a_conflict_says_how_late_the_whole_plan_is():
    kb = late_plan()
    text = str(kb.conflict())
    assert "by at least that much" in text and text.endswith("the base is too tight by 32d.")
    kb.relate("x", "disjoint", "a3")
    assert str(kb.conflict()).endswith("too tight by at least that much.")


def test_a_conflict_hints_at_common_slips():
    kb = KnowledgeBase()
    kb.at(start("talk"), min="2026-04-03T09:00"), kb.at(end("talk"), max="2026-04-03")
    assert "midnight" in str(kb.conflict()) and "no length" not in str(kb.conflict())
    kb = KnowledgeBase()
    kb.window("signoff", 0, 10, duration=0)
    assert "as a point" in str(kb.conflict()) and "midnight" not in str(kb.conflict())


def test_a_critical_path_is_in_the_order_of_its_chain():
    kb = KnowledgeBase()
    facts = [kb.duration("b", 2), kb.at(end("b"), max=9), kb.relate("a", "before", "b")]
    facts += [kb.duration("a", 3), kb.at(start("a"), min=1), kb.at(start("b"), min=2)]
    assert kb.why_earliest(end("b")) == [facts[i] for i in (4, 3, 2, 0)]
    assert kb.why_earliest(end("b")).heading == "b.end is later than 6, because:"
    assert kb.why_latest(start("a")) == [facts[i] for i in (3, 2, 0, 1)]


def test_a_counterexample_is_of_the_facts_held_when_it_was_asked_for():
    kb = KnowledgeBase()
    first = kb.window("a", 0, 4, duration=Fraction(1, 2))
    kb.relate("a", "before|meets", "b")
    early, work = kb.why("a", "meets", "b"), kb.stats
    kb.retract(first)
    kb.window("b", 20, 30)
    middle = kb.why("a", "meets", "b")
    kb.relate("a", "meets", "b"), kb.remove("a"), kb.point("c")
    assert not early.forced and work.bounds_visited < 100
    assert early.counterexample == {"a": (0, 0.5), "b": (1.5, 2.5)}
    solution = pickle.loads(pickle.dumps(middle)).counterexample
    assert solution["b"] == (20, 21) and oracle.basic(solution["a"], solution["b"]) == "before"


def test_labels_stand_beside_names():
    kb = KnowledgeBase()
    kb.relate("e1", "before", "t0", name="l1"), kb.either((end("t0"), start("e1"), 0, None))
    kb.describe("e1", label='"attack"\n')
    assert 'l1: e1 ("\\"attack\\"\\n") before t0' in str(kb.conflict())
    assert 'either e1.start ("' in str(kb.conflict())


def test_a_time_past_the_calendar_names_its_variable():
    kb = KnowledgeBase()
    kb.at("launch", min="9999-12-01"), kb.gap("launch", "landing", min="90d")
    for ask in (kb.solve, lambda: kb.earliest("landing")):
        with pytest.raises(InvalidInput, match=r"landing: .*years 1 to 9999"):
            ask()


def test_a_choice_that_opens_with_a_negative_name_reads_back(tmp_path):
    kb = KnowledgeBase()
    kb.either((None, -5, 0, 1))
    kb.save(tmp_path / "choice.txt", format="tkb")
    assert list(map(str, load(tmp_path / "choice.txt", format="tkb").facts)) == [str(kb.facts[0])]


@pytest.mark.parametrize("seed", SEEDS)
def test_what_a_neighbourhood_settles_is_exact(seed, monkeypatch):
    monkeypatch.setattr(tuning, "SMALL_COMPONENT", 12)
    monkeypatch.setattr(tuning, "MOST_TERMINALS", 4)
    monkeypatch.setattr(tuning, "NEIGHBOURHOODS_PER_COMPONENT", 2)
    answers, ask = [], neighbourhood.answer
    monkeypatch.setattr(
        neighbourhood, "answer", lambda *given: answers.append(ask(*given)) or answers[-1]
    )
    random = Random(seed)
    twin = calendar(random, 24)
    for at in random.sample(range(23), 5):
        judge, p, q = twin.oracle(), (at, "end"), (at + 1, "start")
        times = twin.kb.when(named(p))
        assert (twin.kb.earliest(named(p)), twin.kb.latest(named(p))) == (times.lower, times.upper)
        check_ranges(judge, ("at", p), times)
        check_ranges(judge, ("gap", p, q), twin.kb.distance(named(p), named(q)))
        twin.retract(random.choice(twin.kb.facts[26:]))
    assert sum(answer is not None for answer in answers) > 3


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_the_times_of_a_calendar_are_exact(seed):
    twin = calendar(Random(seed), 40)
    table, judge = twin.kb.times(), twin.oracle()
    for name in range(0, 40, 4):
        check_ranges(judge, ("at", (name, "start")), table[name].start)


def test_watches_on_a_fork_follow_the_times_that_it_took_over():
    kb, told = KnowledgeBase(), {}
    first = kb.at("a", min=5)
    kb.add_all([("a", "b", 1, None), ("b", "c", 1, None)])
    kb.at("z", max=3)
    assert kb.must("z", "<", "c")
    fork = kb.fork()
    fork.watch("z", "c", lambda old, new: told.update(relation=new))
    fork.watch_time("c", lambda old, new: told.update(time=new))
    fork.watch_match("z before ?x", lambda added, removed: told.update(removed=removed))
    fork.retract(first)
    assert told == {
        "relation": {"before", "equals", "after"},
        "time": Ranges(),
        "removed": [{"x": name} for name in "abc"],
    }
