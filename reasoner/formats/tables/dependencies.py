"""What ties the tasks of a list together: predecessors and resources."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterator
from functools import cache
from typing import Any, NamedTuple

from reasoner.algebra.ranges import Ranges, from_spans, spans_of, unit_of
from reasoner.algebra.spans import TOP
from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.events import Call, ends_of, is_one_time
from reasoner.formats.notes import folded
from reasoner.formats.tables.terms import name_in
from reasoner.formats.tables.time_cells import is_unknown

_SEPARATOR = re.compile(r"[,;\n]")
_LONGEST_NAME = 8  # parts between commas
_DECIMAL_LAG = re.compile(r"([-+] ?[0-9]+),([0-9]+ ?(?!fs|ss|ff|sf)[a-z])", re.IGNORECASE)
_LAG = re.compile(r"(.*\S) ?([-+\N{MINUS SIGN}]) ?((?:[0-9.]|pt?[0-9]).*)", re.IGNORECASE)
_TYPE = re.compile(r"(.*?[^ :(])[ :(]{0,2}(fs|ss|ff|sf)\)?", re.IGNORECASE)
# As GanttProject has it: `1-SS`, `1-FS=P1D`, `1-FS>P-2D`.
_DASHED = re.compile(r"(.+)-(fs|ss|ff|sf)(?:[=>](-?)p(-?)(t?[0-9].*))?", re.IGNORECASE)
_BRACKETED_LIST = re.compile(r"\[[^\[\]]*\]")  # as pandas writes a list
_POINT_ZERO = re.compile(r"(?<=[0-9])\.0$")
_SHARE = re.compile(r"(.*?) ?\[([0-9.]+) ?%?\]")


class Task(NamedTuple):
    """A variable, and whether it is a milestone."""

    name: Hashable
    is_point: bool


def _key(cell: Any) -> Hashable:
    # A column of numbers with a gap in it is saved by pandas as 1.0, 2.0 and so on.
    name = name_in(_POINT_ZERO.sub("", cell) if isinstance(cell, str) else cell)
    return name if isinstance(name, str | int | tuple) else str(cell)


class Tasks:
    """The tasks by id and by name. `read_lag` reads a length as the durations are read."""

    def __init__(self, read_lag: Callable[[str], Ranges | None]) -> None:
        self._read_lag = read_lag
        self._lag = cache(self._lag_from)  # a plan has few different lags
        self._by_id: dict[Hashable, list[Task]] = {}
        self._by_name: dict[Hashable, list[Task]] = {}
        self._by_likeness: dict[Hashable, list[Task]] = {}
        self._stated: dict[tuple[Hashable, Hashable], list[tuple[str, Ranges | None]]] = {}

    def add(self, task: Task, id: Any, name: Any) -> None:
        """Enter a task under the cells that it may be called by."""
        for index, cell in ((self._by_id, id), (self._by_name, name)):
            if cell is not None:
                index.setdefault(_key(cell), []).append(task)
        for likeness in {folded(str(cell)) for cell in (id, name) if cell is not None}:
            self._by_likeness.setdefault(likeness, []).append(task)

    def links(self, task: Task, cell: Any, *, are_successors: bool = False) -> Iterator[Call]:
        """The facts that a task's cell states. Successors come last, and repeat no link."""
        for other, kind, lag in self._predecessors(cell):
            first, second = (task, other) if are_successors else (other, task)
            earlier = ends_of(*first)[kind[0] == "f"]
            later = ends_of(*second)[kind[1] == "f"]
            # Some tools give the type and the lag only among the predecessors.
            is_bare = kind == "fs" and lag is None
            stated = self._stated.setdefault((first.name, second.name), [])
            if are_successors and ((kind, lag) in stated or (is_bare and stated)):
                continue
            if not are_successors:
                stated.append((kind, lag))
            if lag is None:
                yield "relate", {"a": earlier, "relation": "<=", "b": later}
            else:
                yield "gap", {"p": earlier, "q": later, "allowed": lag}

    def _predecessors(self, cell: Any) -> Iterator[tuple[Task, str, Ranges | None]]:
        text = cell if isinstance(cell, str) else _spelled(cell)
        if is_unknown(text) and not self._find(text):
            return
        if _BRACKETED_LIST.fullmatch(text) and not self._find(text):
            text = ",".join(part.strip(" '\"") for part in text[1:-1].split(","))
        parts = _SEPARATOR.split(_DECIMAL_LAG.sub(r"\1.\2", text))
        while parts:
            # A name may hold commas, so the longest run of parts that is a task counts.
            for count in range(min(len(parts), _LONGEST_NAME), 0, -1):
                if found := self._link(",".join(parts[:count]).strip()):
                    yield found
                    break
            else:
                words = [self._link(word) or self._refuse(parts[0]) for word in parts[0].split()]
                yield from words
            del parts[:count]

    def _link(self, text: str) -> tuple[Task, str, Ranges | None] | None:
        """`design`, `3`, `3SS`, `3+2d` or `design FS - 1 day`."""
        if not text or len(text) > 1000:
            return None
        lagged = _LAG.fullmatch(text)
        for stem, lag in [(text, None), *([(lagged[1], lagged)] if lagged else [])]:
            typed = _TYPE.fullmatch(stem)
            for name, kind in [(stem, "fs"), *([(typed[1], typed[2].lower())] if typed else [])]:
                # `1-3` is more likely three tasks than a lag, and `1+2,3` is two tasks.
                is_run = lag and lag[2] != "+" and name == stem and lag[3].isdigit()
                if not is_run and not (lag and "," in lag[3]) and (task := self._find(name)):
                    return task, kind, lag and self._lag(lag[2], lag[3])
        if (dashed := _DASHED.fullmatch(text)) and (task := self._find(dashed[1])):
            sign = dashed[3] or dashed[4] or "+"
            return task, dashed[2].lower(), self._lag(sign, f"P{dashed[5]}") if dashed[5] else None
        return None

    def _lag_from(self, sign: str, text: str) -> Ranges:
        """The gaps that a lag allows: itself, and all that are longer."""
        if "%" in text:
            raise InvalidInput(f"a lag is a length of time, and not a share such as {text[:40]!r}")
        lag = self._read_lag(text)
        if lag is None or not is_one_time(lag):
            raise InvalidInput(f"a lag is one length of time, as in 3FS+2d, not {text[:40]!r}")
        least = spans_of(lag if sign == "+" else -lag)[0][0]
        return from_spans(((least, TOP, None),), unit_of(lag))

    def _find(self, text: str) -> Task | None:
        key = _key(text)
        found = self._by_id.get(key) or self._by_name.get(key)
        found = found or self._by_likeness.get(folded(text)) or []
        if len(found) > 1:
            raise InvalidInput(
                f"{len(found)} tasks are called {text[:60]!r}; give each an id of its own, in a "
                "column `id`, and list those"
            )
        return found[0] if found else None

    def _refuse(self, text: str) -> tuple[Task, str, Ranges | None]:
        text = text.strip()
        hint = suggestion(text, [*self._by_name, *self._by_id])
        if not self._by_id and text[:1].isdigit():
            hint = "; numbers need a column `id` that gives each task its own"
        raise InvalidInput(f"no task has the id or name {text[:60]!r}{hint}")


def _spelled(cell: Any) -> str:
    """A frame may hold a list, and a workbook a number."""
    if isinstance(cell, list | tuple | set) or getattr(cell, "ndim", 0) > 0:
        return ",".join(map(_spelled, cell))
    return str(_key(cell))


def resources_in(cell: Any) -> Iterator[tuple[str, bool]]:
    """Each resource of a task, and whether the task takes all of it, unlike `Ann[50%]`."""
    for part in _SEPARATOR.split(cell if isinstance(cell, str) else _spelled(cell)):
        text = unicodedata.normalize("NFC", " ".join(part.split()))
        if text and not is_unknown(text):
            match = _SHARE.fullmatch(text) if len(text) < 1000 else None
            yield (match[1], match[2] == "100") if match else (text, True)
