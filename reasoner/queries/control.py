"""Whether a plan can be carried out whatever the world does, and why not."""

from __future__ import annotations

from collections.abc import Hashable

from reasoner.algebra.range_text import step_unit
from reasoner.algebra.values import Exact, format_value
from reasoner.errors import InvalidInput
from reasoner.facts.fact import Fact, constraint_of
from reasoner.facts.names import end, format_name, start
from reasoner.model.constraint import Constraint, Variable
from reasoner.model.contingent import Contingent, Threat
from reasoner.model.renumbering import variables_of
from reasoner.queries.explanation import Explanation, labels_in, with_labels
from reasoner.queries.shortfall import shortfall
from reasoner.solver.solver import solver_of
from reasoner.store.record import Record

_TOLD = 5  # contingent facts that a remark spells out


def is_controllable(record: Record, strong: bool) -> bool:
    """Whether some strategy, or if `strong` some fixed times, keep all facts."""
    require_fit(record)
    return record.solver.is_controllable(bool(strong))


def why_uncontrollable(record: Record, strong: bool) -> Explanation:
    """Facts that together are not controllable, none of them superfluous."""
    require_fit(record)
    threat = record.solver.threat(bool(strong))
    quality = "strongly controllable" if strong else "controllable"
    if threat is None:
        return Explanation((), f"The facts are {quality}.")
    facts = [record.facts[id] for id in sorted(threat.ids)]
    count = "This fact is" if len(facts) == 1 else f"These {len(facts)} facts are together"
    explanation = Explanation(facts, f"{count} not {quality}:", _remark(record, facts, threat))
    return with_labels(explanation, labels_in(record, facts))


def require_fit(record: Record) -> None:
    """Refuse facts that are not convex, and contingent facts that make no sense together."""
    unfit = record.solver.unfit()
    if not unfit:
        return
    facts = [record.facts[constraint.id] for constraint in unfit]
    listed = ", ".join(f"`{fact}`" for fact in facts[:_TOLD]) + ", ..." * (len(facts) > _TOLD)
    ends = [_name(c, c.link.contingent) for c in unfit if isinstance(c, Contingent)]
    if not ends:
        raise InvalidInput(
            f"control takes convex facts only, and {listed} leaves a choice; "
            "`flexible` gives a base in which the choices are made"
        )
    if len(set(ends)) == 1:
        raise InvalidInput(f"only one contingent fact can end at {ends[0]}, unlike {listed}")
    raise InvalidInput(f"these contingent facts form a cycle, so none can begin: {listed}")


def point_at(variable: Variable, node: int) -> Hashable:
    """What users call one of a variable's nodes."""
    return variable.name if variable.is_point else (start, end)[node & 1](variable.name)


def _name(link: Constraint, node: int) -> str:
    return format_name(point_at(link.second if node in link.second.nodes else link.first, node))


def _remark(record: Record, facts: list[Fact], threat: Threat) -> str:
    """What the world may do, and what then breaks."""
    constraints = [constraint_of(fact) for fact in facts]
    links = {c.id: c for c in constraints if isinstance(c, Contingent)}
    solver = solver_of(constraints)[0]
    if not solver.is_consistent():
        sums = shortfall(solver.cycle()[0], record.unit, None)
        return f"They contradict each other whatever the world does.\n{sums}".strip()
    others = [fact for fact in facts if fact.id not in links]
    outcome = "the other facts cannot all hold"
    if len(others) < 2:
        outcome = f"`{others[0]}` breaks" if others else "an interval has no length"
    if both := sorted(threat.longest & threat.shortest.keys()):
        link = links[both[0]]
        least, most = (_length(record, bound) for bound in link.link[2:])
        return (
            f"The world may make {_gap(link)} as short as {least} or as long as {most}, and "
            f"{_decision(constraints, threat.shortest[link.id])} before it is known which.\n"
            f"Whatever is chosen, in some case {outcome}."
        )
    picks = {id: links[id].link.most for id in threat.longest}
    picks |= {id: links[id].link.least for id in threat.shortest}
    deeds = [
        f"{_gap(links[id])} as {'long' if id in threat.longest else 'short'} as "
        + _length(record, picks[id])
        for id in sorted(picks)[:_TOLD]
    ]
    if len(picks) > _TOLD:
        deeds.append(f"{len(picks) - _TOLD} more gaps as long or as short as they can be")
    pinned = {id: links[id].narrowed(pick, pick) for id, pick in picks.items()}
    cycle = solver_of([pinned.get(c.id, c) for c in constraints])[0].cycle()[0]
    sums = shortfall(cycle, record.unit, None)
    return f"The world may make {', and '.join(deeds)}. Then {outcome}.\n{sums}".strip()


def _decision(constraints: list[Constraint], node: int) -> str:
    """What cannot wait: a node, or for `~node` the start of the link that ends there."""
    links = {c.link.contingent: c.link for c in constraints if isinstance(c, Contingent)}
    node = ~node if node < 0 else node
    while node in links:
        node = links[node].activation
    for variable in variables_of(constraints):
        if node in variable.nodes:
            return f"the time of {format_name(point_at(variable, node))} must be chosen"
    return "the times that it bears on must be chosen"


def _gap(link: Contingent) -> str:
    return f"{_name(link, link.link.contingent)} - {_name(link, link.link.activation)}"


def _length(record: Record, value: Exact) -> str:
    return format_value(value, step_unit(record.unit))
