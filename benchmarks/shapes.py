"""Graphs that are awkward to triangulate: wide, hub, chain, and facts in random order."""

from collections.abc import Callable, Iterator
from itertools import product
from random import Random

from benchmarks.harness import Line, Run, agree, compared, duration, isolated, timed
from reasoner import KnowledgeBase, generate
from reasoner.algebra import allen


def _wide_input(n: int) -> tuple[list, list[tuple[int, int]]]:
    rows, random = generate.wide(n, 3 * n), Random(2)
    names = sorted({a for a, _, _ in rows})
    later = {a: b for a, relation, b in rows if "before" in relation}
    # Random pairs are almost never related, so every other query follows a path of facts.
    chained = [(a, later[later[a]]) for a in later if later[a] in later]
    pairs = [tuple(random.sample(names, 2)) for _ in range(500)]
    return rows, pairs + random.choices(chained, k=500)


def _our_wide(n: int) -> Run:
    rows, pairs = _wide_input(n)

    def work() -> tuple[bool, list[bool]]:
        kb = KnowledgeBase()
        kb.add_all(rows)
        return kb.is_consistent(), [kb.must(a, "before|meets", b) for a, b in pairs]

    return timed(work)


def _networkx_wide(n: int) -> Run:
    import networkx as nx

    rows, pairs = _wide_input(n)
    orderings = {}
    for name, at in zip(allen.NAMES, allen.PLACEMENTS, strict=True):
        # Each endpoint need only point to the next ones along.
        following = {time: min((t for t in at if t > time), default=None) for time in at}
        orderings[name] = [
            (x, y, at[x] < at[y])
            for x, y in product(range(4), repeat=2)
            if x // 2 != y // 2 and at[y] in (at[x], following[at[x]])
        ]
    by_relation = {relation: orderings[str(relation)] for relation in {r for _, r, _ in rows}}
    rows = [(a, by_relation[relation], b) for a, relation, b in rows]

    def work() -> tuple[bool, list[bool]]:
        edges = [(2 * i, 2 * i + 1, True) for i in range(n)]
        for a, atoms, b in rows:
            node = 2 * a, 2 * a + 1, 2 * b, 2 * b + 1
            edges += [(node[x], node[y], strict) for x, y, strict in atoms]
        graph = nx.DiGraph(edge[:2] for edge in edges)
        parts = enumerate(nx.strongly_connected_components(graph))
        part = {node: index for index, nodes in parts for node in nodes}
        is_consistent = not any(strict and part[x] == part[y] for x, y, strict in edges)
        return is_consistent, [nx.has_path(graph, 2 * a + 1, 2 * b) for a, b in pairs]

    return timed(work)


def wide(quick: bool) -> Iterator[Line]:
    for n in (1000,) if quick else (10_000, 100_000, 1_000_000):
        ours, peer = isolated(_our_wide, n), isolated(_networkx_wide, n)
        yield compared(f"wide, {n:,}", ours, "NetworkX", peer, 1 if n == 100_000 else None)


def _checked_one_by_one(rows: list) -> KnowledgeBase:
    kb = KnowledgeBase()
    for row in rows:
        kb.relate(*row)
        agree("a consistent stream", kb.is_consistent(), True)
    return kb


def _hub(n: int) -> Run:
    """The hub comes last, which is the worst place for it in the elimination order."""
    rows = [(i, "before", i + 1) for i in range(0, n, 2)]
    rows += [(i, "before|meets", "now") for i in range(n)]
    return timed(lambda: _checked_one_by_one(rows).must(0, "before", "now"))


def _chain(n: int) -> Run:
    def work() -> bool:
        kb = KnowledgeBase()
        kb.add_all((i, "before|meets", i + 1) for i in range(n))
        return kb.relation(0, n) == {"before"}

    return timed(work)


def _shuffled(n: int) -> Run:
    rows = list(generate.timeline(n))
    Random(3).shuffle(rows)
    return timed(lambda: _checked_one_by_one(rows).is_consistent())


def shapes(quick: bool) -> Iterator[Line]:
    cases: list[tuple[str, Callable[[int], Run], int]] = [
        ("hub of {:,}, checked after each fact", _hub, 100_000),
        ("chain of {:,}, queried end to end", _chain, 1_000_000),
        ("timeline of {:,} in random order, checked after each fact", _shuffled, 100_000),
    ]
    for title, work, full in cases:
        n = 1000 if quick else full
        tenth, whole = isolated(work, n // 10), isolated(work, n)
        agree(title, (tenth.answer, whole.answer), (True, True))
        yield Line(
            title.format(n),
            duration(whole.seconds),
            f"a tenth of it {duration(tenth.seconds)}",
            f"grows {whole.seconds / tenth.seconds:.1f}×",
            memory=f"{whole.megabytes:.0f} / {tenth.megabytes:.0f}",
        )


WORKLOADS = {"wide": wide, "shapes": shapes}
