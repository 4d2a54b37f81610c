"""Controllability and dispatch. Set DC_CHECKING to a checkout of yuemning/dc-checking."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.harness import (
    Line,
    Run,
    Skipped,
    best_of,
    compared,
    data,
    duration,
    figure,
    isolated,
    timed,
    total,
    verdict,
)
from reasoner import KnowledgeBase, load

Row = tuple[bool, Any, Any, Any, Any]  # whether it is contingent, two points, and the bounds
LANES = 10


def plan(points: int) -> list[Row]:
    """Lanes of tasks, a fifth of them uncertain, with waits and time lags across."""
    random = Random(points)
    rows: list[Row] = []
    for task in range(points // 2):
        start, end, least = 2 * task, 2 * task + 1, random.randint(2, 9)
        is_uncertain = task % 5 == task // LANES % 5
        rows.append((is_uncertain, start, end, least, least + random.randint(1, 6)))
        if task >= LANES:
            other = 2 * (task - task % LANES - random.randint(1, LANES))
            rows.append((False, end - 2 * LANES, start, 0, 60))
            rows.append((False, other + 1, start, 0, random.choice([None, 80])))
    return rows


def built(rows: list[Row], points: int) -> KnowledgeBase:
    kb = KnowledgeBase()
    for is_contingent, p, q, least, most in rows:
        (kb.contingent if is_contingent else kb.gap)(p, q, min=least, max=most)
    for lane in range(LANES if points else 0):
        kb.at(2 * lane, min=0)
        kb.at(points - 1 - 2 * lane, max=8 * points // LANES)
    return kb


def rows_in(path: Path) -> list[Row]:
    with warnings.catch_warnings(action="ignore"):
        facts = load(path).facts
    rows: list[Row] = []
    for fact in facts:
        p, q, *bounds = (*fact.arguments.values(), None)[:4]
        if fact.op == "contingent":
            rows.append((True, p, q, bounds[0], bounds[1]))
        elif fact.op == "gap":
            rows.append((False, p, q, bounds[0].lower, bounds[0].upper))
    return rows


def best_time(build: Callable[[], Any], check: Callable[[Any], bool], with_building: bool) -> Run:
    """Both sides start from the same rows, and end with a verdict and the cycle that refutes."""

    def once() -> Run:
        return timed((lambda: check(build())) if with_building else partial(check, build()))

    return best_of(3, once)


def ours(rows: list[Row], with_building: bool) -> Run:
    return best_time(partial(built, rows, 0), KnowledgeBase.is_controllable, with_building)


def peer(rows: list[Row], with_building: bool) -> Run:
    sys.path.append(os.environ["DC_CHECKING"])
    model, checker = (import_module(f"dc_checking.{m}") for m in ("temporal_network", "dc_be"))
    kinds = model.SimpleTemporalConstraint, model.SimpleContingentTemporalConstraint

    def build() -> Any:
        constraints = [kinds[kind](str(p), str(q), *bounds) for kind, p, q, *bounds in rows]
        return checker.DCCheckerBE(model.TemporalNetwork(constraints))

    return best_time(build, lambda network: bool(network.is_controllable()[0]), with_building)


def beside_the_peer(quick: bool) -> Iterator[Line]:
    if "DC_CHECKING" not in os.environ:
        raise Skipped("set DC_CHECKING to a checkout of yuemning/dc-checking")
    networks = {"a plan of 200 points": plan(200)} if quick else {"1,000 points": plan(1000)}
    for name in [] if quick else ["notDC002", "notDC020", "dc_500nodes*"]:
        networks[name] = rows_in(next((data("stnu") / "cstnu").glob(f"{name}.stnu")))
    for name, rows in networks.items():
        for steps, with_building in ("building and checking", True), ("checking alone", False):
            own, other = (isolated(side, rows, with_building) for side in (ours, peer))
            yield compared(f"stnu: {name}, {steps}", own, "dc-checking", other, 100)


def change_and_check(kb: KnowledgeBase, points: int, count: int) -> Run:
    """The mean of making a task longer and checking, and of taking that back and checking."""
    random = Random(0)

    def change() -> None:
        start = 2 * random.randrange(points // 2)
        fact = kb.gap(start, start + 1, min=shortest[start] + 1)
        kb.is_controllable()
        kb.retract(fact)
        assert kb.is_controllable()

    shortest = {p: least for _, p, q, least, _ in plan(points) if q == p + 1 and q % 2}
    return Run(total(timed(change) for _ in range(count)).seconds / count, None)


def step(points: int) -> tuple[float, float]:
    """The seconds that setting a dispatcher up takes, and those of a mean step."""
    rows, random = plan(points), Random(0)
    links = {p: (q, least, most) for is_contingent, p, q, least, most in rows if is_contingent}
    made = timed(built(rows, points).dispatcher)
    coming: dict[int, int] = {}

    def run() -> None:
        while not made.answer.done:
            events = [(time, point) for point, time in coming.items()]
            if advice := made.answer.next():
                events.append((advice[0], advice[1][0]))
            time, point = min(events)
            made.answer.record(point, time)
            coming.pop(point, None)
            if point in links:
                coming[links[point][0]] = time + random.randint(*links[point][1:])

    return made.seconds, timed(run).seconds / points


def stnu(quick: bool) -> Iterator[Line]:
    points = 1000 if quick else 10_000
    rows = plan(points)
    checked = best_of(3, lambda: timed(lambda: built(rows, points).is_controllable()))
    plain = best_of(3, lambda: timed(lambda: built(rows, points).is_consistent()))
    ratio = checked.seconds / plain.seconds
    yield Line(
        f"stnu: building and checking {points:,} points",
        duration(checked.seconds),
        f"is_consistent {duration(plain.seconds)}",
        f"{figure(ratio)}× as long",
        verdict("within 5×", ratio <= 5),
    )
    kb = built(rows, points)
    afresh = timed(kb.is_controllable)
    assert afresh.answer
    local = change_and_check(kb, points, 200)
    yield compared(
        "stnu: a local change and its check", local, "afresh", Run(afresh.seconds, None), 20
    )
    (_, small), (set_up, large) = step(points // 10), step(points)
    yield Line("stnu: setting a dispatcher up", duration(set_up))
    yield Line(
        "stnu: a dispatch step",
        duration(large),
        f"a tenth of the plan {duration(small)}",
        f"{figure(large / small)}× as long",
        verdict("flat", large < 2 * small),
    )
    yield from beside_the_peer(quick)


WORKLOADS = {"stnu": stnu}
