"""Resources beside CP-SAT on one worker: projects, large shops, staffed plans, replanning."""

import csv
import warnings
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Any

from benchmarks.harness import (
    Line,
    Run,
    agree,
    compared,
    data,
    duration,
    figure,
    in_turns,
    isolated,
    need,
    timed,
    verdict,
)
from benchmarks.shop import Jobs, read_shop
from reasoner import Inconsistent, KnowledgeBase, Timeout, end, load, schedule, start

BEST_KNOWN = {"ta21": 1642, "ta41": 2005, "ta51": 2760, "ta71": 5464}


@dataclass
class Project:
    """What the peer is given, and what schedules are checked against. Tasks start at 0 or later."""

    lengths: dict[Hashable, int] = field(default_factory=dict)
    lags: list[tuple[Hashable, Hashable, int]] = field(default_factory=list)  # between starts
    resources: list[tuple[dict[Hashable, int], int]] = field(default_factory=list)

    def follow(self, first: Hashable, second: Hashable) -> None:
        self.lags.append((first, second, self.lengths[first]))

    def makespan(self, solution: dict[Hashable, Any]) -> int:
        """That of a schedule, which must keep every constraint."""
        starts = {t: s[0] if isinstance(s := solution[t], tuple) else s for t in self.lengths}
        ends = {task: starts[task] + length for task, length in self.lengths.items()}
        is_kept = min(starts.values()) >= 0
        is_kept &= all(starts[b] - starts[a] >= lag for a, b, lag in self.lags)
        for demands, capacity in self.resources:
            load = 0
            changes = [(ends[t], -d) for t, d in demands.items()]
            for _, change in sorted(changes + [(starts[t], d) for t, d in demands.items()]):
                is_kept &= (load := load + change) <= capacity
        agree("a schedule", is_kept, True)
        return int(max(ends.values()))


def read_project(path: Path) -> Project:
    """A PSPLIB or ProGen/max file, read without the product."""
    text, project = path.read_text().replace("[", " ").replace("]", " "), Project()
    rows = [line.split() for line in text.splitlines() if line.strip()]
    rows = [list(map(int, row)) for row in rows if all(w.lstrip("-").isdigit() for w in row)]
    count = (len(rows) - 2) // 2
    links, needs = rows[1 : count + 1], rows[count + 1 : -1]
    project.lengths = {task: length for task, _, length, *_ in needs}
    for task, _, successors, *rest in links:
        lags = rest[successors:] or [project.lengths[task]] * successors
        project.lags += zip([task] * successors, rest, lags, strict=False)
    for column, capacity in enumerate(rows[-1], 3):
        project.resources.append(({r[0]: r[column] for r in needs if r[2] and r[column]}, capacity))
    return project


def shop_project(jobs: Jobs) -> Project:
    project, machines = Project(), dict[int, dict[Hashable, int]]()
    for j, job in enumerate(jobs):
        for k, (machine, length) in enumerate(job):
            project.lengths[j, k] = length
            machines.setdefault(machine, {})[j, k] = 1
            if k:
                project.follow((j, k - 1), (j, k))
    project.resources = [(users, 1) for users in machines.values()]
    return project


def staffed_project(size: int, seed: int = 1) -> Project:
    """Tasks of 1 to 10 days, each with one person and up to 2 predecessors among the 15 before."""
    random, project = Random(seed), Project()
    people: list[dict[Hashable, int]] = [{} for _ in range(max(1, size // 20))]
    for task in range(size):
        project.lengths[task] = random.randint(1, 10)
        random.choice(people)[task] = 1
        for earlier in random.sample(
            range(max(0, task - 15), task), min(task, random.randint(0, 2))
        ):
            project.follow(earlier, task)
    project.resources = [(tasks, 1) for tasks in people if tasks]
    return project


def staffed_base(project: Project) -> KnowledgeBase:
    kb = KnowledgeBase()
    for task, length in project.lengths.items():
        kb.window(task, 0, None, duration=length)
        kb.gap(end(task), "makespan", min=0)
    kb.add_all((first, "before|meets", second) for first, second, _ in project.lags)
    for tasks, _ in project.resources:
        kb.exclusive(tasks)
    return kb


def _model(
    project: Project, deadline: int | None = None
) -> tuple[Any, Any, dict[Hashable, Any], Any]:
    from ortools.sat.python import cp_model

    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 0  # as in the `shop` workload
    horizon = deadline or sum(project.lengths.values()) + sum(max(g, 0) for *_, g in project.lags)
    starts = {task: model.new_int_var(0, horizon, "") for task in project.lengths}
    finish, spans = model.new_int_var(0, horizon, ""), {}
    for task, length in project.lengths.items():
        spans[task] = model.new_fixed_size_interval_var(starts[task], length, "")
        model.add(starts[task] + length <= finish)
    for first, second, lag in project.lags:
        model.add(starts[second] >= starts[first] + lag)
    for demands, capacity in project.resources:
        if capacity == 1 == max(demands.values(), default=1):
            model.add_no_overlap([spans[task] for task in demands])
        else:
            model.add_cumulative(
                [spans[task] for task in demands], list(demands.values()), capacity
            )
    return model, solver, starts, finish


# A run's answer is the best makespan, or None if there is none, and whether that is proved.


def _cp_sat(project: Project, limit: float) -> Run:
    from ortools.sat.python import cp_model

    def search() -> tuple[int | None, bool]:
        model, solver, _, finish = _model(project)
        model.minimize(finish)
        solver.parameters.max_time_in_seconds = limit
        status = solver.solve(model)
        has_one = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        is_closed = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return solver.value(finish) if has_one else None, is_closed

    return timed(search)


def _loaded(path: Path) -> KnowledgeBase:
    with warnings.catch_warnings(action="ignore"):
        if path.suffix == ".txt":
            return load(path, format="jobshop")
        return load(path, resources=True) if path.suffix == ".sch" else load(path)


def _ours(path: Path, project: Project, limit: float) -> Run:
    def search() -> tuple[Any, bool]:
        try:
            return _loaded(path).solve(minimize="makespan", timeout=limit), True
        except Timeout as timeout:
            return timeout.best, False
        except Inconsistent:
            return None, True

    run = timed(search)
    solution, is_closed = run.answer
    return Run(run.seconds, (solution and project.makespan(solution), is_closed))


def _each(paths: list[Path], limit: float, is_ours: bool) -> Run:
    projects = [read_project(path) for path in paths]
    runs = [
        _ours(path, project, limit) if is_ours else _cp_sat(project, limit)
        for path, project in zip(paths, projects, strict=True)
    ]
    return Run(sum(run.seconds for run in runs), [run.answer for run in runs])


def _check_published(row: dict[str, str], makespan: int | None, is_closed: bool) -> None:
    if makespan is not None:
        is_feasible = row["published_status"] != "infeasible"
        agree(row["file"], is_feasible and makespan >= int(row["published_lower"] or 0), True)
    if is_closed and row["published_upper"]:
        agree(row["file"], makespan is not None and makespan <= int(row["published_upper"]), True)


def rcpsp(quick: bool) -> Iterator[Line]:
    need("ortools", "ortools")
    with (data("rcpsp") / "expected.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    for family in ["ubo10/"] if quick else ["j30", "j60", "j120", "ubo"]:
        chosen = [row for row in rows if row["file"].startswith(family)]
        paths = [data("rcpsp") / row["file"] for row in chosen]
        ours, peer = (isolated(_each, paths, 10, is_ours) for is_ours in (True, False))
        for row, answer in zip(chosen, ours.answer, strict=True):
            _check_published(row, *answer)
        closed = [sum(is_closed for _, is_closed in run.answer) for run in (ours, peer)]
        pairs = zip(ours.answer, peer.answer, strict=True)
        worst = max((a or float("inf")) / b - 1 for (a, _), (b, _) in pairs if b)
        is_met = ours.seconds <= peer.seconds and closed[0] >= closed[1] and worst <= 0.02
        yield Line(
            f"rcpsp, {len(paths)} of {family.rstrip('/')}",
            f"{duration(ours.seconds)}, {closed[0]} closed",
            f"CP-SAT {duration(peer.seconds)}, {closed[1]} closed",
            f"{figure(peer.seconds / ours.seconds)}×; at worst {worst:+.1%}",
            verdict("1×, as many, +2%", is_met),
            f"{ours.megabytes:.0f} / {peer.megabytes:.0f}",
        )


def large_shops(quick: bool) -> Iterator[Line]:
    need("ortools", "ortools")
    for name, best in list(BEST_KNOWN.items())[: 1 if quick else None]:
        path, limit = data("jobshop-large") / f"{name}.txt", 1 if quick else 10
        project = shop_project(read_shop(path))
        runs = isolated(_ours, path, project, limit), isolated(_cp_sat, project, limit)
        ours, peer = ((run.answer[0] or float("inf")) / best - 1 for run in runs)
        yield Line(
            f"large shops, {name} in {limit} s: over the best known",
            f"{ours:.1%}",
            f"CP-SAT {peer:.1%}",
            target=verdict("3%", ours <= 0.03),
            memory=f"{runs[0].megabytes:.0f} / {runs[1].megabytes:.0f}",
        )


def _our_windows(project: Project, deadline: int) -> Run:
    def windows() -> list[tuple[Any, Any]]:
        kb = staffed_base(project)
        kb.at("makespan", max=deadline)
        times = kb.times()
        return [(times[task].start.lower, times[task].start.upper) for task in project.lengths]

    return timed(windows)


def _cp_sat_windows(project: Project, deadline: int) -> Run:
    model, solver, starts, _ = _model(project, deadline)

    def least(expression: Any) -> int:
        model.minimize(expression)
        solver.solve(model)
        return round(solver.objective_value)

    return timed(lambda: [(least(begin), -least(-begin)) for begin in starts.values()])


def _our_plan(project: Project, is_shortest: bool) -> Run:
    def shortest() -> Any:
        plan = schedule(kb)
        return plan.slack and plan.solution

    kb = staffed_base(project)
    run = timed(shortest if is_shortest else kb.solve)
    return Run(run.seconds, project.makespan(run.answer))


def staffed(quick: bool) -> Iterator[Line]:
    need("ortools", "ortools")
    project = staffed_project(size := 40 if quick else 200)
    optimum = staffed_base(project).earliest("makespan")
    assert isinstance(optimum, int)
    ours, peer = (
        isolated(run, project, optimum * 11 // 10) for run in (_our_windows, _cp_sat_windows)
    )
    yield compared(f"staffed, `times` of {size} tasks", ours, "CP-SAT", peer, 10)
    project = staffed_project(size := 300 if quick else 5000)
    whole, first = in_turns(3, (_our_plan, project, True), (_our_plan, project, False))
    ratio = whole.seconds / first.seconds
    yield Line(
        f"staffed, `schedule` of {size:,} tasks with their slack",
        duration(whole.seconds),
        f"a first solution {duration(first.seconds)}",
        f"{figure(ratio)}× as long",
        verdict("3×", ratio <= 3),
        f"{whole.megabytes:.0f} / {first.megabytes:.0f}",
    )


def replan(quick: bool) -> Iterator[Line]:
    path = data("jobshop") / ("la06.txt" if quick else "la31.txt")
    project, kb = shop_project(read_shop(path)), _loaded(path)
    plan: dict[Hashable, Any] = kb.solve(minimize="makespan")
    near, afresh, moved = 0.0, 0.0, []
    for task in Random(1).sample(list(project.lengths), 10):
        fresh = _loaded(path)
        with kb.what_if():
            for base in (kb, fresh):
                base.at(start(task), min=plan[task][0] + 5)
            run = timed(lambda: kb.solve(near=plan))
        project.makespan(run.answer)
        moved.append(sum(run.answer[name] != plan[name] for name in plan))
        near += run.seconds
        afresh += timed(lambda fresh=fresh: fresh.solve(minimize="makespan")).seconds
    yield Line(
        f"replan, {path.stem} after each of 10 delays",
        f"{duration(near / 10)}; moves {min(moved)} to {max(moved)} of {len(plan)}",
        f"afresh {duration(afresh / 10)}",
        f"{figure(afresh / near)}×",
        verdict("10×", afresh >= 10 * near),
    )


WORKLOADS = {"rcpsp": rcpsp, "large-shops": large_shops, "staffed": staffed, "replan": replan}
