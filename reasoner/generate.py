"""Seeded random networks, for the papers' experiments and for the benchmarks.

Variables are the integers from 0. Rows go to `KnowledgeBase.add_all`.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations
from random import Random
from typing import TypeAlias

from reasoner.algebra import allen, classes
from reasoner.algebra.relation import Relation, from_mask

Row: TypeAlias = tuple[int, Relation, int]
_Interval: TypeAlias = tuple[int, int]


def _random_mask(random: Random, chance: float) -> int:
    return allen.union(bit for bit in allen.BIT.values() if random.random() < chance)


def _random_intervals(random: Random, n: int, horizon: int) -> list[_Interval]:
    ends = (random.sample(range(horizon + 1), 2) for _ in range(n))
    return [(min(pair), max(pair)) for pair in ends]


def model_a(n: int, degree: float, size: float = 6.5, *, seed: int = 0) -> list[Row]:
    """Nebel's A(n, d, s): random pairs of mean degree d, with s relations a label on average."""
    random = Random(seed)
    pairs = random.sample(list(combinations(range(n), 2)), round(n * degree / 2))
    return [
        (a, from_mask(1 << random.randrange(13) | _random_mask(random, (size - 1) / 12)), b)
        for a, b in sorted(pairs)
    ]


def planted(n: int, density: float, noise: float = 0.45, *, seed: int = 0) -> list[Row]:
    """Random intervals; each pair, by chance, gets its true relation and each other by `noise`."""
    random = Random(seed)
    hidden = _random_intervals(random, n, 4 * n)
    return [
        (a, from_mask(allen.between(*hidden[a], *hidden[b]) | _random_mask(random, noise)), b)
        for a, b in combinations(range(n), 2)
        if random.random() < density
    ]


def wide(n: int, facts: int, *, seed: int = 0) -> list[Row]:
    """The true basic relations of random pairs among random intervals."""
    random = Random(seed)
    hidden = _random_intervals(random, n, 4 * n)
    pairs = (random.sample(range(n), 2) for _ in range(facts))
    return [(a, from_mask(allen.between(*hidden[a], *hidden[b])), b) for a, b in pairs]


def timeline(n: int, arbitrary: float = 0.0, *, seed: int = 0) -> Iterator[Row]:
    """Intervals along a line, each with true facts about 3 of the 20 before it.

    A label is a random ORD-Horn relation or, with chance `arbitrary`, any relation.
    """
    random = Random(seed)
    horn = sorted(classes.ord_horn() - {allen.ALL})
    holding = {bit: [mask for mask in horn if mask & bit] for bit in allen.BIT.values()}
    hidden: dict[int, _Interval] = {}
    for new in range(n):
        start = 4 * new + random.randrange(12)
        hidden[new] = start, start + random.randrange(1, 40)
        hidden.pop(new - 21, None)
        for old in random.sample(range(max(0, new - 20), new), min(3, new)):
            truth = allen.between(*hidden[old], *hidden[new])
            if random.random() < arbitrary:
                yield old, from_mask(truth | _random_mask(random, 0.45)), new
            else:
                yield old, from_mask(random.choice(holding[truth])), new
