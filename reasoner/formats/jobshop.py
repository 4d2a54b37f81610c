"""Job shops in the text form of the OR-Library.

After a header `jobs machines` comes a line for each job, with `machine duration` for each of its
operations in their order.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterator

from reasoner.errors import InvalidInput, ReasonerError
from reasoner.facts.names import end, start
from reasoner.formats.statement import Document
from reasoner.language.statement import Statement

MAKESPAN = "makespan"
_NUMBERS = re.compile(r"[0-9]{1,18}+(?>(?:[\s,;]++[0-9]{1,18}+)*)[\s,;]*+")


def read(text: str, file: str) -> Iterator[Document]:
    r"""The one shop of a file. Operation `k` of job `j` is `(j, k)`, both counted from 0.

    >>> (shop,) = read("# tiny\n2 1\n0 3\n0 4\n", "tiny.txt")
    >>> shop.statements[-1].arguments
    {'names': [(0, 0), (1, 0)], 'name': 'machine 0'}
    """
    stripped = (line.partition("#")[0].strip() for line in text.split("\n"))
    lines = [(number, line) for number, line in enumerate(stripped, 1) if line]
    # The library puts a few words on the instance above its header, and a rule of `+` below it.
    while lines and not lines[0][1][0].isdigit():
        del lines[0]
    while lines and not lines[-1][1].strip("+ "):
        del lines[-1]
    number, header = lines[0] if lines else (1, "")
    first_line = number
    statements = [Statement("point", {"names": [MAKESPAN]}, file, number)]
    users: dict[int, list[Hashable]] = {}
    try:
        jobs, machines = _header(header, len(lines) - 1)
        for job in range(jobs):
            number, line = lines[job + 1]
            operations = _operations(line, machines)
            statements += (Statement(*call, file, number) for call in _job(job, operations))
            for step, (machine, length) in enumerate(operations):
                if length:
                    users.setdefault(machine, []).append((job, step))
    except ReasonerError as error:
        error.at(file, number)
        raise
    for machine, names in sorted(users.items()):
        arguments = {"names": names, "name": f"machine {machine}"}
        statements.append(Statement("exclusive", arguments, file, first_line))
    yield Document(None, statements)


def _numbers(line: str) -> list[int]:
    return list(map(int, re.findall("[0-9]+", line))) if _NUMBERS.fullmatch(line) else []


def _header(line: str, following: int) -> tuple[int, int]:
    if len(numbers := _numbers(line)) != 2:
        raise InvalidInput(
            f"expected the numbers of jobs and machines, as in `10 5`, not {line[:40]!r}"
        )
    if numbers[0] != following:
        raise InvalidInput(f"the header announces {numbers[0]} jobs, but {following} lines follow")
    return numbers[0], numbers[1]


def _operations(line: str, machines: int) -> list[tuple[int, int]]:
    numbers = _numbers(line)
    if not numbers or len(numbers) % 2:
        raise InvalidInput(
            f"expected pairs of a machine and a duration, as in `2 10 0 35`, not {line[:40]!r}"
        )
    if max(numbers[::2]) > machines:  # some files count machines from 1
        raise InvalidInput(f"there is no machine {max(numbers[::2])}: the header gives {machines}")
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _job(job: int, operations: list[tuple[int, int]]) -> Iterator[tuple[str, dict[str, object]]]:
    previous: Hashable = None
    for step, (machine, length) in enumerate(operations):
        name = job, step
        yield (
            ("duration", {"i": name, "allowed": length}) if length else ("point", {"names": [name]})
        )
        yield "describe", {"name": name, "properties": {"job": job, "machine": machine}}
        first, last = (start(name), end(name)) if length else (name, name)
        if previous is None:
            yield "at", {"p": first, "min": 0}
        else:
            yield "relate", {"a": previous, "relation": "<=", "b": first}
        previous = last
    yield "relate", {"a": previous, "relation": "<=", "b": MAKESPAN}
