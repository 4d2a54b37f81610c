"""Mouhoub, Charpillet and Haton 1998: the comparisons of figure 5, in checks instead of seconds."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from benchmarks.papers.table import Seeds, Table, median_work
from reasoner import KnowledgeBase, Timeout, generate
from reasoner.reference import tempro_consistency
from reasoner.reference.tempro.consistency import STRATEGIES, TemProResult

MAX_NODES = 5_000
SAMPLE = 15
HORIZON = 100
PROBLEMS = ((40, 3), (40, 12), (20, 12))  # events and extra relations, from tight to loose
POLICIES: dict[str, dict[str, Any]] = {
    "(PC-2 + AC-3) + AC-3": {"path_first": True, "preprocessing": "ac3", "search": "ac3"},
    "AC-3 + AC-3": {"preprocessing": "ac3", "search": "ac3"},
    "AC-7 + AC-3": {"preprocessing": "ac7", "search": "ac3"},
    "AC-7 + AC-7": {"preprocessing": "ac7", "search": "ac7"},
}


def _all_work(result: TemProResult) -> int:
    return result.lookups + result.preprocessing_checks + result.search_checks


def _search_work(result: TemProResult) -> int:
    return result.search_checks


def _median(
    sample: list[KnowledgeBase], work: Callable[[TemProResult], int], **options: Any
) -> str:
    counts: list[int | None] = []
    for kb in sample:
        try:
            counts.append(work(tempro_consistency(kb, max_nodes=MAX_NODES, **options)))
        except Timeout:
            counts.append(None)
    return median_work(counts)


def _sample(seeds: Seeds, n: int, horizon: int, extra: int, solvable: bool) -> list[KnowledgeBase]:
    problems = (
        generate.tempro(n, horizon, extra, solvable=solvable, seed=s) for s in seeds(SAMPLE)
    )
    return [generate.as_base(n, *problem) for problem in problems]


def strategies(seeds: Seeds) -> Table:
    """Figure 5d. Preprocessing leaves the same domains to all four."""
    table = Table("Median checks in the search", "Events", "Extra", "Networks", *STRATEGIES)
    for n, extra in PROBLEMS:
        sample = _sample(seeds, n, HORIZON, extra, True)
        cells = (_median(sample, _search_work, preprocessing="ac3", strategy=s) for s in STRATEGIES)
        table.add(n, extra, len(sample), *cells)
    return table


def policies(seeds: Seeds) -> Table:
    """Figures 5a and 5f."""
    title = "Median look-ups and checks to a solution, by really full lookahead"
    table = Table(title, "Events", "Extra", "Networks", *POLICIES)
    samples: dict[tuple[int, object], list[KnowledgeBase]] = {
        (n, extra): _sample(seeds, n, HORIZON, extra, True) for n, extra in PROBLEMS
    }
    schedules = (generate.single_processor(12, HORIZON, seed=seed) for seed in seeds(SAMPLE))
    samples[12, "one processor"] = [generate.as_base(12, *problem) for problem in schedules]
    for problem, sample in samples.items():
        cells = (_median(sample, _all_work, strategy="rfl", **how) for how in POLICIES.values())
        table.add(*problem, len(sample), *cells)
    return table


def refutation(seeds: Seeds) -> Table:
    """Figure 5c. A longer horizon gives each event more occurrences."""
    title = "Median look-ups and checks to refute 30 unplanted events with 3 extra relations"
    table = Table(title, "Horizon", "Networks", "PC-2", "AC-3", "AC-7")
    for horizon in (10, 100, 500):
        sample = _sample(seeds, 30, horizon, 3, False)
        cells = (_median(sample, _all_work, **how) for how in list(POLICIES.values())[:3])
        table.add(horizon, len(sample), *cells)
    return table


EXPERIMENTS = (strategies, policies, refutation)
