"""Refusing input that an algorithm was not made for."""

from __future__ import annotations

from collections.abc import Collection

from reasoner.errors import InvalidInput, TooLarge

MATRIX_VARIABLES = 2_000  # where a label is kept for each pair
PATH_VARIABLES = 200  # where each path of length two waits in a queue
LISTED_VALUES = 10_000  # occurrences of an event, or ranges of a constraint


def check_choice(parameter: str, given: object, known: Collection[str]) -> None:
    """Refuse an option that is none of the known ones."""
    if not isinstance(given, str) or given not in known:
        raise InvalidInput(f"{parameter} must be one of {', '.join(known)}, not {given!r}")


def check_size(count: int, limit: int, things: str) -> None:
    """Refuse an input before it fills the memory."""
    if count > limit:
        raise TooLarge(f"this reference algorithm takes at most {limit} {things}")
