"""Cost that follows the change: the timeline stream, and a conflict planted in it."""

import os
import time
from array import array
from collections.abc import Iterable, Iterator, MutableSequence, Sequence
from itertools import pairwise
from random import Random
from statistics import median

from benchmarks.harness import (
    Line,
    Run,
    agree,
    duration,
    figure,
    isolated,
    peak_megabytes,
    timed,
    verdict,
)
from reasoner import KnowledgeBase, generate
from reasoner.generate import Row


def changes(n: int, arbitrary: float) -> Iterator[Row | int]:
    """A row to assert or, one step in ten, the position of a held fact to retract."""
    random, held = Random(1), 0
    for row in generate.timeline(n, arbitrary):
        while held and random.random() < 0.1:
            yield random.randrange(held)
            held -= 1
        held += 1
        yield row


def take(held: MutableSequence, position: int) -> object:
    held[position], held[-1] = held[-1], held[position]
    return held.pop()


def step_times(kb: KnowledgeBase, stream: Iterable[Row | int]) -> Sequence[float]:
    """The seconds of each change with its check.

    Facts are remembered by id, as a list of them would make the collector pause.
    """
    held, steps = array("q"), array("f")
    for change in stream:
        started = time.perf_counter()
        if isinstance(change, int):
            kb.retract(take(held, change))
        else:
            held.append(kb.relate(*change).id)
        is_consistent = kb.is_consistent()
        steps.append(time.perf_counter() - started)
        agree("the timeline's consistency", is_consistent, True)
    return steps


def step_figures(steps: Sequence[float]) -> dict[str, float]:
    """The median, 99th percentile, worst and mean step."""
    ordered = sorted(steps)
    return {
        "median": median(ordered),
        "p99": ordered[len(ordered) * 99 // 100],
        "worst": ordered[-1],
        "mean": sum(ordered) / len(ordered),
    }


def _stream(n: int, arbitrary: float) -> Run:
    kb = KnowledgeBase()
    graph = kb.graph
    before = peak_megabytes()
    steps = step_times(kb, changes(n, arbitrary))
    agree("the graph", graph.has_node(n - 1), True)
    megabytes = peak_megabytes()
    figures = {**step_figures(steps), "kilobytes": (megabytes - before) * 1024 / n}
    return Run(sum(steps), figures, megabytes)


def _rebuild(n: int, arbitrary: float) -> Run:
    rows: list[Row] = []
    for change in changes(n, arbitrary):
        take(rows, change) if isinstance(change, int) else rows.append(change)
    kb = KnowledgeBase()
    return timed(lambda: kb.add_all(rows) and kb.is_consistent())


def _z3_stream(n: int, arbitrary: float) -> Run:
    """The mean step, with each fact behind a literal so that it can be retracted."""
    import z3

    from reasoner.algebra.endpoints import clauses
    from reasoner.algebra.relation import to_mask

    solver, held, seconds, steps = z3.Solver(), [], 0.0, 0
    ends = [z3.Reals(f"s{i} e{i}") for i in range(n)]
    solver.add([first < last for first, last in ends])
    for steps, change in enumerate(changes(n, arbitrary), 1):
        if isinstance(change, int):
            take(held, change)
        else:
            at = [*ends[change[0]], *ends[change[2]]]
            held.append(z3.Bool(f"f{steps}"))
            for clause in clauses(to_mask(change[1])):
                options = [at[x] < at[y] if strict else at[x] <= at[y] for x, y, strict in clause]
                solver.add(z3.Implies(held[-1], z3.Or(options)))
        run = timed(lambda: solver.check(held))
        agree("Z3 on a planted timeline", run.answer, z3.sat)
        seconds += run.seconds
    return Run(seconds / steps, None)


def timeline(quick: bool) -> Iterator[Line]:
    sizes = (100, 300, 1000) if quick else (10**4, 10**5, 10**6)
    curves = {}
    for labels, arbitrary in (("ORD-Horn", 0.0), ("5% arbitrary", 0.05)):
        runs = [isolated(_stream, n, arbitrary) for n in sizes]
        curves[labels] = [run.answer for run in runs]
        small, middle, large = curves[labels]
        for n, run in zip(sizes, runs, strict=True):
            steps = ", ".join(
                f"{key} {duration(run.answer[key])}" for key in ("median", "p99", "worst")
            )
            yield Line(f"timeline, {labels}, {n:,}", steps, memory=f"{run.megabytes:.0f}")
        growth = large["median"] / small["median"], large["p99"] / small["p99"]
        text = f"median {growth[0]:.2f}×, p99 {growth[1]:.2f}×"
        yield Line(
            f"… step at {sizes[2]:,} over {sizes[0]:,}",
            text,
            target=verdict("within 2×", max(growth) <= 2),
        )
        worst = large["worst"]
        yield Line("… the longest step", duration(worst), target=verdict("100 ms", worst <= 0.1))
        size = large["kilobytes"]
        yield Line(
            "… memory an interval, `graph` in use",
            f"{size:.2f} KB",
            target=verdict("under 3 KB", size < 3),
        )
        rebuild = isolated(_rebuild, sizes[1], arbitrary)
        agree("a rebuilt timeline", rebuild.answer, True)
        ratio = rebuild.seconds / middle["mean"]
        yield Line(
            f"… mean step at {sizes[1]:,}",
            duration(middle["mean"]),
            f"a rebuild {duration(rebuild.seconds)}",
            f"{figure(ratio)}×",
            verdict("1,000×", ratio >= 1000),
        )
        n = 30 if quick else 300
        ours, peer = (
            isolated(_stream, n, arbitrary).answer["mean"],
            isolated(_z3_stream, n, arbitrary).seconds,
        )
        yield Line(
            f"… mean step at {n}",
            duration(ours),
            f"incremental Z3 {duration(peer)}",
            f"{figure(peer / ours)}×",
        )
    if "TIMELINE_PLOT" in os.environ:
        _plot(sizes, curves, os.environ["TIMELINE_PLOT"])


def _plot(sizes: tuple[int, ...], curves: dict[str, list[dict[str, float]]], path: str) -> None:
    from matplotlib.figure import Figure

    picture = Figure(figsize=(6.5, 3.4), layout="constrained")
    axes = picture.subplots()
    for (labels, points), colour in zip(curves.items(), ("tab:blue", "tab:orange"), strict=True):
        for key, style in (("p99", "--o"), ("median", "-o")):
            axes.plot(
                sizes, [p[key] * 1e6 for p in points], style, color=colour, label=f"{labels}, {key}"
            )
    axes.set(
        xscale="log", xlabel="intervals", ylabel="µs for a change and its check", ylim=(0, None)
    )
    picture.legend(loc="outside upper center", ncols=2, frameon=False)
    picture.savefig(path, metadata={"Date": None})


def _explain(n: int) -> Run:
    """The median time to find and explain five new facts that close a cycle in the middle."""
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(n))
    kb.is_consistent()

    def plant(anchor: int) -> Run:
        with kb.what_if():
            ring = [anchor, "v", "w", "x", "y", anchor]
            facts = kb.add_all((a, "before", b) for a, b in pairwise(ring))
            run = timed(kb.conflict)
            agree("a planted conflict", set(run.answer), set(facts))
            return run

    anchors = range(n // 2 - 25, n // 2 + 25)
    return Run(median(plant(anchor).seconds for anchor in anchors), None)


def conflict(quick: bool) -> Iterator[Line]:
    sizes = (100, 1000) if quick else (1000, 100_000)
    small, large = (isolated(_explain, n) for n in sizes)
    ratio = large.seconds / small.seconds
    yield Line(
        f"conflict of 5 facts among {sizes[1]:,} intervals",
        duration(large.seconds),
        f"among {sizes[0]:,}: {duration(small.seconds)}",
        f"{1 / ratio:.2f}×",
        verdict("about level", ratio < 1.5),
        f"{large.megabytes:.0f} / {small.megabytes:.0f}",
    )


WORKLOADS = {"timeline": timeline, "conflict": conflict}
