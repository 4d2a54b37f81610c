"""The record as a NetworkX graph. Its mappings read the record, so nothing is stored twice."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, TypeAlias, TypeVar

import networkx as nx

from reasoner.facts.fact import Fact, edges_of
from reasoner.facts.names import kind_of
from reasoner.model.constraint import Variable
from reasoner.store.record import Record

Attributes: TypeAlias = dict[str, Any]
_Value = TypeVar("_Value")


def graph_of(record: Record) -> nx.MultiDiGraph[Any]:
    """A live, frozen graph, at no cost. NetworkX makes its own views in the same way."""
    graph: Any = nx.freeze(nx.MultiDiGraph())
    graph._node = _Nodes(record)
    graph._succ, graph._pred = _Adjacency(record, True), _Adjacency(record, False)
    graph.__networkx_cache__ = None  # it would not learn of a change
    return graph  # type: ignore[no-any-return]


class _View(Mapping[Hashable, _Value]):
    def copy(self) -> dict[Hashable, _Value]:
        return dict(self.items())

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a deep copy of the graph holds what it shows now."""
        return dict, (), None, None, iter(self.items())

    def __repr__(self) -> str:
        return repr(self.copy())


class _ByVariable(_View[_Value]):
    def __init__(self, record: Record) -> None:
        self._record = record

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._record.variables)

    def __len__(self) -> int:
        return len(self._record.variables)

    def __contains__(self, name: object) -> bool:
        return name in self._record.variables


class _Nodes(_ByVariable[Attributes]):
    def __getitem__(self, name: Hashable) -> Attributes:
        variable = self._record.variables[name]
        properties = self._record.properties(variable)
        return {
            "temporal_kind" if "kind" in properties else "kind": kind_of(variable),
            **properties,
        }


class _Adjacency(_ByVariable["_Neighbours"]):
    def __init__(self, record: Record, is_outward: bool) -> None:
        super().__init__(record)
        self._is_outward = is_outward

    def __getitem__(self, name: Hashable) -> _Neighbours:
        return _Neighbours(self._record, self._record.variables[name], self._is_outward)


class _Neighbours(_View[dict[int, Attributes]]):
    """For each neighbour of one variable, the edges to it or from it, by their fact's id."""

    def __init__(self, record: Record, variable: Variable, is_outward: bool) -> None:
        self._record, self._variable, self._is_outward = record, variable, is_outward

    def _edges_among(self, facts: list[Fact]) -> dict[Hashable, dict[int, Attributes]]:
        found: dict[Hashable, dict[int, Attributes]] = {}
        for fact in facts:
            for tail, head in edges_of(fact):
                near, far = (tail, head) if self._is_outward else (head, tail)
                if near is self._variable:
                    found.setdefault(far.name, {})[fact.id] = _attributes(fact)
        return found

    def copy(self) -> dict[Hashable, dict[int, Attributes]]:
        return self._edges_among(self._record.facts_on(self._variable))

    def __getitem__(self, name: Hashable) -> dict[int, Attributes]:
        ends = self._variable, self._record.variables[name]
        return self._edges_among(self._record.facts_on(min(ends, key=self._record.degree)))[name]

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self.copy())

    def __len__(self) -> int:
        return len(self.copy())

    def items(self) -> Any:
        return self.copy().items()

    def values(self) -> Any:
        return self.copy().values()


def _attributes(fact: Fact) -> Attributes:
    if fact.op == "relate":
        return {"fact": fact, "relation": fact.arguments["relation"]}
    return {"fact": fact}
