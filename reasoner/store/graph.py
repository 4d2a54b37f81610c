"""The record as a NetworkX graph. Its mappings read the record, so nothing is stored twice."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from typing import Any, TypeVar

import networkx as nx

from reasoner.facts.names import kind_of
from reasoner.model.constraint import Variable
from reasoner.store.edges import Edges, ParallelEdges
from reasoner.store.read_only import Attributes, ReadOnlyDict
from reasoner.store.record import Record

_Value = TypeVar("_Value")


def graph_of(record: Record) -> nx.MultiDiGraph[Any]:
    """A live, frozen graph, at no cost. NetworkX makes its own views in the same way."""
    graph: Any = nx.freeze(nx.MultiDiGraph())
    edges = Edges(record)
    graph.graph, graph._node = ReadOnlyDict(), _Nodes(record)
    graph._succ, graph._pred = _Adjacency(record, edges, True), _Adjacency(record, edges, False)
    # A pickle or a deep copy is an ordinary graph. A subclass would be handed on to every copy.
    graph.__reduce_ex__ = lambda protocol: graph.copy().__reduce_ex__(protocol)
    graph.__networkx_cache__ = None  # it would not learn of a change
    return graph  # type: ignore[no-any-return]


class _View(Mapping[Hashable, _Value]):
    def copy(self) -> dict[Hashable, _Value]:
        return dict(self.items())

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle or a deep copy of a view of the graph holds what it shows now."""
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
        key = "temporal_kind" if "kind" in properties else "kind"
        return Attributes({key: kind_of(variable), **properties})


class _Adjacency(_ByVariable["_Neighbours"]):
    def __init__(self, record: Record, edges: Edges, is_outward: bool) -> None:
        super().__init__(record)
        self._edges, self._is_outward = edges, is_outward

    def __getitem__(self, name: Hashable) -> _Neighbours:
        return _Neighbours(self._edges, self._record.variables[name], self._is_outward)


class _Neighbours(_View[ParallelEdges]):
    """For each neighbour of one variable, the edges to it or from it."""

    def __init__(self, edges: Edges, variable: Variable, is_outward: bool) -> None:
        self._edges, self._variable, self._is_outward = edges, variable, is_outward

    def _all(self) -> Mapping[Hashable, ParallelEdges]:
        return self._edges.at(self._variable, self._is_outward)

    def __getitem__(self, name: Hashable) -> ParallelEdges:
        return self._edges.between(self._variable, name, self._is_outward)

    def __iter__(self) -> Iterator[Hashable]:
        return iter(self._all())

    def __len__(self) -> int:
        return len(self._all())

    def items(self) -> Any:
        return self._all().items()

    def values(self) -> Any:
        return self._all().values()
