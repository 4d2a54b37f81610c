"""Joins on a key and a time, beside DuckDB and indexed SQLite."""

import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import closing
from pathlib import Path
from random import Random

import reasoner
from benchmarks.flights import flights_csv
from benchmarks.harness import (
    Line,
    Run,
    best_of,
    compared,
    duration,
    in_turns,
    isolated,
    need,
    timed,
    verdict,
)
from reasoner import KnowledgeBase, end, start

_HOUR, _DAY = 3600, 86_400
_ON_FLIGHTS = {
    "one plane in two flights at once": (
        "?a.plane = ?b.plane, ?a intersects ?b",
        'a.name != b.name AND a.start < b."end" AND b.start < a."end"',
    ),
    "a plane's next flight within 3 h": (
        "?a.plane = ?b.plane, ?b.start - ?a.end in [0, 3h]",
        'a.name != b.name AND b.start BETWEEN a."end" AND a."end" + INTERVAL 3 HOUR',
    ),
}
_WITHIN = "?p.key = ?i.key, ?p during ?i"
_WITHIN_SQL = """
SELECT p.name, i.name FROM intervals i JOIN points p
ON p.key = i.key AND p.time > i.first AND p.time < i.last
"""
RASHES = (
    '?d.kind = "dose", ?r.kind = "rash", ?d.patient = ?r.patient, ?r.start - ?d.end in [0, 259200]'
)


def _load(path: Path) -> KnowledgeBase:
    with warnings.catch_warnings(action="ignore"):
        return reasoner.load(path)


def _pairs(run: Run) -> Run:
    return Run(run.seconds, sorted(tuple(match.values()) for match in run.answer))


def _our_flights(path: Path, patterns: str) -> Run:
    kb = _load(path)
    run = timed(lambda: kb.match(patterns))
    return Run(run.seconds, len(run.answer))


def _duckdb_flights(path: Path, condition: str) -> Run:
    import duckdb

    database = duckdb.connect(config={"threads": 1})
    database.execute("SET enable_progress_bar = false")
    database.execute("CREATE TABLE log AS FROM read_csv(?)", [str(path)])
    query = f"SELECT a.name, b.name FROM log a JOIN log b ON a.plane = b.plane AND {condition}"
    run = timed(lambda: database.execute(query).fetchall())
    return Run(run.seconds, len(run.answer))


def _keyed(n: int) -> tuple[list[tuple[str, int, int]], list[tuple[str, int, int, int]]]:
    """Intervals on 1,000 keys, and a point within each."""
    random, points, intervals = Random(0), [], []
    for number in range(n):
        key, first = number % 1000, 1000 * (number // 1000) + random.randrange(100)
        intervals.append((f"i{number}", key, first, first + 800))
        points.append((f"p{number}", key, first + random.randint(1, 799)))
    return points, intervals


def _our_keyed(n: int, is_loaded: bool) -> Run:
    points, intervals = _keyed(n)
    if is_loaded:
        rows = [*((*point, point[-1]) for point in points), *intervals]
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "log.csv")
            path.write_text(
                "name,key,start,end\n" + "".join(f"{a},{b},{c},{d}\n" for a, b, c, d in rows)
            )
            kb = _load(path)
    else:
        kb = KnowledgeBase()
        for name, key, time in points:
            kb.at(name, time), kb.describe(name, key=key)
        for name, key, first, last in intervals:
            kb.at(start(name), first), kb.at(end(name), last), kb.describe(name, key=key)
    return _pairs(best_of(3, lambda: timed(lambda: kb.match(_WITHIN))))


def _sqlite_keyed(n: int) -> Run:
    with closing(sqlite3.connect(":memory:")) as database:
        points, intervals = _keyed(n)
        database.execute("CREATE TABLE points (name, key, time)")
        database.execute("CREATE TABLE intervals (name, key, first, last)")
        database.executemany("INSERT INTO points VALUES (?, ?, ?)", points)
        database.executemany("INSERT INTO intervals VALUES (?, ?, ?, ?)", intervals)
        database.execute("CREATE INDEX by_time ON points (key, time)")
        run = best_of(3, lambda: timed(lambda: database.execute(_WITHIN_SQL).fetchall()))
    return Run(run.seconds, sorted(run.answer))


def add_ward_log(kb: KnowledgeBase, n: int, recorded: Callable[[int], int] = int) -> None:
    """Half of the times are exact and 30% known to the day. The rest follow the event before.

    `recorded` gives the date that is written down for a true one.
    """
    random = Random(0)
    for event in range(n):
        patient, turn = divmod(event, 20)
        first, chance = 600 * patient + 9 * _HOUR * turn, random.random()
        kb.describe(event, kind=random.choice(["dose", "rash", "meal", "scan"]), patient=patient)
        if chance < 0.5 or not turn:
            kb.at(start(event), recorded(first)), kb.at(end(event), recorded(first + _HOUR))
        elif chance < 0.8:
            day = recorded(first) // _DAY
            kb.window(event, day * _DAY, (day + 1) * _DAY)
        else:
            kb.relate(event - 1, "disjoint" if chance > 0.99 else "before", event)


def _ward(n: int) -> Run:
    kb = KnowledgeBase()
    add_ward_log(kb, n)
    kb.is_consistent()
    return timed(lambda: len(kb.match(RASHES, certain=False)))


def joins(quick: bool) -> Iterator[Line]:
    n = 1000 if quick else 40_000
    loaded, asserted, peer = in_turns(
        2, (_our_keyed, n, True), (_our_keyed, n, False), (_sqlite_keyed, n)
    )
    name = f"joins, {n:,} points within intervals on 1,000 keys"
    yield compared(name, loaded, "SQLite", peer, 1 / 3)
    yield compared("… asserted one by one", asserted, "SQLite", peer, 1 / 3)
    sizes = (200, 2000) if quick else (5000, 50_000)
    small, large = in_turns(2, *((_ward, size) for size in sizes))
    growth = large.seconds / small.seconds
    yield Line(
        f"joins, {large.answer:,} possible matches in a ward log of {sizes[1]:,}",
        duration(large.seconds),
        f"in {sizes[0]:,}: {duration(small.seconds)}",
        f"grows {growth:.1f}×",
        verdict("15×", growth <= 15),
        f"{large.megabytes:.0f} / {small.megabytes:.0f}",
    )
    if not quick:
        need("duckdb", "duckdb")
        with tempfile.TemporaryDirectory() as folder:
            path = flights_csv(Path(folder))
            for title, (patterns, condition) in _ON_FLIGHTS.items():
                ours, peer = (
                    isolated(_our_flights, path, patterns),
                    isolated(_duckdb_flights, path, condition),
                )
                yield compared(f"joins, {ours.answer:,} times {title}", ours, "DuckDB", peer, 1)


WORKLOADS = {"joins": joins}
