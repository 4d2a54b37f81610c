"""Durable bases and streams: throughput, following, and memory over a long life.

Run as `python -m benchmarks.storage [--quick]`. Files go to the temporary folder, so point
`TMPDIR` at the disk that is to be measured.
"""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from time import perf_counter
from typing import Any, TypeVar

from reasoner import KnowledgeBase

Row = tuple[str, str, str]  # what was measured, the result, and what to compare it with
Request = dict[str, Any]
Step = Callable[[KnowledgeBase, int], None]
T = TypeVar("T")

STREAM = [sys.executable, "-m", "reasoner", "stream"]
HELD = 1000  # variables in the bases that live long
GROUP = 1000  # steps of such a life that share a write


def mixed_requests(count: int) -> Iterator[Request]:
    """Relations, gaps and durations in equal parts, on a chain of intervals."""
    for n in range(count):
        this, following = f"task{n // 3}", f"task{n // 3 + 1}"
        if n % 3 == 0:
            yield {"op": "relate", "a": this, "relation": "before|meets", "b": following}
        elif n % 3 == 1:
            yield {"op": "gap", "p": {"end": this}, "q": {"start": following}, "max": 30}
        else:
            yield {"op": "duration", "i": this, "min": 5, "max": 20, "name": f"length{n}"}


def relations(count: int) -> Iterator[Request]:
    """The cheapest assertion, beside which the disk weighs most."""
    for n in range(count):
        yield {"op": "relate", "a": f"task{n}", "relation": "before", "b": f"task{n + 1}"}


def small_transactions(count: int) -> Iterator[Request]:
    """Two relations between each `begin` and `commit`."""
    assertions = relations(count // 2)
    for first, second in zip(assertions, assertions, strict=False):
        yield from ({"op": "begin"}, first, second, {"op": "commit"})


def piped_seconds(sent: bytes, *options: str) -> float:
    """From the start of a stream process to its end, with all of the input waiting in a pipe."""
    started = perf_counter()
    replies = subprocess.run([*STREAM, *options], input=sent, stdout=subprocess.PIPE, check=True)
    seconds = perf_counter() - started
    assert replies.stdout.count(b'{"ok": true') == sent.count(b"\n")
    return seconds


def lockstep_seconds(lines: list[bytes], *options: str) -> float:
    """The time for the lines after the first, each sent once the last is answered."""
    with subprocess.Popen(
        [*STREAM, *options], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    ) as child:
        assert child.stdin and child.stdout
        answered = []
        for line in lines:
            child.stdin.write(line)
            child.stdin.flush()
            assert child.stdout.readline().startswith(b'{"ok": true')
            answered.append(perf_counter())
    return answered[-1] - answered[0]


def throughput(folder: Path, count: int) -> Iterator[Row]:
    """The same lines into a stream with and without a file."""

    def row(title: str, lines: int, memory: float, durable: float) -> Row:
        against = f"{lines / memory:,.0f} lines/s in memory, {durable / memory:.1f} times as fast"
        return f"{title}, {lines:,} lines", f"{lines / durable:,.0f} lines/s durable", against

    for workload in (relations, mixed_requests, small_transactions):
        sent = "".join(f"{json.dumps(request)}\n" for request in workload(count)).encode()
        db = str(folder / f"{workload.__name__}.db")
        title = f"Piped {workload.__name__.replace('_', ' ')}"
        yield row(title, count, piped_seconds(sent), piped_seconds(sent, "--db", db))
    lines = [f"{json.dumps(request)}\n".encode() for request in relations(count // 200 + 1)]
    durable = lockstep_seconds(lines, "--db", str(folder / "lockstep.db"))
    yield row("Relations in lockstep", len(lines) - 1, lockstep_seconds(lines), durable)


def in_fresh_process(function: Callable[..., T], *arguments: object) -> T:
    """So that one measurement's heap does not flatter or burden the next."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def following(folder: Path, count: int) -> Row:
    """A reader that takes in one commit at a time, beside the writer."""
    db, seconds = folder / f"{count}.db", []
    with KnowledgeBase.open(db) as writer:
        writer.add_all((n, "before", n + 1) for n in range(count))
        started = perf_counter()
        reader = KnowledgeBase.open(db, read_only=True)
        opening = perf_counter() - started
        for n in range(100):
            with writer.transaction():
                writer.retract(n + 1)
                writer.relate(n, "meets", n + 1)
            started = perf_counter()
            assert reader.refresh()
            seconds.append(perf_counter() - started)
    assert list(map(str, reader.facts[-100:])) == list(map(str, writer.facts[-100:]))
    result = f"{median(seconds) * 1e3:.2f} ms"
    return f"Refreshing {count:,} facts after a commit", result, f"{opening:.2f} s to open again"


def resident_megabytes() -> float:
    """The present size on Linux; elsewhere the peak, which macOS gives in bytes."""
    if sys.platform == "linux":
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") / 1e6
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def cycle(kb: KnowledgeBase, n: int) -> None:
    """Assert a fact on some pair of a chain, check, and retract it."""
    if n == 0:
        kb.add_all((k, "before|meets", k + 1) for k in range(HELD - 1))
    chance = random.Random(n)
    first = chance.randrange(HELD - 5)
    fact = kb.relate(first, "before", first + chance.randint(1, 5), name=f"fact{n}")
    assert kb.is_consistent()
    kb.retract(fact)


def slide(kb: KnowledgeBase, n: int) -> None:
    """Add the newest interval of a log, check, and remove the oldest."""
    kb.relate(n, "before|meets", n + 1)
    assert kb.is_consistent()
    if n >= HELD:
        kb.remove(n - HELD)


def slide_with_times(kb: KnowledgeBase, n: int) -> None:
    """The same with a window on each interval, which brings in the metric engine."""
    kb.window(n + 1, 10 * n, 10 * n + 25, duration="[5, 10]")
    slide(kb, n)


def sizes_through_life(db: Path, step: Step, count: int) -> list[float]:
    """Resident memory after each tenth of the steps."""
    sizes = []
    with KnowledgeBase.open(db) as kb:
        for done in range(0, count, GROUP):
            with kb.group_commits():
                for n in range(done, done + GROUP):
                    step(kb, n)
            if (done + GROUP) % (count // 10) == 0:
                sizes.append(resident_megabytes())
    return sizes


def memory(folder: Path, title: str, step: Step, count: int) -> Row:
    """A durable base that stays the same size while its facts come and go."""
    db = folder / f"{step.__name__}.db"
    sizes = in_fresh_process(sizes_through_life, db, step, count)
    earlier = f"{sizes[0]:.1f} MB after a tenth, {sizes[4]:.1f} MB after half"
    file = f"file {db.stat().st_size / 1000:.0f} kB"
    return f"{title}, {count:,} steps", f"{sizes[-1]:.1f} MB resident", f"{earlier}; {file}"


def measurements(folder: Path, million: int) -> Iterator[Row]:
    """Every row, as soon as it is known."""
    yield from throughput(folder, million // 5)
    yield following(folder, million // 100)
    yield following(folder, million // 5)
    yield memory(folder, "Assert, check and retract", cycle, million // 2)
    yield memory(folder, "Sliding window of relations", slide, million // 2)
    yield memory(folder, "Sliding window with times", slide_with_times, million // 2)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="run at a fiftieth of the size")
    million = 20_000 if parser.parse_args().quick else 1_000_000
    print("| Measurement | Result | Compared with |\n| --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        for row in measurements(Path(folder), million):
            print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
