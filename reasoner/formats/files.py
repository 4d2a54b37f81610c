"""Loading and saving, in the format that a file's suffix names.

A format is a module with `read(text, file) -> Iterator[Document]`, `write(kb) -> str`, or both.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from typing import TypeAlias

from reasoner.errors import InvalidInput, ReasonerError, StorageError, suggestion
from reasoner.facts.table import KINDS
from reasoner.formats.notes import warn
from reasoner.formats.statement import Document, apply, statements_of
from reasoner.formats.text import Text, check_line_lengths, read_text
from reasoner.knowledge import KnowledgeBase
from reasoner.language.statement import Statement

PathLike: TypeAlias = str | os.PathLike[str]

_BOTH_WAYS = {
    ".tkb": "script",
    ".csv": "table",
    ".tsv": "tab_table",
    ".jsonl": "json_lines",
    ".ndjson": "json_lines",
    ".csp": "gqr",
    ".ttl": "owl_time",
}
_READERS = _BOTH_WAYS | {".tml": "timeml", ".sch": "progen", ".json": "qualreas"}
_WRITERS = _BOTH_WAYS | {".smt2": "smtlib"}
DATABASES = (".db", ".sqlite")
READABLE = (*_READERS, *DATABASES)
WRITABLE = (*_WRITERS, *DATABASES)


def load(path: PathLike, *, encoding: str | None = None) -> KnowledgeBase:
    """A new base in memory, with the one network of a file.

    A fact that states no source gets its file and line as one. What the file holds and a base does
    not take is reported by a `FormatWarning`.
    """
    if suffix_of(path) in DATABASES:
        return _load_database(path)
    kb = KnowledgeBase()
    read_into(kb, path, encoding=encoding)
    return kb


def load_all(path: PathLike, *, encoding: str | None = None) -> Iterator[KnowledgeBase]:
    """A new base for each network of a file, made when it is asked for."""
    for document in documents(path, encoding=encoding):
        warn(document.notes, os.fspath(path))
        yield base_of(document)


def read_into(kb: KnowledgeBase, path: PathLike, *, encoding: str | None = None) -> None:
    """Add the one network of a file to a base. A file with an error changes nothing."""
    document = only_document(path, encoding=encoding)
    warn(document.notes, os.fspath(path))
    apply_all(kb, map(with_source, document.statements))


def save(kb: KnowledgeBase, path: PathLike) -> None:
    """Write a base to a file. If that fails, a file that was there stays as it was."""
    with _errors_in(path):
        suffix = _known_suffix(path, WRITABLE, "write")
        if suffix in DATABASES:
            _save_database(kb, path)
            return
        text = import_module(f"reasoner.formats.{_WRITERS[suffix]}").write(kb)
        check_line_lengths(text)  # or it could not be loaded again
        _replace(path, lambda draft: _write_text(text, draft))


def documents(path: PathLike, *, encoding: str | None = None) -> Iterator[Document]:
    """The networks of a file, as statements."""
    yield from documents_in(contents(path, encoding), os.fspath(path))


def contents(path: PathLike, encoding: str | None = None) -> Text | None:
    """The text of a file in a known format; `None` for a database, which is read in place."""
    with _errors_in(path):
        is_database = _known_suffix(path, READABLE, "read") in DATABASES
        return None if is_database else read_text(path, encoding)


def documents_in(text: Text | None, file: str) -> Iterator[Document]:
    """The networks in the `contents` of a file."""
    with _errors_in(file):
        if text is None:
            yield Document(None, statements_of(_load_database(file)))
            return
        read, notes = (
            import_module(f"reasoner.formats.{_READERS[suffix_of(file)]}").read,
            text.notes,
        )
        for document in read(text.content, file):
            yield replace(document, notes=(*notes, *document.notes))
            notes = ()


def only_document(path: PathLike, *, encoding: str | None = None) -> Document:
    """The network of a file that must hold just one."""
    with _errors_in(path):
        found = documents(path, encoding=encoding)
        first = next(found, None)
        if first is None:
            raise InvalidInput("it holds no network")
        if others := sum(1 for _ in found):
            raise InvalidInput(
                f"it holds {others + 1} networks; use load_all, or take one out with "
                "`reasoner convert --network`"
            )
        return first


def base_of(document: Document) -> KnowledgeBase:
    """A new base with the statements of a document."""
    kb = KnowledgeBase()
    apply_all(kb, map(with_source, document.statements))
    return kb


def apply_all(kb: KnowledgeBase, statements: Iterable[Statement]) -> None:
    """Carry out all of the statements, or none."""
    with kb.transaction():
        for statement in statements:
            apply(kb, statement)


def with_source(statement: Statement) -> Statement:
    """The statement, with its place as the source if it asserts a fact and states none."""
    op, arguments, file, line = statement.op, statement.arguments, statement.file, statement.line
    if op not in KINDS or file is None or arguments.get("source") is not None:
        return statement
    source = file if line is None else f"{file}:{line}"
    return Statement(op, {**arguments, "source": source}, file, line)


def suffix_of(path: PathLike) -> str:
    """The suffix that names a file's format, in lower case."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InvalidInput(f"expected the path of a file, not {path!r}")
    return os.path.splitext(path)[1].lower()


def _known_suffix(path: PathLike, known: tuple[str, ...], verb: str) -> str:
    suffix = suffix_of(path)
    if suffix in known:
        return suffix
    choices = f"; use {', '.join(known)}"
    if suffix in READABLE or suffix in WRITABLE:
        raise InvalidInput(f"cannot {verb} {suffix} files{choices}")
    problem = f"unknown format {suffix!r}" if suffix else "no suffix names its format"
    raise InvalidInput(problem + choices + suggestion(suffix, known))


@contextmanager
def _errors_in(path: PathLike) -> Iterator[None]:
    try:
        yield
    except ReasonerError as error:
        # The errors of a database already name it.
        if not isinstance(error, StorageError) or str(path) not in error.message:
            error.at(str(path))
        raise


def _load_database(path: PathLike) -> KnowledgeBase:
    with KnowledgeBase.open(path, read_only=True) as durable:
        return durable.fork()


def _save_database(kb: KnowledgeBase, path: PathLike) -> None:
    def fill(file: PathLike) -> None:
        with KnowledgeBase.open(file) as durable, durable.transaction():
            for name in durable.variables:
                durable.remove(name)
            apply_all(durable, statements_of(kb))

    # Renaming over a database would part it from its write-ahead log and from those who read it.
    if os.path.exists(path):
        fill(path)
    else:
        _replace(path, fill)


def _write_text(text: str, file: str) -> None:
    with open(file, "wb") as stream:
        stream.write(text.encode())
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
