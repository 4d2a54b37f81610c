"""MS Project XML (MSPDI), which most planning tools export."""

from __future__ import annotations

from collections.abc import Iterator

from reasoner.formats.ms_project.markup import parse
from reasoner.formats.ms_project.reader import Project
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one plan of a file."""
    yield Project(parse(text), file, options).document()
