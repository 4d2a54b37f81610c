"""The shell on a terminal: its prompt, history and completion."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import click
from prompt_toolkit import PromptSession
from prompt_toolkit.completion import CompleteEvent, Completer, Completion, PathCompleter
from prompt_toolkit.document import Document
from prompt_toolkit.history import FileHistory, History, InMemoryHistory
from prompt_toolkit.output import create_output

import reasoner
from reasoner.algebra.relation import WORDS
from reasoner.cli.session import KEYWORDS, QUERY_WORDS, STATEMENT_WORDS
from reasoner.cli.shell.help import COMMANDS, TOPICS
from reasoner.facts.names import format_name
from reasoner.knowledge import KnowledgeBase

_OFFERED = 200  # completions at most; a longer menu helps nobody
# A name may be quoted, in part so far.
_WORD = re.compile(r'(?>(?:"(?>(?:[^"\\]|\\.?)*)"?|[\w.]|^:)+)')
_CLAUSE_WORDS = (
    "period",
    "where",
    "limit",
    "earliest",
    "latest",
    "minimize",
    "maximize",
    "capacity",
    "near",
    "uncontrollable",
    "strong",
    "from",
    "at",
    "to",
    "until",
)
_FILE_COMMAND = re.compile(r"\s*:(?:load|save|plot)\s+", re.IGNORECASE)


def typed_lines(kb: KnowledgeBase) -> Iterator[str]:
    """What the user enters, until Ctrl-D."""
    prompt: PromptSession[str] = PromptSession(
        history=open_history(),
        completer=ScriptCompleter(kb),
        complete_while_typing=False,
        output=create_output(always_prefer_tty=True),  # answers alone go to a redirected output
    )
    click.echo(f"reasoner {reasoner.__version__}. Type help, or quit.", err=True)
    while True:
        try:
            text = prompt.prompt(f"reasoner[{kb.depth}]> " if kb.depth else "reasoner> ")
        except KeyboardInterrupt:
            continue
        except EOFError:
            return
        yield from text.split("\n")  # a paste may hold several


class _ForgivingHistory(FileHistory):
    """A full disk costs the history and not the session."""

    def store_string(self, string: str) -> None:
        with suppress(OSError, UnicodeError):
            super().store_string(string)


def open_history() -> History:
    """The user's history file, or a history in memory if none is wanted or can be made."""
    chosen = os.environ.get("REASONER_HISTORY")
    if chosen == "":
        return InMemoryHistory()
    try:
        state = os.environ.get("XDG_STATE_HOME") or "~/.local/state"
        path = Path(chosen or f"{state}/reasoner/history").expanduser()
        path.parent.mkdir(parents=True, exist_ok=True)
        os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
    except (OSError, RuntimeError):
        return InMemoryHistory()
    return _ForgivingHistory(str(path))


class ScriptCompleter(Completer):
    """Offers the keywords and names that suit the place in the line."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb

    def get_completions(
        self, document: Document, complete_event: CompleteEvent
    ) -> Iterable[Completion]:
        """The words that begin like the one before the cursor, in any letter case."""
        line = document.current_line_before_cursor
        if command := _FILE_COMMAND.match(line):
            path = Document(line[command.end() :])
            return PathCompleter(expanduser=True).get_completions(path, complete_event)
        typed = next((word[0] for word in _WORD.finditer(line) if word.end() == len(line)), "")
        before = line.removesuffix(typed).strip().lower()
        begun = typed.lower()
        fitting = (
            word
            for word in self._candidates(before, typed)
            if word.lower().startswith((begun, f'"{begun}'))
        )
        return [Completion(word, -len(typed)) for word in dict.fromkeys(islice(fitting, _OFFERED))]

    def _candidates(self, before: str, typed: str) -> Iterator[str]:
        if before in ("help", ":help"):
            yield from TOPICS
        elif before == "?":
            yield from QUERY_WORDS
        elif before in ("expect", "expect not"):
            yield from (*QUERY_WORDS, "inconsistent", "not")
        elif before == "retract":
            yield from (format_name(fact.name) for fact in self._kb.facts if fact.name is not None)
        else:
            for name, kind in self._kb.variables.items():
                spelled = format_name(name)
                yield spelled
                if kind == "interval" and "." in typed:
                    yield from (f"{spelled}.start", f"{spelled}.end")
            if not before:
                yield from (*STATEMENT_WORDS, "help", "undo", "quit", *COMMANDS)
            else:
                yield from (*WORDS, *sorted(KEYWORDS), *_CLAUSE_WORDS)
