"""Reading a log into a block and row by row, and all that a user could tell the two apart by."""

import math
import warnings
from typing import NamedTuple
from unittest.mock import patch

from reasoner import KnowledgeBase, ReasonerError
from reasoner.formats.tables import reading


class Outcome(NamedTuple):
    contents: tuple
    notes: list
    error: str | None


def with_blocks(has_blocks):
    """Within it, every log goes the one way, however long it is."""
    return patch.object(reading, "FEWEST_FOR_A_BLOCK", 0 if has_blocks else math.inf)


def rows_in_blocks(kb):
    return sum(map(len, kb._record.blocks))


def contents(kb):
    """As text, in which 1, 1.0 and true differ."""
    variables = [repr((name, kind, kb.properties(name))) for name, kind in kb.variables.items()]
    facts = [(fact.id, repr(fact.arguments), fact.source) for fact in kb.facts]
    return variables, facts, kb._record.clocks


def outcome(read):
    """`read` adds to a base, or gives another."""
    kb, error = KnowledgeBase(), None
    with warnings.catch_warnings(record=True) as notes:
        warnings.simplefilter("always")
        try:
            made = read(kb)
            kb = kb if made is None else made
        except ReasonerError as refusal:
            error = f"{type(refusal).__name__}: {refusal}"
    held = rows_in_blocks(kb)
    return Outcome(contents(kb), [str(note.message) for note in notes], error), held


def both_routes(read):
    """The outcome by rows, that by blocks, and how many rows the blocks held."""
    with with_blocks(False):
        by_rows, none = outcome(read)
    with with_blocks(True):
        by_blocks, held = outcome(read)
    assert none == 0
    return by_rows, by_blocks, held
