"""What `stream` and `shell` share: one base, served over standard input and output."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from typing import NoReturn, cast

import click

from reasoner.cli.input_lines import Line, batches
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags
from reasoner.errors import StorageError
from reasoner.knowledge import KnowledgeBase

_CHUNK = 1 << 18  # bytes; a read returns as soon as there are any


def base_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options that `served_base` takes."""
    options = [
        click.option(
            "--db", metavar="FILE", help="Keep the base in this file, made if it is missing."
        ),
        click.option(
            "--read-only", is_flag=True, help="Ask and suppose, but leave the file alone."
        ),
        click.option(
            "--timeout", type=float, metavar="SECONDS", help="The time allowed to each query."
        ),
        click.option("--strict", is_flag=True, help="Refuse assertions that would contradict."),
    ]
    command = add_tolerance_flags(command)
    for option in reversed(options):
        command = option(command)
    return command


@contextmanager
def served_base(
    db: str | None, read_only: bool, timeout: float | None, strict: bool, tolerance: Tolerance
) -> Iterator[KnowledgeBase]:
    """The base, closed however the block ends. An open hypothesis never touches the file."""
    if read_only and db is None:
        raise click.UsageError("--read-only needs --db")
    if sys.stdin is None or sys.stdout is None:
        raise click.UsageError("standard input or output is closed")
    with _exit_on_signals():
        if db is None:
            kb = KnowledgeBase(strict=strict, timeout=timeout, **tolerance)
        else:
            kb = KnowledgeBase.open(
                db, read_only=read_only, strict=strict, timeout=timeout, **tolerance
            )
        with kb, suppress(BrokenPipeError):
            yield kb


def input_batches() -> Iterator[list[Line]]:
    """The lines of standard input: as many as are waiting, and never waiting for more."""
    source = cast(BufferedIOBase, sys.stdin.buffer)
    return batches(iter(lambda: source.read1(_CHUNK), b""))


def send(text: str, encoding: str) -> None:
    """Write and flush. `BrokenPipeError` means that the reader has gone."""
    output, sink = text.encode(encoding, "backslashreplace"), sys.stdout.buffer
    try:
        while output:
            output = output[sink.write(output) :]  # an unbuffered sink may take only a part
        sink.flush()
    except OSError as error:
        # Python flushes once more as it exits, and would complain of the same failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sink.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise StorageError(f"cannot write the output: {error.strerror}") from error


@contextmanager
def _exit_on_signals() -> Iterator[None]:
    """Leave as on Ctrl-C, by an exception, so that the file is closed in good order."""

    def leave(number: int, frame: object) -> NoReturn:
        raise SystemExit(128 + number)

    is_main = threading.current_thread() is threading.main_thread()
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    taken = [n for n in numbers if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, leave)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)
