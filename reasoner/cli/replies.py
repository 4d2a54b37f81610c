"""Results and errors as the fields of a stream's replies."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from contextlib import suppress
from typing import Any, TypeAlias

from reasoner.algebra.ranges import Ranges
from reasoner.algebra.relation import Relation
from reasoner.algebra.values import Time
from reasoner.cli.console import WAYS_ON
from reasoner.deadline import paced
from reasoner.errors import Inconsistent, ReasonerError, Timeout
from reasoner.facts.fact import Fact
from reasoner.formats.json_values import encode, fact_to_json, properties_to_json, time_to_json
from reasoner.queries.explanation import Explanation, Solution
from reasoner.queries.network import Network, constrained_pairs
from reasoner.queries.timetable import Timetable
from reasoner.solver.profile import Profile
from reasoner.store.json_names import name_to_json, term_to_json

Fields: TypeAlias = dict[str, Any]


def receipt(fact: Fact) -> Fields:
    """What the sender of a fact needs to retract it."""
    if fact.name is None:
        return {"id": fact.id}
    return {"id": fact.id, "name": name_to_json(fact.name)}


def receipt_text(fact: Fact) -> str:
    """`encode(receipt(fact))`, several times as fast."""
    name = fact.name
    if name is None:
        return f'{{"id": {fact.id}}}'
    return f'{{"id": {fact.id}, "name": {encode(name_to_json(name))}}}'


def fact(fact: Fact) -> Fields:
    """A fact in full: its id, the request that asserts it, and its line in a script."""
    return {"id": fact.id, **fact_to_json(fact), "text": str(fact)}


def each(convert: Callable[[Any], Any]) -> Callable[[Any], list[Any]]:
    """The conversion of a list, from that of its members."""
    return lambda values: list(map(convert, paced(values)))


facts = each(fact)
properties = properties_to_json


def time(value: Time | None) -> Any:
    """A time, or null for a bound that there is not."""
    return None if value is None else time_to_json(value)


def advice(step: tuple[Time, list[Hashable]] | None) -> Fields | None:
    """What a dispatcher says to do next."""
    return step and {"time": time_to_json(step[0]), "points": list(map(term_to_json, step[1]))}


def happenings(times: Mapping[Hashable, Time]) -> list[Fields]:
    """The points that have happened, each as the parameters that record it."""
    return [{"point": term_to_json(p), "time": time_to_json(at)} for p, at in paced(times.items())]


def by_name(values: Mapping[Hashable, Any]) -> Fields:
    """An object keyed by names. A name that is no string is keyed by its JSON text."""
    keyed = {n if isinstance(n, str) else encode(name_to_json(n)): v for n, v in values.items()}
    if len(keyed) < len(values):  # both 7 and "7"
        return {encode(name_to_json(name)): value for name, value in values.items()}
    return keyed


def from_keys(keyed: Fields, names: Iterable[Hashable]) -> dict[Hashable, Any]:
    """The inverse of `by_name` for some names. Any other key stays as it is."""
    name_of = by_name({name: name for name in names})
    return {name_of.get(key, key): value for key, value in keyed.items()}


def solution(times: Solution) -> Fields:
    """A time for each point and `[start, end]` for each interval."""
    return by_name(
        {
            name: list(map(time_to_json, at)) if isinstance(at, tuple) else time_to_json(at)
            for name, at in paced(times.items())
        }
    )


def timetable(table: Timetable) -> Fields:
    """The feasible times of each variable's two ends, and its slack."""
    return by_name(
        {
            name: {"start": str(start), "end": str(end), "slack": time(slack)}
            for name, (start, end, slack) in paced(table.items())
        }
    )


def pairs(relations: Network) -> Iterator[Fields]:
    """The pairs of which some relation is ruled out, lazily."""
    names = {name: name_to_json(name) for name in relations.variables}
    for (a, b), relation in constrained_pairs(relations):
        yield {"a": names[a], "relation": list(relation), "b": names[b]}


def network(relations: Network) -> list[Fields]:
    """The same pairs, as a list."""
    return list(pairs(relations))


def graph(graph: Any) -> list[Fields]:
    """The edges of a triangulation."""
    return [
        {
            "a": name_to_json(edge["pair"][0]),
            "relation": list(edge["relation"]),
            "b": name_to_json(edge["pair"][1]),
            "fill": edge["fill"],
        }
        for _, _, edge in paced(graph.edges(data=True))
    ]


def profile(steps: Profile) -> list[Fields]:
    """The methods that ran."""
    keys = "method", "depth", "variables", "runs", "seconds"
    return [
        {key: getattr(step, key) for key in keys} | ({"plan": step.plan} if step.plan else {})
        for step in steps
    ]


def binding(names: Mapping[str, Hashable]) -> Fields:
    """The variable that each placeholder stands for."""
    return {placeholder: name_to_json(name) for placeholder, name in names.items()}


matches = each(binding)


def pair_event(a: Hashable, b: Hashable, old: Relation, new: Relation) -> Fields:
    """How the relation of a pair has changed."""
    return {"a": term_to_json(a), "b": term_to_json(b), "old": list(old), "new": list(new)}


def time_event(p: Hashable, old: Ranges, new: Ranges) -> Fields:
    """How the feasible times of a point have changed."""
    return {"p": term_to_json(p), "old": str(old), "new": str(new), **remarks(new)}


def match_event(added: Any, removed: Any) -> Fields:
    """How the matches of some patterns have changed."""
    return {"added": matches(added), "removed": matches(removed)}


def remarks(result: object) -> Fields:
    """What a reply says beside its result."""
    if isinstance(result, Explanation):
        fields: Fields = {"explanation": str(result)}
        if result.counterexample is not None:
            fields["counterexample"] = solution(result.counterexample)
        return fields
    if isinstance(result, Ranges):
        with suppress(ReasonerError):  # a bound finer than a datetime is still in the text
            return {"lower": time(result.lower), "upper": time(result.upper)}
    return {}


def failure(error: ReasonerError, line: int) -> Fields:
    """The `error` of a reply."""
    fields = {"type": type(error).__name__, "message": error.message, "line": line}
    if isinstance(error, Inconsistent):
        fields["hint"] = getattr(error, "__notes__", [WAYS_ON])[-1].removeprefix("note: ")
    with suppress(ReasonerError):  # the error is reported even if its details run out of time
        if isinstance(error, Inconsistent):
            fields["conflict"] = facts(error.conflict)
        if isinstance(error, Timeout):
            best, bound = error.best, getattr(error, "bound", None)
            if best is not None:
                fields["best"] = solution(best) if isinstance(best, dict) else facts(best)
            if bound is not None:
                fields["bound"] = time_to_json(bound)
    return fields
