"""Loading and saving, in the format that is named, or that a file's suffix names."""

from __future__ import annotations

import os
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from operator import attrgetter
from typing import Any
from weakref import WeakKeyDictionary

from reasoner.algebra.work_calendar import WorkCalendar
from reasoner.errors import InvalidInput, ReasonerError, StorageError
from reasoner.formats import catalog, database
from reasoner.formats.catalog import DATABASE, LOG, SCRIPT, TIMEML, Format, format_of
from reasoner.formats.catalog import PathLike as PathLike
from reasoner.formats.catalog import suffix_of as suffix_of
from reasoner.formats.notes import warn
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document, Original, apply, statements_of
from reasoner.formats.statement import with_source as with_source
from reasoner.formats.text import check_line_lengths, decode, opened, read_bytes
from reasoner.formats.working_time import on_calendar
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement
from reasoner.store.uninterruptible import uncollected

READABLE, WRITABLE = catalog.suffixes("read"), catalog.suffixes("write")
_LINE = attrgetter("line")
# The TimeML document that a base was loaded from, into which `save` puts its links.
_originals: WeakKeyDictionary[KnowledgeBase, Original] = WeakKeyDictionary()


def load(
    path: PathLike,
    *,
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
    tolerant: bool = False,
    prefer: str = "older",
) -> KnowledgeBase:
    """A new base in memory, with the one network of a file.

    A fact that states no source gets its file and line as one. What the file holds and a base does
    not take is reported by a `FormatWarning`.

    `format` overrules the suffix. `dates` also reads the values of TimeML times. `columns` says
    what a table's headings mean, as in `{"start": "Began"}`. `sheet` is that of a workbook, by name
    or by its number from 1. `tolerant` and `prefer` are those of `KnowledgeBase`.
    `resources` also reads the durations and resources of a ProGen/max file, and has the resources
    of an MS Project plan bind its tasks. `capacities` says how much of a resource there is, as in
    `{"Crane": 2}`. With a `calendar`, or its text, lengths are working time; `"file"` names a
    plan's own, for the tasks that have another.

    The rest say what a table leaves open. `date_order` is "dmy", "mdy" or "ymd". With `epoch`, "s",
    "ms" or "us", numbers are instants since 1970. `end_dates` is "inclusive" if a bare day as an
    end counts, or "exclusive". With `open_ends="ongoing"`, what has no end lasts to the table's
    last time at least. `relation` is that of a table with only two columns of names.
    """
    kb = KnowledgeBase(tolerant=tolerant, prefer=prefer)
    with _errors_in(path):
        if format_of(path, format, "read") is DATABASE and calendar is None:
            return database.load(path, tolerant=tolerant, prefer=prefer)
    options = ReadOptions(
        encoding, format, dates, columns, sheet, date_order, epoch, end_dates, open_ends, relation,
        resources, calendar, capacities,
    )  # fmt: skip
    add_file(kb, path, options)
    return kb


def load_all(
    path: PathLike,
    *,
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
    tolerant: bool = False,
    prefer: str = "older",
) -> Iterator[KnowledgeBase]:
    """A new base for each network of a file, made when it is asked for. See `load`."""
    options = ReadOptions(
        encoding, format, dates, columns, sheet, date_order, epoch, end_dates, open_ends, relation,
        resources, calendar, capacities,
    )  # fmt: skip
    for document in documents(path, options):
        warn(document.notes, os.fspath(path))
        yield base_of(document, tolerant=tolerant, prefer=prefer)


def read_into(
    kb: KnowledgeBase,
    path: PathLike,
    *,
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
) -> None:
    """Add the one network of a file to a base. A file with an error changes nothing. See `load`."""
    options = ReadOptions(
        encoding, format, dates, columns, sheet, date_order, epoch, end_dates, open_ends, relation,
        resources, calendar, capacities,
    )  # fmt: skip
    add_file(kb, path, options)


def add_file(kb: KnowledgeBase, path: PathLike, options: ReadOptions = PLAIN) -> None:
    """`read_into`, with the options as one."""
    document = uncollected(only_document, path, options.adding_to(kb))
    warn(document.notes, os.fspath(path))
    apply_all(kb, map(with_source, document.statements))
    remember_original(kb, document)


def remember_original(kb: KnowledgeBase, document: Document) -> None:
    """Have `save` keep the text of a document that a base is made of. The first one counts."""
    if document.original is not None:
        _originals.setdefault(kb, document.original)


def is_script(path: PathLike, options: ReadOptions = PLAIN) -> bool:
    """Whether a command that runs scripts takes the file for one. `-` and `.tkb` always are."""
    if path == "-" or suffix_of(path) in SCRIPT.suffixes:
        return True
    if options.format is None:
        return suffix_of(path) not in READABLE
    return catalog.named(options.format, "read") is SCRIPT


def format_to_write(path: PathLike, format: str | None) -> Format:
    """The format in which `save` would write."""
    with _errors_in(path):
        return format_of(path, format, "write")


def save(
    kb: KnowledgeBase, path: PathLike, format: str | None = None, original: PathLike | None = None
) -> None:
    """Write a base to a file. If that fails, a file that was there stays as it was.

    `original` is the TimeML document to keep the text of, if the base was not loaded from it.
    """
    with _errors_in(path):
        chosen = format_to_write(path, format)
        if original is not None and chosen is not TIMEML:
            raise InvalidInput("only a TimeML document is written into an original")
        if chosen is DATABASE:
            database.save(kb, path)
            return
        content = _written(kb, path, chosen, original)
        if isinstance(content, str):
            check_line_lengths(content)  # or it could not be loaded again
            content = content.encode()
        _replace(path, lambda draft: _write_bytes(content, draft))


def _written(kb: KnowledgeBase, path: PathLike, format: Format, original: PathLike | None) -> Any:
    """Text, or the bytes of a binary format."""
    if format is LOG:
        suffix = suffix_of(path)
        table = catalog.named(suffix if suffix in (".tsv", ".xlsx") else "csv", "write")
        return table.module.write_cells(format.module.event_log(kb))
    write = format.module.write
    if format is TIMEML:
        given = original and only_document(original, ReadOptions(format=format.name)).original
        return write(kb, given or _originals.get(kb))
    return write(kb)


def documents(path: PathLike, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The networks of a file, as statements."""
    yield from documents_in(contents(path, options), os.fspath(path), options)


def contents(path: PathLike, options: ReadOptions = PLAIN) -> bytes | None:
    """The bytes of a file in a known format; `None` for one that is read in place."""
    with _errors_in(path):
        format = format_of(path, options.format, "read")
        return None if format is DATABASE or format.is_streamed else read_bytes(path)


def documents_in(data: bytes | None, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The networks in the `contents` of a file."""
    return on_calendar(lambda: _documents_in(data, file, options), options)


def _documents_in(data: bytes | None, file: str, options: ReadOptions) -> Iterator[Document]:
    with _errors_in(file):
        format = format_of(file, options.format, "read")
        if data is None:
            yield from _read_in_place(format, file, options)
            return
        content, notes = (data, ()) if format.is_binary else decode(data, file, options.encoding)
        lines = content.count("\n") if isinstance(content, str) else 0
        for document in format.module.read(content, file, *[options] * format.takes_options):
            last_line, what = document.last_line or lines, f"loading {os.path.basename(file)}"
            document.statements = options.reported(document.statements, what, last_line, _LINE)
            document.original = Original(data, options.encoding) if format is TIMEML else None
            yield replace(document, notes=(*notes, *document.notes))
            notes = ()


def _read_in_place(format: Format, file: str, options: ReadOptions) -> list[Document]:
    if format is DATABASE:
        return [Document(None, statements_of(database.load(file)))]
    with opened(file) as stream:
        found: list[Document] = list(format.module.read(stream, file, options))
    what = f"loading {os.path.basename(file)}"
    return [
        replace(one, statements=options.reported(one.statements, what, one.last_line, _LINE))
        for one in found
    ]


def only_document(path: PathLike, options: ReadOptions = PLAIN) -> Document:
    """The network of a file that must hold just one."""
    with _errors_in(path):
        found = documents(path, options)
        first = next(found, None)
        if first is None:
            raise InvalidInput("it holds no network")
        if others := sum(1 for _ in found):
            raise InvalidInput(
                f"it holds {others + 1} networks; use load_all, or take one out with "
                "`reasoner convert --network`"
            )
        return first


def base_of(document: Document, *, tolerant: bool = False, prefer: str = "older") -> KnowledgeBase:
    """A new base with the statements of a document."""
    kb = KnowledgeBase(tolerant=tolerant, prefer=prefer)
    apply_all(kb, map(with_source, document.statements))
    remember_original(kb, document)
    return kb


def apply_all(kb: KnowledgeBase, statements: Iterable[Statement]) -> None:
    """Carry out all of the statements, or none."""
    with kb.transaction():
        for statement in statements:
            apply(kb, statement)


@contextmanager
def _errors_in(path: PathLike) -> Iterator[None]:
    try:
        yield
    except ReasonerError as error:
        # The errors of a database already name it.
        if not isinstance(error, StorageError) or str(path) not in error.message:
            error.at(str(path))
        raise


def _write_bytes(data: bytes, file: str) -> None:
    with open(file, "wb") as stream:
        stream.write(data)
        stream.flush()
        os.fsync(stream.fileno())


def _replace(path: PathLike, write: Callable[[str], None]) -> None:
    """Have a draft written beside the file, and rename it into place once it is whole."""
    from shutil import copymode
    from tempfile import TemporaryDirectory

    target = os.path.realpath(path)  # a link goes on pointing at the file
    try:
        with TemporaryDirectory(prefix=".saving-", dir=os.path.dirname(target)) as folder:
            draft = os.path.join(folder, os.path.basename(target))
            write(draft)
            if os.path.isfile(target):
                copymode(target, draft)
            os.replace(draft, target)
    except OSError as error:
        raise StorageError(f"cannot write it: {error.strerror}") from None


KnowledgeBase._write_file = save
