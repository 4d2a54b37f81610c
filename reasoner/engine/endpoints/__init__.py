"""Difference bounds and clauses of them, with a solution that is repaired as they change."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.local_search import LocalSearch
else:
    from reasoner.engine.endpoints._unit import EndpointGraph, LocalSearch

__all__ = ["EndpointGraph", "LocalSearch"]
