"""Measuring: each run gets a fresh process, so that its peak memory is its own."""

import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from importlib.util import find_spec
from multiprocessing import get_context
from pathlib import Path
from typing import Any

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"


class Skipped(Exception):
    """A peer or a data set is absent."""


@dataclass
class Run:
    seconds: float
    answer: Any
    megabytes: float = 0


@dataclass
class Line:
    """One line of the table. `ratio` is how many times better the product is, unless it says."""

    workload: str
    ours: str
    peer: str = ""
    ratio: str = ""
    target: str = ""
    memory: str = ""

    def __str__(self) -> str:
        return f"| {' | '.join(vars(self).values())} |"


def data(folder: str) -> Path:
    if not (DATA / folder).is_dir():
        raise Skipped(f"../shared/data/{folder} is absent")
    return DATA / folder


def need(module: str, package: str) -> None:
    if not find_spec(module):
        raise Skipped(f"install the peer with `pip install {package}`")


def peak_megabytes(process: int | str = "self") -> float:
    try:
        status = Path(f"/proc/{process}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0]) / 1024
    except (OSError, IndexError):  # not Linux, or the process has ended
        return (
            resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20 if process == "self" else 0
        )


def timed(work: Callable[[], Any]) -> Run:
    started = time.perf_counter()
    answer = work()
    return Run(time.perf_counter() - started, answer)


def best_of(count: int, work: Callable[[], Run]) -> Run:
    return min((work() for _ in range(count)), key=lambda run: run.seconds)


def _with_memory(function: Callable[..., Run], *arguments: Any) -> Run:
    run = function(*arguments)
    run.megabytes = run.megabytes or peak_megabytes()
    return run


def isolated(function: Callable[..., Run], *arguments: Any) -> Run:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_with_memory, function, *arguments).result()


def in_turns(count: int, *calls: tuple[Any, ...]) -> list[Run]:
    """The best run of each call. They take turns, so that a slow spell falls on all alike."""
    rounds = [[isolated(*call) for call in calls] for _ in range(count)]
    return [min(runs, key=lambda run: run.seconds) for runs in zip(*rounds, strict=True)]


def command(*words: str | Path, limit: float = 600) -> Run:
    """Run a program. The answer is its output, or None if it passes the limit."""
    with tempfile.TemporaryFile("w+") as output:
        started, megabytes = time.perf_counter(), 0.0
        with subprocess.Popen(words, stdout=output, stderr=subprocess.DEVNULL) as process:
            while process.poll() is None:
                megabytes = peak_megabytes(process.pid) or megabytes
                if time.perf_counter() - started > limit:
                    process.kill()
                    return Run(limit, None, megabytes)
                time.sleep(0.001)
        seconds = time.perf_counter() - started
        output.seek(0)
        return Run(seconds, output.read(), megabytes)


def gqr(*words: str | Path, limit: float = 600) -> Run:
    if "GQR" not in os.environ:
        raise Skipped("set GQR to the gqr binary, and GQR_DATA_DIR to its data folder")
    return command(os.environ["GQR"], words[0], "-C", "allen", *words[1:], limit=limit)


def total(runs: Iterable[Run]) -> Run:
    listed = list(runs)
    seconds, megabytes = sum(r.seconds for r in listed), max(r.megabytes for r in listed)
    return Run(seconds, [run.answer for run in listed], megabytes)


def duration(seconds: float) -> str:
    unit, size = next(
        u for u in (("s", 1), ("ms", 1e-3), ("µs", 1e-6), ("ns", 0)) if seconds >= u[1]
    )
    return f"{figure(seconds / (size or 1e-9))} {unit}"


def figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.5 else f"{value:.2g}" if value < 1 else f"{value:.3g}"


def verdict(target: str, is_met: bool) -> str:
    return f"{target}: {'met' if is_met else '**missed**'}"


def agree(what: str, ours: Any, theirs: Any) -> None:
    if ours != theirs:
        sys.exit(f"{what}: the product and its peer disagree")


def compared(
    workload: str, ours: Run, peer_name: str, peer: Run, target: float | None = None
) -> Line:
    """The line for two runs, whose answers must agree."""
    agree(workload, ours.answer, peer.answer)
    ratio = peer.seconds / ours.seconds
    return Line(
        workload,
        duration(ours.seconds),
        f"{peer_name} {duration(peer.seconds)}",
        f"{figure(ratio)}×",
        verdict(f"{figure(target)}×", ratio >= target) if target else "",
        f"{ours.megabytes:.0f} / {peer.megabytes:.0f}",
    )
