"""`reasoner shell`: script lines one at a time, on a base that outlasts mistakes."""

from __future__ import annotations

import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterable
from functools import partial
from itertools import chain

import click

from reasoner.cli.console import FAILED, error_lines, exit_status
from reasoner.cli.input_lines import check_decoded
from reasoner.cli.serving import base_options, input_batches, send, served_base
from reasoner.cli.session import Session
from reasoner.cli.shell.help import COMMANDS, help_text
from reasoner.cli.shell.interactive_mode import InteractiveMode
from reasoner.cli.shell.suspensions import Suspensions
from reasoner.cli.tolerance import Tolerance
from reasoner.errors import InvalidInput, ReasonerError, suggestion
from reasoner.formats.files import read_into
from reasoner.formats.text import printable
from reasoner.knowledge import KnowledgeBase

# `load` is a fine name for an interval, so commands take a colon, unless no fact looks like them.
_COMMAND = re.compile(r":(\w*)\s*(.*)|(help|quit|exit)(?:\s+(\w+))?", re.IGNORECASE)
_FILE_AND_OPTIONS = re.compile(r"""("[^"]*"|'[^']*'|.*?)(?:(?:^|\s+)(--.*))?""", re.DOTALL)
_PAGE = "plot.html"


@click.command()
@base_options
def shell(
    db: str | None, read_only: bool, timeout: float | None, strict: bool, tolerance: Tolerance
) -> None:
    """Type facts and queries, with history and completion.

    The language is that of scripts; `help` sums it up. An error does not end the shell.
    """
    status = 0
    with served_base(db, read_only, timeout, strict, tolerance) as kb:
        if sys.stdin.isatty():
            from reasoner.cli.shell.prompt import typed_lines

            Shell(kb, is_interactive=True, timeout=timeout).run(
                (None, line) for line in typed_lines(kb)
            )
        else:
            status = Shell(kb, is_interactive=False, timeout=timeout).run(
                chain.from_iterable(input_batches())
            )
    sys.exit(status)


def _say(text: str) -> None:
    send(f"{text}\n", sys.stdout.encoding)


def _complain(text: str) -> None:
    click.echo(text, err=True)


class Shell:
    """Carries out script lines and the shell's own commands."""

    def __init__(
        self, kb: KnowledgeBase, *, is_interactive: bool, timeout: float | None = None
    ) -> None:
        self._kb, self._is_interactive = kb, is_interactive
        as_tables = is_interactive and sys.stdout.isatty()
        self._session = Session(kb, _say, tables=as_tables, timeout=timeout, complain=_complain)
        self._interactive = InteractiveMode(self._session) if is_interactive else None
        self._suspensions = Suspensions(kb)
        self._has_quit = False

    def run(self, lines: Iterable[tuple[int | None, str]]) -> int:
        """Take lines up to `quit`, and return the exit status of the first that failed."""
        status = 0
        if self._interactive:
            self._interactive.check()  # a durable base may come with a contradiction
        self._suspensions.report()
        for number, line in lines:
            try:
                if not self._carry_out(line.strip()):
                    status = status or FAILED
                self._suspensions.report()
            except ReasonerError as error:
                _complain("\n".join(error_lines(error if error.file else error.at(None, number))))
                status = status or exit_status(error)
            except KeyboardInterrupt:
                if not self._is_interactive:
                    raise
                _complain("interrupted")
            if self._has_quit:
                break
        if self._kb.depth:
            _complain("a `push` is left open, so what followed it is undone")
        return status

    def _carry_out(self, line: str) -> bool:
        check_decoded(line)
        if self._interactive and line.lower() == ":undo":
            line = "undo"
        if not (command := _COMMAND.fullmatch(line)):
            return (self._interactive or self._session).execute(line)
        word, argument = (command[1] or command[3] or "").lower(), command[2] or command[4] or ""
        if word == "help":
            _say(help_text(argument))
        elif word in ("quit", "exit"):
            self._has_quit = True
        elif word == "plot" and self._interactive:
            self._plot(argument)
        elif word == "load" and self._interactive:
            self._interactive.load(line, partial(self._load, _path(word, argument)))
        elif word == "load":
            self._load(_path(word, argument))
        elif word == "save":
            self._kb.save(_path(word, argument))
        else:
            commands = [c for c in COMMANDS if self._interactive or c != ":plot"]
            hint = suggestion(f":{word}", commands) or f"; use {', '.join(commands)}"
            raise InvalidInput(f"unknown command ':{word[:60]}'{hint}")
        return True

    def _load(self, path: str) -> None:
        with warnings.catch_warnings(record=True) as notes:
            warnings.simplefilter("always", UserWarning)
            read_into(self._kb, path)
        for note in notes:
            _complain(f"note: {note.message}")

    def _plot(self, argument: str) -> None:
        """With no file named, a page in a folder of its own, shown in a browser if there is one."""
        from reasoner.cli.commands.plot import read_look

        file, options = _FILE_AND_OPTIONS.fullmatch(argument).groups("")  # type: ignore[union-attr]
        path, look = _path("plot", file) if file else None, read_look(options)
        look.check(path or _PAGE)
        page = path or os.path.join(tempfile.mkdtemp(prefix="reasoner-"), _PAGE)
        look.write(self._kb, page, self._session.timeout)
        _complain(f"wrote {printable(page)}")
        if path is None and _has_desktop():
            click.launch(page)


def _has_desktop() -> bool:
    """Without one, a browser for text would take the terminal from the shell."""
    return sys.platform in ("darwin", "win32") or bool(
        {"DISPLAY", "WAYLAND_DISPLAY"} & {*os.environ}
    )


def _path(command: str, text: str) -> str:
    if not text:
        raise InvalidInput(f"the file is missing; write `:{command} plan.tkb`")
    is_quoted = text[0] == text[-1] and text[0] in "\"'"
    return os.path.expanduser(text[1:-1] if is_quoted else text)
