"""The entry point. A subcommand's module is imported only when it is used."""

from __future__ import annotations

from importlib import import_module

import click

import reasoner
from reasoner.errors import Inconsistent, ReasonerError, Timeout

_SUBCOMMANDS = ("run", "check", "stream", "shell", "convert", "plot", "generate")
FAILED, BAD_INPUT, UNDECIDED = 1, 2, 3


def exit_status(error: ReasonerError) -> int:
    """The status with which an error ends the command."""
    if isinstance(error, Inconsistent):
        return FAILED
    return UNDECIDED if isinstance(error, Timeout) else BAD_INPUT


class _Subcommands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_SUBCOMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _SUBCOMMANDS:
            return None
        command: click.Command = getattr(import_module(f"reasoner.cli.{cmd_name}"), cmd_name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except ReasonerError as error:
            click.echo(f"error: {error}", err=True)
            ctx.exit(exit_status(error))
        except KeyboardInterrupt:
            click.echo("interrupted", err=True)
            ctx.exit(130)


@click.group(cls=_Subcommands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(reasoner.__version__)
def main() -> None:
    """Exact, incremental reasoning about intervals, points, numbers and dates."""
