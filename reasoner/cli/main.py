"""The entry point. A subcommand's module is imported only when it is used."""

from __future__ import annotations

import io
import os
import sys
import warnings
from contextlib import suppress
from importlib import import_module

import click

import reasoner
from reasoner.cli.console import BAD_INPUT, FAILED, UNDECIDED, complain, error_lines, exit_status
from reasoner.errors import ReasonerError
from reasoner.formats.notes import FormatWarning

__all__ = ["BAD_INPUT", "FAILED", "UNDECIDED", "exit_status", "main"]

_SUBCOMMANDS = {  # each with its module in this package
    "run": "commands.run",
    "check": "commands.check",
    "times": "commands.times",
    "schedule": "commands.schedule",
    "stream": "stream.command",
    "shell": "shell.command",
    "convert": "commands.convert",
    "compare": "commands.compare",
    "plot": "commands.plot",
    "generate": "commands.generate",
}
_OWN_FAULT, _INTERRUPTED, _PIPE_CLOSED = 70, 130, 141  # as in sysexits.h, and as shells report


class _Subcommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _SUBCOMMANDS:
            return None
        module = import_module(f"reasoner.cli.{_SUBCOMMANDS[cmd_name]}")
        command: click.Command = getattr(module, cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(errors="backslashreplace")  # a name that the locale lacks
        try:
            with warnings.catch_warnings(action="always", category=FormatWarning):
                warnings.showwarning = _show_note
                return super().invoke(ctx)
        except (click.ClickException, click.Abort, click.exceptions.Exit):
            raise
        except (Exception, KeyboardInterrupt) as error:
            ctx.exit(_report(error))


def _show_note(message: Warning | str, *where: object, **more: object) -> None:
    complain(f"note: {message}")


def _report(error: BaseException) -> int:
    """Say in a line what went wrong, and return the exit status."""
    if isinstance(error, ReasonerError):
        complain("\n".join(error_lines(error)))
        return exit_status(error)
    if isinstance(error, KeyboardInterrupt):
        complain("interrupted")
        return _INTERRUPTED
    if isinstance(error, OSError):
        _abandon_output()
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
    if isinstance(error, OSError | MemoryError):
        complain(f"error: {str(error) or 'out of memory'}")
        return BAD_INPUT
    if os.environ.get("REASONER_TRACEBACK"):
        raise error
    complain(f"internal error: {error!r}; set REASONER_TRACEBACK=1 to see where")
    return _OWN_FAULT


def _abandon_output() -> None:
    """Python flushes once more as it exits, and would complain of the same failure."""
    try:
        sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(reasoner.__version__)
def main() -> None:
    """Exact, incremental reasoning about intervals, points, numbers and dates."""
