"""Repairing the witness: a search on just those clauses that it has come to violate."""

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector

from reasoner.engine.endpoints.callbacks import Holes

if not cython.compiled:
    from reasoner.engine.endpoints.bounds import CHOICE, HOLES, NONE, PENDING, Bounds
    from reasoner.engine.endpoints.graph import EndpointGraph
    from reasoner.engine.endpoints.records import Edge, Time, make_time
    from reasoner.engine.endpoints.tuning import HOLE_BUDGET, HOLE_BUDGET_A_FACT, STEPS_A_HOLE


@cython.final
@cython.cclass
class Choice:
    """A violated clause, the alternatives not yet tried, and why the tried ones failed."""

    clause: cython.int
    options: vector[Edge]  # the least violated last
    chosen: cython.int
    depths: set[int]  # of the earlier choices that had a part in those failures
    facts: set[int]


@cython.final
@cython.cclass
class LocalSearch:
    """Backtracking over single bounds, each propagated at once, with backjumps."""

    endpoints: EndpointGraph
    graph: Bounds
    stack: list[Choice]
    choices: cython.longlong
    backtracks: cython.longlong
    last_step: cython.longlong

    def __init__(self, endpoints: EndpointGraph) -> None:
        self.endpoints, self.graph = endpoints, endpoints.graph

    def solve(self, holes: Holes, budget: cython.longlong, steps: cython.longlong) -> bool | None:
        """Whether all facts have a solution; None past `budget` backtracks or so many steps."""
        if not self.endpoints.propagate():
            if not self.graph.suspects.empty():
                self.endpoints.end_attempt(False)
            return False
        if self.graph.suspects.empty() and not self.endpoints.has_lazy_clauses:
            self.endpoints.end_attempt(True)
            return True
        self.stack, self.endpoints.blamed, self.last_step = [], set(), self.graph.steps + steps
        outcome: bool | None = None
        try:
            outcome = self.search(holes, budget)
        finally:
            while self.stack:
                self.withdraw(self.stack.pop())
            self.endpoints.end_attempt(outcome is True)
        return outcome

    def is_out_of_steps(self) -> bool:
        """Whether the last search gave up because its steps had run out."""
        return self.graph.steps > self.last_step

    def work(self) -> dict[str, int]:
        return {"choices": self.choices, "backtracks": self.backtracks}

    @cython.cfunc
    def search(self, holes: Holes, budget: cython.longlong) -> bool | None:
        hole_budget: cython.longlong = HOLE_BUDGET + HOLE_BUDGET_A_FACT * len(self.endpoints.holes)
        while self.endpoints.has_lazy_clauses or not self.graph.suspects.empty():
            self.graph.poll()
            if self.graph.suspects.empty():
                added: cython.longlong = holes.add_violated(self.graph.moved)
                if added < 0:
                    return None
                if not added:
                    break
                hole_budget -= added + self.graph.moved.size() // STEPS_A_HOLE
            clause = self.graph.suspects.back()
            self.graph.suspects.pop_back()
            if not self.graph.bounds[clause].suspect:
                continue
            self.graph.bounds[clause].suspect = False
            choice = self.open_choice(clause, holes)
            if choice is None:
                continue
            self.stack.append(choice)
            self.endpoints.blamed.add(self.graph.bounds[clause].fact)
            hole_budget -= self.graph.bounds[clause].role == HOLES
            while not self.try_options(choice):
                if not choice.depths:
                    self.endpoints.blamed = choice.facts
                    return False
                budget -= 1
                if budget < 0:
                    return None
                choice = self.backjump(choice)
            if hole_budget < 0 or self.graph.steps > self.last_step:
                return None
        return True

    @cython.cfunc
    def open_choice(self, clause: cython.int, holes: Holes) -> Choice | None:
        """The ways to satisfy a clause, or None if the times already do."""
        graph = self.graph
        options: vector[Edge] = vector[Edge]()
        graph.steps += 1
        if graph.bounds[clause].role == HOLES:
            now: Time = graph.slack(clause)
            graph.steps += STEPS_A_HOLE
            hole = holes.hole_at(self.endpoints.holes[clause], now.whole(), now.tiny)
            if hole is None:
                return None
            options.assign(2, graph.bounds[clause])
            options[0].ends[0], options[0].ends[1] = options[1].ends[1], options[1].ends[0]
            options[0].gap = make_time(-hole[0], hole[1])
            options[1].gap = make_time(hole[2], hole[3])
        else:
            index = clause
            while index != NONE:
                if not graph.slack(index).negative():
                    return None
                options.push_back(graph.bounds[index])
                index = self.endpoints.by_fact.next_literal(index)
        by_slack: vector[pair[Time, cython.int]] = vector[pair[Time, cython.int]]()
        for index in range(options.size()):
            span: Time = graph.time[options[index].ends[1]] - graph.time[options[index].ends[0]]
            by_slack.push_back(pair[Time, cython.int](span - options[index].gap, index))
        sort(by_slack.begin(), by_slack.end())
        choice = Choice()
        choice.clause, choice.chosen = clause, NONE
        choice.depths, choice.facts = set(), {graph.bounds[clause].fact}
        for index in range(options.size()):
            choice.options.push_back(options[by_slack[index].second])
        return choice

    @cython.cfunc
    def try_options(self, choice: Choice) -> cython.bint:
        """Put the next option that fits in force."""
        graph = self.graph
        while not choice.options.empty():
            option = choice.options.back()
            choice.options.pop_back()
            index = graph.create(option.fact, option.ends[0], option.ends[1], option.gap, PENDING)
            self.choices += 1
            choice.chosen = index  # so that a timeout withdraws it
            if self.endpoints.enforce(index):
                graph.bounds[index].role, graph.bounds[index].owner = CHOICE, len(self.stack) - 1
                if graph.bounds[choice.clause].role == HOLES:
                    graph.suspect(choice.clause)
                return True
            for bound in graph.cycle:
                choice.facts.add(graph.bounds[bound].fact)
                self.endpoints.blamed.add(graph.bounds[bound].fact)
                if graph.bounds[bound].role == CHOICE:
                    choice.depths.add(graph.bounds[bound].owner)
            graph.destroy(index)
            choice.chosen = NONE
        return False

    @cython.cfunc
    def backjump(self, failed: Choice) -> Choice:
        """Reopen the latest choice that had a part in a failure, and pass the blame on to it."""
        self.backtracks += 1
        depth = max(failed.depths)
        while len(self.stack) > depth + 1:
            self.withdraw(self.stack.pop())
        choice: Choice = self.stack[depth]
        self.withdraw(choice)
        choice.depths |= failed.depths - {depth}
        choice.facts |= failed.facts
        return choice

    @cython.cfunc
    def withdraw(self, choice: Choice) -> cython.void:
        if choice.chosen != NONE:
            self.graph.destroy(choice.chosen)
            choice.chosen = NONE
        self.graph.suspect(choice.clause)
