"""The variables and facts now held, and the NetworkX graph in which they are filed."""

from __future__ import annotations

from collections.abc import Hashable
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeGuard

from reasoner.algebra.endpoints import END, START
from reasoner.algebra.values import Unit
from reasoner.engine import exempt
from reasoner.errors import InvalidInput, UnknownName, suggestion
from reasoner.solver.constraint import FIRST_INDEX, Term, Variable
from reasoner.solver.solver import Solver
from reasoner.store import clocks
from reasoner.store.fact import Fact
from reasoner.store.names import Endpoint

if TYPE_CHECKING:
    import networkx as nx

Change = tuple[Fact | Variable, bool]  # True if it came, False if it went


def kind_of(variable: Variable) -> str:
    """`"point"` or `"interval"`."""
    return "point" if variable.is_point else "interval"


class Record:
    """Every change passes through `enter` or `leave`, which tell graph, solver and log."""

    def __init__(self, solver: Solver) -> None:
        self.solver = solver
        self.variables: dict[Hashable, Variable] = {}
        self.facts: dict[int, Fact] = {}
        self.named: dict[Hashable, Fact] = {}
        self.log: list[Change] = []  # since the last commit
        self.next_id = 1
        self.clocks = clocks.ANY_CLOCK
        self._clock_counts: dict[int, int] = {}
        self._declared = 0
        self._free_indexes: dict[int, None] = {}
        self._graph: nx.MultiDiGraph[Any] | None = None

    def copy(self) -> Record:
        """An independent copy with an empty log."""
        twin = Record(self.solver.copy())
        twin.variables, twin.facts = self.variables.copy(), self.facts.copy()
        twin.named, twin.next_id, twin._declared = self.named.copy(), self.next_id, self._declared
        twin.clocks, twin._clock_counts = self.clocks, self._clock_counts.copy()
        twin._free_indexes = self._free_indexes.copy()
        return twin

    # Looking up

    @property
    def graph(self) -> nx.MultiDiGraph[Any]:
        """The graph of facts. It is filled when first needed and kept up to date from then on."""
        if self._graph is None:
            import networkx as nx

            graph: nx.MultiDiGraph[Any] = nx.MultiDiGraph()
            for variable in self.ordered_variables():
                _file(graph, variable)
            for fact in self.ordered_facts():
                _file(graph, fact)
            self._graph = graph
        return self._graph

    @property
    def unit(self) -> Unit:
        """What absolute times are given as."""
        return clocks.plainest(self.clocks)

    def ordered_variables(self) -> list[Variable]:
        """The variables in order of declaration."""
        return sorted(self.variables.values(), key=lambda variable: variable.serial)

    def ordered_facts(self) -> list[Fact]:
        """The facts in order of assertion."""
        return [self.facts[id] for id in sorted(self.facts)]

    def variable(self, name: Hashable) -> Variable:
        """The variable of that name."""
        variable = self.find(name)
        if variable is None:
            raise UnknownName(f"no variable is named {name!r}{suggestion(name, self.variables)}")
        return variable

    def find(self, name: Hashable) -> Variable | None:
        """The variable of that name, if there is one."""
        try:
            return self.variables.get(name)
        except TypeError:
            raise InvalidInput(f"a name must be hashable, and {name!r} is not") from None

    def term(self, name: Hashable) -> Term:
        """The variable or endpoint that a query names."""
        return as_term(name, self.variable(name.interval if isinstance(name, Endpoint) else name))

    def fact(self, fact: Fact | Hashable) -> Fact:
        """The held fact with that name or, failing that, with that id."""
        if isinstance(fact, Fact):
            if self.facts.get(fact.id) is not fact:
                raise UnknownName(f"this base does not hold the fact `{fact}`")
            return fact
        self.find(fact)  # refuses what is not hashable
        found = self.named.get(fact)
        if found is None and _is_id(fact):
            found = self.facts.get(fact)
        if found is None:
            raise UnknownName(f"no fact is named {fact!r}{suggestion(fact, self.named)}")
        return found

    def facts_on(self, variable: Variable) -> list[Fact]:
        """The facts that mention a variable."""
        sides = self.graph.succ[variable.name], self.graph.pred[variable.name]
        ids = {int(id) for side in sides for keys in side.values() for id in keys}
        return [self.facts[id] for id in sorted(ids)]

    # Changing

    def declare(self, name: Hashable, is_point: bool) -> Variable:
        """Add a variable whose name is free."""
        if name is None or isinstance(name, Endpoint) or name != name:
            raise InvalidInput(f"{name!r} cannot be the name of a variable")
        free = self._free_indexes
        index = next(reversed(free)) if free else FIRST_INDEX + len(self.variables)
        self._declared += 1
        variable = Variable(name, is_point, index, self._declared)
        exempt((name,), variable)
        self.enter(variable)
        return variable

    def enter(self, item: Fact | Variable) -> None:
        """Add a fact or a variable."""
        if isinstance(item, Fact):
            self._enter_fact(item)
        else:
            self.variables[item.name] = item
            self._free_indexes.pop(item.index, None)
            self.solver.declare(item)
        if self._graph is not None:
            _file(self._graph, item)
        self.log.append((item, True))

    def leave(self, item: Fact | Variable) -> None:
        """Remove a fact, or a variable that no fact mentions."""
        if isinstance(item, Fact):
            self._leave_fact(item)
        else:
            del self.variables[item.name]
            self._free_indexes[item.index] = None
            self.solver.forget(item)
            if self._graph is not None:
                self._graph.remove_node(item.name)
        self.log.append((item, False))

    def undo(self, length: int) -> None:
        """Take back the changes that the log holds past that length."""
        while len(self.log) > length:
            item, came = self.log.pop()
            if came:
                self.leave(item)
            else:
                self.enter(item)
            self.log.pop()

    def _enter_fact(self, fact: Fact) -> None:
        if fact._clocks in self._clock_counts:
            self._clock_counts[fact._clocks] += 1
        else:
            self.clocks = clocks.shared(self.clocks, fact._clocks)
            self._clock_counts[fact._clocks] = 1
        self.facts[fact._constraint.id] = fact
        if fact._name is not None:
            self.named[fact._name] = fact
        self.solver.add(fact._constraint)

    def _leave_fact(self, fact: Fact) -> None:
        self._release_clocks(fact._clocks)
        del self.facts[fact._constraint.id]
        if fact._name is not None:
            del self.named[fact._name]
        self.solver.discard(fact._constraint)
        if self._graph is not None:
            self._graph.remove_edge(*_ends(fact), fact.id)

    def _release_clocks(self, admitted: int) -> None:
        self._clock_counts[admitted] -= 1
        if not self._clock_counts[admitted]:
            del self._clock_counts[admitted]
            self.clocks = clocks.ANY_CLOCK
            for others in self._clock_counts:
                self.clocks &= others


def as_term(name: Hashable, variable: Variable) -> Term:
    """The part of a variable that a name or an endpoint means."""
    if not isinstance(name, Endpoint):
        return variable, variable.part
    if variable.is_point:
        raise InvalidInput(f"{variable.name!r} is a point, so it has no {name.side}")
    return variable, START if name.side == "start" else END


def _is_id(name: Hashable) -> TypeGuard[int]:
    return isinstance(name, Integral) and not isinstance(name, bool)


def _ends(fact: Fact) -> tuple[Hashable, Hashable]:
    first, second = fact._constraint.first, fact._constraint.second
    return (first if first.index else second).name, second.name


def _file(graph: nx.MultiDiGraph[Any], item: Fact | Variable) -> None:
    if not isinstance(item, Fact):
        graph.add_node(item.name, kind=kind_of(item))
    elif item.op == "relate":
        graph.add_edge(*_ends(item), item.id, fact=item, relation=item._values[1])
    else:
        graph.add_edge(*_ends(item), item.id, fact=item)
