"""What the commands share: their options, their standard error, and their exit statuses."""

from __future__ import annotations

import click

from reasoner.errors import Inconsistent, ReasonerError, Timeout
from reasoner.formats.text import printable

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3

json_option = click.option("--json", is_flag=True, help="Print a line of JSON for each answer.")
timeout_option = click.option(
    "--timeout", type=float, metavar="SECONDS", help="The time allowed to each query."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="Of files that are not Unicode, such as cp1251."
)


def exit_status(error: ReasonerError) -> int:
    """The status with which an error ends the command."""
    if isinstance(error, Inconsistent):
        return FAILED
    return UNDECIDED if isinstance(error, Timeout) else BAD_INPUT


def complain(message: str) -> None:
    """Print on standard error. File names and quotes from files cannot steer the terminal."""
    click.echo("\n".join(map(printable, message.split("\n"))), err=True)


def counted(count: int, noun: str) -> str:
    """`1 file`, `2 files`."""
    return f"{count} {noun}{'s' * (count != 1)}"
