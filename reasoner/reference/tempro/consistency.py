"""The TemPro consistency algorithm: filter once, then pick an occurrence for each event."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from reasoner.algebra.values import to_time
from reasoner.knowledge import KnowledgeBase
from reasoner.queries.explanation import Solution
from reasoner.reference.bessiere import Reviser
from reasoner.reference.bounds import unit_of_times
from reasoner.reference.checks import check_choice
from reasoner.reference.labels import Labels, Pair
from reasoner.reference.paths import pc2
from reasoner.reference.search import Search
from reasoner.reference.solved import Solved
from reasoner.reference.tempro.arcs import ArcFilter
from reasoner.reference.tempro.occurrences import Domains, Occurrence, occurrences

FILTERS = ("ac3", "ac7")
STRATEGIES = ("bt", "fc", "fl", "rfl")
_Partial = tuple[int, Domains]  # how many events are placed, and what is left for each


@dataclass(frozen=True)
class TemProResult(Solved):
    """`refuted_by` is "path", "arc" or "search", the stage that found no solution, or None.

    `lookups` counts the composition table's entries that PC-2 read. The checks count pairs of
    occurrences compared, before the search and in it; `nodes`, the occurrences tried.
    """

    refuted_by: str | None
    lookups: int
    preprocessing_checks: int
    search_checks: int
    nodes: int


def _arcs_to_revise(strategy: str, neighbours: list[list[int]], placed: int) -> Iterator[Pair]:
    """What a strategy looks at when an event has just been placed. Later events are not yet."""
    if strategy == "bt":
        yield from ((placed, past) for past in neighbours[placed] if past < placed)
        return
    yield from ((future, placed) for future in neighbours[placed] if future > placed)
    if strategy == "fl":
        for i in range(placed + 1, len(neighbours)):
            yield from ((i, j) for j in neighbours[i] if j > placed)


def _first_solution(
    arcs: ArcFilter, filtered: Domains, algorithm: str, strategy: str, search: Search
) -> list[Occurrence] | None:
    def choices(partial: _Partial) -> list[Occurrence] | None:
        event, domains = partial
        return domains[event] if event < len(domains) else None

    def extend(partial: _Partial, occurrence: Occurrence) -> _Partial | None:
        event, domains = partial
        # The only occurrence in an arc-consistent network fits all that is left of the others.
        if len((domains if strategy == "rfl" else filtered)[event]) > 1:
            domains = [*domains[:event], [occurrence], *domains[event + 1 :]]
            revised = _arcs_to_revise(strategy, arcs.neighbours, event)
            if not getattr(arcs, algorithm)(domains, revised, strategy == "rfl"):
                return None
        return event + 1, domains

    leaf = next(search.leaves((0, filtered), choices, extend), None)
    return None if leaf is None else [domain[0] for domain in leaf[1]]


def tempro_consistency(
    kb: KnowledgeBase,
    *,
    path_first: bool = False,
    preprocessing: str = "ac7",
    search: str = "ac3",
    strategy: str = "fc",
    timeout: float | None = None,
    max_nodes: int | None = None,
) -> TemProResult:
    """Solve a base whose intervals all have stepped windows (Mouhoub et al. 1998, table 1).

    `path_first` runs PC-2 on the relations. `preprocessing` and `search` are ac3 or ac7, the filter
    before the search and in it. `strategy` is bt (backtracking), fc (forward checking), fl (full
    lookahead) or rfl (really full lookahead). The defaults are what the paper recommends.

    >>> kb = KnowledgeBase()
    >>> _ = kb.window("t1", 10, 15, duration=3, step=1), kb.window("t2", 10, 14, duration=2, step=1)
    >>> _ = kb.relate("t1", "disjoint", "t2")
    >>> tempro_consistency(kb).solution
    {'t1': (12, 15), 't2': (10, 12)}
    """
    check_choice("preprocessing", preprocessing, FILTERS)
    check_choice("search", search, FILTERS)
    check_choice("strategy", strategy, STRATEGIES)
    tree = Search(timeout, max_nodes)
    labels = Labels(kb, takes=("relate", "window", "duration", "at"))
    matrix, domains = labels.matrix(), occurrences(kb)

    reviser = Reviser(matrix, tree.deadline)
    if labels.has_empty_label or (path_first and not pc2(len(matrix), reviser.revise3)):
        return TemProResult(None, "path", reviser.lookups, 0, 0, 0)

    arcs = ArcFilter(matrix, tree.deadline)
    every_arc = ((i, j) for i, others in enumerate(arcs.neighbours) for j in others)
    if not all(domains) or not getattr(arcs, preprocessing)(domains, every_arc, True):
        return TemProResult(None, "arc", reviser.lookups, arcs.checks, 0, 0)

    before_search = arcs.checks
    found = _first_solution(arcs, domains, search, strategy, tree)
    work = reviser.lookups, before_search, arcs.checks - before_search, tree.nodes
    if found is None:
        return TemProResult(None, "search", *work)
    unit = unit_of_times(kb)
    solution: Solution = {
        name: (to_time(start, unit), to_time(end, unit))
        for name, (start, end) in zip(labels.names, found, strict=True)
    }
    return TemProResult(solution, None, *work)
