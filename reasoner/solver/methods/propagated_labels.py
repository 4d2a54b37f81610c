"""The labels of the chordal graph, tightened by the STN: what `exact=False` answers from."""

from __future__ import annotations

from reasoner import limits
from reasoner.algebra.allen import ALL
from reasoner.algebra.endpoints import project
from reasoner.deadline import check_deadline, paced
from reasoner.engine.allen import elimination_order
from reasoner.errors import TooLarge
from reasoner.model.constraint import Term, Variable
from reasoner.solver import tuning
from reasoner.solver.components import components_of
from reasoner.solver.engines import bounds
from reasoner.solver.engines.chordal import ChordalAdapter
from reasoner.solver.methods.chordal import maintained
from reasoner.solver.methods.decomposition import connected
from reasoner.solver.problem import Problem
from reasoner.solver.tasks import Edge


def label(problem: Problem, a: Term, b: Term) -> int:
    """The relations of two distinct variables that neither propagation rules out."""
    relations = ALL
    if not problem.is_simple_temporal():
        chordal, pair = maintained(problem), (a[0].index, b[0].index)
        if chordal.refutation() is not None:
            return 0
        lifted = chordal.engine.label(*pair)
        if lifted is not None and not (
            chordal.wide or _stn_may_tighten(problem, a[0], b[0], lifted)
        ):
            return project(lifted, a[1], b[1])
        if lifted is None:
            lifted = chordal.wide.stated(*pair) if chordal.wide else ALL
        relations = project(lifted, a[1], b[1])
    stn = problem.stn_adapter()
    return relations & bounds.relations(stn, a, b) if stn.propagate() else 0


def triangulation(problem: Problem) -> tuple[list[Edge], bool]:
    """The edges, and whether no label is empty. A component too wide to keep is done afresh."""
    chordal = maintained(problem)
    survives = chordal.refutation() is None
    lifted = chordal.engine.edges()
    if chordal.wide:
        vertices, fresh = _triangulated_afresh(problem, set(chordal.wide.vertices()))
        survives &= fresh.refutation() is None
        lifted = [edge for edge in paced(lifted) if edge[0] not in vertices] + fresh.engine.edges()
    if problem.metric_count or problem.compounds:
        survives = survives and problem.stn_adapter().propagate()
    edges: list[Edge] = []
    to_tighten: dict[Variable, list[int]] = {}  # places in `edges`, by their second end
    for tail, head, mask, is_fill in paced(lifted):
        a, b = problem.variables[tail], problem.variables[head]
        if survives and _stn_may_tighten(problem, a, b, mask):
            to_tighten.setdefault(b, []).append(len(edges))
        edges.append((a, b, project(mask, a.part, b.part), is_fill))
    for b, places in to_tighten.items():
        check_deadline()
        by_stn = _relations_to(problem, [edges[place][0] for place in places], (b, b.part))
        for place, allowed in zip(places, by_stn, strict=True):
            a, _, relations, is_fill = edges[place]
            edges[place] = a, b, relations & allowed, is_fill
    return edges, survives and all(edge[2] for edge in edges)


def min_fill_edges(size: int, edges: list[tuple[int, int]]) -> list[tuple[int, int]]:
    """The edges of a greedy triangulation of a graph on the vertices below `size`."""
    return elimination_order(size, edges)[1]


def _stn_may_tighten(problem: Problem, a: Variable, b: Variable, lifted: int) -> bool:
    """Of plain relations the STN has only the convex hulls, which the labels already imply."""
    if not (problem.metric_count or problem.compounds):
        return False
    if not (a.is_point or b.is_point) and lifted.bit_count() == 1:
        return False
    return bool(problem.compounds) or components_of(problem).component_of(a).is_metric


def _relations_to(problem: Problem, variables: list[Variable], target: Term) -> list[int]:
    """What the STN leaves of each pair. One sweep costs the base, and serves any number."""
    stn = problem.stn_adapter()
    if len(variables) * tuning.FEW_CANDIDATES > len(problem.variables):
        return bounds.relations_to(stn, variables, target)
    return [bounds.relations(stn, (variable, variable.part), target) for variable in variables]


def _triangulated_afresh(problem: Problem, wide: set[int]) -> tuple[set[int], ChordalAdapter]:
    """The vertices that are connected to some others, and a network of them with larger limits."""
    kept = problem.chordal_adapter().engine.edges()  # its fill may join what no constraint does
    pairs = [(c.first.index, c.second.index) for c in problem.constraints.values() if c.first.index]
    groups = connected([*pairs, *(edge[:2] for edge in kept)], iter)
    joined = [group for group in groups if any(tail in wide for tail, _ in group)]
    vertices = {end for group in joined for pair in group for end in pair}
    fresh = ChordalAdapter(c for c in problem.constraints.values() if c.first.index in vertices)
    if not fresh.triangulate(limits.TRIANGULATION_EDGES, limits.TRIANGULATION_WIDTH):
        raise TooLarge(
            f"the triangulation has cliques of over {limits.TRIANGULATION_WIDTH} variables or "
            f"over {limits.TRIANGULATION_EDGES} edges; queries work without it"
        )
    return vertices, fresh
