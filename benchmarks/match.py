"""Joins: on the timeline at two sizes, and on a dated log beside SQLite."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from random import Random

from benchmarks.harness import (
    Line,
    Run,
    best_of,
    compared,
    duration,
    in_turns,
    isolated,
    timed,
    verdict,
)
from reasoner import KnowledgeBase, end, generate, start

_HOUR = 3600
_KINDS = ["dose", "rash", "meal", "scan", "visit", "test", "move", "note"]
_PATTERN = '?x.kind = "dose", ?y.kind = "rash", ?x.ward = ?y.ward, ?y.start - ?x.end in [0, 72h]'
_SQL = f"""
SELECT x.id, y.id FROM log x JOIN log y ON y.kind = 'rash' AND y.ward = x.ward
AND y.first BETWEEN x.last AND x.last + {72 * _HOUR} WHERE x.kind = 'dose' ORDER BY x.id, y.id
"""


def _events(n: int) -> list[tuple[int, str, int, int, int]]:
    """About four an hour, on twenty wards."""
    random = Random(0)
    firsts = [900 * event + random.randrange(900) for event in range(n)]
    return [
        (
            event,
            random.choice(_KINDS),
            random.randrange(20),
            first,
            first + random.randint(60, _HOUR),
        )
        for event, first in enumerate(firsts)
    ]


def _ours(n: int) -> Run:
    kb, events = KnowledgeBase(), iter(_events(n + 4))

    def tell() -> None:
        event, kind, ward, first, last = next(events)
        kb.at(start(event), f"{first}s"), kb.at(end(event), f"{last}s")
        kb.describe(event, kind=kind, ward=ward)

    for _ in range(n):
        tell()
    runs = [timed(lambda: (tell(), kb.match(_PATTERN))[1]) for _ in range(4)]
    return Run(min(run.seconds for run in runs), [(m["x"], m["y"]) for m in runs[-1].answer])


def _sqlite(n: int) -> Run:
    with closing(sqlite3.connect(":memory:")) as database:
        database.execute("CREATE TABLE log (id INTEGER PRIMARY KEY, kind, ward, first, last)")
        database.executemany("INSERT INTO log VALUES (?, ?, ?, ?, ?)", _events(n + 4))
        database.execute("CREATE INDEX by_time ON log (kind, ward, first)")
        return best_of(4, lambda: timed(lambda: database.execute(_SQL).fetchall()))


def _during(n: int) -> Run:
    kb = KnowledgeBase()
    kb.add_all(generate.timeline(n))
    return timed(lambda: len(kb.match("?x during ?y")))


def match(quick: bool) -> Iterator[Line]:
    sizes = (100, 1000) if quick else (10**4, 10**5)
    small, large = (isolated(_during, n) for n in sizes)
    growth = large.seconds / small.seconds
    yield Line(
        f"match, `?x during ?y` on {sizes[1]:,} intervals",
        duration(large.seconds),
        f"on {sizes[0]:,}: {duration(small.seconds)}",
        f"grows {growth:.1f}×",
        verdict("linear", growth <= 15),
        f"{large.megabytes:.0f} / {small.megabytes:.0f}",
    )
    ours, peer = in_turns(3, (_ours, sizes[1]), (_sqlite, sizes[1]))
    name = f"match, {len(ours.answer):,} rashes after doses in {sizes[1]:,} events"
    yield compared(name, ours, "SQLite", peer, 1 / 3)


WORKLOADS = {"match": match}
