"""What ties the tasks of a list together: their predecessors and successors."""

from __future__ import annotations

import re
from collections.abc import Callable, Hashable, Iterator
from fractions import Fraction
from functools import cache
from typing import Any, TypeAlias

from reasoner.algebra.exact import Exact, parse_number, simplest
from reasoner.algebra.ranges import Ranges, spans_of, unit_of
from reasoner.algebra.values import Unit
from reasoner.caching import cached_property
from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.events import is_one_time
from reasoner.formats.notes import folded
from reasoner.formats.plans.tasks import Link, Task
from reasoner.formats.tables.terms import name_in
from reasoner.formats.tables.time_cells import is_unknown

_Lag: TypeAlias = tuple[Exact, Unit | None]
_SEPARATOR = re.compile(r"[,;\n]")
_AND = re.compile(r"&|\band |/|\|")
_TITLED = re.compile(r"(?:(?:task|activity|step) #?|#)([0-9.]+|[a-z])", re.IGNORECASE)
_PER_CENT = None  # as the unit of a lag
_LONGEST_NAME = 8  # parts between commas
_DECIMAL_LAG = re.compile(r"([-+] ?[0-9]+),([0-9]+ ?(?!fs|ss|ff|sf)[a-z%])", re.IGNORECASE)
_LAG = re.compile(r"(.*\S) ?([-+\N{MINUS SIGN}]) ?((?:[0-9.]|pt?[0-9]).*)", re.IGNORECASE)
_TYPE = re.compile(r"(.*?[^ :(])[ :(]{0,2}(fs|ss|ff|sf)\)?", re.IGNORECASE)
# As GanttProject has it: `1-SS`, `1-FS=P1D`, `1-FS>P-2D`.
_DASHED = re.compile(r"(.+)-(fs|ss|ff|sf)(?:[=>](-?)p(-?)(t?[0-9].*))?", re.IGNORECASE)
_BRACKETED_LIST = re.compile(r"\[[^\[\]]*\]")  # as pandas writes a list
_POINT_ZERO = re.compile(r"(?<=[0-9])\.0$")


def task_key(cell: Any) -> Hashable:
    """What a cell calls a task by."""
    if (
        type(cell) is str
        and cell.isascii()
        and cell.isdigit()
        and cell[0] != "0"
        and len(cell) < 19
    ):
        return int(cell)
    # A column of numbers with a gap in it is saved by pandas as 1.0, 2.0 and so on.
    name = name_in(_POINT_ZERO.sub("", cell) if isinstance(cell, str) else cell)
    return name if isinstance(name, str | int | tuple) else str(cell)


class Tasks:
    """The tasks by id and by name. `read_lag` reads a length as the durations are read."""

    def __init__(self, read_lag: Callable[[str], Ranges | None]) -> None:
        self._read_lag = read_lag
        self._lag = cache(self._lag_from)  # a plan has few different lags
        self._lengths: dict[Task, Ranges | None] = {}
        self._by_id: dict[Hashable, list[Task]] = {}
        self._by_name: dict[Hashable, list[Task]] = {}
        self._cells: list[tuple[Task, Any, Any]] = []  # with the id and the name
        self._stated: dict[tuple[Hashable, Hashable], list[tuple[str, _Lag | None]]] = {}

    def add(self, task: Task, id: Any, name: Any, length: Ranges | None = None) -> None:
        """Enter a task under the cells that it may be called by."""
        self._lengths[task] = length
        for index, cell in ((self._by_id, id), (self._by_name, name)):
            if cell is not None:
                index.setdefault(task_key(cell), []).append(task)
        self._cells.append((task, id, name))

    @cached_property
    def _by_likeness(self) -> dict[str, list[Task]]:
        """Made when a link first needs it, by when all tasks are entered."""
        found: dict[str, list[Task]] = {}
        for task, *cells in self._cells:
            for likeness in {folded(str(cell)) for cell in cells if cell is not None}:
                found.setdefault(likeness, []).append(task)
        return found

    def links(
        self, task: Task, cell: Any, *, are_successors: bool = False
    ) -> Iterator[tuple[Task, Link]]:
        """Those of a cell, each with its later task. Successors come last, and repeat no link."""
        for other, kind, given in self._predecessors(cell):
            first, second = (task, other) if are_successors else (other, task)
            lag = given and (self._share(first, given[0]) if given[1] is _PER_CENT else given)
            # Some tools give the type and the lag only among the predecessors.
            is_bare = kind == "fs" and lag is None
            stated = self._stated.setdefault((first.name, second.name), [])
            if are_successors and ((kind, lag) in stated or (is_bare and stated)):
                continue
            if not are_successors:
                stated.append((kind, lag))
            yield second, Link(first, int(kind[0] == "f"), int(kind[1] == "f"), *(lag or ()))

    def _share(self, task: Task, per_cent: Exact) -> _Lag | None:
        length = self._lengths[task]
        if task.is_point:
            return None
        if length is None or not is_one_time(length):
            raise InvalidInput(
                f"a lag in per cent needs {str(task.name)[:60]!r} to have one duration"
            )
        whole: Any = spans_of(length)[0][0][0]
        return simplest(Fraction(whole * per_cent, 100)), unit_of(length)

    def _predecessors(self, cell: Any) -> Iterator[tuple[Task, str, _Lag | None]]:
        text = cell if isinstance(cell, str) else spelled(cell)
        if text.isdigit() and (task := self._find(text)):  # as most are
            yield task, "fs", None
            return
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
                named = [self._link(part.strip()) for part in _AND.split(parts[0])]
                if not all(named):
                    named = [self._link(w) or self._refuse(parts[0]) for w in parts[0].split()]
                yield from filter(None, named)
            del parts[:count]

    def _link(self, text: str) -> tuple[Task, str, _Lag | None] | None:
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

    def _lag_from(self, sign: str, text: str) -> _Lag:
        if text.endswith("%") and (share := parse_number(text[:-1].strip())) is not None:
            return share if sign == "+" else -share, _PER_CENT
        lag = self._read_lag(text)
        if lag is None or not is_one_time(lag):
            raise InvalidInput(f"a lag is one length of time, as in 3FS+2d, not {text[:40]!r}")
        least: Any = spans_of(lag if sign == "+" else -lag)[0][0][0]
        return least, unit_of(lag) or Unit.NUMBER

    def _find(self, text: str) -> Task | None:
        key = task_key(text)
        found = self._by_id.get(key) or self._by_name.get(key)
        found = found or self._by_likeness.get(folded(text)) or []
        if not found and (titled := _TITLED.fullmatch(text)):
            found = self._by_id.get(task_key(titled[1]), [])
        if len(found) > 1:
            raise InvalidInput(
                f"{len(found)} tasks are called {text[:60]!r}; give each an id of its own, in a "
                "column `id`, and list those"
            )
        return found[0] if found else None

    def _refuse(self, text: str) -> tuple[Task, str, _Lag | None]:
        text = text.strip()
        hint = suggestion(text, [*self._by_name, *self._by_id])
        if not self._by_id and text[:1].isdigit():
            hint = "; numbers need a column `id` that gives each task its own"
        raise InvalidInput(f"no task has the id or name {text[:60]!r}{hint}")


def spelled(cell: Any) -> str:
    """A frame may hold a list, and a workbook a number."""
    if isinstance(cell, list | tuple | set) or getattr(cell, "ndim", 0) > 0:
        return ",".join(map(spelled, cell))
    return str(task_key(cell))
