"""Numbers: project networks and planner search beside DeltaSTN."""

import warnings
from collections.abc import Iterator
from pathlib import Path
from random import Random
from typing import Any

import reasoner
from benchmarks.harness import (
    Line,
    Run,
    best_of,
    compared,
    data,
    duration,
    in_turns,
    isolated,
    need,
    timed,
    total,
    verdict,
)
from reasoner import KnowledgeBase

Lag = tuple[int, int, int]


def _network(is_ours: bool) -> Any:
    if is_ours:
        from reasoner.planning import SimpleTemporalNetwork

        return SimpleTemporalNetwork()
    from unified_planning.model.delta_stn import DeltaSimpleTemporalNetwork

    return DeltaSimpleTemporalNetwork()


def _lags(path: Path) -> list[Lag]:
    with warnings.catch_warnings(action="ignore"):
        gaps = [fact.arguments for fact in reasoner.load(path).facts if fact.op == "gap"]
    lags = [(gap["p"], gap["q"], gap["allowed"].lower) for gap in gaps]
    Random(0).shuffle(lags)
    return lags


def _our_plan(lags: list[Lag], retracts: bool = False) -> Run:
    def once() -> Run:
        kb, facts = KnowledgeBase(), []

        def add_all() -> bool:
            for p, q, lag in lags:
                facts.append(kb.gap(p, q, min=lag))
                if not kb.is_consistent():
                    return False
            return True

        def retract_all() -> bool:
            for fact in facts:
                kb.retract(fact)
                if not kb.is_consistent():
                    return False
            kb.gap(0, 1, min=0)  # a retraction alone needs no check, so make the engine catch up
            return kb.is_consistent()

        run = timed(add_all)
        Random(1).shuffle(facts)
        return timed(retract_all) if retracts else run

    return _each(best_of(3 if len(lags) > 1000 else 30, once), len(lags))


def _delta_plan(lags: list[Lag]) -> Run:
    def add_all(network: Any) -> bool:
        for p, q, lag in lags:
            network.add(p, q, -lag)
            if not network.check_stn():
                return False
        return True

    _network(False)
    repeats = 3 if len(lags) > 1000 else 30
    return _each(best_of(repeats, lambda: timed(lambda: add_all(_network(False)))), len(lags))


def _each(run: Run, count: int) -> Run:
    return Run(run.seconds / count, run.answer)


def plan(quick: bool) -> Iterator[Line]:
    need("unified_planning", "unified-planning")
    for size, target in [(100, 1)] if quick else [(100, 1), (500, None), (1000, 5)]:
        runs = []
        for path in sorted(data("ubo").glob(f"ubo{size}-*.sch")):
            lags = _lags(path)
            ours, peer = in_turns(3, (_our_plan, lags), (_delta_plan, lags))
            yield compared(f"plan, {path.stem}, a lag", ours, "DeltaSTN", peer)
            runs.append([Run(r.seconds * len(lags), r.answer, r.megabytes) for r in (ours, peer)])
        our_total, peer_total = map(total, zip(*runs, strict=True))
        yield compared(f"… all lags of UBO{size}", our_total, "DeltaSTN", peer_total, target)
    back = isolated(_our_plan, lags, True)
    yield Line(
        f"plan, {path.stem}, a retraction",
        duration(back.seconds),
        f"an assertion {duration(ours.seconds)}",
        f"{ours.seconds / back.seconds:.2f}×",
        verdict("no dearer", back.seconds <= ours.seconds),
    )


def _search_input(points: int) -> tuple[list[Lag], list[Lag]]:
    """A plan of ordered steps with some deadlines, and orderings that a planner might try."""
    random = Random(points)
    base = [
        (random.randrange(max(0, q - 10), q), q, random.randint(1, 9))
        for q in range(1, points)
        for _ in range(2)
    ]
    firsts = random.choices(range(points - 10), k=2000)
    return base, [(*random.sample(range(p, p + 10), 2), random.randint(1, 9)) for p in firsts]


def _search_with_base(points: int, forks: bool) -> Run:
    base, tries = _search_input(points)
    kb = KnowledgeBase()
    kb.add_all((p, q, lag, None) for p, q, lag in base)
    kb.at(0, min=0)
    kb.earliest(0)

    def attempt(p: int, q: int, lag: int) -> Any:
        child = kb.fork() if forks else kb
        if not forks:
            kb.push()
        child.gap(p, q, min=lag)
        time = child.is_consistent() and child.earliest(q)
        if not forks:
            kb.pop()
        return time

    return _each(best_of(3, lambda: timed(lambda: [attempt(*lag) for lag in tries])), len(tries))


def _search_with_copies(points: int, is_ours: bool) -> Run:
    base, tries = _search_input(points)
    network = _network(is_ours)
    for p, q, lag in base:
        network.add(p, q, -lag)

    def attempt(p: int, q: int, lag: int) -> Any:
        child = network.copy_stn()
        child.add(p, q, -lag)
        return child.check_stn() and child.get_stn_model(q)

    return _each(best_of(3, lambda: timed(lambda: [attempt(*lag) for lag in tries])), len(tries))


def planner(quick: bool) -> Iterator[Line]:
    need("unified_planning", "unified-planning")
    for points in (30,) if quick else (100, 1000):
        ways = {
            "push, gap, check, earliest, pop": (_search_with_base, points, False),
            "fork, gap, check, earliest": (_search_with_base, points, True),
            "the adapter's copy_stn, add, check, model": (_search_with_copies, points, True),
        }
        peer, *runs = in_turns(5, (_search_with_copies, points, False), *ways.values())
        for way, ours in zip(ways, runs, strict=True):
            yield compared(
                f"planner, {points:,} points: {way}",
                ours,
                "DeltaSTN",
                peer,
                1 if "push" in way or "adapter" in way else None,
            )


WORKLOADS = {"plan": plan, "planner": planner}
