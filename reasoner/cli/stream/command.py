"""`reasoner stream`: a conversation over standard input and output."""

from __future__ import annotations

from contextlib import suppress

import click

from reasoner.cli.serving import base_options, input_batches, send, served_base
from reasoner.cli.stream.protocol import Conversation
from reasoner.cli.tolerance import Tolerance, report_suspended
from reasoner.errors import Timeout


@click.command()
@base_options
@click.option("--follow", is_flag=True, help="With --read-only: see each commit made so far.")
def stream(
    db: str | None,
    read_only: bool,
    timeout: float | None,
    strict: bool,
    tolerance: Tolerance,
    follow: bool,
) -> None:
    """Answer JSON Lines on standard input, one reply a line.

    "op" names a method of the base and the other keys are its parameters. With --db, an "ok"
    outside a transaction means that the change is on disk.

    \b
      {"op": "relate", "a": "load", "relation": "before", "b": "drive"}
      {"id": 7, "op": "relation", "a": "drive", "b": "load"}
    """
    if follow and not read_only:
        raise click.UsageError("--follow needs --read-only")
    with served_base(db, read_only, timeout, strict, tolerance) as kb:
        conversation = Conversation(kb, timeout, follow)
        for lines in input_batches():
            for output in conversation.answer(lines):
                send(output, "ascii")
        if kb.depth:
            click.echo("the input ended inside a transaction, which is rolled back", err=True)
        while kb.depth:
            kb.pop()
        with suppress(Timeout):  # every request has had its reply
            report_suspended(kb)
