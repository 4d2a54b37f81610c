"""`reasoner stream`: a conversation over standard input and output."""

from __future__ import annotations

import os
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import BufferedIOBase
from typing import BinaryIO, NoReturn, cast

import click

from reasoner.cli.stream_input import batches
from reasoner.cli.stream_protocol import Conversation
from reasoner.errors import StorageError
from reasoner.knowledge import KnowledgeBase

_CHUNK = 1 << 18  # bytes; a read returns as soon as there are any


@click.command()
@click.option("--db", metavar="FILE", help="Keep the base in this file, made if it is missing.")
@click.option("--read-only", is_flag=True, help="Ask and suppose, but leave the file alone.")
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to each query.")
@click.option("--strict", is_flag=True, help="Refuse assertions that would contradict.")
def stream(db: str | None, read_only: bool, timeout: float | None, strict: bool) -> None:
    """Answer JSON Lines on standard input, one reply a line.

    "op" names a method of the base and the other keys are its parameters. With --db, an "ok"
    outside a transaction means that the change is on disk.

    \b
      {"op": "relate", "a": "load", "relation": "before", "b": "drive"}
      {"id": 7, "op": "relation", "a": "drive", "b": "load"}
    """
    if read_only and db is None:
        raise click.UsageError("--read-only needs --db")
    if sys.stdin is None or sys.stdout is None:
        raise click.UsageError("a stream needs standard input and output, and one is closed")
    with _exit_on_signals():
        if db is None:
            kb = KnowledgeBase(strict=strict, timeout=timeout)
        else:
            kb = KnowledgeBase.open(db, read_only=read_only, strict=strict, timeout=timeout)
        # However this ends, a transaction that is still open has never touched the file.
        with kb, suppress(BrokenPipeError):
            _serve(kb, cast(BufferedIOBase, sys.stdin.buffer), sys.stdout.buffer)
            if kb.depth:
                click.echo("the input ended inside a transaction, which is rolled back", err=True)


def _serve(kb: KnowledgeBase, source: BufferedIOBase, sink: BinaryIO) -> None:
    conversation = Conversation(kb)
    for lines in batches(iter(lambda: source.read1(_CHUNK), b"")):
        for output in conversation.answer(lines):
            _send(output.encode(), sink)


def _send(output: bytes, sink: BinaryIO) -> None:
    try:
        while output:
            output = output[sink.write(output) :]  # an unbuffered sink may take only a part
        sink.flush()
    except OSError as error:
        # Python flushes once more as it exits, and would complain of the same failure.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sink.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise StorageError(f"cannot write the replies: {error.strerror}") from error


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
