"""TSV: the table of a CSV file, written with tabs."""

from __future__ import annotations

from reasoner.formats import table
from reasoner.formats.table import read
from reasoner.knowledge import KnowledgeBase

__all__ = ["read", "write"]


def write(kb: KnowledgeBase) -> str:
    """The variables and then the facts of a base."""
    return table.write(kb, "\t")
