"""Checking many files, here or on any executor."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.deadline import Deadline
from reasoner.errors import InvalidInput, ReasonerError, StorageError, Timeout
from reasoner.formats import files
from reasoner.formats.catalog import format_of, is_ms_project
from reasoner.formats.files import PathLike
from reasoner.formats.notes import warn
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document
from reasoner.formats.text import opened, read_text
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.explanation import Explanation

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_IN_FLIGHT = 512  # files handed to an executor and not yet reported
_DATES_CONTRADICT = "its links contradict its own dates, which --dates (in Python dates=True) reads"


@dataclass(frozen=True, slots=True)
class Verdict:
    """What became of one network, counted from 1 in its file.

    `consistent` is `None` if `error` says why it is not known. `network` is `None` if the error
    kept the file, or the rest of it, from being read. `conflicts` share no fact, and
    `has_all_conflicts` says that the search for them came to its end. `controllable` is
    `None` unless it was asked for. If a consistent network is not, its `conflict` says why.
    """

    file: str
    network: int | None = None
    consistent: bool | None = None
    title: str | None = None
    conflict: Explanation | None = None
    repair: Explanation | None = None
    error: ReasonerError | None = None
    notes: tuple[str, ...] = ()
    conflicts: tuple[Explanation, ...] = ()
    has_all_conflicts: bool = False
    controllable: bool | None = None
    has_contingent_facts: bool = False


def check_files(
    paths: PathLike | Iterable[PathLike],
    *,
    executor: Executor | None = None,
    timeout: float | None = None,
    explain: bool = False,
    all_conflicts: bool = False,
    repair: bool = False,
    controllable: bool = False,
    strong: bool = False,
    encoding: str | None = None,
    format: str | None = None,
    dates: bool = False,
    columns: Mapping[str, Hashable] | None = None,
    sheet: str | int | None = None,
    date_order: str | None = None,
    epoch: str | None = None,
    end_dates: str | None = None,
    open_ends: str = "unknown",
    relation: str | None = None,
    resources: bool = False,
    calendar: WorkCalendar | str | None = None,
    capacities: Mapping[str, Any] | None = None,
) -> list[Verdict]:
    """A verdict for each network in the files and folders, in their order.

    A bad file gets a verdict with an `error`, and the rest go on. With an `executor`, each file is
    a task; its text goes with it, so the workers need not see the disk. `explain` and `repair` add
    a conflict and a lightest repair where a network is inconsistent, and `all_conflicts` those of
    `kb.conflicts()`. `controllable` asks that too, and `strong` asks it of fixed times. `timeout`
    is for each query. The other options are those of `load`.
    """
    reading = ReadOptions(
        encoding, format, dates, columns, sheet, date_order, epoch, end_dates, open_ends, relation,
        resources, calendar, capacities,
    )  # fmt: skip
    checker = Checker(timeout, explain, repair, reading, all_conflicts, controllable, strong)
    verdicts = [v for found in checker.check(files_in(paths, reading), executor) for v in found]
    for verdict in verdicts:
        warn(verdict.notes, verdict.file)
    return verdicts


@dataclass(frozen=True, slots=True)
class Checker:
    """What to find out about each network."""

    timeout: float | None = None
    explain: bool = False
    repair: bool = False
    reading: ReadOptions = PLAIN
    all_conflicts: bool = False
    controllable: bool = False
    strong: bool = False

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

        data = self._contents(file)
        # A database is opened by the worker, which may have another working directory.
        location = os.path.abspath(file) if data is None else file
        quiet = replace(self, reading=replace(self.reading, progress=None))
        try:
            # Dask answers a task that it has seen from memory, though the database has changed.
            return executor.submit(quiet._task, location, data, os.urandom(16).hex())
        except BrokenExecutor as error:
            failed: Future[list[Verdict]] = Future()
            failed.set_exception(error)
            return failed

    def _contents(self, file: str) -> bytes | ReasonerError | None:
        try:
            return files.contents(file, self.reading)
        except ReasonerError as error:
            return error

    def _task(self, file: str, data: bytes | ReasonerError | None, unique: str) -> list[Verdict]:
        return list(self._verdicts(file, data))

    def _verdicts(self, file: str, data: bytes | ReasonerError | None) -> Iterator[Verdict]:
        if isinstance(data, ReasonerError):
            yield Verdict(file, error=data)
            return
        number = 0
        try:
            for number, document in enumerate(files.documents_in(data, file, self.reading), 1):
                yield self._verdict(file, number, document)
            if not number:
                raise InvalidInput("it holds no network")
        except ReasonerError as error:
            yield Verdict(file, error=error.at(file))

    def _verdict(self, file: str, number: int, document: Document) -> Verdict:
        verdict = Verdict(file, number, title=document.title, notes=document.notes)
        conflicts: list[Explanation] = []
        try:
            kb = files.base_of(document)
            verdict = replace(verdict, consistent=kb.is_consistent(timeout=self.timeout))
            if verdict.consistent and self._dates_contradict(kb, document):
                verdict = replace(verdict, notes=(*verdict.notes, _DATES_CONTRADICT))
            verdict = replace(verdict, has_contingent_facts=_has_contingent_facts(kb))
            if self.controllable or self.strong:
                is_so = verdict.consistent and kb.is_controllable(self.strong, timeout=self.timeout)
                verdict = replace(verdict, controllable=is_so)
                if verdict.consistent and not is_so and (self.explain or self.all_conflicts):
                    reason = kb.why_uncontrollable(self.strong, timeout=self.timeout)
                    verdict = replace(verdict, conflict=reason)
            if self.explain and not verdict.consistent:
                verdict = replace(verdict, conflict=kb.conflict(timeout=self.timeout))
            if self.all_conflicts and not verdict.consistent:
                conflicts.extend(kb.conflicts(timeout=self.timeout))  # a timeout keeps those found
                verdict = replace(verdict, has_all_conflicts=True)
            if self.repair and not verdict.consistent:
                verdict = replace(verdict, repair=kb.repair(timeout=self.timeout))
        except ReasonerError as error:
            verdict = replace(verdict, error=error.at(file))
        return replace(verdict, conflicts=tuple(conflicts))

    def _dates_contradict(self, kb: KnowledgeBase, document: Document) -> bool:
        if not document.unread_dates:
            return False
        with kb.what_if(), suppress(Timeout):  # the verdict that was asked for stands
            files.apply_all(kb, document.unread_dates)
            return not kb.is_consistent(timeout=self.timeout)
        return False


def _has_contingent_facts(kb: KnowledgeBase) -> bool:
    # Not `kb.facts`, which would make a fact of each time of a large log.
    return any(fact.op == "contingent" for fact in kb._record.facts.values())


def _outcome(file: str, task: Future[list[Verdict]]) -> list[Verdict]:
    try:
        return [replace(verdict, file=file) for verdict in task.result()]
    except Exception as error:  # each executor has errors of its own for a worker that is lost
        return [Verdict(file, error=ReasonerError(f"its worker failed: {error!r}").at(file))]


def files_in(paths: PathLike | Iterable[PathLike], reading: ReadOptions = PLAIN) -> list[str]:
    """The paths, with each folder replaced by the files of known formats in it and below it.

    Where the format is named, a file may have any suffix.
    """
    given = [paths] if isinstance(paths, str | os.PathLike) else paths
    found = []
    for path in (os.fspath(path) for path in given):
        inside = list(_walk(path, reading)) if os.path.isdir(path) else [path]
        if not inside:
            raise InvalidInput(f"no file in this folder is {', '.join(files.READABLE)}").at(path)
        found += inside
    return found


def _walk(top: str, reading: ReadOptions) -> Iterator[str]:
    def refuse(error: OSError) -> None:
        raise StorageError(f"cannot list it: {error.strerror}").at(error.filename)

    for folder, subfolders, names in os.walk(top, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names):
            file = os.path.join(folder, name)
            is_known = reading.format is not None or files.suffix_of(name) in files.READABLE
            if name.startswith((".", "~$")) or not is_known:  # the latter marks an open workbook
                continue
            if reading.format is None and files.suffix_of(name) == ".xml":
                yield from [file] * is_ms_project(file)  # XML has many other uses
            elif _is_other_table(file, reading):
                warn(["skipped, as its header names no columns of facts"], file)
            else:
                yield file


def _is_other_table(file: str, reading: ReadOptions) -> bool:
    """Corpora often keep an index or their expected answers beside the networks."""
    format = format_of(file, reading.format, "read")
    if format.name == "parquet":
        with suppress(ReasonerError), opened(file) as stream:
            return not format.module.has_header(stream, reading)
    if format.name not in ("csv", "tsv"):
        return False
    from reasoner.formats.table import find_table
    from reasoner.formats.tables.headings import is_header

    try:
        text = read_text(file, reading.encoding)
    except ReasonerError:
        return False  # reported when it is checked
    table = find_table(text.content, file, reading)
    return table is None or not is_header(table.headings, reading)  # as is `file,time`
