"""The record as a NetworkX graph. Its mappings read the record, so nothing is stored twice."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import Any, TypeVar

import networkx as nx

from reasoner.facts.names import kind_of
from reasoner.model.constraint import Variable
from reasoner.store import lookup
from reasoner.store.edges import Edges, ParallelEdges
from reasoner.store.read_only import Attributes, ReadOnlyDict
from reasoner.store.record import Record

_Value = TypeVar("_Value")


def graph_of(record: Record, locked: Callable[..., Any]) -> nx.MultiDiGraph[Any]:
    """A live, frozen graph, at no cost. NetworkX makes its own views in the same way.

    `locked` calls a function under the record's lock, which materialising a row needs.
    """
    graph: Any = nx.freeze(nx.MultiDiGraph())
    edges = Edges(record)
    graph.graph, graph._node = ReadOnlyDict(), _Nodes(record, locked)
    graph._succ, graph._pred = (_Adjacency(record, locked, edges, way) for way in (True, False))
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
    def __init__(self, record: Record, locked: Callable[..., Any]) -> None:
        self._record, self._locked = record, locked

    def __iter__(self) -> Iterator[Hashable]:
        record = self._record
        return iter(self._locked(record.names) if record.blocks else record.variables)

    def __len__(self) -> int:
        return self._record.variable_count

    def __contains__(self, name: object) -> bool:
        record = self._record
        return name in record.variables or (
            bool(record.blocks) and self._locked(lookup.is_declared, record, name)
        )


class _Nodes(_ByVariable[Attributes]):
    def __getitem__(self, name: Hashable) -> Attributes:
        record = self._record
        if record.blocks and name not in record.variables and name in self:
            kind = self._locked(lookup.kind, record, name)
            properties = self._locked(lookup.properties, record, name)
        else:
            variable = record.variables[name]
            kind, properties = kind_of(variable), record.properties(variable)
        key = "temporal_kind" if "kind" in properties else "kind"
        return Attributes({key: kind, **properties})


class _Adjacency(_ByVariable["_Neighbours"]):
    def __init__(
        self, record: Record, locked: Callable[..., Any], edges: Edges, is_outward: bool
    ) -> None:
        super().__init__(record, locked)
        self._edges, self._is_outward = edges, is_outward

    def __getitem__(self, name: Hashable) -> _Neighbours:
        record = self._record
        if record.blocks and name not in record.variables:
            self._locked(record.find, name)
        return _Neighbours(self._edges, record.variables[name], self._is_outward)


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
