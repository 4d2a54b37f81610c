"""Sparse networks with hubs: Barabási-Albert graphs that allow each relation with probability ½."""

from collections.abc import Iterator
from functools import partial
from random import Random

import networkx as nx

from benchmarks.harness import Line, Run, agree, duration, figure, isolated, timed, verdict
from reasoner import KnowledgeBase, Relation, Timeout

Rows = list[tuple[int, list[str], int]]
_LIMIT = 40  # seconds
_NAMES = sorted(~Relation([]))


def sparse_rows(size: int, links: int, seed: int) -> Rows:
    """No label is empty, as that would decide the network at once."""
    random = Random(seed)
    masks = ((edge, random.randrange(1, 1 << 13)) for edge in _graph(size, links, seed))
    return [(a, [n for i, n in enumerate(_NAMES) if mask >> i & 1], b) for (a, b), mask in masks]


def _graph(size: int, links: int, seed: int) -> list[tuple[int, int]]:
    return list(nx.barabasi_albert_graph(size, links, seed).edges)


def _verdict(kb: KnowledgeBase, rows: Rows) -> bool | None:
    kb.add_all(rows)
    try:
        return kb.is_consistent(timeout=_LIMIT)
    except Timeout:
        return None


def _decide(size: int, links: int, seeds: int) -> Run:
    seconds, answers = 0.0, []
    for seed in range(seeds):
        kb, rows = KnowledgeBase(), sparse_rows(size, links, seed)
        run = timed(partial(_verdict, kb, rows))
        seconds += run.seconds / seeds
        answers.append(run.answer)
        if run.answer is False or (run.answer and size <= 10**4):
            agree("sparse", True, _is_borne_out(kb, rows))
    return Run(seconds, answers)


def _is_borne_out(kb: KnowledgeBase, rows: Rows) -> bool:
    """No peer ends in time, so check the solution, or else the conflict by the matrix search."""
    if kb.is_consistent():
        solution = kb.solve()
        return all(_basic(solution[a], solution[b]) in names for a, names, b in rows)
    small = KnowledgeBase()
    small.add_all(rows[fact.id - 1] for fact in kb.conflict())
    return not small.is_consistent()


def _basic(first: tuple[int, int], second: tuple[int, int]) -> str:
    (a, b), (c, d) = first, second
    if b <= c or d <= a:
        return "before" if b < c else "meets" if b == c else "after" if d < a else "met_by"
    by_ends = (
        ("overlaps", "finished_by", "contains"),
        ("starts", "equals", "started_by"),
        ("during", "finishes", "overlapped_by"),
    )
    return by_ends[(a >= c) + (a > c)][(b >= d) + (b > d)]


def sparse(quick: bool) -> Iterator[Line]:
    for links in (2, 3):
        sizes = (100, 400) if quick else (10**3, 10**4, 10**5)
        runs = [isolated(_decide, size, links, 1 if size > 10**4 else 3) for size in sizes]
        for size, run, before in zip(sizes, runs, [None, *runs], strict=False):
            growth = run.seconds / before.seconds if before else 0
            share = f"{run.answer.count(None)} undecided and {run.answer.count(True)}"
            is_met = growth <= 25 and None not in run.answer
            yield Line(
                f"sparse, m = {links}, n = {size:,}, {share} consistent",
                duration(run.seconds),
                ratio=f"{figure(growth)}× the size before" if before else "",
                target=verdict("within 25×", is_met) if size == 10**4 else "",
                memory=f"{run.megabytes:.0f}",
            )


WORKLOADS = {"sparse": sparse}
