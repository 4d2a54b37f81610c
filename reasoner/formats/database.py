"""Durable bases as files to load and save whole."""

from __future__ import annotations

import os
from pathlib import Path

from reasoner.errors import StorageError
from reasoner.formats.statement import apply, statements_of
from reasoner.knowledge import KnowledgeBase
from reasoner.store.record import Record


def load(
    path: str | os.PathLike[str], *, tolerant: bool = False, prefer: str = "older"
) -> KnowledgeBase:
    """A base in memory, with the last commit of a file."""
    with KnowledgeBase.open(path, read_only=True, tolerant=tolerant, prefer=prefer) as durable:
        return durable.fork()


def save(kb: KnowledgeBase, path: str | os.PathLike[str]) -> None:
    """Have a file hold just what the base does. If that fails, the file stays as it was."""
    # Renaming over a database would part it from its write-ahead log and from those who read it.
    if os.path.exists(path) or not _save_new(kb, Path(os.path.realpath(path))):
        _fill(kb, path)


def _save_new(kb: KnowledgeBase, path: Path) -> bool:
    """Fill a draft, and rename it into place. False if someone has made the file meanwhile."""
    from tempfile import TemporaryDirectory

    from reasoner.store.durable.writing import install_if_missing

    try:
        with TemporaryDirectory(prefix=".saving-", dir=path.parent) as folder:
            draft = Path(folder, path.name)
            _fill(kb, draft)
            return install_if_missing(draft, path)
    except OSError as error:
        raise StorageError(f"cannot write it: {error.strerror}") from None


def _fill(kb: KnowledgeBase, path: str | os.PathLike[str]) -> None:
    with KnowledgeBase.open(path) as durable, durable.transaction():
        durable._history.change(Record.remove_all)
        if kb.calendar is not None:
            durable._set_calendar(kb.calendar)
        if kb._record.blocks:
            from reasoner.store.block_copying import copy_into

            durable._history.change(copy_into, kb._record)
        else:
            for statement in statements_of(kb):
                apply(durable, statement)
