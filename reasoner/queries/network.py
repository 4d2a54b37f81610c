"""`Network`: a relation for every pair of variables."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from functools import cache
from html import escape
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any

from reasoner.algebra.allen import ALL, bits
from reasoner.algebra.endpoints import WHOLE, Part, lift, possible, project
from reasoner.algebra.relation import Relation, format_relation, from_mask
from reasoner.deadline import check_deadline
from reasoner.errors import InvalidInput, UnknownName, suggestion
from reasoner.facts.names import Endpoint, format_name, kind_of
from reasoner.facts.scope import as_term
from reasoner.model.constraint import Term, Variable
from reasoner.model.lags import Model

if TYPE_CHECKING:
    import networkx as nx
    import numpy as np
    from numpy.typing import NDArray

    Matrix = NDArray[np.uint16]

Pair = tuple[Hashable, Hashable]
_SHOWN = 30  # variables in a notebook's table


class Network(Mapping[Pair, Relation]):
    """An immutable mapping: `net[a, b]` for any two variables or endpoints, in either order.

    Iterating gives each pair of distinct variables once.
    """

    def __init__(self, variables: list[Variable], lifted: Matrix | memoryview) -> None:
        self._variables, self._lifted = variables, lifted
        self._rows = {variable.name: row for row, variable in enumerate(variables)}

    @property
    def variables(self) -> dict[Hashable, str]:
        """Each name with its kind, `"interval"` or `"point"`."""
        return {variable.name: kind_of(variable) for variable in self._variables}

    def _array(self) -> Matrix:
        """A closure comes as a plain buffer, so that reading single pairs needs no NumPy."""
        import numpy as np

        return np.asarray(self._lifted).reshape(len(self._rows), len(self._rows))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_lifted": self._array()}

    def _locate(self, name: Hashable) -> tuple[int, Term]:
        whole = name.interval if isinstance(name, Endpoint) else name
        if not isinstance(whole, Hashable) or whole not in self._rows:
            raise UnknownName(f"no variable is named {whole!r}{suggestion(whole, self._rows)}")
        return self._rows[whole], as_term(name, self._variables[self._rows[whole]])

    def _relation(self, row: int, a: Part, column: int, b: Part) -> Relation:
        return _seen_as(int(self._lifted[row, column]), a, b)

    def __getitem__(self, pair: Pair) -> Relation:
        if not isinstance(pair, tuple) or len(pair) != 2:
            raise InvalidInput(f"a network is indexed by a pair, as in net[a, b], not {pair!r}")
        (row, (_, a)), (column, (_, b)) = map(self._locate, pair)
        return self._relation(row, a, column, b)

    def __contains__(self, pair: Any) -> bool:
        return self.get(pair) is not None

    def get(self, pair: Pair, default: Any = None) -> Any:
        """The relation of a pair, or `default` if it names what the network does not hold."""
        try:
            return self[pair]
        except (UnknownName, InvalidInput):
            return default

    def __iter__(self) -> Iterator[Pair]:
        return combinations(self._rows, 2)

    def __len__(self) -> int:
        return len(self._rows) * (len(self._rows) - 1) // 2

    def __bool__(self) -> bool:
        return True

    def _select(self, is_chosen: NDArray[np.bool_]) -> Iterator[tuple[Pair, Relation]]:
        """The pairs whose lifted mask is chosen, a row at a time."""
        names, parts = list(self._rows), [variable.part for variable in self._variables]
        lifted = self._array()
        for row, (name, a) in enumerate(zip(names, parts, strict=True)):
            check_deadline()
            masks = lifted[row, row + 1 :]
            (offsets,) = is_chosen[masks].nonzero()
            for column, mask in zip(
                (offsets + row + 1).tolist(), masks[offsets].tolist(), strict=True
            ):
                yield (name, names[column]), _seen_as(mask, a, parts[column])

    def constrained(self) -> dict[Pair, Relation]:
        """The pairs of which some relation is ruled out."""
        return dict(constrained_pairs(self))

    def definite(self) -> dict[Pair, Relation]:
        """The pairs that have just one relation."""
        import numpy as np

        parts = {variable.part for variable in self._variables}
        could_be = np.zeros(1 << 13, bool)
        could_be[
            [lift(bit, a, b) for a in parts for b in parts for bit in bits(possible(a, b))]
        ] = True
        return {pair: r for pair, r in self._select(could_be) if len(r) == 1}

    def to_networkx(self) -> nx.DiGraph[Any]:
        """A graph with an edge each way, carrying `relation`, for each constrained pair."""
        import networkx as nx

        graph: nx.DiGraph[Any] = nx.DiGraph()
        graph.add_nodes_from((name, {"kind": kind}) for name, kind in self.variables.items())
        for (a, b), relation in self.constrained().items():
            graph.add_edge(a, b, relation=relation)
            graph.add_edge(b, a, relation=relation.converse())
        return graph

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Network):
            return super().__eq__(other)
        if self.variables != other.variables:
            return False
        order = [other._rows[name] for name in self._rows]
        return bool((self._array() == other._array()[order][:, order]).all())

    def __hash__(self) -> int:
        names = list(self._rows)
        return hash(
            frozenset(
                (name, frozenset(zip(names, row, strict=True)))
                for name, row in zip(names, self._array().tolist(), strict=True)
            )
        )

    def __str__(self) -> str:
        return "\n".join(network_lines(self))

    def __repr__(self) -> str:
        return f"<Network of {len(self._rows)} variables>"

    def _repr_html_(self) -> str:
        names = list(islice(self._rows, _SHOWN))
        heads = [f"<th>{escape(format_name(name))}</th>" for name in names]
        rows = [f"<tr><th></th>{''.join(heads)}</tr>"]
        for head, a in zip(heads, names, strict=True):
            cells = (", ".join(self[a, b]) if a != b and ~self[a, b] else "" for b in names)
            rows.append(f"<tr>{head}{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
        caption = f"Row to column, for {len(names)} of {len(self._rows)} variables; blank is any"
        return f"<table><caption>{caption}</caption>{''.join(rows)}</table>"


@cache
def _seen_as(lifted: int, a: Part, b: Part) -> Relation:
    return from_mask(project(lifted, a, b), (a is not WHOLE, b is not WHOLE))


def network_of(variables: list[Variable], model: Model) -> Network:
    """The relations in one solution."""
    from reasoner.model.scenario import scenario

    return Network(variables, scenario(variables, model))


def constrained_pairs(network: Network) -> Iterator[tuple[Pair, Relation]]:
    """`Network.constrained`, lazily."""
    import numpy as np

    return network._select(np.arange(ALL + 1) != ALL)


def network_lines(network: Network) -> Iterator[str]:
    """A line of a script for each constrained pair, lazily."""
    names = {name: format_name(name) for name in network.variables}
    for (a, b), relation in constrained_pairs(network):
        yield f"{names[a]} {format_relation(relation)} {names[b]}"
