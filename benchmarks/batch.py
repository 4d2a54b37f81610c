"""Whole networks at once: closure, decide, minimal, corpus and start."""

import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from itertools import combinations
from pathlib import Path
from random import Random

import reasoner
from benchmarks.harness import (
    Line,
    Run,
    best_of,
    command,
    compared,
    data,
    duration,
    gqr,
    in_turns,
    isolated,
    need,
    timed,
    total,
)
from reasoner import KnowledgeBase, Relation, Timeout, generate
from reasoner.generate import Row


def loaded(rows: list[Row], threads: int = 1) -> KnowledgeBase:
    kb = KnowledgeBase(threads=threads)
    kb.add_all(rows)
    return kb


def _saved(n: int, rows: list[Row], path: Path) -> Path:
    kb = KnowledgeBase()
    kb.interval(*range(n))
    kb.add_all(rows)
    kb.save(path)
    return path


def _our_closure(n: int, rows: list[tuple[int, list[str], int]], counts_assertions: bool) -> Run:
    """In a fresh process, so that whatever the first calls import or set up is counted."""
    kb = KnowledgeBase()
    loading, closing = timed(lambda: [kb.relate(*row) for row in rows]), timed(kb.closure)
    seconds = closing.seconds + loading.seconds * counts_assertions
    return Run(
        seconds, sum(len(closing.answer[a, b]) * (a + b) for a, b in combinations(range(n), 2))
    )


def _gqr_label_sum(n: int, path: Path) -> int:
    labels = re.findall(r"(\d+) +(\d+) +\((.*)\)", gqr("pc", "-S", path).answer)
    size = {(int(a), int(b)): len(names.split()) for a, b, names in labels}
    return sum(size.get((a, b), 13) * (a + b) for a, b in combinations(range(n), 2))


def closure(quick: bool) -> Iterator[Line]:
    for n, density in [(60, 0.25)] if quick else [(300, 0.25), (600, 0.25), (1000, 0.1)]:
        planted = generate.planted(n, density, seed=n)
        rows = [(a, list(names), b) for a, names, b in planted]
        with tempfile.TemporaryDirectory() as folder:
            path = _saved(n, planted, Path(folder, "planted.csp"))
            label_sum = _gqr_label_sum(n, path)  # printing is not timed
            peer, alone, in_all = in_turns(
                5, (gqr, "pc", path), (_our_closure, n, rows, False), (_our_closure, n, rows, True)
            )
        peer.answer, name, has_target = label_sum, f"closure ({n}, {density})", n >= 600
        yield compared(name, alone, "GQR", peer, 30 * has_target)
        yield compared(f"{name}, with assertions", in_all, "GQR", peer, 5 * has_target)


def _our_verdicts(paths: list[Path], threads: int, limit: float | None = None) -> Run:
    def decide_all() -> list[bool | None]:
        verdicts: list[bool | None] = []
        for path in paths:
            for kb in reasoner.load_all(path):
                if threads > 1:
                    kb = loaded([tuple(f.arguments.values()) for f in kb.facts], threads)  # noqa: PLW2901
                try:
                    verdicts.append(kb.is_consistent(timeout=limit))
                except Timeout:
                    verdicts.append(None)
        return verdicts

    return timed(decide_all)


def _gqr_verdicts(paths: list[Path], limit: float = 600) -> Run:
    run = total(gqr("c", "-c", "horn", path, limit=limit) for path in paths)
    run.answer = [
        verdict
        for output in run.answer
        for verdict in (
            [None]
            if output is None
            else [d == "1" for d in re.findall(r"(?m)^#.*: ([01])$", output)]
        )
    ]
    return run


def _decided(name: str, paths: list[Path]) -> Iterator[Line]:
    peer, alone, paired = in_turns(
        3, (_gqr_verdicts, paths), (_our_verdicts, paths, 1), (_our_verdicts, paths, 2)
    )
    yield compared(name, alone, "GQR", peer, 10)
    yield compared(f"{name}, 2 threads", paired, "GQR", peer)


def decide(quick: bool) -> Iterator[Line]:
    if not quick:
        shared = [*sorted(data("allen-hard").glob("*.csp")), data("gqr") / "example-5x320.csp"]
        yield from _decided("decide, 27 shared networks", shared)
    n, seeds = (30, range(2)) if quick else (100, range(7000, 7008))
    with tempfile.TemporaryDirectory() as folder:
        fresh = [
            _saved(n, generate.model_a(n, degree, seed=seed), Path(folder, f"{degree}-{seed}.csp"))
            for degree in (9.5, 10, 10.5)
            for seed in seeds
        ]
        yield from _decided(f"decide, {len(fresh)} fresh A({n}, 9.5 to 10.5)", fresh)


def hard(quick: bool) -> Iterator[Line]:
    n, limit = (30, 5) if quick else (200, 30)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(1 if quick else 3):
            path = _saved(n, generate.model_a(n, 10.5, seed=seed), Path(folder, "hard.csp"))
            runs = isolated(_our_verdicts, [path], 2, limit), _gqr_verdicts([path], limit)
            name = f"A({n}, 10.5), seed {seed}, 2 threads"
            if all(run.answer != [None] for run in runs):
                yield compared(name, runs[0], "GQR", runs[1])
            else:
                ours, peer = (
                    f"over {limit} s" if r.answer == [None] else duration(r.seconds) for r in runs
                )
                yield Line(name, ours, f"GQR {peer}")


def _minimal(rows: list[Row], sample: list[tuple[int, int]]) -> Run:
    import numpy  # noqa: F401 - importing is not part of the work

    run = timed(loaded(rows).minimal_network)
    return Run(run.seconds, [run.answer[pair] for pair in sample])


def _one_decision_each(rows: list[Row], sample: list[tuple[int, int]], pairs: int) -> Run:
    def feasible(a: int, b: int) -> Relation:
        return Relation(
            r for r in ~Relation() if loaded([*rows, (a, Relation(r), b)]).is_consistent()
        )

    run = timed(lambda: [feasible(*pair) for pair in sample])
    return Run(run.seconds * pairs / len(sample), run.answer)


def minimal(quick: bool) -> Iterator[Line]:
    n, count, sampled = (15, 1, 3) if quick else (50, 5, 40)
    networks = (generate.model_a(n, 9.5 if n > 20 else 5, seed=seed) for seed in range(1000))
    consistent = (rows for rows in networks if loaded(rows).is_consistent())
    pairs = list(combinations(range(n), 2))
    cases = [(next(consistent), Random(case).sample(pairs, sampled)) for case in range(count)]
    ours = total(isolated(_minimal, *case) for case in cases)
    peer = total(isolated(_one_decision_each, *case, len(pairs)) for case in cases)
    yield compared(f"minimal, {count} A({n}, 9.5)", ours, "a decision each", peer, 50)


def _our_corpus(documents: list[list[Row]]) -> Run:
    import numpy  # noqa: F401 - importing is not part of the work

    run = best_of(3, lambda: timed(lambda: [loaded(rows).minimal_network() for rows in documents]))
    return Run(run.seconds, [network.definite() for network in run.answer])


_TIMEML = {
    "before": "BEFORE",
    "after": "AFTER",
    "meets": "IBEFORE",
    "met_by": "IAFTER",
    "contains": "INCLUDES",
    "during": "IS_INCLUDED",
    "starts": "BEGINS",
    "started_by": "BEGUN_BY",
    "finishes": "ENDS",
    "finished_by": "ENDED_BY",
    "equals": "SIMULTANEOUS",
}


def _tieval_corpus(documents: list[list[Row]]) -> Run:
    from tieval.closure import temporal_closure
    from tieval.links import TLink

    warnings.simplefilter("ignore")
    links = [{TLink(a, b, _TIMEML[str(r)]) for a, r, b in rows} for rows in documents]
    run = best_of(3, lambda: timed(lambda: [temporal_closure(some) for some in links]))
    name_of = {timeml: name for name, timeml in _TIMEML.items()}
    run.answer = [
        [
            (x.source, name_of[x.relation.interval], x.target)
            for x in found
            if x.relation.interval in name_of
        ]
        for found in run.answer
    ]
    return run


def corpus(quick: bool) -> Iterator[Line]:
    need("tieval", "--no-deps tieval")
    bases = (
        reasoner.load(path)
        for path in sorted(data("timebank").glob("*.tml"))[: 5 if quick else None]
    )
    documents = [
        [tuple(f.arguments.values()) for f in kb.facts] for kb in bases if kb.is_consistent()
    ]
    ours, peer = isolated(_our_corpus, documents), isolated(_tieval_corpus, documents)
    # tieval finds only some of the definite relations, so agreement is that we have each of them.
    confirmed = [
        [
            (a, name, b)
            for a, name, b in links
            if a == b
            or (definite.get((a, b)) or definite.get((b, a), Relation()).converse()) == {name}
        ]
        for definite, links in zip(ours.answer, peer.answer, strict=True)
    ]
    ours.answer = confirmed
    yield compared(f"corpus, {len(documents)} documents", ours, "tieval", peer, 5)


def start(quick: bool) -> Iterator[Line]:
    scenario = Path(__file__).parents[1] / "scenarios" / "commute.tkb"
    repeats = 1 if quick else 10
    ours = best_of(repeats, lambda: command(sys.executable, "-m", "reasoner", "run", scenario))
    peer = best_of(repeats, lambda: command(sys.executable, "-c", "import networkx, numpy"))
    if "contains" not in ours.answer:
        sys.exit("start: the scenario did not run")
    ours.answer = peer.answer = None
    yield compared("start", ours, "importing NetworkX and NumPy", peer, 1 / 1.5)


WORKLOADS = {
    "closure": closure,
    "decide": decide,
    "hard": hard,
    "minimal": minimal,
    "corpus": corpus,
    "start": start,
}
