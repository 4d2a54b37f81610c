"""The lightest repair of noisy timelines, beside the MaxSAT solver RC2."""

import csv
from collections.abc import Iterator
from itertools import combinations, permutations
from pathlib import Path
from random import Random

import networkx as nx

from benchmarks.harness import (
    Line,
    Run,
    agree,
    compared,
    data,
    duration,
    isolated,
    timed,
    total,
    verdict,
)
from reasoner import KnowledgeBase, Timeout
from reasoner.algebra import allen
from reasoner.algebra.endpoints import clauses

Link = tuple[int, int, int, int]  # two intervals with a mask between them, and a weight


def _read(path: Path) -> list[Link]:
    with path.open(encoding="utf-8", newline="") as file:
        return [
            (int(row["a"]), allen.BIT[row["relation"]], int(row["b"]), int(row["weight"]))
            for row in csv.DictReader(file)
        ]


def noisy(n: int, reach: int, noise: float, seed: int) -> list[Link]:
    """Links from each interval to the `reach` before it, of which a share are made up."""
    random = Random(seed)
    starts = [3 * index + random.randrange(12) for index in range(n)]
    hidden = [(start, start + random.randint(1, 25)) for start in starts]
    return [
        (a, 1 << random.randrange(13), b, random.randint(30, 85))
        if random.random() < noise
        else (a, allen.between(*hidden[a], *hidden[b]), b, random.randint(50, 100))
        for b in range(n)
        for a in range(max(0, b - reach), b)
    ]


def _ours(links: list[Link], timeout: float | None = None) -> Run:
    kb = KnowledgeBase()
    for a, mask, b, weight in links:
        kb.relate(a, [name for name, bit in allen.BIT.items() if mask & bit], b, weight=weight)

    def weight_of_repair() -> int | None:
        try:
            repair = kb.repair(timeout=timeout)
        except Timeout as late:
            repair = late.best
        return repair and sum(fact.weight for fact in repair)

    return timed(weight_of_repair)


def _rc2(links: list[Link]) -> Run:
    """Atoms `p <= q`, transitive on the triangles of a chordal completion. Times RC2 alone."""
    from pysat.examples.rc2 import RC2Stratified
    from pysat.formula import WCNF, IDPool

    graph, formula, pool = nx.Graph((a, b) for a, _, b, _ in links), WCNF(), IDPool()

    def at_most(p: int, q: int, strict: bool = False) -> int:
        return -pool.id((q, p)) if strict else pool.id((p, q))

    triples: set[tuple[int, ...]] = set()
    for bag in nx.approximation.treewidth_min_fill_in(graph)[1]:
        triples.update(combinations(sorted(2 * v + side for v in bag for side in (0, 1)), 3))
    for p, q in {pair for triple in triples for pair in combinations(triple, 2)}:
        formula.append([at_most(p, q), at_most(q, p)])
    for p, q, r in (order for triple in sorted(triples) for order in permutations(triple)):
        formula.append([-at_most(p, q), -at_most(q, r), at_most(p, r)])
    for v in graph:
        formula.append([at_most(2 * v, 2 * v + 1, True)])
    for index, (a, mask, b, weight) in enumerate(links):
        node, kept = (2 * a, 2 * a + 1, 2 * b, 2 * b + 1), pool.id(index)
        for clause in clauses(mask):
            formula.append([-kept, *(at_most(node[x], node[y], strict) for x, y, strict in clause)])
        formula.append([kept], weight=weight)

    def solve() -> int:
        with RC2Stratified(formula, solver="g4", adapt=True, exhaust=True, minz=True) as rc2:
            rc2.compute()
            return rc2.cost

    return timed(solve)


def _family(name: str, cases: dict[str, list[Link]], known: dict[str, int]) -> Iterator[Line]:
    runs = []
    for case, links in cases.items():
        ours, peer = isolated(_ours, links), isolated(_rc2, links)
        agree(case, ours.answer, known.get(case, peer.answer))
        runs.append((ours, peer))
        yield compared(f"repair, {case}", ours, "RC2", peer)
        early = isolated(_ours, links, peer.seconds / 10).answer
        yield Line(
            f"repair, {case}, after {duration(peer.seconds / 10)}",
            f"weight {early}" if early else "none yet",
            f"lightest {peer.answer}",
            f"{early / peer.answer - 1:.1%} heavier" if early else "",
            verdict("within 10%", bool(early) and early <= 1.1 * peer.answer),
        )
    ours, peer = map(total, zip(*runs, strict=True))
    yield compared(f"repair, {name} in total", ours, "RC2", peer, 1)


def repair(quick: bool) -> Iterator[Line]:
    shapes = [(12, 12, 0.1)] if quick else [(35, 35, 0.12), (150, 8, 0.08)]
    fresh = {f"fresh {shape}": noisy(*shape, seed=7000) for shape in shapes}
    yield from _family("fresh", fresh, {})
    if not quick:
        with (data("noisy") / "expected.tsv").open(encoding="utf-8", newline="") as file:
            rows = csv.DictReader(file, delimiter="\t")
            known = {row["file"]: int(row["lightest_repair"]) for row in rows}
        yield from _family("shared", {name: _read(data("noisy") / name) for name in known}, known)


WORKLOADS = {"repair": repair}
