"""What the commands share: their options, their standard error, and their exit statuses."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import wraps
from typing import Any

import click

from reasoner.cli.progress import loading_bar, wipe
from reasoner.errors import Inconsistent, InvalidInput, ReasonerError, Timeout
from reasoner.formats import catalog
from reasoner.formats.holidays import holidays_in
from reasoner.formats.options import CHOICES, OWN_CALENDAR, ReadOptions
from reasoner.formats.text import printable

FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3
WAYS_ON = (
    "to go on, use --tolerant to answer from the facts that agree, "
    "or `reasoner check --explain --all FILE` to list everything wrong"
)

json_option = click.option("--json", is_flag=True, help="Print a line of JSON for each answer.")
timeout_option = click.option(
    "--timeout", type=float, metavar="SECONDS", help="The time allowed to each query."
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="Of files that are not Unicode, such as cp1251."
)


def _choice(option: str, help: str) -> Any:
    return click.option(
        f"--{option.replace('_', '-')}", type=click.Choice(CHOICES[option]), help=help
    )


_READING = (
    click.option(
        "--format",
        metavar="NAME",
        help=f"The format, whatever the suffix: {', '.join(catalog.names('read'))}.",
    ),
    click.option("--dates", is_flag=True, help="Also read the values of TimeML times."),
    click.option(
        "--columns",
        metavar="MAP",
        multiple=True,
        help="What a table's headings mean, as in start=Began,end=Left.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or its number from 1."),
    _choice("date_order", "The order of dates such as 03/04/26, if a table does not settle it."),
    _choice("epoch", "Numbers in columns of times are instants since 1970, in this unit."),
    _choice("end_dates", "Whether a bare day as an end counts, if a table does not settle it."),
    _choice("open_ends", "With ongoing, an empty end is no earlier than the table's last time."),
    click.option("--relation", metavar="NAME", help="What relates two bare columns of names."),
    click.option(
        "--resources", is_flag=True, help="Also read the resources of ProGen/max or MS Project."
    ),
    click.option(
        "--capacity",
        metavar="NAME=N",
        multiple=True,
        help="How much there is of a plan's resource, as in Crane=2.",
    ),
    click.option(
        "--calendar",
        metavar="TEXT",
        help=f'Count working time, as in "Mon-Fri 09:00-17:00"; `{OWN_CALENDAR}` is a plan\'s own.',
    ),
    click.option("--holidays", metavar="FILE", help="An iCalendar file of days with no work."),
    encoding_option,
)


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options on how files are read, as one `ReadOptions` named `reading`."""

    @wraps(command)
    def with_reading(
        *, format: str | None, dates: bool, columns: tuple[str, ...], **others: Any
    ) -> None:
        if format is not None:
            catalog.named(format, "read")  # refuses a bad one now, and not once for each file
        plain = ("encoding", "sheet", "relation", "resources", "calendar", *CHOICES)
        given = {key: others.pop(key) for key in plain}
        holidays = others.pop("holidays")
        reading = ReadOptions(
            format=format,
            dates=dates,
            columns=_mapping(columns, "--columns", "start=Began"),
            capacities=_mapping(others.pop("capacity"), "--capacity", "Crane=2"),
            holidays=() if holidays is None else tuple(holidays_in(holidays)),
            progress=loading_bar(),
            **{key: value for key, value in given.items() if value is not None},
        )
        command(reading=reading, **others)

    decorated: Callable[..., None] = with_reading
    for option in reversed(_READING):
        decorated = option(decorated)
    return decorated


def _mapping(texts: tuple[str, ...], flag: str, example: str) -> dict[str, str] | None:
    mapping = {}
    for pair in (pair for text in texts for pair in re.split(r",(?=[^,=]*=)", text)):
        meaning, sign, heading = pair.partition("=")
        if not sign:
            raise InvalidInput(f"{flag} takes pairs such as {example}, not {pair!r}")
        mapping[meaning.strip()] = heading.strip()
    return mapping or None


def exit_status(error: ReasonerError) -> int:
    """The status with which an error ends the command."""
    if isinstance(error, Inconsistent):
        return FAILED
    return UNDECIDED if isinstance(error, Timeout) else BAD_INPUT


def error_lines(error: ReasonerError) -> list[str]:
    """An error with its notes. A contradiction names flags as the ways on, and not Python calls."""
    lines = [f"error: {ReasonerError.__str__(error)}", *getattr(error, "__notes__", ())]
    has_a_way_on = any(line.startswith("note: to go on") for line in lines)
    is_stuck = isinstance(error, Inconsistent) and not has_a_way_on
    return [*lines, f"note: {WAYS_ON}"] if is_stuck else lines


def complain(message: str) -> None:
    """Print on standard error. File names and quotes from files cannot steer the terminal."""
    wipe()
    click.echo("\n".join(map(printable, message.split("\n"))), err=True)


def counted(count: int, noun: str) -> str:
    """`1 file`, `2 files`."""
    return f"{count} {noun}{'s' * (count != 1)}"
