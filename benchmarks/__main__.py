"""Runs the workloads and prints their table in Markdown."""

import subprocess
import sys

import click

from benchmarks import batch, incremental, metric, shapes
from benchmarks.harness import Line, Skipped

WORKLOADS = {
    "closure": batch.closure,
    "decide": batch.decide,
    "hard": batch.hard,
    "minimal": batch.minimal,
    "corpus": batch.corpus,
    "start": batch.start,
    "timeline": incremental.timeline,
    "conflict": incremental.conflict,
    "wide": shapes.wide,
    "shapes": shapes.shapes,
    "plan": metric.plan,
    "planner": metric.planner,
    "shop": metric.shop,
}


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
