"""Reading files: a long event log, dated facts, and `compare` on a corpus."""

import csv
import random
import tempfile
import warnings
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import reasoner
from benchmarks.harness import (
    Line,
    Run,
    agree,
    best_of,
    compared,
    data,
    duration,
    figure,
    isolated,
    need,
    timed,
    verdict,
)
from reasoner import Comparison, KnowledgeBase, Relation
from reasoner.formats.timeml.writer import LABELS

Row = tuple[str, Relation, str]
_FIRST = datetime(2026, 1, 1)


def _write_log(path: Path, rows: int) -> None:
    rng = random.Random(0)
    with path.open("w", encoding="utf-8") as stream:
        stream.write("name,start,end,ward\n")
        for number in range(rows):
            start = _FIRST + timedelta(seconds=30 * number + rng.randrange(600))
            end = start + timedelta(seconds=rng.randrange(1, 7200))
            stream.write(f"event {number},{start},{end},{rng.randrange(20)}\n")


def _our_log(path: Path) -> Run:
    warnings.simplefilter("ignore", reasoner.FormatWarning)
    run = timed(lambda: reasoner.load(path))
    facts = run.answer.facts
    run.answer = len(facts) // 2, facts[-1].arguments["allowed"].lower
    return run


def _plain_log(path: Path) -> Run:
    def read() -> list[tuple[str, datetime, datetime, int]]:
        with path.open(encoding="utf-8", newline="") as stream:
            rows, moment = csv.reader(stream), datetime.fromisoformat
            next(rows)
            return [(name, moment(a), moment(b), int(ward)) for name, a, b, ward in rows]

    run = timed(read)
    run.answer = len(run.answer), run.answer[-1][2]
    return run


def log(quick: bool) -> Iterator[Line]:
    sizes, runs = (1_000, 10_000) if quick else (100_000, 1_000_000), []
    with tempfile.TemporaryDirectory() as folder:
        for rows in sizes:
            _write_log(path := Path(folder, "log.csv"), rows)
            runs.append(isolated(_our_log, path))
            peer = isolated(_plain_log, path)
            yield compared(f"log, {rows:,} rows", runs[-1], "`csv` and `fromisoformat`", peer)
    time, memory = runs[1].seconds / runs[0].seconds, runs[1].megabytes / runs[0].megabytes
    yield Line(
        "log, ten times the rows",
        f"{figure(time)}× the time, {figure(memory)}× the memory",
        target=verdict("linear", time < 13 and memory < 13),
    )


def _assertions(count: int, form: str) -> Run:
    moments = [_FIRST + timedelta(seconds=7 * number) for number in range(count)]
    times = {
        "number": [7 * number for number in range(count)],
        "datetime": moments,
        "ISO text": [moment.isoformat() for moment in moments],
    }[form]

    def work() -> int:
        kb = KnowledgeBase()
        for number, time in enumerate(times):
            kb.at(number, time)
        return len(kb.facts)

    return best_of(3, lambda: timed(work))


def dated(quick: bool) -> Iterator[Line]:
    count = 1_000 if quick else 100_000
    plain = isolated(_assertions, count, "number")
    for form in ("datetime", "ISO text"):
        ours = isolated(_assertions, count, form)
        yield compared(f"dated, {count:,} facts as {form}", ours, "plain numbers", plain, 0.5)


def _documents(quick: bool) -> Iterator[tuple[list[Row], list[Row]]]:
    """The links of each consistent document, and a system that loses, infers and errs."""
    rng = random.Random(0)
    for path in sorted(data("timebank").glob("*.tml"))[: 5 if quick else None]:
        kb = reasoner.load(path)
        if not kb.is_consistent():
            continue
        links = [tuple(fact.arguments.values()) for fact in kb.facts]
        definite = [
            (a, r, b) for (a, b), r in kb.minimal_network().definite().items() if r in LABELS
        ]
        system = [row for row in links if rng.random() < 0.7]
        system += rng.sample(definite, min(len(definite), len(links) // 5))
        guess = _base(system)
        for _ in range(len(links) // 10):
            a, b = rng.sample(list(kb.variables), 2)
            guess.interval(a, b)
            if guess.may(a, "before", b):
                system.append(tuple(guess.relate(a, "before", b).arguments.values()))
        yield links, system


def _base(rows: list[Row]) -> KnowledgeBase:
    kb = KnowledgeBase()
    kb.add_all(rows)
    return kb


def _our_scores(documents: list[tuple[list[Row], list[Row]]]) -> Run:
    return timed(lambda: [reasoner.compare(_base(one), _base(other)) for one, other in documents])


def _links(rows: list[Row]) -> set[object]:
    from tieval.links import TLink

    return {TLink(a, b, LABELS[relation]) for a, relation, b in rows}


def _tieval_scores(documents: list[tuple[list[Row], list[Row]]]) -> Run:
    from tieval.evaluate.metrics import temporal_precision, temporal_recall

    warnings.simplefilter("ignore")
    sides = [(_links(system), _links(reference)) for reference, system in documents]
    return timed(lambda: [(*temporal_precision(*s), *temporal_recall(*s)) for s in sides])


def _tieval_verdicts(documents: list[tuple[list[Row], list[Row]]], scores: list[Comparison]) -> Run:
    """How many of the facts that we imply, and of those that we do not, its closure has."""
    from tieval.closure import temporal_closure

    warnings.simplefilter("ignore")
    counts = {True: [0, 0], False: [0, 0]}
    for (reference, system), score in zip(documents, scores, strict=True):
        judged = (
            (system, score.found, score.missed),
            (reference, score.supported, score.unsupported),
        )
        for rows, implied, others in judged:
            closure = temporal_closure(_links(rows))
            for fact in (*implied, *others):
                (link,) = _links([tuple(fact.arguments.values())])
                counts[fact in implied][link in closure] += 1
    return Run(0, counts)


def compare(quick: bool) -> Iterator[Line]:
    need("tieval", "--no-deps tieval")
    documents = list(_documents(quick))
    ours, peer = isolated(_our_scores, documents), isolated(_tieval_scores, documents)
    counts = isolated(_tieval_verdicts, documents, ours.answer).answer
    agree("compare", counts[False][True], 0)  # its closure is sound, though not complete
    total = Comparison.pooled(ours.answer)
    right, stated, found, wanted = map(sum, zip(*peer.answer, strict=True))
    yield Line(
        f"compare, {len(documents)} documents",
        f"{duration(ours.seconds)}: P {float(total.precision):.3f}, R {float(total.recall):.3f}",
        f"tieval {duration(peer.seconds)}: P {right / stated:.3f}, R {found / wanted:.3f}; its "
        f"closure lacks {counts[True][False]} of the {sum(counts[True]):,} facts that we imply",
        f"{figure(peer.seconds / ours.seconds)}×",
        memory=f"{ours.megabytes:.0f} / {peer.megabytes:.0f}",
    )


WORKLOADS = {"log": log, "dated": dated, "compare": compare}
