"""To and from pandas frames."""

from __future__ import annotations

from typing import TYPE_CHECKING

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.extras import require
from reasoner.formats import rows
from reasoner.formats.notes import warn
from reasoner.formats.statement import apply
from reasoner.knowledge import KnowledgeBase

if TYPE_CHECKING:
    import pandas as pd


def to_pandas(kb: KnowledgeBase) -> pd.DataFrame:
    """A frame with a row for each variable and each fact: the text of the CSV format.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "meets", "drive")
    >>> to_pandas(kb).loc[2, ["op", "a", "relation", "b"]].tolist()
    ['relate', 'load', 'meets', 'drive']
    """
    return require("pandas", None).DataFrame(list(rows.rows_of(kb)), columns=list(rows.COLUMNS))


def from_pandas(frame: pd.DataFrame) -> KnowledgeBase:
    """A base with the rows of a frame, whose cells may be text or values.

    A column that is not read gets a `FormatWarning`.

    >>> import pandas as pd
    >>> kb = from_pandas(pd.DataFrame({"a": ["p", "q"], "b": ["q", "r"], "min": [2, 3]}))
    >>> print(kb.distance("p", "r"))
    [5, inf)
    """
    if not isinstance(frame, require("pandas", None).DataFrame):
        raise InvalidInput(f"expected a pandas DataFrame, not a {type(frame).__name__}")
    for heading in frame.columns[frame.columns.duplicated()]:
        raise InvalidInput(f"the frame has two columns named {heading!r}")
    warn(rows.heading_notes(frame.columns))
    kb = KnowledgeBase()
    # Iterating a column of 32-bit floats would widen 0.1 to 0.10000000149; its array does not.
    columns = (frame[heading].array for heading in frame.columns)
    for index, *cells in zip(frame.index, *columns, strict=True):
        try:
            if not all(map(rows.is_blank, cells)):
                row = dict(zip(frame.columns, cells, strict=True))
                apply(kb, rows.statement_from_row(row, None, None))
        except ReasonerError as error:
            raise type(error)(f"row {index!r}: {error}") from None
    return kb
