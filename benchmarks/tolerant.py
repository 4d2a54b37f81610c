"""Tolerant bases with some wrong facts, beside the same with none."""

from collections.abc import Iterator
from random import Random

from benchmarks.harness import Line, Run, agree, duration, in_turns, isolated, timed, verdict
from benchmarks.incremental import changes, step_figures, step_times
from benchmarks.joins import RASHES, add_ward_log
from reasoner import KnowledgeBase
from reasoner.generate import Row

_DAY = 86_400


def _ward(n: int, wrong: float, tolerant: bool) -> Run:
    """To assert the log and match in it. A wrong date is up to a month early or late."""
    kb, random = KnowledgeBase(tolerant=tolerant), Random(2)

    def recorded(date: int) -> int:
        is_wrong = random.random() < wrong
        return date + random.choice([-_DAY, _DAY]) * random.randint(1, 30) if is_wrong else date

    run = timed(lambda: add_ward_log(kb, n, recorded) or kb.match(RASHES, certain=False))
    return Run(run.seconds, {"suspended": len(kb.suspended())})


def _with_wrong_facts(n: int, share: float) -> Iterator[Row | int]:
    """A wrong fact states one of the relations that the true one denies.

    Half of them follow the true one, as few that take its place contradict anything.
    """
    random = Random(2)
    for change in changes(n, 0):
        if isinstance(change, int) or random.random() >= share:
            yield change
        else:
            if random.random() < 0.5:
                yield change
            yield change[0], random.choice(list(~change[1])), change[2]


def _timeline(n: int, wrong: float, tolerant: bool) -> Run:
    kb = KnowledgeBase(tolerant=tolerant)
    steps = step_times(kb, _with_wrong_facts(n, wrong))
    return Run(sum(steps), {"suspended": len(kb.suspended()), **step_figures(steps)})


def _beside(title: str, wrong: Run, clean: Run, plain: Run) -> Iterator[Line]:
    agree(title, (wrong.answer["suspended"] > 0, clean.answer["suspended"]), (True, 0))
    for name, peer, has_target in (
        (f"tolerant, {title}, {wrong.answer['suspended']:,} suspended", clean, True),
        ("… beside a base that is not tolerant", plain, False),
    ):
        ratio = wrong.seconds / peer.seconds
        yield Line(
            name,
            duration(wrong.seconds),
            f"none wrong: {duration(peer.seconds)}",
            f"takes {ratio:.2f}×",
            verdict("within 3×", ratio <= 3) if has_target else "",
            f"{wrong.megabytes:.0f} / {peer.megabytes:.0f}",
        )


def tolerant(quick: bool) -> Iterator[Line]:
    n = 2000 if quick else 100_000
    runs = in_turns(1, (_ward, n, 0.02, True), (_ward, n, 0, True), (_ward, n, 0, False))
    yield from _beside(f"a ward log of {n:,} with 2% of its dates wrong", *runs)

    sizes = (300, 1000, 3000) if quick else (10**4, 10**5, 10**6)
    figures = []
    for n in sizes:
        run = isolated(_timeline, n, 0.01, True)
        figures.append(run.answer)
        if n == sizes[1]:
            peers = in_turns(1, (_timeline, n, 0, True), (_timeline, n, 0, False))
            yield from _beside(f"a timeline of {n:,} with 1% wrong facts", run, *peers)
        keys = "median", "mean", "p99", "worst"
        steps = ", ".join(f"{key} {duration(run.answer[key])}" for key in keys)
        yield Line(f"tolerant, a step at {n:,}", steps, memory=f"{run.megabytes:.0f}")
    growth = {key: figures[-1][key] / figures[0][key] for key in ("median", "mean", "p99")}
    yield Line(
        f"… step at {sizes[-1]:,} over {sizes[0]:,}",
        ", ".join(f"{key} {ratio:.2f}×" for key, ratio in growth.items()),
        target=verdict("within 2×", max(growth.values()) <= 2),
    )


WORKLOADS = {"tolerant": tolerant}
