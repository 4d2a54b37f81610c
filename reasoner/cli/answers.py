"""How the answer to each query is printed, and how it is compared with what a script expects."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from reasoner.algebra.relation import Relation, format_relation, mask_for, to_mask
from reasoner.algebra.values import format_time
from reasoner.cli import replies
from reasoner.facts.fact import Fact
from reasoner.facts.names import format_name
from reasoner.queries.explanation import Explanation, Solution
from reasoner.queries.network import Network, network_lines
from reasoner.store.json_names import name_to_json


def _equal(found: object, expected: object) -> bool:
    return found == expected


@dataclass(frozen=True, slots=True)
class Style:
    """The forms of one kind of answer. One with no `lines` is shown by its `brief` form.

    `lines` and `json` may give iterators, which are printed as they go.
    """

    json: Callable[[Any], object]
    brief: Callable[[Any], str] = str  # as it is written after the `=` of an `expect`
    lines: Callable[[Any], Iterable[str]] | None = None
    agrees: Callable[[Any, Any], bool] = _equal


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


def _match_lines(matches: list[dict[str, Hashable]]) -> Iterator[str]:
    for match in matches:
        yield ", ".join(f"?{key} = {format_name(name)}" for key, name in match.items()) or "true"


def _network_lines(network: Network) -> Iterator[str]:
    lines = network_lines(network)
    yield next(lines, "(no pair is constrained)")
    yield from lines


def _scenario_lines(scenarios: Iterable[Network]) -> Iterator[str]:
    for number, scenario in enumerate(scenarios, 1):
        yield f"scenario {number}:"
        yield from (f"  {line}" for line in _network_lines(scenario))


def _solution_lines(solution: Solution) -> Iterator[str]:
    for name, time in solution.items():
        times = time if isinstance(time, tuple) else (time,)
        yield f"{format_name(name)} at {' to '.join(map(format_time, times))}"


def _fact_lines(facts: list[Fact]) -> Iterator[str]:
    return (f"#{fact.id}  {fact.to_script(source=True)}" for fact in facts)


def _variable_lines(kinds: Mapping[Hashable, str]) -> Iterator[str]:
    return (f"{kind} {format_name(name)}" for name, kind in kinds.items())


def _edge_lines(graph: Any) -> Iterator[str]:
    for _, _, edge in graph.edges(data=True):
        a, b = map(format_name, edge["pair"])
        yield f"{a} {format_relation(edge['relation'])} {b}" + "  # fill" * edge["fill"]


_TRUTH = Style(bool, lambda truth: str(truth).lower())
_RANGES = Style(str)
_NETWORK = Style(replies.pairs, lines=_network_lines)
_EXPLANATION = Style(replies.facts, _explained, lambda facts: str(facts).split("\n"), _are_facts)

STYLES = {
    **dict.fromkeys(("is_consistent", "may", "must"), _TRUTH),
    **dict.fromkeys(("distance", "when"), _RANGES),
    **dict.fromkeys(("closure", "minimal_network", "scenario"), _NETWORK),
    **dict.fromkeys(("conflict", "why", "repair", "redundant"), _EXPLANATION),
    "relation": Style(list, agrees=_is_relation),
    "scenarios": Style(
        lambda found: map(replies.network, found), _count, _scenario_lines, _has_count
    ),
    "solve": Style(replies.solution, lines=_solution_lines),
    "find": Style(replies.each(name_to_json), _listed, agrees=lambda a, b: set(a) == set(b)),
    "match": Style(
        replies.each(replies.binding),
        lambda matches: _listed(_bound(matches)),
        _match_lines,
        lambda matches, expected: set(_bound(matches)) == set(expected),
    ),
    "facts": Style(replies.facts, _count, _fact_lines, _has_count),
    "variables": Style(replies.by_name, _count, _variable_lines, _has_count),
    "triangulation": Style(replies.graph, lines=_edge_lines),
    "stats": Style(dict, lines=lambda stats: (f"{key} {count}" for key, count in stats.items())),
}
