"""`python -m benchmarks.papers [--quick] [PAPER...]` prints each experiment as a Markdown table."""

from __future__ import annotations

import click

from benchmarks.papers import bessiere, chmeiss_condotta, tempro

PAPERS = {"bessiere": bessiere, "chmeiss-condotta": chmeiss_condotta, "tempro": tempro}


@click.command()
@click.argument("papers", nargs=-1, type=click.Choice(list(PAPERS)))
@click.option("--quick", is_flag=True, help="Take a twentieth of each sample.")
def main(papers: tuple[str, ...], quick: bool) -> None:
    """Rerun the experiments of some papers, or of all."""

    def seeds(count: int) -> range:
        return range(max(1, count // 20) if quick else count)

    for paper in papers or PAPERS:
        for experiment in PAPERS[paper].EXPERIMENTS:
            click.echo(f"{experiment(seeds)}\n")


if __name__ == "__main__":
    main()
