"""Reads and watches whose cost follows what they touch, on a project, a log and a timeline."""

from collections.abc import Callable, Iterator
from random import Random
from statistics import median
from typing import Any

from benchmarks.harness import Line, Run, compared, duration, in_turns, isolated, timed, verdict
from reasoner import KnowledgeBase, Ranges, end, generate, start

_SAMPLES = 301


def _project(n: int) -> KnowledgeBase:
    kb, random = KnowledgeBase(), Random(0)
    kb.at(start(0), min=0)
    for task in range(n):
        least = random.randint(1, 9)
        kb.duration(task, min=least, max=least + random.randrange(5))
        for before in random.sample(range(max(0, task - 30), task), min(2, task)):
            kb.relate(before, "before|meets", task)
    kb.at(end(n - 1), max=10 * n)
    return kb


def _log(n: int) -> KnowledgeBase:
    kb, random = KnowledgeBase(), Random(0)
    for event in range(n):
        first = 10 * event + random.randrange(10)
        kb.at(start(event), first)
        kb.at(end(event), first + random.randint(1, 40))
    return kb


def _timeline(n: int) -> KnowledgeBase:
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(n))
    return kb


_BASES = {"project": _project, "log": _log, "timeline": _timeline}


def _append(kb: KnowledgeBase, shape: str, new: int) -> None:
    """One more task, event or interval, after the last."""
    if shape == "log":
        kb.window(new, 10 * new, 10 * new + 25, duration=25)
    else:
        kb.relate(new - 1 - new % 7, "before|meets", new)


def _median(action: Callable[[int], object], places: list[int]) -> float:
    return median(timed(lambda at=at: action(at)).seconds for at in places)


def _reads(shape: str, n: int) -> Run:
    kb, size = _BASES[shape](n), n

    def change() -> None:
        nonlocal size
        _append(kb, shape, size)
        size += 1

    scale = 10 if shape == "log" else 1
    actions: dict[str, Callable[[int], object]] = {
        "an assertion and its check": lambda at: (change(), kb.is_consistent()),
        "`when`": lambda at: kb.when(at_start[at]),
        "a change, then `when`": lambda at: (change(), kb.when(start(size - 1))),
        "near `relation`": lambda at: kb.relation(at, at + 5),
        "near `distance`": lambda at: kb.distance(end(at), start(at + 5)),
        "`find` during": lambda at: kb.find("during", at),
        "an append, then `find` at a time": lambda at: (
            change(),
            kb.find("contains", Ranges(scale * at)),
        ),
    }
    places = Random(1).choices(range(n - 5), k=_SAMPLES)
    at_start = {at: start(at) for at in places}
    return Run(0, {name: _median(action, places) for name, action in actions.items()})


def _our_times(n: int) -> Run:
    kb = _project(n)
    kb.is_consistent()
    run = timed(kb.times)
    return Run(run.seconds, [(t.start.lower, t.start.upper) for t in run.answer.values()])


def _networkx_times(n: int) -> Run:
    """Two passes of the fastest of its algorithms that takes negative lengths."""
    import networkx as nx

    graph = nx.DiGraph()
    for fact in _project(n).facts:
        first, *_, last = fact.arguments.values()
        if fact.op == "duration":
            graph.add_edge(start(first), end(first), weight=-last.lower)
            graph.add_edge(end(first), start(first), weight=last.upper)
        elif fact.op == "relate":
            graph.add_edge(end(first), start(last), weight=0)
    graph.add_weighted_edges_from([("zero", start(0), 0), (end(n - 1), "zero", 10 * n)])
    graph = nx.convert_node_labels_to_integers(graph, label_attribute="name")
    number = {name: node for node, name in graph.nodes(data="name")}
    ways = graph, graph.reverse()
    run = timed(lambda: [nx.goldberg_radzik(way, number["zero"])[1] for way in ways])
    least, most = run.answer
    starts = [number[start(task)] for task in range(n)]
    return Run(run.seconds, [(-least[s], most.get(s)) for s in starts])


def reads(quick: bool) -> Iterator[Line]:
    sizes = (200, 2000) if quick else (10**4, 10**6)
    for shape in _BASES:
        small, large = (isolated(_reads, shape, n) for n in sizes)
        for name, seconds in large.answer.items():
            growth = seconds / small.answer[name]
            yield Line(
                f"reads, {shape} of {sizes[1]:,}: {name}",
                duration(seconds),
                f"at {sizes[0]:,}: {duration(small.answer[name])}",
                f"grows {growth:.2f}×",
                verdict("within 3×", growth <= 3),
                f"{large.megabytes:.0f} / {small.megabytes:.0f}",
            )
    n = 300 if quick else 10**4
    yield compared(
        f"reads, `times()` of {n:,} tasks",
        isolated(_our_times, n),
        "NetworkX",
        isolated(_networkx_times, n),
        1,
    )


_WATCHES: dict[str, Callable[[KnowledgeBase, int, Callable[..., Any]], object]] = {
    "`watch`": lambda kb, at, callback: kb.watch(at, at + 5, callback),
    "`watch_time`": lambda kb, at, callback: kb.watch_time(end(at), callback),
    "`watch_match`": lambda kb, at, callback: kb.watch_match([("?x", "during", at)], callback),
}


def _unrelated_change(shape: str, n: int, sort: str | None) -> Run:
    kb, told = _BASES[shape](n), []
    for at in range(0, n // 2, n // 2000 or 1) if sort else ():
        _WATCHES[sort](kb, at, lambda *news: told.append(news))
    places = list(range(n, n + 3 * _SAMPLES))
    return Run(_median(lambda new: (_append(kb, shape, new), kb.is_consistent()), places), told)


def watch(quick: bool) -> Iterator[Line]:
    n = 300 if quick else 20_000
    for shape in ("timeline", "project"):
        plain, *runs = in_turns(5, *((_unrelated_change, shape, n, s) for s in (None, *_WATCHES)))
        for sort, watched in zip(_WATCHES, runs, strict=True):
            yield compared(
                f"watch, {shape}: a change beside 1,000 of {sort}",
                watched,
                "with none",
                plain,
                1 / 3,
            )


WORKLOADS = {"reads": reads, "watch": watch}
