"""What each optional method gains: every input is timed without each method that it runs."""

from collections.abc import Iterator
from time import process_time

from benchmarks.ablation_inputs import INPUTS
from benchmarks.harness import Line, Run, agree, duration, figure, isolated, verdict
from reasoner import Timeout, TooLarge
from reasoner.deadline import within
from reasoner.solver.strategy.table import METHODS, switched_off

OPTIONAL = list(dict.fromkeys(method.name for method in METHODS if method.is_optional))
_LONGEST = 10  # times as long as with the method, after which a run is stopped


def _methods(name: str) -> Run:
    kb, question = INPUTS[name]()
    with kb.profile() as steps:
        question()
    return Run(0, {step.method for step in steps})


def _time(name: str, off: list[str], limit: float | None = None) -> Run:
    """Processor time. The answer is None if the limit is passed."""
    _, question = INPUTS[name]()
    with switched_off(*off):
        started = process_time()
        try:
            answer = within(limit, question)
        except (Timeout, TooLarge):
            answer = None
        return Run(process_time() - started, answer)


def gains(name: str) -> Iterator[tuple[str, Run, Run]]:
    """Each optional method that an input runs, with the runs with it and without."""
    usual = isolated(_time, name, [])
    for method in sorted(isolated(_methods, name).answer.intersection(OPTIONAL)):
        without = isolated(_time, name, [method], _LONGEST * usual.seconds)
        if without.answer is not None:
            agree(f"{name} without {method}", without.answer, usual.answer)
        yield method, usual, without


def ablation(quick: bool) -> Iterator[Line]:
    best: dict[str, tuple[float, str, Run, Run]] = {}
    for name in list(INPUTS)[:3] if quick else INPUTS:
        for method, usual, without in gains(name):
            ratio = without.seconds / usual.seconds
            if ratio > best.get(method, (0,))[0]:
                best[method] = ratio, name, usual, without
    for method in filter(best.__contains__, OPTIONAL):
        ratio, name, usual, without = best[method]
        over = "over " * (without.answer is None)
        yield Line(
            f"{method}: {INPUTS[name].__doc__}",
            duration(usual.seconds),
            f"without it {over}{duration(without.seconds)}",
            f"{over}{figure(ratio)}×",
            verdict("2×", ratio >= 2),
        )


WORKLOADS = {"ablation": ablation}
