"""Runs the workloads and prints their table in Markdown."""

import subprocess
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

import click

from benchmarks.harness import Line, Skipped


def _workloads() -> dict[str, Callable[[bool], Iterator[Line]]]:
    """Each module lists its own in `WORKLOADS`."""
    names = [module.name for module in iter_modules([str(Path(__file__).parent)])]
    modules = [import_module(f"benchmarks.{name}") for name in names if name != "__main__"]
    return {name: run for m in modules for name, run in getattr(m, "WORKLOADS", {}).items()}


WORKLOADS = _workloads()


@click.command()
@click.argument("names", nargs=-1, type=click.Choice([*WORKLOADS, "storage"]))
@click.option("--quick", is_flag=True, help="Small sizes: shows that it runs, not how fast.")
def main(names: tuple[str, ...], quick: bool) -> None:
    """Run the named workloads, or all of them."""
    click.echo(Line("Workload", "Ours", "Peer", "Ratio", "Target", "Peak MB, ours / peer"))
    click.echo(Line(*["---"] * 6))
    for name, workload in WORKLOADS.items():
        if name in names or not names:
            try:
                for line in workload(quick):
                    click.echo(line)
            except Skipped as reason:
                click.echo(Line(name, f"skipped: {reason}"))
    if "storage" in names or not names:
        command = [sys.executable, "-m", "benchmarks.storage", *["--quick"] * quick]
        click.echo()
        subprocess.run(command, check=True)


if __name__ == "__main__":
    main()
