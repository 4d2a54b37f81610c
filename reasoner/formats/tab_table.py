"""TSV: the table of a CSV file, written with tabs."""

from __future__ import annotations

from reasoner.formats import table
from reasoner.formats.table import read
from reasoner.formats.tables.writing import Cells, fact_table
from reasoner.knowledge import KnowledgeBase

__all__ = ["read", "write", "write_cells"]


def write(kb: KnowledgeBase) -> str:
    """The variables, the properties and then the facts of a base."""
    return write_cells(fact_table(kb))


def write_cells(cells: Cells) -> str:
    """Any rows."""
    return table.write_cells(cells, "\t")
