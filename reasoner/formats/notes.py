"""Telling the user what a file holds and a base does not take, and the other way round."""

from __future__ import annotations

import warnings
from collections.abc import Iterable


class FormatWarning(UserWarning):
    """Something was left out or assumed in reading or writing a file."""


def warn(notes: Iterable[str], file: str | None = None) -> None:
    """Issue a `FormatWarning` for each note. Commands print them on standard error."""
    for note in notes:
        warnings.warn(note if file is None else f"{file}: {note}", FormatWarning, stacklevel=3)
