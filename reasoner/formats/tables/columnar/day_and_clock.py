"""Cells such as `13/04/2026 9:30`, cut into their days and their times of day, which are few."""

from __future__ import annotations

import re

import numpy as np

from reasoner.formats.tables.columnar.arrays import Mask, Texts, bytes_of, distinct, shapes_of
from reasoner.formats.tables.columnar.cell_columns import CellColumn, text_column

_SHAPE = re.compile(
    rb"(?P<day>00?([/.-])00?\2(?:0000|00)|0000([/.-])00?\3(?:00?)"
    rb"|00?([/ -])[A-Za-z]{3}\4(?:0000|00))"
    rb" (?P<clock>00?:00(?::00(?:\.0{1,3})?)?(?: ?[AaPp][Mm])?)"
)
_LONGEST = {"day": 11, "clock": 15}


def days_and_clocks(texts: Texts, is_wanted: Mask) -> tuple[CellColumn, CellColumn]:
    """Two columns with a row for each text, which is empty unless it is wanted and so written."""
    wanted = np.flatnonzero(is_wanted)
    shapes, letters = shapes_of(texts[wanted]), bytes_of(texts)
    codes, examples = distinct(shapes)
    cut = {part: np.zeros(len(texts), f"S{width}") for part, width in _LONGEST.items()}
    for code, shape in enumerate(shapes[examples].tolist()):
        if found := _SHAPE.fullmatch(shape):
            places = wanted[codes == code]
            for part, cells in cut.items():
                start, stop = found.span(part)
                bytes_of(cells)[places, : stop - start] = letters[places, start:stop]
    every = np.arange(len(texts))
    return text_column(every, cut["day"]), text_column(every, cut["clock"])
