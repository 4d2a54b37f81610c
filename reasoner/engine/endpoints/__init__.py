"""Difference bounds and clauses of them, with a solution that is repaired as they change."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reasoner.engine.endpoints.finder import Finder
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.greedy_schedule import GreedySchedule
    from reasoner.engine.endpoints.local_search import LocalSearch
    from reasoner.engine.endpoints.reads import Reads
    from reasoner.engine.endpoints.worst_cycle import worst_cycle
else:
    from reasoner.engine.endpoints._unit import (
        EndpointGraph,
        Finder,
        GreedySchedule,
        LocalSearch,
        Reads,
        worst_cycle,
    )

__all__ = ["EndpointGraph", "Finder", "GreedySchedule", "LocalSearch", "Reads", "worst_cycle"]
