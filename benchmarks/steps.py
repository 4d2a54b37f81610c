"""Small random bases in which stepped windows meet resources and choices, with a question each."""

from collections.abc import Iterator
from dataclasses import dataclass
from random import Random
from typing import Any

from benchmarks.harness import Line, Run, duration, isolated, timed, verdict
from reasoner import Inconsistent, KnowledgeBase, ReasonerError, Timeout, end, start

QUESTIONS = "when", "distance", "earliest", "latest", "minimize", "times"
RELATIONS = "before", "after", "during", "overlaps", "meets", "before|meets", "starts", "intersects"
PATIENCE = 1  # seconds


@dataclass
class Case:
    """A window is a name, its two bounds, its least and greatest duration or None, and its step."""

    windows: list[tuple[int, int, int | None, tuple[int, int] | None, int | None]]
    exclusive: list[int]
    demands: dict[int, int]  # of a capacity of 3
    relations: list[list[tuple[int, str, int]]]  # one of each list holds
    question: str
    points: list[tuple[int, str]]

    def base(self) -> KnowledgeBase:
        kb = KnowledgeBase()
        for name, earliest, latest, lengths, step in self.windows:
            lasts = lengths and f"[{lengths[0]}, {lengths[1]}]"
            kb.window(name, earliest, latest, duration=lasts, step=step)
        kb.exclusive(self.exclusive)
        if self.demands:
            kb.cumulative(self.demands, 3)
        for alternatives in self.relations:
            kb.either(*alternatives)
        return kb

    def ask(self, kb: KnowledgeBase, timeout: float | None = None) -> Any:
        p, q = ({"start": start, "end": end}[side](name) for name, side in self.points)
        if self.question == "minimize":
            return kb.solve(minimize=p, timeout=timeout)
        terms = {"distance": [p, q], "times": []}.get(self.question, [p])
        return getattr(kb, self.question)(*terms, timeout=timeout)


def random_case(seed: int, most_intervals: int = 14) -> Case:
    random = Random(seed)
    names = range(random.randint(3, most_intervals))

    def window(name: int) -> Any:
        earliest, least = random.randrange(30), random.randint(1, 15)
        latest = random.choice([None, 2_000_000, 2_000_000, 5000, earliest + 300])
        lengths = random.choice([None, (least, least), (least, least), (least, 2 * least)])
        return name, earliest, latest, lengths, random.choice([None, 2, 3, 3, 5, 7, 15, 60])

    def relation() -> tuple[int, str, int]:
        a, b = random.sample(names, 2)
        return a, random.choice(RELATIONS), b

    def some() -> list[int]:
        return random.sample(names, random.randint(2, len(names)))

    return Case(
        [window(name) for name in names],
        some(),
        {name: random.randint(1, 2) for name in some()} if random.random() < 0.3 else {},
        [[relation(), relation()] for _ in range(random.randint(1, 4))],
        QUESTIONS[seed % len(QUESTIONS)],
        [(name, random.choice(["start", "end"])) for name in random.sample(names, 2)],
    )


def _ours(seeds: range) -> Run:
    def is_answered(case: Case) -> bool:
        try:
            case.ask(case.base(), PATIENCE)
        except ReasonerError as error:
            return isinstance(error, Inconsistent) and not isinstance(error, Timeout)
        return True

    return timed(lambda: sum(is_answered(random_case(seed)) for seed in seeds))


def steps(quick: bool) -> Iterator[Line]:
    for first, question in enumerate(QUESTIONS):
        seeds = range(first, 12 if quick else 360, len(QUESTIONS))
        ours = isolated(_ours, seeds)
        yield Line(
            f"steps, {question}, {ours.answer} of {len(seeds)} answered in time",
            duration(ours.seconds),
            target=verdict(f"{PATIENCE} s each", ours.answer == len(seeds)),
        )


WORKLOADS = {"steps": steps}
