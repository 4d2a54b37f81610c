"""ProGen/max project networks (`.sch`): the start of each activity, and the time lags between them.

After a header that begins with the number of real activities comes a line for each activity, the
two that open and close the project included: `id modes count successors... [lag]...`. Then come the
duration and the demands of each, and last the capacities.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator, Sequence

from reasoner import limits
from reasoner.errors import InvalidInput, ReasonerError, TooLarge
from reasoner.formats.jobshop import MAKESPAN
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.projects import check_renewable, read_job, resource_facts, whole_numbers
from reasoner.formats.statement import Document
from reasoner.language.statement import Statement

_IGNORED = (
    "resources are ignored; only the time lags are read (for all, give --resources, in Python "
    "resources=True)"
)
_COUNT = re.compile(r"[0-9]+")
_LAGS = re.compile(r"(?>(?:\[\s*+[-+]?[0-9]{1,18}\s*+\]\s*+)*)")
_LAG = re.compile(r"[-+]?[0-9]+")


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    r"""The one network of a file. Its points are the integers from 0, and point 0 is at time 0.

    With `resources`, an activity that takes time is an interval, and the last is by `makespan`.

    >>> (network,) = read("0 0 0 0\n0 1 1 1 [4]\n1 1 0\n", "tiny.sch")
    >>> network.statements[-1].arguments
    {'p': 0, 'q': 1, 'min': 4}
    """
    lines = ((number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip())
    number, header = next(lines, (1, ""))
    first_line, lags, jobs = number, [], []
    try:
        count = _activities(header)
        resources = _resources(header) if options.resources else 0
        for activity in range(count):
            number, line = next(lines, (number, ""))
            lags += [(activity, *lag, number) for lag in _successors(line, activity, count)]
        starts: Sequence[Hashable] = range(count)
        statements = [Statement("point", {"names": starts}, file, first_line)]
        closing = []
        if options.resources:
            for activity in range(count):
                number, line = next(lines, (number, ""))
                jobs.append(read_job(line, number, activity, resources))
            number, line = next(lines, (number, ""))
            starts = [job.first for job in jobs]
            statements = [Statement("point", {"names": [MAKESPAN]}, file, first_line)]
            statements += (job.declaration(file) for job in jobs)
            ending = {"a": jobs[-1].last, "relation": "<=", "b": MAKESPAN}
            closing = [Statement("relate", ending, file, jobs[-1].line)]
            closing += resource_facts(jobs, line, resources, file, number)
    except ReasonerError as error:
        error.at(file, number)
        raise
    statements.append(Statement("at", {"p": starts[0], "allowed": 0}, file, first_line))
    statements += (
        Statement("gap", {"p": starts[earlier], "q": starts[later], "min": lag}, file, place)
        for earlier, later, lag, place in lags
    )
    yield Document(None, statements + closing, () if options.resources else (_IGNORED,))


def _resources(header: str) -> int:
    counts = whole_numbers(header, "the numbers of activities and resources")[1:] or [0]
    check_renewable(sum(counts[1:3]))
    return counts[0]


def _activities(header: str) -> int:
    words = header.split()
    if not words or not all(map(_COUNT.fullmatch, words)):
        raise InvalidInput(
            "expected the numbers of activities and resources, as in `100 5 0 0`, "
            f"not {header.strip()[:40]!r}"
        )
    if len(words[0]) > 18 or int(words[0]) + 2 > limits.DECLARED_VARIABLES:
        raise TooLarge(f"a file may declare at most {limits.DECLARED_VARIABLES} variables")
    return int(words[0]) + 2


def _successors(line: str, activity: int, count: int) -> Iterator[tuple[int, int]]:
    if not line:
        raise InvalidInput(f"the file ends before activity {activity} of {count - 1}")
    head, bracket, tail = line.partition("[")
    words = head.split()
    if len(words) < 3 or not all(len(word) <= 18 and _COUNT.fullmatch(word) for word in words):
        raise InvalidInput(
            f"expected an activity and its successors, as in `{activity} 1 2 7 9 [3] [-5]`, "
            f"not {line.strip()[:40]!r}"
        )
    given, modes, announced, *successors = map(int, words)
    if given != activity:
        raise InvalidInput(f"expected activity {activity}, not {given}")
    if modes != 1:
        raise InvalidInput(f"activity {activity} has {modes} modes; only one mode is supported")
    if not _LAGS.fullmatch(bracket + tail):
        raise InvalidInput("a time lag is one whole number in brackets, as in [-5]")
    lags = list(map(int, _LAG.findall(tail)))
    if not announced == len(successors) == len(lags):
        raise InvalidInput(
            f"activity {activity} announces {announced} successors, but lists {len(successors)} "
            f"and {len(lags)} time lags"
        )
    if successors and max(successors) >= count:
        raise InvalidInput(f"there is no activity {max(successors)}: the last is {count - 1}")
    return zip(successors, lags, strict=True)
