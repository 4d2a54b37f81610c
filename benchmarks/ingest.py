"""Taking facts in: lines of a stream, dated events, and the rows of a file.

All figures are of processor time, as none of them waits for the disk.
"""

from __future__ import annotations

import json
import sqlite3
import tempfile
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import datetime, timedelta
from pathlib import Path
from time import process_time
from typing import Any

from benchmarks.harness import Line, Run, agree, duration, figure, in_turns, isolated, verdict
from benchmarks.storage import mixed_requests, relations
from reasoner import KnowledgeBase, end, start
from reasoner.cli.input_lines import batches
from reasoner.cli.stream.protocol import Conversation

CHUNK = 1 << 16  # bytes, as a pipe holds them
DAWN = datetime(2026, 4, 1)
Requests = Callable[[int], Iterator[dict[str, Any]]]


def spent(work: Callable[[], Any]) -> Run:
    started = process_time()
    answer = work()
    return Run(process_time() - started, answer)


# Streams


def dated_events(count: int) -> Iterator[dict[str, Any]]:
    """The starts and the ends of a log, as ISO text."""
    for n in range(count):
        point = {("start", "end")[n % 2]: f"e{n // 2}"}
        yield {"op": "at", "p": point, "allowed": SPELLINGS["ISO text"](97 * n)}


def sent(requests: Requests, count: int) -> bytes:
    return "".join(f"{json.dumps(request)}\n" for request in requests(count)).encode()


def answered(kb: KnowledgeBase, data: bytes) -> int:
    conversation = Conversation(kb)
    chunks = (data[at : at + CHUNK] for at in range(0, len(data), CHUNK))
    outputs = (output for lines in batches(chunks) for output in conversation.answer(lines))
    return sum(output.encode().count(b'{"ok": true') for output in outputs)


def our_stream(requests: Requests, count: int) -> Run:
    """From the bytes that come to the bytes that go."""
    data, kb = sent(requests, count), KnowledgeBase()
    return spent(lambda: answered(kb, data))


def plain_json(requests: Requests, count: int) -> Run:
    lines = sent(requests, count).decode().splitlines()
    return spent(lambda: sum(json.dumps(json.loads(line)) == line for line in lines))


# Dated events

SPELLINGS: dict[str, Callable[[int], Any]] = {
    "numbers": lambda seconds: seconds,
    "datetimes": lambda seconds: DAWN + timedelta(seconds=seconds),
    "ISO text": lambda seconds: (DAWN + timedelta(seconds=seconds)).isoformat(),
}


def events(spelling: str, count: int) -> Run:
    """A log, with a fact for the start of each event and one for its end."""
    spell, kb = SPELLINGS[spelling], KnowledgeBase()
    log = [(f"e{n}", spell(97 * n), spell(97 * n + 30 + n % 200)) for n in range(count)]

    def add() -> int:
        for name, began, ended in log:
            kb.at(start(name), began)
            kb.at(end(name), ended)
        return len(kb.facts)

    return spent(add)


# Reopening


def fill(db: Path, requests: Requests, count: int) -> Run:
    with KnowledgeBase.open(db) as kb:
        return Run(0, answered(kb, sent(requests, count)))


def our_reopening(db: Path) -> Run:
    run = spent(lambda: KnowledgeBase.open(db))
    with run.answer as kb:
        return Run(run.seconds, len(kb.variables) + len(kb.facts))


def plain_rows(db: Path) -> Run:
    def read() -> int:
        with closing(sqlite3.connect(db)) as connection:
            tables = (connection.execute(f"SELECT body FROM {t}") for t in ("variables", "facts"))
            return sum(bool(json.loads(body)) for table in tables for (body,) in table)

    return spent(read)


SHAPES: dict[str, Requests] = {
    "relations": relations,
    "mixed facts": mixed_requests,
    "dated facts": dated_events,
}


def line(title: str, count: int, ours: Run, peer_name: str, peer: Run, most: int) -> Line:
    agree(title, ours.answer, peer.answer)
    ratio = ours.seconds / peer.seconds
    return Line(
        f"ingest, {title}",
        f"{duration(ours.seconds / count)} each",
        f"{peer_name} {duration(peer.seconds / count)}",
        f"{figure(ratio)}× as long",
        verdict(f"within {most}×", ratio <= most),
        f"{ours.megabytes:.0f} / {peer.megabytes:.0f}",
    )


def ingest(quick: bool) -> Iterator[Line]:
    million, turns = (20_000, 1) if quick else (1_000_000, 2)
    count = million // 5
    for title, requests in SHAPES.items():
        ours, peer = in_turns(turns, (our_stream, requests, count), (plain_json, requests, count))
        yield line(f"{count:,} stream lines of {title}", count, ours, "loads and dumps", peer, 3)
    count = million // 10
    plain, *dated = in_turns(turns, *((events, spelling, count) for spelling in SPELLINGS))
    for spelling, run in zip(list(SPELLINGS)[1:], dated, strict=True):
        yield line(f"facts of {count:,} events as {spelling}", 2 * count, run, "numbers", plain, 2)
    for title, count in [("mixed facts", million), ("dated facts", million // 5)]:
        with tempfile.TemporaryDirectory() as folder:
            db = Path(folder, "base.db")
            agree("filling the file", isolated(fill, db, SHAPES[title], count).answer, count)
            ours, peer = in_turns(turns, (our_reopening, db), (plain_rows, db))
        yield line(f"reopening {count:,} {title}", count, ours, "sqlite3 and json", peer, 3)


WORKLOADS = {"ingest": ingest}
