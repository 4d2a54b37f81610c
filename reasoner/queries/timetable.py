"""`Timetable`: when every variable can be."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterator, Mapping
from html import escape
from itertools import islice
from typing import Any, NamedTuple

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.ranges import Ranges, from_spans
from reasoner.algebra.spans import Spans
from reasoner.algebra.values import Time, Unit, at_end, format_value, read_value, to_time
from reasoner.errors import UnknownName, suggestion
from reasoner.facts.names import format_name, kind_of
from reasoner.model.constraint import Variable
from reasoner.queries.consistency import require_consistent_whole
from reasoner.queries.milestones import closing_points
from reasoner.store.record import Record

_SHOWN = 30  # rows in a notebook's table


class Timing(NamedTuple):
    """The feasible times of a variable's two ends, and its latest start less its earliest."""

    start: Ranges
    end: Ranges
    slack: Time | None


class _Missing(UnknownName, KeyError):
    """A `KeyError` too, as mappings raise that."""

    @property
    def message(self) -> str:
        return str(self.args[0])  # a KeyError would quote it


class Timetable(Mapping[Hashable, Timing]):
    """An immutable mapping from each variable to its `Timing`, in order of declaration."""

    def __init__(
        self,
        variables: list[Variable],
        times: Mapping[int, Spans],
        unit: Unit,
        closing: Container[Variable] = (),
    ) -> None:
        """The `closing` points are shown as ends."""
        self._variables = {variable.name: variable for variable in variables}
        self._times, self._unit, self._closing = times, unit, closing
        self._ends, self._lengths = at_end(unit), step_unit(unit)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Older pickles have the variables, the times and the unit alone."""
        variables, closing = list(state["_variables"].values()), state.get("_closing", ())
        Timetable.__init__(self, variables, state["_times"], state["_unit"], closing)

    @property
    def variables(self) -> dict[Hashable, str]:
        """Each name with its kind, `"interval"` or `"point"`."""
        return {name: kind_of(variable) for name, variable in self._variables.items()}

    def __getitem__(self, name: Hashable) -> Timing:
        variable = self._variables.get(name)
        if variable is None:
            raise _Missing(f"no variable is named {name!r}{suggestion(name, self._variables)}")
        node = 2 * variable.index
        starts = self._times[node]
        ends = starts if variable.is_point else self._times[node + 1]
        first, last = starts[0][0][0], starts[-1][1][0]
        is_bounded = not isinstance(first, float) and not isinstance(last, float)
        slack = to_time(last - first, self._lengths) if is_bounded else None  # type: ignore[arg-type]
        unit = self._ends if variable in self._closing else self._unit
        end = from_spans(ends, unit if variable.is_point else self._ends)
        return Timing(from_spans(starts, unit), end, slack)

    def _text(self, slack: Time) -> str:
        return format_value(read_value(slack)[0], self._lengths)

    def __contains__(self, name: Any) -> bool:
        return name in self._variables

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._variables)

    def __len__(self) -> int:
        return len(self._variables)

    def __str__(self) -> str:
        return "\n".join(timetable_lines(self))

    def __repr__(self) -> str:
        return f"<Timetable of {len(self)} variables>"

    def _repr_html_(self) -> str:
        rows = ["<tr><th></th><th>start</th><th>end</th><th>slack</th></tr>"]
        for name, (start, end, slack) in islice(self.items(), _SHOWN):
            cells = (
                format_name(name),
                str(start),
                str(end),
                "" if slack is None else self._text(slack),
            )
            rows.append(f"<tr>{''.join(f'<td>{escape(cell)}</td>' for cell in cells)}</tr>")
        caption = f"{min(len(self), _SHOWN)} of {len(self)} variables"
        return f"<table><caption>{caption}</caption>{''.join(rows)}</table>"


def timetable_lines(table: Timetable) -> Iterator[str]:
    """A line for each variable, lazily."""
    for name, variable in table._variables.items():
        start, end, slack = table[name]
        times = f"at {start}" if variable.is_point else f"starts {start}, ends {end}"
        yield f"{format_name(name)} {times}" + (
            "" if slack is None else f", slack {table._text(slack)}"
        )


def timetable(record: Record) -> Timetable:
    """The feasible times of every variable."""
    require_consistent_whole(record)
    variables = record.ordered_variables()
    return Timetable(
        variables, record.solver.times(), record.unit, closing_points(record, variables)
    )
