"""A large plan with a working calendar, beside the same plan without one."""

import time
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from random import Random

from benchmarks.harness import Line, Run, agree, duration, in_turns, verdict
from reasoner import KnowledgeBase, WorkCalendar, end, start

_STAGES = "building", "times", "solve"


def _plan(tasks: int, has_calendar: bool) -> Run:
    """Each task follows two of the thirty before it. Every time of `times` is read."""
    random, clock = Random(1), [time.process_time()]
    holidays = [date(year, month, 1) for year in range(2026, 2126) for month in range(1, 11)]
    kb = KnowledgeBase(calendar=WorkCalendar(holidays=holidays) if has_calendar else None)
    kb.at("go", datetime(2026, 4, 9, 8))
    for task in range(tasks):
        kb.duration(task, timedelta(hours=random.randrange(1, 17)))
        for earlier in random.sample(range(task - 30, task), 2):
            kb.gap(end(earlier) if earlier >= 0 else "go", start(task), min=timedelta())
    kb.gap("go", end(tasks - 1), max=timedelta(hours=8 * tasks))
    clock.append(time.process_time())
    read = [(t.start.lower, t.end.upper, t.slack) for t in kb.times().values()]
    clock.append(time.process_time())
    kb.solve()
    clock.append(time.process_time())
    seconds = {stage: clock[n + 1] - clock[n] for n, stage in enumerate(_STAGES)}
    return Run(clock[-1] - clock[0], (seconds, hash(tuple(row[2] or 0 for row in read))))


def working_time(quick: bool) -> Iterator[Line]:
    tasks = 2000 if quick else 100_000
    ours, plain = in_turns(1, (_plan, tasks, True), (_plan, tasks, False))
    agree("the slack of each task", ours.answer[1], plain.answer[1])
    for stage in _STAGES:
        own, other = ours.answer[0][stage], plain.answer[0][stage]
        yield Line(
            f"working time, {stage}, {tasks:,} tasks",
            duration(own),
            f"no calendar: {duration(other)}",
            f"takes {own / other:.2f}×",
            verdict("within 1.5×", own <= 1.5 * other),
            f"{ours.megabytes:.0f} / {plain.megabytes:.0f}",
        )


WORKLOADS = {"working-time": working_time}
