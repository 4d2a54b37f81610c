"""Checking many files, here or on any executor."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from reasoner.deadline import Deadline
from reasoner.errors import InvalidInput, ReasonerError, StorageError
from reasoner.formats import files
from reasoner.formats.files import PathLike
from reasoner.formats.notes import warn
from reasoner.formats.statement import Document
from reasoner.formats.text import Text
from reasoner.queries.explanation import Explanation

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_IN_FLIGHT = 512  # files handed to an executor and not yet reported


@dataclass(frozen=True, slots=True)
class Verdict:
    """What became of one network, counted from 1 in its file.

    `consistent` is `None` if `error` says why it is not known. `network` is `None` if the error
    kept the file, or the rest of it, from being read.
    """

    file: str
    network: int | None = None
    consistent: bool | None = None
    title: str | None = None
    conflict: Explanation | None = None
    repair: Explanation | None = None
    error: ReasonerError | None = None
    notes: tuple[str, ...] = ()


def check_files(
    paths: PathLike | Iterable[PathLike],
    *,
    executor: Executor | None = None,
    timeout: float | None = None,
    explain: bool = False,
    repair: bool = False,
    encoding: str | None = None,
) -> list[Verdict]:
    """A verdict for each network in the files and folders, in their order.

    A bad file gets a verdict with an `error`, and the rest go on. With an `executor`, each file is
    a task; its text goes with it, so the workers need not see the disk. `explain` and `repair` add
    a conflict and a lightest repair where a network is inconsistent. `timeout` is for each query.
    """
    checker = Checker(timeout, explain, repair, encoding)
    verdicts = [v for found in checker.check(files_in(paths), executor) for v in found]
    for verdict in verdicts:
        warn(verdict.notes, verdict.file)
    return verdicts


@dataclass(frozen=True, slots=True)
class Checker:
    """What to find out about each network."""

    timeout: float | None = None
    explain: bool = False
    repair: bool = False
    encoding: str | None = None

    def __post_init__(self) -> None:
        Deadline(self.timeout)  # refuses a bad one now, and not once for each file

    def check(
        self, paths: list[str], executor: Executor | None, *, cancel: bool = True
    ) -> Iterator[Iterable[Verdict]]:
        """The verdicts of each file in turn. With `cancel`, stopping early cancels what waits."""
        if executor is None:
            yield from (self._verdicts(file, self._contents(file)) for file in paths)
            return
        tasks: deque[tuple[str, Future[list[Verdict]]]] = deque()
        try:
            for file in paths:
                tasks.append((file, self._submit(file, executor)))
                while tasks and (len(tasks) >= _IN_FLIGHT or tasks[0][1].done()):
                    yield _outcome(*tasks.popleft())
            while tasks:
                yield _outcome(*tasks.popleft())
        finally:
            while cancel and tasks:
                tasks.pop()[1].cancel()

    def _submit(self, file: str, executor: Executor) -> Future[list[Verdict]]:
        from concurrent.futures import BrokenExecutor, Future

        text = self._contents(file)
        # A database is opened by the worker, which may have another working directory.
        location = os.path.abspath(file) if text is None else file
        try:
            return executor.submit(self._task, location, text)
        except BrokenExecutor as error:
            failed: Future[list[Verdict]] = Future()
            failed.set_exception(error)
            return failed

    def _contents(self, file: str) -> Text | ReasonerError | None:
        try:
            return files.contents(file, self.encoding)
        except ReasonerError as error:
            return error

    def _task(self, file: str, text: Text | ReasonerError | None) -> list[Verdict]:
        return list(self._verdicts(file, text))

    def _verdicts(self, file: str, text: Text | ReasonerError | None) -> Iterator[Verdict]:
        if isinstance(text, ReasonerError):
            yield Verdict(file, error=text)
            return
        number = 0
        try:
            for number, document in enumerate(files.documents_in(text, file), 1):
                yield self._verdict(file, number, document)
            if not number:
                raise InvalidInput("it holds no network")
        except ReasonerError as error:
            yield Verdict(file, error=error.at(file))

    def _verdict(self, file: str, number: int, document: Document) -> Verdict:
        verdict = Verdict(file, number, title=document.title, notes=document.notes)
        try:
            kb = files.base_of(document)
            verdict = replace(verdict, consistent=kb.is_consistent(timeout=self.timeout))
            if self.explain and not verdict.consistent:
                verdict = replace(verdict, conflict=kb.conflict(timeout=self.timeout))
            if self.repair and not verdict.consistent:
                verdict = replace(verdict, repair=kb.repair(timeout=self.timeout))
        except ReasonerError as error:
            return replace(verdict, error=error.at(file))
        return verdict


def _outcome(file: str, task: Future[list[Verdict]]) -> list[Verdict]:
    try:
        return [replace(verdict, file=file) for verdict in task.result()]
    except Exception as error:  # each executor has errors of its own for a worker that is lost
        return [Verdict(file, error=ReasonerError(f"its worker failed: {error!r}").at(file))]


def files_in(paths: PathLike | Iterable[PathLike]) -> list[str]:
    """The paths, with each folder replaced by the files of known formats in it and below it."""
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    found = []
    for path in (os.fspath(path) for path in given):
        inside = list(_walk(path)) if os.path.isdir(path) else [path]
        if not inside:
            raise InvalidInput(f"no file in this folder is {', '.join(files.READABLE)}").at(path)
        found += inside
    return found


def _walk(top: str) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise StorageError(f"cannot list it: {error.strerror}").at(error.filename)

    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            file = os.path.join(folder, name)
            if name.startswith(".") or files.suffix_of(name) not in files.READABLE:
                continue
            if _is_other_table(file):
                warn(["skipped, as its header names no columns of facts"], file)
            else:
                yield file


def _is_other_table(file: str) -> bool:
    """Corpora often keep an index or their expected answers beside the networks."""
    if files.suffix_of(file) not in (".csv", ".tsv"):
        return False
    from reasoner.formats.table import find_header

    try:
        text = files.contents(file)
    except ReasonerError:
        return False  # reported when it is checked
    return text is not None and find_header(text.content) is None
