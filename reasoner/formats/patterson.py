"""Projects in Patterson's form (`.rcp`): one run of numbers, which may break across lines anywhere.

They are the numbers of jobs and resources; the capacities; and for each job its duration, its
demands, how many successors it has, and those.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats.projects import (
    Job,
    check_successors,
    job_facts,
    resource_facts,
    whole_numbers,
)
from reasoner.formats.statement import Document


def read(text: str, file: str) -> Iterator[Document]:
    r"""The one project of a file. Jobs count from 1, and all end by the point `makespan`.

    >>> (project,) = read("2 1\n4\n3 2 1 2\n5 4 0\n", "tiny.rcp")
    >>> project.statements[-1].arguments
    {'demands': {1: 2, 2: 4}, 'capacity': 4, 'name': 'resource 1'}
    """
    lines = enumerate(text.rstrip("\x1a\r\n").split("\n"), 1)
    words, line = ((number, word) for number, row in lines for word in row.split()), 1

    def take(count: int, what: str) -> list[int]:
        nonlocal line
        taken = list(islice(words, count))
        line = taken[-1][0] if taken else line
        if len(taken) < count:
            raise InvalidInput(f"the file ends before {what}")
        return whole_numbers(" ".join(word for _, word in taken), what)

    try:
        count, resources = take(2, "the numbers of jobs and resources")
        capacities, capacity_line = take(resources, f"{resources} capacities"), line
        jobs, successors = [], []
        for number in range(1, count + 1):
            length, *demands, announced = take(
                resources + 2, f"job {number}'s duration and demands"
            )
            jobs.append(Job(number, length, demands, line))
            successors.append((line, take(announced, f"the successors of job {number}")))
            check_successors(successors[-1][1], count)
        if more := next(words, None):
            line = more[0]
            raise InvalidInput(f"{more[1][:40]!r} follows the last of the {count} jobs")
    except ReasonerError as error:
        error.at(file, line)
        raise
    limits = resource_facts(jobs, " ".join(map(str, capacities)), resources, file, capacity_line)
    yield Document(None, [*job_facts(jobs, successors, 0, file), *limits])
