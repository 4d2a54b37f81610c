"""Bessière 1996: table 1, its count of path-consistent networks, and the saving of REVISE3."""

from __future__ import annotations

from functools import cache

from benchmarks.papers.table import Seeds, Table, mean_and_error
from reasoner import Inconsistent, KnowledgeBase
from reasoner.generate import as_base, density_tightness
from reasoner.reference import path_consistency
from reasoner.reference.bessiere import ALGORITHMS

# By tightness, as published for 500 networks each.
PUBLISHED_CLOSURES = {0.1: 500, 0.38: 208, 0.6: 0}
PUBLISHED_LOOKUPS = {
    0.1: (2_108_126, 2_083_158, 1_735_833, 1_041_582),
    0.38: (14_260_290, 4_935_570, 3_797_018, 2_723_227),
    0.6: (35_263, 29_112, 27_802, 3_504),
}
SAMPLES = {0.1: 8, 0.2: 5, 0.3: 5, 0.38: 30, 0.45: 20, 0.6: 80}


def _network(tightness: float, seed: int) -> KnowledgeBase:
    return as_base(50, density_tightness(50, 0.5, tightness, seed=seed))


@cache
def _lookups(tightness: float, seeds: range, algorithm: str, revise: str) -> list[int]:
    return [path_consistency(_network(tightness, s), algorithm, revise).lookups for s in seeds]


def _has_closure(kb: KnowledgeBase) -> bool:
    try:
        kb.closure()
    except Inconsistent:
        return False
    return True


def closures(seeds: Seeds) -> Table:
    """The closure is the same by any algorithm, so the engine computes it."""
    table = Table("Networks with a path-consistent closure", "n/D/T", "Paper", "Here")
    for tightness, published in PUBLISHED_CLOSURES.items():
        verdicts = [_has_closure(_network(tightness, seed)) for seed in seeds(500)]
        table.add(
            f"50/0.5/{tightness}", f"{published} of 500", f"{sum(verdicts)} of {len(verdicts)}"
        )
    return table


def lookups(seeds: Seeds) -> Table:
    """Table 1."""
    table = Table("Mean look-ups with REVISE", "n/D/T", "Source", *ALGORITHMS)
    for tightness, published in PUBLISHED_LOOKUPS.items():
        sample = seeds(SAMPLES[tightness])
        means = (mean_and_error(_lookups(tightness, sample, name, "revise")) for name in ALGORITHMS)
        table.add(f"50/0.5/{tightness}", "paper, 500", *(f"{count:,}" for count in published))
        table.add("", f"here, {len(sample)}", *means)
    return table


def saving(seeds: Seeds) -> Table:
    """Figure 3."""
    table = Table("Mean look-ups of PC-2", "n/D/T", "Networks", "REVISE", "REVISE3", "Saving")
    for tightness, size in SAMPLES.items():
        old, new = (_lookups(tightness, seeds(size), "pc2", how) for how in ("revise", "revise3"))
        means = mean_and_error(old), mean_and_error(new)
        table.add(f"50/0.5/{tightness}", len(old), *means, f"{sum(old) / sum(new):.1f} times")
    return table


EXPERIMENTS = (closures, lookups, saving)
