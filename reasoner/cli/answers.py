"""How the answer to each query is printed, and how it is compared with what a script expects."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, TypeAlias

from reasoner.algebra import spans
from reasoner.algebra.ranges import Ranges, in_working_time, spans_of, unit_of
from reasoner.algebra.relation import Relation, format_relation, mask_for, to_mask
from reasoner.algebra.values import Time, Unit, format_time
from reasoner.algebra.work_calendar import TEXT_CALENDAR
from reasoner.cli import replies
from reasoner.cli.tables import Rows, Spelling
from reasoner.facts.fact import Fact
from reasoner.facts.names import format_name
from reasoner.formats.cells import write_name
from reasoner.language.execution import BREAKS, Advice
from reasoner.language.properties import format_properties
from reasoner.language.queries import Query
from reasoner.language.statement import ORDERINGS
from reasoner.queries.explanation import Explanation, Solution
from reasoner.queries.network import Network, network_lines
from reasoner.queries.timetable import timetable_lines
from reasoner.store.descriptions import Value, comparable
from reasoner.store.json_names import name_to_json

LabelOf: TypeAlias = Callable[[Hashable], str]


class Ends(NamedTuple):
    """When an interval can start and end."""

    start: Ranges
    end: Ranges

    def __str__(self) -> str:
        return f"starts {self.start}, ends {self.end}"


class Matches(list[dict[str, Hashable]]):
    """The answer of `match`, with the headings that its table has even when it is empty.

    Programs may read the lines of a query that the first release took, so that one is no table
    unless it is asked to be.
    """

    def __init__(self, matches: Iterable[dict[str, Hashable]], query: Query) -> None:
        super().__init__(matches)
        self.placeholders = list(self[0]) if self else query.placeholders
        self.is_table = not query.is_released


def _equal(found: object, expected: object) -> bool:
    return found == expected


@dataclass(frozen=True, slots=True)
class Style:
    """The forms of one kind of answer. One with no `lines` is shown by its `brief` form.

    `lines` and `json` may give iterators, which are printed as they go. With `by_variable`, the
    answer maps variables to values and has a line for each, which a label can follow.
    """

    json: Callable[[Any], object]
    brief: Callable[[Any], str] = str  # as it is written after the `=` of an `expect`
    lines: Callable[[Any], Iterable[str]] | None = None
    agrees: Callable[[Any, Any], bool] = _equal
    table: Callable[[Any, Spelling, LabelOf], Rows] | None = None
    by_variable: bool = False


def _is_relation(found: Relation, expected: Relation) -> bool:
    a, b = found.kinds
    return to_mask(found) == mask_for(expected, a == "point", b == "point")


def _has_count(found: list[object], expected: int) -> bool:
    return len(found) == expected


def _count(found: list[object]) -> str:
    return str(len(found))


def _listed(names: Iterable[Hashable]) -> str:
    return ", ".join(map(format_name, names)) or "{}"


def _labels(facts: Iterable[Fact]) -> list[Hashable]:
    return [fact.id if fact.name is None else fact.name for fact in facts]


def _are_facts(found: Explanation, expected: list[Hashable]) -> bool:
    return found.forced and set(_labels(found)) == set(expected)


def _explained(found: Explanation) -> str:
    return _listed(_labels(found)) if found.forced else "that it is not forced"


def _bound(matches: list[dict[str, Hashable]]) -> list[Hashable]:
    """Each match as one name, or as a tuple if there are several placeholders."""
    rows = (tuple(match.values()) for match in matches)
    return [row[0] if len(row) == 1 else row for row in rows]


def format_match(match: Mapping[str, Hashable]) -> str:
    """`?x = tea, ?y = shift`."""
    return ", ".join(f"?{key} = {format_name(name)}" for key, name in match.items()) or "true"


def _with_labels(
    headings: list[str], rows: list[list[Hashable]], spell: Spelling, label_of: LabelOf
) -> Iterator[list[str]]:
    """Columns of names. One with any label is followed by a column of the labels."""
    labels = {name: label_of(name) for name in {name for row in rows for name in row}}
    labelled = [any(labels[row[column]] for row in rows) for column in range(len(headings))]

    def cells(pairs: Iterable[tuple[str, str]]) -> list[str]:
        return [c for pair, both in zip(pairs, labelled, strict=True) for c in pair[: 1 + both]]

    yield cells((heading, f"{heading} label".removeprefix("name ")) for heading in headings)
    for row in rows:
        yield cells((write_name(name), labels[name] and spell.text(labels[name])) for name in row)


def _match_table(matches: Matches, spell: Spelling, label_of: LabelOf) -> Rows:
    rows = [list(match.values()) for match in matches]
    return _with_labels(matches.placeholders, rows, spell, label_of)


def _name_table(
    names: Iterable[Hashable], spell: Spelling, label_of: LabelOf
) -> Iterator[list[str]]:
    return _with_labels(["name"], [[name] for name in names], spell, label_of)


def _solution_table(solution: Solution, spell: Spelling, label_of: LabelOf) -> Rows:
    names = _name_table(solution, spell, label_of)
    yield [*next(names), "start", "end"]
    for cells, time in zip(names, solution.values(), strict=True):
        yield [*cells, *map(spell.time, time if isinstance(time, tuple) else (time, time))]


def _ranges_json(found: Ranges | Ends) -> object:
    return (
        {"start": str(found.start), "end": str(found.end)}
        if isinstance(found, Ends)
        else str(found)
    )


def _are_times(found: Ranges, expected: Ranges) -> bool:
    """On a calendar, the end of one shift and the start of the next are one time."""
    calendar = TEXT_CALENDAR.get()
    if calendar is None or unit_of(expected) is Unit.NUMBER:
        return found == expected
    first, second = (in_working_time(ranges, calendar) for ranges in (found, expected))
    units = [unit.plain for unit in map(unit_of, (first, second)) if unit]
    return len(set(units)) < 2 and spans.same(spans_of(first), spans_of(second))


def _is_bound(found: Time | None, expected: Ranges) -> bool:
    return _are_times(Ranges("{}" if found is None else found), expected)


def _advised(step: tuple[Time, list[Hashable]] | None) -> str:
    return f"{_listed(step[1])} at {format_time(step[0])}" if step else "none"


def _is_advice(step: tuple[Time, list[Hashable]] | None, expected: Advice) -> bool:
    time, points = step or (None, [])
    return set(points) == set(expected.points) and _is_bound(time, expected.time)


def _are_properties(found: Mapping[str, Value], expected: Mapping[str, Value]) -> bool:
    first, second = ({k: comparable(v) for k, v in each.items()} for each in (found, expected))
    return first == second


def _network_lines(network: Network) -> Iterator[str]:
    lines = network_lines(network)
    yield next(lines, "(no pair is constrained)")
    yield from lines


def _scenario_lines(scenarios: Iterable[Network]) -> Iterator[str]:
    for number, scenario in enumerate(scenarios, 1):
        yield f"scenario {number}:"
        yield from (f"  {line}" for line in _network_lines(scenario))


def _conflict_lines(conflicts: Iterable[Explanation]) -> Iterator[str]:
    for conflict in conflicts:
        yield from str(conflict).split("\n")


def _solution_lines(solution: Mapping[Hashable, Any]) -> Iterator[str]:
    for name, time in solution.items():
        times = time if isinstance(time, tuple) else (time,)
        yield f"{format_name(name)} at {' to '.join(map(format_time, times))}"


def _fact_lines(facts: list[Fact]) -> Iterator[str]:
    return (f"#{fact.id}  {fact.to_script(source=True)}" for fact in facts)


def _ordering_lines(facts: list[Fact]) -> Iterator[str]:
    return (fact.to_script(source=True) for fact in facts)


def _variable_lines(kinds: Mapping[Hashable, str]) -> Iterator[str]:
    return (f"{kind} {format_name(name)}" for name, kind in kinds.items())


def _edge_lines(graph: Any) -> Iterator[str]:
    for _, _, edge in graph.edges(data=True):
        a, b = map(format_name, edge["pair"])
        yield f"{a} {format_relation(edge['relation'])} {b}" + "  # fill" * edge["fill"]


_TRUTH = Style(bool, lambda truth: str(truth).lower())
_RANGES = Style(_ranges_json, agrees=_are_times)
_BOUND = Style(
    replies.time, lambda time: "none" if time is None else format_time(time), agrees=_is_bound
)
_NETWORK = Style(replies.pairs, lines=_network_lines)
_EXPLANATION = Style(replies.facts, _explained, lambda facts: str(facts).split("\n"), _are_facts)

STYLES = {
    **dict.fromkeys(("is_consistent", "may", "must"), _TRUTH),
    **dict.fromkeys(("is_controllable", "dispatcher.done"), _TRUTH),
    **dict.fromkeys(("distance", "when", "dispatcher.window"), _RANGES),
    **dict.fromkeys(("closure", "minimal_network", "scenario"), _NETWORK),
    **dict.fromkeys(("conflict", "why", "repair", "redundant"), _EXPLANATION),
    **dict.fromkeys(("why_earliest", "why_latest", "why_suspended"), _EXPLANATION),
    **dict.fromkeys(("why_uncontrollable", BREAKS), _EXPLANATION),
    **dict.fromkeys(("earliest", "latest", "dispatcher.deadline", "dispatcher.now"), _BOUND),
    "dispatcher.next": Style(replies.advice, _advised, agrees=_is_advice),
    "dispatcher.times": Style(replies.happenings, _count, _solution_lines, _has_count),
    "suspended": Style(
        replies.facts,
        lambda facts: _listed(_labels(facts)),
        _fact_lines,
        lambda facts, expected: set(_labels(facts)) == set(expected),
    ),
    "conflicts": Style(
        lambda found: map(replies.facts, found), _count, _conflict_lines, _has_count
    ),
    "times": Style(replies.timetable, lines=timetable_lines, by_variable=True),
    "properties": Style(
        replies.properties, lambda found: f"{{{format_properties(found)}}}", agrees=_are_properties
    ),
    "relation": Style(list, agrees=_is_relation),
    "scenarios": Style(
        lambda found: map(replies.network, found), _count, _scenario_lines, _has_count
    ),
    "solve": Style(
        replies.solution, lines=_solution_lines, table=_solution_table, by_variable=True
    ),
    "find": Style(
        replies.each(name_to_json), _listed, agrees=lambda a, b: set(a) == set(b), table=_name_table
    ),
    "match": Style(
        replies.each(replies.binding),
        lambda matches: _listed(_bound(matches)),
        lambda matches: map(format_match, matches),
        lambda matches, expected: set(_bound(matches)) == set(expected),
        _match_table,
    ),
    "count": Style(int),
    "facts": Style(replies.facts, _count, _fact_lines, _has_count),
    ORDERINGS: Style(replies.facts, _count, _ordering_lines, _has_count),
    "variables": Style(replies.by_name, _count, _variable_lines, _has_count),
    "triangulation": Style(replies.graph, lines=_edge_lines),
    "profile": Style(replies.profile, lines=lambda steps: str(steps).split("\n") if steps else ()),
    "stats": Style(dict, lines=lambda stats: (f"{key} {count}" for key, count in stats.items())),
}
