"""Chmeiss and Condotta 2011: what triangulation saves, and the phase transition of model A."""

from __future__ import annotations

from itertools import combinations
from math import comb
from statistics import fmean

import networkx as nx

from benchmarks.papers.table import Seeds, Table, median_work
from reasoner.engine.allen import elimination_order
from reasoner.generate import as_base, model_a
from reasoner.reference import horn_search

_Pair = tuple[int, int]


def _spread(shares: list[float]) -> str:
    return f"{fmean(shares):.1%} ({min(shares):.1%} to {max(shares):.1%})"


def _by_engine(pairs: list[_Pair]) -> list[_Pair]:
    return elimination_order(100, pairs)[1]


def _by_networkx(pairs: list[_Pair]) -> list[_Pair]:
    _, bags = nx.approximation.treewidth_min_fill_in(nx.Graph(pairs))
    return [edge for bag in bags for edge in combinations(bag, 2)]


def shares(seeds: Seeds) -> Table:
    """How much of the complete graph a triangulation keeps, by two independent min-fill orders."""
    title = "Share of the complete graph in the triangulation of A(100, d, 6.5), mean and range"
    table = Table(title, "d", "Min-fill of", "Networks", "Edges", "Triangles")
    methods = {"the engine": _by_engine, "NetworkX": _by_networkx}
    for degree, method in ((6, "the engine"), (8, "the engine"), *((10, m) for m in methods)):
        edges, triangles = [], []
        for seed in seeds(100):
            pairs = [(a, b) for a, _, b in model_a(100, degree, seed=seed)]
            graph = nx.Graph(methods[method](pairs))
            edges.append(graph.number_of_edges() / comb(100, 2))
            corners = sum(len(set(graph[a]) & set(graph[b])) for a, b in graph.edges)
            triangles.append(corners / 3 / comb(100, 3))
        table.add(degree, method, len(edges), _spread(edges), _spread(triangles))
    return table


def phase_transition(seeds: Seeds) -> Table:
    """The verdicts are the same by any algorithm, so the engine gives them, with its own work."""
    title = "A(100, d, 6.5) decided by the engine"
    table = Table(title, "d", "Consistent", "Median triangles revised")
    for degree in (4, 6, 8, 9, 9.5, 10, 10.5, 11, 12, 14, 22):
        verdicts, work = [], []
        for seed in seeds(30):
            kb = as_base(100, model_a(100, degree, seed=seed))
            verdicts.append(kb.is_consistent())
            work.append(kb.stats.triangles_revised)
        table.add(degree, f"{sum(verdicts)} of {len(verdicts)}", median_work(work))
    return table


def triangulated_search(seeds: Seeds) -> Table:
    """The paper's search on both graphs, at a size that plain Python can afford."""
    title = "Medians of horn_search on A(25, 8, 6.5)"
    table = Table(title, "Graph", "Networks", "Nodes", "Revisions")
    sample = [as_base(25, model_a(25, 8, seed=seed)) for seed in seeds(21)]
    for graph, triangulate in (("triangulated", True), ("complete", False)):
        runs = [horn_search(kb, triangulate=triangulate) for kb in sample]
        nodes, revisions = [run.nodes for run in runs], [run.revisions for run in runs]
        table.add(graph, len(runs), median_work(nodes), median_work(revisions))
    return table


EXPERIMENTS = (shares, phase_transition, triangulated_search)
