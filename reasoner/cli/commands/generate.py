"""`reasoner generate`: seeded random networks, as a script or as a file of any format."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import click

from reasoner import generate as models
from reasoner.formats import script
from reasoner.generate import Row, Window

_Command = Callable[..., None]
_TIMELINE_LENGTH = click.IntRange(1, models.MAX_FACTS // 3)  # as the whole base is held at once


@click.group()
def generate() -> None:
    """Make a random network. The same arguments give the same network."""


def _model(function: _Command) -> click.Command:
    """A subcommand with the options that all models share."""
    shared: list[Callable[[_Command], Any]] = [
        click.option("--seed", default=0, show_default=True, help="Which network."),
        click.option(
            "-o",
            "--output",
            type=click.Path(dir_okay=False, path_type=Path),
            help="Write this file, in the format of its suffix, and print no script.",
        ),
    ]
    for option in shared:
        function = option(function)
    return generate.command()(function)


def _emit(output: Path | None, n: int, rows: Iterable[Row], windows: Iterable[Window] = ()) -> None:
    kb = models.as_base(n, rows, windows)
    if output is None:
        click.echo(script.write(kb), nl=False)
    else:
        kb.save(output)


@_model
@click.argument("n", type=int)
@click.argument("degree", type=float)
@click.option("--size", default=6.5, show_default=True, help="Mean basic relations in a label.")
def model_a(n: int, degree: float, size: float, seed: int, output: Path | None) -> None:
    """Nebel's model A: N intervals of mean DEGREE; hardest near 10."""
    _emit(output, n, models.model_a(n, degree, size, seed=seed))


@_model
@click.argument("n", type=int)
@click.argument("density", type=float)
@click.argument("tightness", type=float)
def density_tightness(
    n: int, density: float, tightness: float, seed: int, output: Path | None
) -> None:
    """Bessière's connected n/D/T networks.

    A share DENSITY of the pairs get a label, which forbids each relation with chance TIGHTNESS.
    """
    _emit(output, n, models.density_tightness(n, density, tightness, seed=seed))


@_model
@click.argument("n", type=int)
@click.argument("density", type=float)
@click.option("--noise", default=0.45, show_default=True, help="Chance of each false relation.")
def planted(n: int, density: float, noise: float, seed: int, output: Path | None) -> None:
    """A consistent network, with labels on a share DENSITY of the pairs."""
    _emit(output, n, models.planted(n, density, noise, seed=seed))


@_model
@click.argument("n", type=int)
@click.argument("facts", type=int)
def wide(n: int, facts: int, seed: int, output: Path | None) -> None:
    """True basic relations of FACTS random pairs."""
    _emit(output, n, models.wide(n, facts, seed=seed))


@_model
@click.argument("n", type=_TIMELINE_LENGTH)
@click.option(
    "--arbitrary", default=0.0, show_default=True, help="Share of labels not kept to ORD-Horn."
)
def timeline(n: int, arbitrary: float, seed: int, output: Path | None) -> None:
    """A consistent line of intervals, each tied to 3 recent ones."""
    _emit(output, n, models.timeline(n, arbitrary, seed=seed))


@_model
@click.argument("n", type=int)
@click.argument("horizon", type=int)
@click.argument("extra", type=int)
@click.option("--step", default=1, show_default=True, help="Time between two possible starts.")
@click.option("--unplanted", is_flag=True, help="Hide no solution in the relations.")
def tempro(
    n: int, horizon: int, extra: int, step: int, unplanted: bool, seed: int, output: Path | None
) -> None:
    """TemPro's events in stepped windows.

    All end by HORIZON, and each pair has its true relation and up to EXTRA others.
    """
    events = models.tempro(n, horizon, extra, step=step, solvable=not unplanted, seed=seed)
    _emit(output, n, *events)


@_model
@click.argument("n", type=int)
@click.argument("horizon", type=int)
def single_processor(n: int, horizon: int, seed: int, output: Path | None) -> None:
    """Tasks in windows up to HORIZON that may not overlap."""
    _emit(output, n, *models.single_processor(n, horizon, seed=seed))
