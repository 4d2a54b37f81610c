"""`reasoner plot`: a picture of a file."""

from __future__ import annotations

import warnings

import click

from reasoner.cli import console
from reasoner.errors import InvalidInput
from reasoner.extras import require
from reasoner.formats import files
from reasoner.formats.notes import warn
from reasoner.formats.statement import Document
from reasoner.plot import constraint_graph, timeline


@click.command()
@click.argument("file")
@click.option("-o", "--output", required=True, metavar="OUT", help="The .svg or .png to write.")
@click.option("--graph", is_flag=True, help="Draw the constraint graph, not a timeline.")
@click.option("--slack/--no-slack", default=True, help="Show how far each variable can move.")
@click.option("--title", help="A heading for the picture.")
@click.option(
    "--network",
    metavar="N",
    help="Which of several networks: its number from 1.",
    type=click.IntRange(1),
)
@console.encoding_option
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to each step.")
def plot(
    file: str,
    output: str,
    graph: bool,
    slack: bool,
    title: str | None,
    network: int | None,
    encoding: str | None,
    timeout: float | None,
) -> None:
    """Draw a timeline of FILE or, if it is inconsistent, its conflict."""
    require("matplotlib", "plot")
    from reasoner.plot.picture import format_of

    format_of(output)  # before any long search
    document = _chosen(file, network, encoding)
    warn(document.notes, file)
    kb = files.base_of(document)
    is_consistent = kb.is_consistent(timeout=timeout)
    if is_consistent and not graph:
        picture = timeline(kb, title=title, slack=slack, timeout=timeout)
    else:
        picture = constraint_graph(kb, title=title, timeout=timeout)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        picture.save(output)
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        console.complain("note: the font lacks some letters of the names; SVG keeps them")
    if not is_consistent:
        console.complain(f"note: {file} is inconsistent, so the picture shows its conflict")


def _chosen(file: str, network: int | None, encoding: str | None) -> Document:
    count, chosen = 0, None
    for count, document in enumerate(files.documents(file, encoding=encoding), 1):
        if count == network:
            return document
        chosen = chosen or document
    if chosen and network is None and count == 1:
        return chosen
    advice = f"; choose one from 1 to {count} with --network" if count else ""
    raise InvalidInput(f"it holds {console.counted(count, 'network')}{advice}").at(file)
