"""Single-mode projects of PSPLIB (`.sm`): jobs, their successors, and renewable resources."""

from __future__ import annotations

import re
from collections.abc import Iterator

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.formats.projects import (
    Job,
    check_renewable,
    check_successors,
    job_facts,
    read_job,
    resource_facts,
    whole_numbers,
)
from reasoner.formats.statement import Document
from reasoner.language.statement import Statement

_PROJECT, _PRECEDENCES = "PROJECT INFORMATION", "PRECEDENCE RELATIONS"
_REQUESTS, _CAPACITIES = "REQUESTS/DURATIONS", "RESOURCE AVAILABILITIES"
_TITLES = {t.replace(" ", ""): t for t in (_PROJECT, _PRECEDENCES, _REQUESTS, _CAPACITIES)}
_COUNT = re.compile(r"-?(PROJECTS|JOBS|RENEWABLE|NONRENEWABLE|DOUBLY)[^:]*:([0-9]{1,18})([RND].*)?")


def read(text: str, file: str) -> Iterator[Document]:
    """The one project of a file. Jobs keep their numbers, and all end by the point `makespan`."""
    project = _Project(text, file)
    try:
        statements = list(project.statements())
    except ReasonerError as error:
        error.at(file, project.line)
        raise
    yield Document(None, statements)


class _Project:
    def __init__(self, text: str, file: str) -> None:
        self._file = file
        self.line: int | None = None  # the one that is being read
        self._counts: dict[str, tuple[int, int]] = {}  # each with its line
        self._sections: dict[str, list[tuple[int, str]]] = {}
        rows: list[tuple[int, str]] = []
        for number, line in enumerate(text.split("\n"), 1):
            packed = "".join(line.split()).upper()
            if title := _TITLES.get(packed.rstrip(":")):
                rows = self._sections.setdefault(title, [])
            elif count := _COUNT.fullmatch(packed):
                self._counts[count[1]] = number, int(count[2])
            elif packed.lstrip("-")[:1].isdigit() or (rows and packed.strip("*-=\x1a")):
                rows.append((number, line))  # what comes before a section's numbers is its heading

    def statements(self) -> Iterator[Statement]:
        """The jobs, their order, and then the resources."""
        count, resources = self._count("JOBS"), self._count("RENEWABLE")
        if self._count("PROJECTS", 1) != 1:
            raise InvalidInput("it has several projects; only one is supported")
        successors = [
            (self.line, _successors(text, number, count))
            for number, text in enumerate(self._rows(_PRECEDENCES, count), 1)
        ]
        for key in "NONRENEWABLE", "DOUBLY":
            check_renewable(self._count(key, 0))
        jobs: list[Job] = [
            read_job(text, self.line or 0, number, resources)
            for number, text in enumerate(self._rows(_REQUESTS, count), 1)
        ]
        file = self._file
        yield from job_facts(jobs, successors, self._release(), file)
        for text in self._rows(_CAPACITIES, 1) if resources else ():
            yield from resource_facts(jobs, text, resources, file, self.line or 0)

    def _count(self, key: str, usual: int | None = None) -> int:
        if key in self._counts:
            self.line, count = self._counts[key]
            return count
        if usual is None:
            raise InvalidInput(f"not a PSPLIB project: it has no line such as `{key.lower()} : 4`")
        return usual

    def _release(self) -> int:
        for text in self._rows(_PROJECT, 1) if _PROJECT in self._sections else ():
            return whole_numbers(text, "the project's six numbers", 6)[2]
        return 0

    def _rows(self, title: str, count: int) -> Iterator[str]:
        if title not in self._sections:
            self.line = None
            raise InvalidInput(f"the section {title} is missing")
        rows = self._sections[title]
        for self.line, text in rows[:count]:
            yield text
        if len(rows) != count:
            raise InvalidInput(f"the section {title} has {len(rows)} rows, and not {count}")


def _successors(text: str, job: int, count: int) -> list[int]:
    numbers = whole_numbers(text, f"job {job} and its successors, as in `{job} 1 2 7 9`")
    if len(numbers) < 3 or numbers[0] != job:
        raise InvalidInput(f"expected job {job}, its number of modes, and that of its successors")
    _, modes, announced, *successors = numbers
    if modes != 1:
        raise InvalidInput(f"job {job} has {modes} modes; only one mode is supported")
    if announced != len(successors):
        raise InvalidInput(
            f"job {job} announces {announced} successors, but lists {len(successors)}"
        )
    check_successors(successors, count)
    return successors
