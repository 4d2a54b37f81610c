"""Job shops, beside CP-SAT with `no_overlap` on one worker."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from pathlib import Path
from random import Random

from benchmarks.harness import Line, Run, agree, compared, data, isolated, need, timed
from reasoner import KnowledgeBase, end, start

Jobs = list[list[tuple[int, int]]]  # for each job, the machine and the length of each operation

OPTIMA = {
    "ft06": 55,
    "ft10": 930,
    "la01": 666,
    "la02": 655,
    "la03": 597,
    "la04": 590,
    "la05": 593,
    "la06": 926,
    "la11": 1222,
    "la16": 945,
    "la24": 935,
    "la31": 1784,
    "la36": 1268,
}


def read_shop(path: Path) -> Jobs:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    numbers = [list(map(int, line)) for line in lines if not line[0].startswith("#")]
    return [list(zip(job[::2], job[1::2], strict=True)) for job in numbers[1:]]


def random_shop(jobs: int, machines: int, seed: int) -> Jobs:
    random = Random(seed)
    return [
        [(machine, random.randint(1, 99)) for machine in random.sample(range(machines), machines)]
        for _ in range(jobs)
    ]


def _machines(jobs: Jobs) -> list[list[tuple[int, int]]]:
    steps: dict[int, list[tuple[int, int]]] = {}
    for j, job in enumerate(jobs):
        for k, (machine, _) in enumerate(job):
            steps.setdefault(machine, []).append((j, k))
    return list(steps.values())


def shop_base(jobs: Jobs, horizon: int | None = None) -> KnowledgeBase:
    """Durations, orders and pairwise `disjoint`. The point "done" follows every job."""
    kb = KnowledgeBase()
    for j, job in enumerate(jobs):
        for k, (_, length) in enumerate(job):
            kb.duration((j, k), length)
        kb.add_all(((j, k), "before|meets", (j, after)) for k, after in pairwise(range(len(job))))
        kb.at(start((j, 0)), min=0)
        kb.gap(end((j, len(job) - 1)), "done", min=0)
    if horizon is not None:
        kb.at("done", max=horizon)
    kb.add_all((x, "disjoint", y) for steps in _machines(jobs) for x, y in combinations(steps, 2))
    return kb


def _ours(cases: list[tuple[Jobs, int | None]]) -> Run:
    def answer(jobs: Jobs, horizon: int | None) -> object:
        kb = shop_base(jobs, horizon)
        return kb.earliest("done") if horizon is None else kb.is_consistent()

    return timed(lambda: [answer(*case) for case in cases])


def _cp_sat(cases: list[tuple[Jobs, int | None]]) -> Run:
    from ortools.sat.python import cp_model

    def answer(jobs: Jobs, horizon: int | None) -> object:
        model, solver = cp_model.CpModel(), cp_model.CpSolver()
        limit = horizon or sum(length for job in jobs for _, length in job)
        done, tasks = model.new_int_var(horizon or 0, limit, "done"), {}
        for j, job in enumerate(jobs):
            begins = [model.new_int_var(0, limit, "") for _ in job]
            for k, (begin, after) in enumerate(pairwise([*begins, done])):
                tasks[j, k] = model.new_fixed_size_interval_var(begin, job[k][1], "")
                model.add(begin + job[k][1] <= after)
        for steps in _machines(jobs):
            model.add_no_overlap([tasks[step] for step in steps])
        if horizon is None:
            model.minimize(done)
        solver.parameters.num_workers = 1
        solver.parameters.linearization_level = 0  # with its linear relaxation it is slower here
        is_solved = solver.solve(model) == cp_model.OPTIMAL
        return solver.value(done) if horizon is None else is_solved

    return timed(lambda: [answer(*case) for case in cases])


def shop(quick: bool) -> Iterator[Line]:
    need("ortools", "ortools")
    names = ["ft06", "la06"] if quick else list(OPTIMA)
    shops = {name: read_shop(data("jobshop") / f"{name}.txt") for name in names}
    cases = [(shops[name], OPTIMA[name] - less) for name in names for less in (0, 1)]
    ours = isolated(_ours, cases)
    agree("shop", ours.answer, [True, False] * len(names))
    yield compared(f"shop, {len(cases)} decisions", ours, "CP-SAT", isolated(_cp_sat, cases), 1)
    open_ended = [(jobs, None) for jobs in shops.values()]
    ours = isolated(_ours, open_ended)
    agree("shop", ours.answer, [OPTIMA[name] for name in names])
    yield compared(f"shop, {len(names)} optima", ours, "CP-SAT", isolated(_cp_sat, open_ended), 1)
    sizes = [(6, 6)] if quick else [(10, 10), (12, 12), (15, 10), (20, 5), (30, 10)]
    fresh = [(random_shop(*size, seed), None) for size in sizes for seed in (1, 2)]
    ours, peer = isolated(_ours, fresh), isolated(_cp_sat, fresh)
    yield compared(f"shop, {len(fresh)} optima of random shops", ours, "CP-SAT", peer, 1)


WORKLOADS = {"shop": shop}
