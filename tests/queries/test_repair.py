"""Repairs against brute force and Z3, on the noisy data, and when they are cut short."""

import signal
from fractions import Fraction
from itertools import count, product
from math import inf, lcm
from random import Random

import pytest
import z3
from shared_data import DATA, expected, needs_data
from twin import Twin, lightest_by_z3

import reasoner
from reasoner import Inconsistent, KnowledgeBase, Timeout, generate, progress
from reasoner.deadline import Deadline
from reasoner.solver import tuning
from reasoner.solver.methods.hitting import family

WEIGHTS = {
    "equal": lambda random: 1,
    "few": lambda random: random.randint(0, 3),
    "many": lambda random: random.randint(30, 100),
    "fractions": lambda random: Fraction(random.randint(0, 9), random.randint(1, 7)),
    "long": lambda random: Fraction(random.randint(1, 3), 10**1000 + random.randrange(6)),
    "far apart": lambda random: Fraction(10) ** random.choice([-900, 0, 1, 900]),
}


def weight(facts):
    return sum(fact.weight for fact in facts)


@pytest.mark.parametrize("method", ["branching", "maxsat", "relaxation"])
@pytest.mark.parametrize("weights", WEIGHTS)
def test_hitting_sets_equal_brute_force(monkeypatch, method, weights):
    if method != "branching":
        monkeypatch.setattr(tuning, "FEW_SETS", 0)
    if method == "relaxation":
        monkeypatch.setattr(tuning, "MAXSAT_PROPAGATIONS", 16)
    for seed in range(3):
        random = Random(seed)
        price = [WEIGHTS[weights](random) for _ in range(9)]
        scale = lcm(*(p.denominator for p in price))
        whole = [int(p * scale) for p in price]
        growing = family.Family(dict(enumerate(price)))
        # In this order, the first of equally light sets goes without the least members.
        hitting = [{m for m in range(9) if taken[m]} for taken in product((0, 1), repeat=9)]
        for _ in range(3):
            for _ in range(7):
                members = frozenset(random.sample(range(9), random.randint(2, 4)))
                growing.add(members)
                hitting = [some for some in hitting if some & members]
            best = min(hitting, key=lambda some: sum(whole[m] for m in some))
            least = sum(price[m] for m in best)
            while not growing.improve(0):
                assert growing.bound <= least and growing.chosen in hitting
            assert (growing.chosen, growing.bound) == (best, least)


def any_fact(twin, kinds):
    random = twin.random
    match random.choice(kinds):
        case "basic":
            a, b = twin.pair()
            return "relate", a, frozenset([random.choice(sorted(twin.universe(a, b)))]), b
        case "relation":
            return twin.random_relation()
        case "metric":
            return twin.random_metric()
        case "again" if twin.facts:
            return random.choice(list(twin.facts.values()))
        case "either":
            a, b = twin.pair(0)
            ways = [("relate", a, frozenset(["before"]), b), any_fact(twin, ["basic"])]
            return "either", [[way] for way in ways]
    return "exclusive", random.sample("abcd", 3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "kinds", ["basic again", "basic relation", "basic metric", "basic metric either exclusive"]
)
def test_repair_equals_z3_as_facts_come_and_go(kinds, seed):
    twin = Twin(Random(seed), {**dict.fromkeys("abcd", "interval"), "p": "point"})
    for _ in range(3):
        for _ in range(9):
            price = twin.random.choice([0, 1, 1, 1, 2, 3, Fraction(1, 2), Fraction(2, 3), inf])
            twin.tell(any_fact(twin, kinds.split()), weight=price)
        if (lightest := lightest_by_z3(twin)) is None:
            with pytest.raises(Inconsistent, match="pinned") as caught:
                twin.kb.repair()
            assert {fact.weight for fact in caught.value.conflict} == {inf}
        else:
            assert twin.kb.repair() == lightest
        for fact in twin.random.sample(list(twin.facts), 4):
            twin.retract(fact)


def assert_is_irreducible_repair(kb, repair):
    kb = kb.fork()
    for fact in repair:
        kb.retract(fact)
    assert kb.is_consistent()
    for fact in repair:
        with kb.what_if():
            getattr(kb, fact.op)(**fact.arguments)
            assert not kb.is_consistent()


@needs_data
@pytest.mark.parametrize("row", expected("noisy"), ids=lambda row: row["file"])
def test_noisy_timelines_have_a_good_first_repair_and_the_lightest(row):
    kb, lightest, reports = reasoner.load(DATA / "noisy" / row["file"]), row["lightest_repair"], []
    repair = progress.listening(lambda *texts: reports.append(list(map(int, texts))), kb.repair)
    assert weight(repair) == int(lightest)
    assert_is_irreducible_repair(kb, repair)
    assert reports[0][0] <= 1.1 * int(lightest)
    assert all(bound <= int(lightest) <= best for best, bound in reports)


def tournament(size, weights, seed=0):
    random, kb = Random(seed), KnowledgeBase()
    for a, b in product(range(size), repeat=2):
        if a < b:
            kb.relate(a, random.choice("<>"), b, weight=WEIGHTS[weights](random))
    return kb


def cut_short(monkeypatch, kb, looks):
    """The timeout of a repair that may look at the clock so often, or None if that is enough."""
    counter = count()

    def check(self):
        if next(counter) >= looks:
            raise Timeout("undecided")

    with monkeypatch.context() as patch:
        patch.setattr(Deadline, "check", check)
        try:
            kb.repair(timeout=1000)
        except Timeout as timeout:
            return timeout
    return None


@pytest.mark.parametrize("weights", ["few", "many", "long"])
def test_a_timeout_carries_an_irreducible_repair_and_a_bound(monkeypatch, weights):
    kb = tournament(10, weights)
    lightest, looks, bests = kb.repair(), 1, 0
    while timeout := cut_short(monkeypatch, kb, looks):
        assert timeout.bound <= weight(lightest)
        if timeout.best is not None:
            assert_is_irreducible_repair(kb, timeout.best)
            assert timeout.bound > 0 and "No repair weighs under" in str(timeout)
            bests += 1
        looks += 1 + looks // 4
    assert bests and kb.repair() == lightest


def test_hard_relations_get_a_repair_before_their_conflicts_are_shrunk():
    kb = KnowledgeBase()
    kb.add_all(generate.model_a(16, 13, seed=1))

    def stop(best, bound):
        raise Timeout("undecided")

    with pytest.raises(Timeout) as caught:
        progress.listening(stop, kb.repair)
    assert_is_irreducible_repair(kb, caught.value.best)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs an interval timer")
@pytest.mark.usefixtures("no_collections")
@pytest.mark.parametrize("delay", [0.03, 0.1, 0.3])
def test_ctrl_c_ends_a_long_repair(delay):
    kb = tournament(30, "many")
    previous = signal.signal(signal.SIGVTALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, delay)
            kb.repair(timeout=60)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert len(kb.facts) == 435 and not kb.is_consistent()


def test_no_setting_of_z3_matters():
    kb = KnowledgeBase()
    facts = kb.add_all((a, "before", b) for a, b in ["ab", "ba", "bc", "ca"])
    z3.set_param("opt.priority", "pareto")
    try:
        assert kb.repair(timeout=60) == facts[:1]
    finally:
        z3.set_param("opt.priority", "lex")
    assert kb.stats.z3_calls == 0


def test_votes_for_one_relation_go_together():
    kb = KnowledgeBase()
    kb.add_all([("a", "before", "b"), ("b", "after", "a")] * 500)
    fewer = kb.add_all([("b", "before", "a")] * 999)
    assert kb.repair() == fewer


def work_of_repair(kb):
    assert not kb.is_consistent()
    before = kb.stats
    return len(kb.repair()), sum((kb.stats - before).values())


def test_the_work_follows_the_contradictions_and_not_the_base():
    def chain(length, loops):
        kb = KnowledgeBase()
        kb.add_all((index, "before", index + 1) for index in range(length))
        assert kb.is_consistent()
        kb.add_all((index + 3, "before", index) for index in range(0, 10 * loops, 10))
        return kb

    (few, little), (same, more) = (work_of_repair(chain(n, 5)) for n in (100, 5000))
    many, most = work_of_repair(chain(5000, 500))
    assert (few, same, many) == (5, 5, 500)
    assert more <= 2 * little and most <= 200 * little
