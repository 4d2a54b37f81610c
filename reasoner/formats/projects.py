"""What the readers of project scheduling benchmarks share: jobs, and the resources they use."""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from reasoner.errors import InvalidInput
from reasoner.facts.names import end, start
from reasoner.formats.jobshop import MAKESPAN
from reasoner.language.statement import Statement

_WHOLE = re.compile(r"[0-9]{1,18}")


class Job(NamedTuple):
    """A line `number mode duration demands...`. A job of no length is a point."""

    number: int
    length: int
    demands: list[int]
    line: int

    @property
    def first(self) -> Hashable:
        """Where it starts."""
        return start(self.number) if self.length else self.number

    @property
    def last(self) -> Hashable:
        """Where it ends."""
        return end(self.number) if self.length else self.number

    def declaration(self, file: str) -> Statement:
        """Its duration, or that it is a point."""
        if self.length:
            return Statement(
                "duration", {"i": self.number, "allowed": self.length}, file, self.line
            )
        return Statement("point", {"names": [self.number]}, file, self.line)


def whole_numbers(text: str, what: str, count: int | None = None) -> list[int]:
    """The numbers of a line, which should hold `what`."""
    words = text.split()
    if not all(map(_WHOLE.fullmatch, words)) or count not in (None, len(words)):
        found = f"not {' '.join(words)[:40]!r}" if words else "but there is no more"
        raise InvalidInput(f"expected {what}, {found}")
    return list(map(int, words))


def read_job(text: str, line: int, number: int, resources: int) -> Job:
    """The job with that number."""
    what = f"job {number} with its mode, its duration and {resources} demands"
    given, _, length, *demands = whole_numbers(text, what, 3 + resources)
    if given != number:
        raise InvalidInput(f"expected job {number}, not {given}")
    return Job(number, length, demands, line)


def check_renewable(others: int) -> None:
    """Refuse resources that are used up."""
    if others:
        raise InvalidInput(
            f"it has {others} resources that are not renewable; only renewable ones are supported"
        )


def check_successors(successors: list[int], count: int) -> None:
    """Refuse one that is none of the jobs, which count from 1."""
    for successor in successors:
        if not 1 <= successor <= count:
            raise InvalidInput(f"there is no job {successor}: they go from 1 to {count}")


def job_facts(
    jobs: Sequence[Job], successors: Sequence[tuple[int | None, list[int]]], release: int, file: str
) -> Iterator[Statement]:
    """The jobs in their order, up to the point `makespan`. Successors come with their line."""
    yield Statement("point", {"names": [MAKESPAN]}, file)
    yield from (job.declaration(file) for job in jobs)
    followers = {number for _, numbers in successors for number in numbers}
    for job, (line, numbers) in zip(jobs, successors, strict=True):
        if job.number not in followers:
            yield Statement("at", {"p": job.first, "min": release}, file, line)
        for later in [jobs[number - 1].first for number in numbers] or [MAKESPAN]:
            yield Statement("relate", {"a": job.last, "relation": "<=", "b": later}, file, line)


def resource_facts(
    jobs: Sequence[Job], text: str, resources: int, file: str, line: int
) -> Iterator[Statement]:
    """A fact for each resource in use. The text is the line of the capacities."""
    for index, capacity in enumerate(whole_numbers(text, f"{resources} capacities", resources)):
        demands = {j.number: j.demands[index] for j in jobs if j.length and j.demands[index]}
        if demands:
            arguments = {"demands": demands, "capacity": capacity, "name": f"resource {index + 1}"}
            yield Statement("cumulative", arguments, file, line)
