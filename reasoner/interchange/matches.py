"""The matches of a pattern as columns, with what is asked of each placeholder."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.events import ends_of, is_one_time
from reasoner.knowledge import KnowledgeBase

Matches: TypeAlias = Iterable[Mapping[str, Hashable]]
Wanted: TypeAlias = str | Iterable[str] | Mapping[str, str | Iterable[str]]
_SIDES = ("start", "end")


def columns_of_matches(kb: KnowledgeBase, matches: Matches, wanted: Wanted) -> dict[str, list[Any]]:
    """For each placeholder `x`, its names under `x`, and what is wanted of it as in `x.ward`."""
    rows = list(matches) if isinstance(matches, Iterable) else [matches]
    if not all(isinstance(row, Mapping) and row.keys() == rows[0].keys() for row in rows):
        raise InvalidInput("expected the matches of one pattern, as `kb.match` gives them")
    properties, time = cache(kb.properties), cache(partial(_time, kb))
    columns: dict[str, list[Any]] = {}
    for placeholder, keys in _keys_by_placeholder(wanted, list(rows[0]) if rows else None).items():
        columns[placeholder] = names = [row[placeholder] for row in rows]
        for key in keys:
            columns[f"{placeholder}.{key}"] = [
                time(name, key) if key in _SIDES else properties(name).get(key) for name in names
            ]
    return columns


def _keys_by_placeholder(wanted: Wanted, bound: Sequence[str] | None) -> dict[str, list[str]]:
    """With no match, only `wanted` can tell what the placeholders are."""
    if not isinstance(wanted, Mapping):
        return dict.fromkeys(bound or (), _keys(wanted))
    given = {str(name).removeprefix("?"): _keys(keys) for name, keys in wanted.items()}
    for name in given if bound is not None else ():
        if name not in (bound or ()):
            raise InvalidInput(
                f"the matches have no placeholder {name!r}{suggestion(name, bound or ())}"
            )
    return {name: given.get(name, []) for name in bound or given}


def _keys(given: str | Iterable[str]) -> list[str]:
    keys = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not all(isinstance(key, str) for key in keys):
        raise InvalidInput(
            f"expected the names of properties, as in ['ward', 'start'], not {given!r}"
        )
    return keys


def _time(kb: KnowledgeBase, name: Hashable, side: str) -> Any:
    """The time of an endpoint if it has just one; else all that are feasible."""
    times = kb.when(ends_of(name, kb.kind(name) == "point")[_SIDES.index(side)])
    return times.lower if is_one_time(times) else times
