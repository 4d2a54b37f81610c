"""Seeded random networks, for the papers' experiments and for the benchmarks.

Variables are the integers from 0. Rows go to `KnowledgeBase.add_all`, or to `as_base`.

>>> as_base(10, model_a(10, 4, seed=1))
<KnowledgeBase of 10 variables and 20 facts>
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import combinations
from math import comb, isqrt
from numbers import Real
from random import Random
from typing import NamedTuple, TypeAlias

from reasoner import limits
from reasoner.algebra import allen, classes
from reasoner.algebra.relation import Relation, from_mask
from reasoner.errors import InvalidInput, TooLarge
from reasoner.knowledge import KnowledgeBase

MAX_FACTS = 5_000_000  # in a list of rows
MAX_HORIZON = 10**9
_LABELS_DRAWN = 1_000_000  # in the search for a connected network

Row: TypeAlias = tuple[int, Relation, int]
_Interval: TypeAlias = tuple[int, int]


class Window(NamedTuple):
    """The arguments of `KnowledgeBase.window`."""

    i: int
    earliest: int
    latest: int
    duration: int
    step: int


class Events(NamedTuple):
    """A TemPro network."""

    rows: list[Row]
    windows: list[Window]


def as_base(n: int, rows: Iterable[Row], windows: Iterable[Window] = ()) -> KnowledgeBase:
    """A base of the intervals from 0 to n - 1, in that order, even those that no row mentions."""
    _check_whole("n", n, 0, limits.DECLARED_VARIABLES)
    kb = KnowledgeBase()
    kb.interval(*range(n))
    for i, earliest, latest, duration, step in windows:
        kb.window(i, earliest, latest, duration=duration, step=step)
    kb.add_all(rows)
    return kb


def model_a(n: int, degree: float, size: float = 6.5, *, seed: int = 0) -> list[Row]:
    """Nebel's A(n, d, s): random pairs of mean degree d, with s relations a label on average."""
    random = _start(n, seed)
    _check_number("degree", degree, 0, n - 1)
    _check_number("size", size, 1, 13)
    return [
        (a, from_mask(1 << random.randrange(13) | _random_mask(random, (size - 1) / 12)), b)
        for a, b in _random_pairs(random, n, round(n * degree / 2))
    ]


def density_tightness(n: int, density: float, tightness: float, *, seed: int = 0) -> list[Row]:
    """Bessière's n/D/T: a share D of the pairs, each basic relation forbidden with chance T.

    An empty label is drawn again, and so is a network that is not connected. A label that comes
    out universal gives no row.
    """
    import networkx as nx

    random = _start(n, seed)
    _check_number("density", density, 0, 1)
    _check_number("tightness", tightness, 0, 0.99)
    count = round(density * comb(n, 2))
    for _ in range(1 + _LABELS_DRAWN // (count + 100) if count >= n - 1 else 0):
        pairs = _random_pairs(random, n, count)
        masks = [(a, _nonempty_mask(random, 1 - tightness), b) for a, b in pairs]
        rows = [(a, from_mask(mask), b) for a, mask, b in masks if mask != allen.ALL]
        graph = nx.empty_graph(n)
        graph.add_edges_from((a, b) for a, _, b in rows)
        if nx.is_connected(graph):
            return rows
    raise InvalidInput(
        f"found no connected network at {n}/{density}/{tightness}; raise the density or tightness"
    )


def planted(n: int, density: float, noise: float = 0.45, *, seed: int = 0) -> list[Row]:
    """Random intervals; each pair, by chance, gets its true relation and each other by `noise`."""
    random = _start(n, seed, limits.NETWORK_VARIABLES)
    _check_number("density", density, 0, 1)
    _check_number("noise", noise, 0, 1)
    _check_facts(round(density * comb(n, 2)))
    hidden = _random_intervals(random, n, 4 * n)
    return [
        (a, from_mask(allen.between(*hidden[a], *hidden[b]) | _random_mask(random, noise)), b)
        for a, b in combinations(range(n), 2)
        if random.random() < density
    ]


def wide(n: int, facts: int, *, seed: int = 0) -> list[Row]:
    """The true basic relations of random pairs among random intervals."""
    random = _start(n, seed)
    _check_whole("facts", facts, 0, MAX_FACTS)
    if facts and n < 2:
        raise InvalidInput("a fact needs two intervals, so n must be at least 2")
    hidden = _random_intervals(random, n, 4 * n)
    pairs = (random.sample(range(n), 2) for _ in range(facts))
    return [(a, from_mask(allen.between(*hidden[a], *hidden[b])), b) for a, b in pairs]


def timeline(n: int, arbitrary: float = 0.0, *, seed: int = 0) -> Iterator[Row]:
    """Intervals along a line, each with true facts about 3 of the 20 before it.

    A label is a random ORD-Horn relation or, with chance `arbitrary`, any relation.
    """
    random = _start(n, seed)
    _check_number("arbitrary", arbitrary, 0, 1)
    return _timeline(random, n, arbitrary)  # lazy, while bad arguments are refused at once


def _timeline(random: Random, n: int, arbitrary: float) -> Iterator[Row]:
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


def tempro(
    n: int, horizon: int, extra: int, *, step: int = 1, solvable: bool = True, seed: int = 0
) -> Events:
    """TemPro's complete graphs: random intervals up to `horizon`, each in a random window.

    Each pair gets its true relation and from 0 to `extra` others. Without `solvable` the first
    relation is random too, which is all but sure to be inconsistent beyond a few events.

    >>> as_base(5, *tempro(5, 50, 3)).is_consistent()
    True
    """
    random = _start(n, seed)
    _check_facts(comb(n, 2) + n)
    _check_whole("horizon", horizon, 1, MAX_HORIZON)
    _check_whole("extra", extra, 0, 12)
    _check_whole("step", step, 1, horizon)
    hidden, rows = _random_intervals(random, n, horizon), []
    for a, b in combinations(range(n), 2):
        first = allen.between(*hidden[a], *hidden[b]) if solvable else 1 << random.randrange(13)
        others = random.sample(list(allen.bits(allen.ALL ^ first)), random.randint(0, extra))
        rows.append((a, from_mask(first | allen.union(others)), b))
    return Events(rows, _windows(random, hidden, horizon, step))


def single_processor(n: int, horizon: int, *, seed: int = 0) -> Events:
    """TemPro's scheduling problems: tasks that may not overlap, in windows round a schedule."""
    random = _start(n, seed)
    _check_facts(comb(n, 2) + n)
    _check_whole("horizon", horizon, 2 * n - 1, MAX_HORIZON)
    times = sorted(random.sample(range(horizon + 1), 2 * n))
    hidden = random.sample(list(zip(times[::2], times[1::2], strict=True)), n)
    rows = [(a, Relation("disjoint"), b) for a, b in combinations(range(n), 2)]
    return Events(rows, _windows(random, hidden, horizon, 1))


def _random_mask(random: Random, chance: float) -> int:
    return allen.union(bit for bit in allen.BIT.values() if random.random() < chance)


def _nonempty_mask(random: Random, chance: float) -> int:
    while not (mask := _random_mask(random, chance)):
        pass
    return mask


def _random_intervals(random: Random, n: int, horizon: int) -> list[_Interval]:
    ends = (random.sample(range(horizon + 1), 2) for _ in range(n))
    return [(min(pair), max(pair)) for pair in ends]


def _random_pairs(random: Random, n: int, count: int) -> list[tuple[int, int]]:
    """Distinct pairs in order, drawn by rank so that the pairs are never all listed."""
    _check_facts(count)
    pairs = []
    for rank in sorted(random.sample(range(comb(n, 2)), count)):
        # Counted from the last pair, the rows hold 1, 2, 3, ... pairs.
        from_last = comb(n, 2) - 1 - rank
        row = (1 + isqrt(1 + 8 * from_last)) // 2
        pairs.append((n - 1 - row, n - 1 - (from_last - comb(row, 2))))
    return pairs


def _windows(random: Random, hidden: list[_Interval], horizon: int, step: int) -> list[Window]:
    """A window round each interval, opening a whole number of steps before it."""
    windows = []
    for i, (start, end) in enumerate(hidden):
        earliest = start - step * random.randint(0, start // step)
        windows.append(Window(i, earliest, random.randint(end, horizon), end - start, step))
    return windows


def _start(n: int, seed: int, most: int = limits.DECLARED_VARIABLES) -> Random:
    """Check the two arguments that every generator has."""
    _check_whole("n", n, 1, most)
    if not isinstance(seed, int):
        raise InvalidInput(f"seed must be a whole number, not {seed!r}")
    return Random(seed)


def _check_whole(name: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or value < least:
        raise InvalidInput(f"{name} must be a whole number from {least} up, not {value!r}")
    if value > most:
        raise TooLarge(f"{name} may be at most {most}")


def _check_number(name: str, value: float, least: float, most: float) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not least <= value <= most:
        raise InvalidInput(f"{name} must be a number from {least} to {most}, not {value!r}")


def _check_facts(count: int) -> None:
    if count > MAX_FACTS:
        raise TooLarge(f"that is {count} facts, and a generator makes at most {MAX_FACTS}")
