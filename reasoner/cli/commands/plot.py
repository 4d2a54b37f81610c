"""`reasoner plot`: a picture of a file."""

from __future__ import annotations

import warnings
from collections.abc import Hashable
from functools import partial

import click

from reasoner.cli import console
from reasoner.cli.network_choice import chosen_document, network_option
from reasoner.cli.search_progress import with_progress
from reasoner.cli.tolerance import Tolerance, add_tolerance_flags, report_suspended
from reasoner.errors import InvalidInput
from reasoner.extras import require
from reasoner.formats import files
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.knowledge import KnowledgeBase
from reasoner.language.parser import read_term
from reasoner.plot import constraint_graph, timeline


@click.command()
@click.argument("file")
@click.option(
    "-o", "--output", required=True, metavar="OUT", help="The .html, .svg or .png to write."
)
@click.option("--graph", is_flag=True, help="Draw the constraint graph, not a timeline.")
@click.option("--slack/--no-slack", default=True, help="Show how far each variable can move.")
@click.option("--lanes", metavar="BY", help="Group the rows by `resource`, or by a property.")
@click.option("--minimize", metavar="POINT", help="Draw a solution with this as early as can be.")
@click.option("--context", is_flag=True, help="Also draw what lies around a conflict.")
@click.option("--fill", is_flag=True, help="Also draw the fill edges of the graph.")
@click.option("--title", help="A heading for the picture.")
@network_option
@add_tolerance_flags
@console.reading_options
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to each step.")
def plot(
    file: str,
    output: str,
    graph: bool,
    slack: bool,
    lanes: str | None,
    minimize: str | None,
    context: bool,
    fill: bool,
    title: str | None,
    network: int | None,
    tolerance: Tolerance,
    reading: ReadOptions,
    timeout: float | None,
) -> None:
    """Draw a timeline of FILE or, if it is inconsistent, its conflict.

    An .html page can be zoomed and searched, and says why each time is what it is.
    """
    require("matplotlib", "plot")
    from reasoner.plot.picture import format_of

    format_of(output)  # before any long search
    if (graph or fill) and (lanes is not None or minimize is not None):
        raise InvalidInput("--lanes and --minimize are for a timeline, and not for the graph")
    document = chosen_document(file, network, reading)
    warn(document.notes, file)
    kb = files.base_of(document)
    if tolerance:
        kb = kb.fork(**tolerance)
        report_suspended(kb, file, timeout)
    is_consistent = kb.is_consistent(timeout=timeout)
    if is_consistent and not (graph or fill):
        point = None if minimize is None else _point(kb, minimize)
        picture = with_progress(
            partial(
                timeline, kb, title=title, slack=slack, lanes=lanes, minimize=point, timeout=timeout
            )
        )
    else:
        picture = constraint_graph(kb, title=title, context=context, fill=fill, timeout=timeout)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        picture.save(output)
    if any(str(warning.message).startswith("Glyph") for warning in caught):
        console.complain("note: the font lacks some letters of the names; SVG keeps them")
    if not is_consistent:
        console.complain(f"note: {file} is inconsistent, so the picture shows its conflict")


def _point(kb: KnowledgeBase, text: str) -> Hashable:
    """A name as it is, or a term as a script spells it."""
    return text if text in kb else read_term(text, kb.variables.get)
