"""Job shops."""

from collections.abc import Iterator
from itertools import combinations, pairwise
from pathlib import Path

from benchmarks.harness import (
    Line,
    Run,
    compared,
    data,
    isolated,
    timed,
)
from reasoner import KnowledgeBase, end, start

OPTIMA = {
    "ft06": 55,
    "ft10": 930,
    "la01": 666,
    "la02": 655,
    "la03": 597,
    "la04": 590,
    "la05": 593,
    "la16": 945,
}


def read_shop(path: Path) -> list[list[tuple[int, int]]]:
    """For each job, the machine and the length of each operation."""
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    numbers = [list(map(int, line)) for line in lines if not line[0].startswith("#")]
    return [list(zip(job[::2], job[1::2], strict=True)) for job in numbers[1:]]


def _rivals(jobs: list[list[tuple[int, int]]]) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    steps = [(j, k) for j, job in enumerate(jobs) for k in range(len(job))]
    return [(x, y) for x, y in combinations(steps, 2) if jobs[x[0]][x[1]][0] == jobs[y[0]][y[1]][0]]


def shop_base(jobs: list[list[tuple[int, int]]], horizon: int) -> KnowledgeBase:
    kb = KnowledgeBase()
    for j, job in enumerate(jobs):
        for k, (_, length) in enumerate(job):
            kb.duration((j, k), length)
        kb.add_all(((j, k), "before|meets", (j, after)) for k, after in pairwise(range(len(job))))
        kb.at(start((j, 0)), min=0)
        kb.at(end((j, len(job) - 1)), max=horizon)
    kb.add_all((x, "disjoint", y) for x, y in _rivals(jobs))
    return kb


def _our_shop(cases: list[tuple[Path, int]]) -> Run:
    import z3  # noqa: F401 - importing is not part of the work

    return timed(
        lambda: [shop_base(read_shop(path), limit).is_consistent() for path, limit in cases]
    )


def _z3_shop(cases: list[tuple[Path, int]]) -> Run:
    import z3

    def decide(jobs: list[list[tuple[int, int]]], horizon: int) -> bool:
        solver = z3.Solver()
        begin = {(j, k): z3.Int(f"s{j}_{k}") for j, job in enumerate(jobs) for k in range(len(job))}
        finish = {(j, k): time + jobs[j][k][1] for (j, k), time in begin.items()}
        for j, job in enumerate(jobs):
            solver.add(begin[j, 0] >= 0, finish[j, len(job) - 1] <= horizon)
            solver.add([finish[j, k] <= begin[j, k + 1] for k in range(len(job) - 1)])
        solver.add([z3.Or(finish[x] <= begin[y], finish[y] <= begin[x]) for x, y in _rivals(jobs)])
        return solver.check() == z3.sat

    return timed(lambda: [decide(read_shop(path), limit) for path, limit in cases])


def shop(quick: bool) -> Iterator[Line]:
    names = ["ft06"] if quick else OPTIMA
    cases = [
        (data("jobshop") / f"{name}.txt", OPTIMA[name] - less) for name in names for less in (0, 1)
    ]
    ours, peer = isolated(_our_shop, cases), isolated(_z3_shop, cases)
    yield compared(f"shop, {len(cases)} decisions", ours, "Z3", peer, 1 / 1.5)


WORKLOADS = {"shop": shop}
