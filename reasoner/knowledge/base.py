"""Making, copying, opening, saving and inspecting a base."""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from itertools import islice
from os import PathLike
from typing import TYPE_CHECKING, Any, Self

from reasoner.errors import InvalidInput
from reasoner.knowledge.changes import Changes
from reasoner.knowledge.explanations import Explanations
from reasoner.knowledge.searches import Searches
from reasoner.queries.explanation import Explanation
from reasoner.queries.stats import Stats
from reasoner.solver.deadline import Deadline
from reasoner.solver.solver import Solver
from reasoner.store import assertions
from reasoner.store.fact import Fact
from reasoner.store.record import Record, kind_of

if TYPE_CHECKING:
    import networkx as nx

_SHOWN = 20  # facts in a notebook's table


class KnowledgeBase(Changes, Explanations, Searches):
    """Facts about intervals and points, with exact answers that follow each change.

    With `strict`, an assertion that would contradict is refused. `timeout` is the default for every
    query. `threads` races that many differently seeded searches on hard Allen networks.

    A base may be shared between threads: each call, and each `with` block, holds its lock.

    >>> kb = KnowledgeBase()
    >>> _ = kb.relate("load", "before|meets", "drive"), kb.relate("call", "during", "drive")
    >>> kb.must("load", "before", "call")
    True
    """

    def __init__(
        self, *, strict: bool = False, timeout: float | None = None, threads: int = 1
    ) -> None:
        Deadline(timeout)  # refuses a bad one now and not at the first query
        if not isinstance(threads, int) or not 1 <= threads <= 64:
            raise InvalidInput(f"threads must be a whole number from 1 to 64, not {threads!r}")
        self._set_up(Record(Solver(threads=threads)), strict, timeout)

    @classmethod
    def open(
        cls,
        path: str | PathLike[str],
        *,
        read_only: bool = False,
        strict: bool = False,
        timeout: float | None = None,
        threads: int = 1,
    ) -> Self:
        """A durable base in a SQLite file, made if it is missing. Every commit is on disk."""
        from reasoner.store.journal import open_journal

        kb = cls(strict=strict, timeout=timeout, threads=threads)
        kb._history.journal = open_journal(path, kb._record, read_only=read_only)
        return kb

    def close(self) -> None:
        """Release the file of a durable base. It still answers, and refuses to change."""
        with self._lock:
            if self._history.journal:
                try:
                    self._history.write_deferred()
                finally:
                    self._history.journal.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def group_commits(self) -> Iterator[Self]:
        """A `with` block whose commits reach the disk together, when it ends.

        If that write fails, all of them are undone and `StorageError` is raised.
        """
        with self._lock:
            history = self._history
            was_deferring, history.defers_writes = history.defers_writes, True
            try:
                yield self
            finally:
                history.defers_writes = was_deferring
                try:
                    history.write_deferred()
                except BaseException:
                    self._finish()  # watches have seen what is now undone
                    raise

    def fork(self) -> Self:
        """An independent copy in memory, of the facts now held. Nothing is propagated again."""
        twin = type(self).__new__(type(self))
        with self._lock:
            twin._set_up(self._record.copy(), self._strict, self._timeout)
        return twin

    def __copy__(self) -> Self:
        return self.fork()

    def __deepcopy__(self, memo: object) -> Self:
        return self.fork()

    def __reduce__(self) -> tuple[Any, ...]:
        facts = [(f.id, f.op, f.arguments, f.name, f.source, f.weight) for f in self.facts]
        options = {
            "strict": self._strict,
            "timeout": self._timeout,
            "threads": self._solver.threads,
        }
        state = {"variables": self.variables, "facts": facts, "next_id": self._record.next_id}
        return type(self), (), {"options": options, **state}

    def __setstate__(self, state: dict[str, Any]) -> None:
        KnowledgeBase.__init__(self, **state["options"])
        for name, kind in state["variables"].items():
            self._record.declare(name, kind == "point")
        for fact in state["facts"]:
            assertions.restore(self._record, *fact)
        self._record.next_id = state["next_id"]
        self._record.log.clear()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the base in the format that the file's suffix names."""
        from reasoner.formats.files import save

        with self._lock:
            save(self, path)

    @property
    def facts(self) -> list[Fact]:
        """The facts now held, oldest first, as a new list."""
        with self._lock:
            return self._record.ordered_facts()

    @property
    def variables(self) -> dict[Hashable, str]:
        """Each name with its kind, `"interval"` or `"point"`, as a new dictionary."""
        with self._lock:
            return {v.name: kind_of(v) for v in self._record.ordered_variables()}

    def fact(self, name: Hashable) -> Fact:
        """The fact with that name or, failing that, with that id."""
        with self._lock:
            return self._record.fact(name)

    def kind(self, name: Hashable) -> str:
        """`"interval"` or `"point"`."""
        with self._lock:
            return kind_of(self._record.variable(name))

    def __contains__(self, name: Hashable) -> bool:
        with self._lock:
            return self._record.find(name) is not None

    @property
    def graph(self) -> nx.MultiDiGraph[Any]:
        """A live, read-only view: a node for each variable, and an edge for each fact.

        Nodes carry `kind`. Edges are keyed by the fact's id and carry `fact`, and `relation` if it
        has one. A fact about one variable is a loop.
        """
        with self._lock:
            return self._record.graph.copy(as_view=True)

    def triangulation(self, *, timeout: float | None = None) -> nx.Graph[Any]:
        """A copy of the chordal graph on which relations are propagated.

        An edge has `fill` set if no fact is on it, and the propagated `relation` of its `pair`.
        """
        from reasoner.queries.triangulation import chordal_graph

        with self._lock:
            return chordal_graph(self._record, self._deadline(timeout))

    @property
    def stats(self) -> Stats:
        """The work done so far."""
        with self._lock:
            return Stats(**self._solver.work())

    def __repr__(self) -> str:
        variables, facts = len(self._record.variables), len(self._record.facts)
        return f"<KnowledgeBase of {variables} variables and {facts} facts>"

    def _repr_html_(self) -> str:
        with self._lock:
            shown = list(islice(self._record.facts.values(), _SHOWN))
            hidden = len(self._record.facts) - len(shown)
            table = Explanation(shown, repr(self)[1:-1], f"and {hidden} more" if hidden else "")
        return table._repr_html_()
