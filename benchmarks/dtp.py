"""Random disjunctive temporal problems: each fact is one of two bounds on differences of points."""

from collections.abc import Iterator
from random import Random

from benchmarks.harness import Line, Run, compared, isolated, need, timed
from reasoner import KnowledgeBase

Problem = list[list[tuple[int, int, int]]]  # in each clause, some `q - p <= most`
FACTS_A_POINT = 6  # where about half of the problems have a solution


def random_dtp(points: int, seed: int) -> Problem:
    random = Random(seed)

    def bound() -> tuple[int, int, int]:
        p, q = random.sample(range(points), 2)
        return p, q, random.randint(-100, 100)

    return [[bound(), bound()] for _ in range(FACTS_A_POINT * points)]


def _ours(problems: list[Problem]) -> Run:
    def decide(problem: Problem) -> bool:
        kb = KnowledgeBase()
        for clause in problem:
            kb.either(*((f"p{p}", f"p{q}", None, most) for p, q, most in clause))
        return kb.is_consistent()

    return timed(lambda: list(map(decide, problems)))


def _z3(problems: list[Problem]) -> Run:
    import z3

    def decide(problem: Problem) -> bool:
        solver, time = z3.SolverFor("QF_IDL"), z3.Int
        solver.add([z3.Or([time(q) - time(p) <= most for p, q, most in c]) for c in problem])
        return bool(solver.check() == z3.sat)

    return timed(lambda: list(map(decide, problems)))


def _clingo_dl(problems: list[Problem]) -> Run:
    from clingo import Control, ast
    from clingodl import ClingoDLTheory

    def decide(problem: Problem) -> bool:
        # A bound that is not chosen is negated, as it is in the other two.
        rules = []
        for number, clause in enumerate(problem):
            rules.append(f"1 {{ on({number}, 0..1) }}.")
            for side, (p, q, most) in enumerate(clause):
                rules.append(f"&diff {{ t({q}) - t({p}) }} <= {most} :- on({number}, {side}).")
                rules.append(
                    f"&diff {{ t({p}) - t({q}) }} <= {-most - 1} :- not on({number}, {side})."
                )
        theory, control = ClingoDLTheory(), Control()
        theory.register(control)
        with ast.ProgramBuilder(control) as builder:
            ast.parse_string("\n".join(rules), lambda rule: theory.rewrite_ast(rule, builder.add))
        control.ground([("base", [])])
        theory.prepare(control)
        return bool(control.solve().satisfiable)

    return timed(lambda: list(map(decide, problems)))


def dtp(quick: bool) -> Iterator[Line]:
    points, count = (15, 3) if quick else (50, 10)
    problems = [random_dtp(points, seed) for seed in range(count)]
    ours = isolated(_ours, problems)
    name = f"dtp, {count} of {points} points, {sum(ours.answer)} consistent"
    yield compared(name, ours, "Z3", isolated(_z3, problems))
    need("clingodl", "clingo-dl")
    yield compared(name, ours, "clingo-dl", isolated(_clingo_dl, problems))


WORKLOADS = {"dtp": dtp}
