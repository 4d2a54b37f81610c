"""The resources of an MS Project document, and their assignments to tasks."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable, Mapping

from reasoner.algebra.values import Exact
from reasoner.formats.ms_project.markup import Element
from reasoner.formats.notes import folded, listed
from reasoner.formats.options import ReadOptions
from reasoner.formats.plans.resources import Resource, check_capacities

_WORK = 1  # the other types are materials and costs, which keep no task waiting


class Staff:
    """The people and machines of each task, with their units."""

    def __init__(self, project: Element) -> None:
        working = {
            resource.text("UID"): resource
            for resource in project.all("Resources", "Resource")
            if resource.whole("Type", _WORK) == _WORK
            and resource.text("Name")
            and resource.whole("UID") > 0  # 0 stands for nobody
        }
        self._units: dict[str, dict[Element, Exact]] = defaultdict(dict)
        for assignment in project.all("Assignments", "Assignment"):
            if resource := working.get(assignment.text("ResourceUID")):
                self._units[assignment.text("TaskUID")][resource] = assignment.number("Units", 1)

    def of(self, task: Element) -> dict[Element, Exact]:
        """Those of a task."""
        return self._units.get(task.text("UID"), {})

    def resources(
        self, tasks: Mapping[Hashable, Element], options: ReadOptions
    ) -> tuple[list[Resource], list[str]]:
        """What some tasks take, if that is asked for; and notes."""
        found: dict[Element, Resource] = {}
        names: set[str] = set()
        excessive: dict[Hashable, None] = {}
        given = {folded(name): amount for name, amount in options.stated_capacities().items()}
        for task, element in tasks.items():
            for who, units in self.of(element).items():
                if who not in found:
                    name = who.text("Name")
                    capacity = given.get(folded(name)) or max(0, who.number("MaxUnits", 1))
                    name = f"{name} (UID {who.text('UID')})" if name in names else name
                    found[who] = Resource(name, who.line, capacity or 1)
                    names.add(name)
                if units > found[who].limit:
                    excessive[task] = None
                if units > 0:
                    found[who].demands[task] = min(units, found[who].limit)
        if not options.resources and not given:
            hint = (
                "resources bind nothing; to level them, use --resources (in Python resources=True)"
            )
            return [], [hint] * bool(found)
        check_capacities(names, options)
        note = (
            f"tasks that ask for more of a resource than there is take it all: {listed(excessive)}"
        )
        return list(found.values()), [note] * bool(excessive)
