"""Which variables of a timeline belong together."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable

from reasoner.facts.fact import is_resource
from reasoner.plot.schedule import Schedule
from reasoner.plot.words import RESOURCE, label, value_text

Group = tuple[str, list[int]]  # a title, and variables
_LONG_LOG = 150  # variables
_MOST_LANES = 40  # that are chosen unasked


def groups_by(schedule: Schedule, key: str, order: list[int]) -> list[Group]:
    """A group for each resource or each value of a property, and one for all that has none."""
    scenario, words = schedule.scenario, schedule.words
    groups = []
    resources = [fact for fact in scenario.facts if is_resource(fact) and key == RESOURCE]
    for number, fact in enumerate(resources, 1):
        title = f"resource {number}" if fact.name is None else label(fact.name, 32)
        members = (scenario.index[name] for name in fact.variables)
        groups.append((title, sorted(members, key=schedule.place)))
    placed = {i for _, members in groups for i in members}
    by_value: dict[Hashable, list[int]] = {}
    values = schedule.classes_by(key)
    for i in order:
        if i not in placed:
            by_value.setdefault(values[i], []).append(i)
    rest = by_value.pop(None, [])
    for value in sorted(by_value, key=lambda value: (isinstance(value, str), value)):
        groups.append((value_text(key, value), by_value[value]))
    if not groups:
        raise words.missing(key, "there are no lanes")
    title = words.short(scenario.names[rest[0]]) if len(rest) == 1 else value_text(key, None)
    return groups + [(title, rest)] * bool(rest)


def lanes_of_a_log(schedule: Schedule) -> str | None:
    """For a long log, a property that parts it well: text before numbers, and then the finest."""
    properties = schedule.words.properties.values()
    if len(properties) <= _LONG_LOG or schedule.is_project or schedule.links:
        return None
    counts: dict[str, Counter[Hashable]] = {}
    for own in properties:
        for key, value in own.items():
            counts.setdefault(key, Counter())[value] += 1
    merits = {
        key: (all(isinstance(value, str) for value in values), len(values))
        for key, values in counts.items()
        if 2 <= len(values) <= min(_MOST_LANES, len(properties) / 4)
        if 2 * values.total() > len(properties)
    }
    return max(merits, key=merits.__getitem__, default=None)
