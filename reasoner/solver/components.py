"""Which disjunctions are connected to a variable, other than through the origin."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field

from reasoner.model.constraint import SIMPLE_BOUNDS, Constraint, Term, Variable
from reasoner.solver import tuning
from reasoner.solver.engines.backlog import Backlog, Item
from reasoner.solver.problem import MODE, Problem


@dataclass(slots=True, eq=False)
class Component:
    """Connected variables. Retractions never split one, so it may hold more than it need."""

    key: int  # negative, and so no variable's index
    size: int = 1
    disjunctions: dict[int, Constraint] = field(default_factory=dict)
    is_metric: bool = False
    is_anchored: bool = False  # some constraint speaks of absolute time

    def absorb(self, other: Component) -> None:
        """Take in all that another component has."""
        self.size += other.size
        self.disjunctions |= other.disjunctions
        self.is_metric |= other.is_metric
        self.is_anchored |= other.is_anchored


class Components(Backlog):
    """A union-find over the variables' indexes."""

    def __init__(self, constraints: Iterable[Constraint]) -> None:
        super().__init__(constraints)
        self._leaders: dict[int, int] = {}
        self._components: dict[int, Component] = {}
        self.drops = 0
        self.changed: set[int] | None = None  # the keys of changed components, for watches

    def component_of(self, variable: Variable) -> Component:
        """The component that holds a variable."""
        return self._component(self._root(variable.index))

    def add(self, item: Item) -> None:
        roots = (
            {self._root(v.index) for v in item.variables()} if isinstance(item, Constraint) else ()
        )
        if not roots or not isinstance(item, Constraint):
            return
        root = max(roots, key=lambda index: self._component(index).size)
        component = self._components[root]
        before = len(component.disjunctions), component.is_metric, component.is_anchored
        for other in roots - {root}:
            self._leaders[other] = root
            self._note_change(self._components[other])
            component.absorb(self._components.pop(other))
        component.is_metric |= item.class_ >= SIMPLE_BOUNDS
        component.is_anchored |= not item.first.index
        if item.is_disjunctive:
            component.disjunctions[item.id] = item
        if before != (len(component.disjunctions), component.is_metric, component.is_anchored):
            self._note_change(component)

    def drop(self, item: Item) -> None:
        self.drops += 1
        if isinstance(item, Constraint) and item.is_disjunctive and item.variables():
            component = self.component_of(item.variables()[0])
            del component.disjunctions[item.id]
            self._note_change(component)

    def _root(self, index: int) -> int:
        while index in self._leaders:  # joined by size, so the way is short
            index = self._leaders[index]
        return index

    def _component(self, root: int) -> Component:
        if root not in self._components:
            self._components[root] = Component(-root)
        return self._components[root]

    def _note_change(self, component: Component) -> None:
        if self.changed is not None:
            self.changed.add(component.key)


def components_of(problem: Problem) -> Components:
    """The problem's components, up to date."""
    components = problem.components
    if (
        not isinstance(components, Components)
        or components.drops > len(problem.constraints) + tuning.SMALL_COMPONENT
    ):
        components = problem.components = Components(problem.constraints.values())
    components.catch_up()
    return components


def disjunctive_component(problem: Problem, terms: Iterable[Term]) -> Component | None:
    """The components of some terms as one, if they hold any disjunction."""
    if problem.traced is not None:
        problem.traced.add(MODE)
    if not problem.disjunctive_count and problem.components is None:
        return None
    components = components_of(problem)
    found = list(dict.fromkeys(components.component_of(v) for v, _ in terms if v.index))
    if problem.traced is not None:
        problem.traced.update(component.key for component in found)
    if not any(component.disjunctions for component in found):
        return None
    if len(found) == 1:
        return found[0]
    joint = Component(0, 0)
    for component in found:
        joint.absorb(component)
    return joint
