"""Which of several columns holds the names of a plan, and which its ids."""

from __future__ import annotations

import re

from reasoner.formats.tables.grid import Table
from reasoner.formats.tables.headings import Layout

_REFERENCE = re.compile(r"\s*(.*?)(?:[- ]?(?:fs|ss|ff|sf)\b.*|\+.*)?", re.IGNORECASE)


def settle_naming(table: Table, layout: Layout) -> None:
    """Names are in the first column that is not empty; ids in the one that predecessors cite."""
    columns, spares = layout.columns, layout.spares
    if spares.get("name"):
        candidates = [columns["name"], *spares["name"]]
        filled = (i for i in candidates if any(row[i] is not None for _, row in table.rows()))
        columns["name"] = next(filled, columns["name"])
    if spares.get("id") and "predecessors" in columns:
        rows = [row for _, row in table.rows()]
        lists = (str(row[columns["predecessors"]]) for row in rows)
        parts = {part[:200] for text in lists for part in re.split("[,;\n]", text)}
        cited = {match[1] for part in parts if (match := _REFERENCE.fullmatch(part))}
        candidates = [columns["id"], *spares["id"]]
        columns["id"] = max(candidates, key=lambda i: len(cited & {str(row[i]) for row in rows}))
