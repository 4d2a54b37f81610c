"""Controllability and dispatch, against an oracle and on the published networks."""

import json
import os
from datetime import datetime, timedelta
from fractions import Fraction
from random import Random

import pytest
from control_oracle import Network
from shared_data import DATA, expected

from reasoner import Inconsistent, InvalidInput, KnowledgeBase, Timeout, end, load, start

SEEDS = range(int(os.environ.get("REASONER_TEST_SEEDS", "2")) * 15)


def check_verdicts(network):
    for strong in (False, True):
        verdict = network.is_controllable(strong)
        assert network.kb.is_controllable(strong) == verdict
        reason = network.kb.why_uncontrollable(strong)
        assert bool(reason) == bool(reason.remark) == (not verdict)
        if reason:
            assert not network.is_controllable(strong, reason)
            for fact in reason:
                assert network.is_controllable(strong, [f for f in reason if f != fact])


@pytest.mark.parametrize("seed", SEEDS)
def test_verdicts_and_reasons_follow_the_changes(seed):
    random = Random(seed)
    network = Network(random, random.randint(2, 4), seed % 2, random.choice([1, 1, 10**25]))
    for _ in range(16):
        network.add()
        if random.random() < 0.1:
            network.kb = network.kb.fork()
        check_verdicts(network)
        while network.kb.facts and random.random() < (0.1 if network.kb.is_controllable() else 0.7):
            network.retract(random.choice(network.kb.why_uncontrollable() or network.kb.facts))


def time_in(window, random):
    (lower, upper, has_lower, has_upper), *_ = window
    upper = lower + 5 if upper is None else upper
    inside = lower + (upper - lower) * Fraction(random.randint(1, 3), 4)
    return random.choice([inside, *[lower] * has_lower, *[upper] * has_upper])


def dispatch(kb, links, random, points=(), now=None, at_each_step=None):
    """Run against a world that favours the extremes. With `points`, take any step allowed."""
    dispatcher, times, coming = kb.dispatcher(now), {}, {}
    while not dispatcher.done:
        if at_each_step:
            at_each_step(dispatcher, times)
        step = dispatcher.next()
        move = step and (step[0], random.choice(step[1]))
        assert not step or all(step[0] in dispatcher.window(point) for point in step[1])
        if free := [point for point in points if dispatcher.window(point)]:
            point = random.choice(free)
            move = random.choice([move, (time_in(dispatcher.window(point), random), point)])
        seen = min(coming, key=coming.get, default=None)
        if coming and (not move or (coming[seen], random.random()) < (move[0], 0.5)):
            move = coming.pop(seen), seen
        time, point = move
        dispatcher.record(point, time)
        times[point] = time
        for a, c, least, most in links:
            if a == point:
                coming[c] = time + random.choice([least, most, Fraction(least + most) / 2])
    assert dispatcher.times == times and dispatcher.next() is None
    return times


def controllable(random, now):
    network = Network(random, random.randint(3, 5), random.randint(0, 1))
    for _ in range(18):
        network.add()
        try:
            network.kb.dispatcher(now)
        except Inconsistent:
            assert not network.can_go_on({}, now)
            network.retract(network.kb.facts[-1])
    return network


@pytest.mark.parametrize("seed", SEEDS)
def test_no_dispatch_breaks_a_fact_and_no_safe_time_is_refused(seed):
    random, now = Random(seed), -4
    network = controllable(random, now)
    links = list(network.links.values())
    own = [point for point in network.points if all(point != link[1] for link in links)]

    def check_a_window(dispatcher, times):
        point = random.choice([point for point in network.points if point not in times])
        window, time = dispatcher.window(point), dispatcher.now + Fraction(random.randint(0, 9), 2)
        if point in own:
            assert (time in window) == network.can_go_on(times | {point: time}, time)
        if time not in window and not network.can_go_on(times | {point: time}, time):
            with pytest.raises(Inconsistent):
                dispatcher.record(point, time)

    for run in range(8):
        check = check_a_window if run < 2 else None
        times = dispatch(network.kb, links, random, own if run % 2 else (), now, check)
        assert network.broken_by(times) == []


@pytest.mark.parametrize("seed", SEEDS)
def test_retracting_what_breaks_lets_the_run_go_on(seed):
    random = Random(seed)
    network = controllable(random, -4)
    dispatcher, time = network.kb.dispatcher(-4), -4
    order = random.sample(network.points, len(network.points))
    for point in sorted(order, key=lambda point: point == end("i")):
        time += random.randint(1, 3)
        try:
            dispatcher.record(point, time)
        except Inconsistent as error:
            for fact in error.conflict:
                network.retract(fact)
            dispatcher.record(point, time)
    assert dispatcher.done and network.broken_by(dispatcher.times) == []


def published(path):
    if path.suffix == ".stnu":
        return load(path)
    kb = KnowledgeBase()
    for row in json.loads(path.read_text())["constraints"]:
        tell = kb.contingent if row["type"] == "stcu" else kb.gap
        tell(
            row["first_node"], row["second_node"], min=row["min_duration"], max=row["max_duration"]
        )
    return kb


@pytest.mark.parametrize("row", expected("stnu"), ids=lambda row: row["file"])
@pytest.mark.filterwarnings("ignore:.*an earlier check derived")
def test_published_labels(row):
    if row["file"].startswith("edge/"):
        with pytest.raises(InvalidInput, match="negative"):
            published(DATA / "stnu" / row["file"])
        return
    kb = published(DATA / "stnu" / row["file"])
    assert kb.is_controllable() == (row["expected"] == "DC") == (not kb.why_uncontrollable())
    if row["expected"] == "DC":
        links = [tuple(fact.arguments.values()) for fact in kb.facts if fact.op == "contingent"]
        links = [(a, c, Fraction(str(x)), Fraction(str(y))) for a, c, x, y in links]
        for point, time in dispatch(kb, links, Random(0)).items():
            kb.at(point, time)
        assert kb.is_consistent()


def drive():
    kb = KnowledgeBase()
    kb.contingent("leave", "arrive", min=5, max=20, name="drive")
    kb.at("arrive", max=22, name="due")
    kb.gap("arrive", "unload", min=0, max=2)
    return kb


def test_absolute_time_waits_for_nothing():
    kb = KnowledgeBase()
    kb.contingent("leave", "arrive", min=5, max=20), kb.at("arrive", -3)
    assert kb.is_consistent() and not kb.is_controllable()


def test_the_world_may_not_give_an_interval_no_length():
    kb = KnowledgeBase()
    kb.contingent(start("call"), end("call"), min=0, max=3)
    assert "an interval has no length" in kb.why_uncontrollable().remark


def test_an_overdue_observation_and_new_bounds():
    kb = drive()
    dispatcher = kb.dispatcher()
    dispatcher.record("leave", 0)
    assert (dispatcher.next(), dispatcher.deadline) == (None, 20)
    with pytest.raises(Inconsistent) as caught:
        dispatcher.advance(21)
    assert [fact.name for fact in caught.value.conflict] == ["drive"] and dispatcher.now == 0
    kb.retract("drive"), kb.contingent("leave", "arrive", min=5, max=22)
    dispatcher.advance(21), dispatcher.record("arrive", 22)
    assert dispatcher.next() == (22, ["unload"])


def test_a_new_dispatcher_goes_on_from_stated_times():
    kb = drive()
    kb.at("leave", 1), kb.at("arrive", 9)
    assert kb.dispatcher(9).next() == (9, ["unload"])


def test_dates_start_early_enough():
    kb, noon, hour = KnowledgeBase(), datetime(2026, 4, 1, 12), timedelta(hours=1)
    kb.contingent(start("drive"), end("drive"), min=hour, max=2 * hour)
    kb.at(end("drive"), max=noon)
    assert kb.dispatcher().next() == (noon - 2 * hour, [start("drive")])
    with pytest.raises(InvalidInput, match="cannot mix"):
        kb.dispatcher(5)


@pytest.mark.parametrize(
    ("tell", "message"),
    [
        (lambda kb: kb.relate("leave", "!=", "unload"), "leave != unload.*flexible"),
        (lambda kb: kb.contingent("unload", "arrive", min=1, max=2), "end at arrive.*drive"),
        (lambda kb: kb.contingent("arrive", "leave", min=0, max=2), "cycle.*drive"),
    ],
)
def test_what_is_refused(tell, message):
    kb = drive()
    assert kb.is_controllable()
    with kb.what_if():
        tell(kb)
        for ask in (kb.is_controllable, kb.why_uncontrollable, kb.dispatcher):
            with pytest.raises(InvalidInput, match=message):
                ask()
    assert kb.is_controllable()


def chain(size):
    kb = KnowledgeBase()
    kb.at(0, min=0)
    for i in range(0, size, 2):
        kb.contingent(i, i + 1, min=1, max=3), kb.gap(i + 1, i + 2, min=0, max=5)
    return kb


def work_of(kb, strong=False):
    before = kb.stats
    kb.is_controllable(strong)
    return (kb.stats - before).bounds_visited


def test_work_follows_the_change():
    def work(size):
        kb = chain(size)
        assert work_of(kb) > size
        fact = kb.gap(size // 2, size // 2 + 4, max=9)
        added = work_of(kb)
        kb.retract(fact)
        assert work_of(kb) == 0
        kb.gap(10, 11, max=2)
        assert not kb.is_controllable()
        kb.gap(50, 54, max=9)
        assert work_of(kb) == 0
        return added

    assert 0 < work(4000) == work(200)


def test_a_check_goes_on_after_a_timeout():
    kb = chain(4000)
    with pytest.raises(Timeout):
        kb.is_controllable(timeout=0)
    assert kb.is_controllable() and kb.is_controllable(strong=True)


def lanes(layers, random, width=10):
    """Tasks that wait for two earlier ones, within loose maximum lags. With it, its links."""
    kb, links = KnowledgeBase(), []
    for layer in range(layers):
        for lane in range(width):
            task, least = (layer, lane), random.randint(2, 9)
            if (layer + lane) % 5:
                kb.duration(task, min=least, max=least + 4)
            else:
                links.append((start(task), end(task), least, least + 4))
                kb.contingent(start(task), end(task), min=least, max=least + 4)
            for other, most in [(lane, 60), (random.randrange(width), 80)] if layer else []:
                kb.gap(end((layer - 1, other)), start(task), min=0, max=most)
    return kb, links


@pytest.mark.parametrize(("layers", "width"), [(60, 10), (40, 25)])
def test_loose_maximum_lags_cost_in_proportion_to_the_plan(layers, width):
    short, long = (work_of(lanes(n, Random(0), width)[0]) for n in (layers, 4 * layers))
    assert long < 6 * short


def test_a_plan_with_dominated_edges_is_dispatched():
    kb, links = lanes(25, Random(0))
    points = {side(task) for task in kb.variables for side in (start, end)}
    own = sorted(points - {link[1] for link in links}, key=str)
    for point, time in dispatch(kb, links, Random(0), own[::7]).items():
        kb.at(point, time)
    assert kb.is_consistent()
