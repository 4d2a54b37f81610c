"""`reasoner plot`: a picture of a file."""

from __future__ import annotations

import shlex
import warnings
from collections.abc import Callable, Hashable
from functools import partial
from typing import Any, NamedTuple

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

_PICTURE_OPTIONS = (
    click.option("--graph", is_flag=True, help="Draw the constraint graph, not a timeline."),
    click.option("--slack/--no-slack", default=True, help="Show how far each variable can move."),
    click.option("--lanes", metavar="BY", help="Group the rows by `resource`, or by a property."),
    click.option("--color", metavar="BY", help="Colour the bars by `resource`, or by a property."),
    click.option(
        "--minimize", metavar="POINT", help="Draw a solution with this as early as can be."
    ),
    click.option("--context", is_flag=True, help="Also draw what lies around a conflict."),
    click.option("--fill", is_flag=True, help="Also draw the fill edges of the graph."),
    click.option("--title", help="A heading for the picture."),
)


class Look(NamedTuple):
    """What the options ask of a picture."""

    graph: bool
    slack: bool
    lanes: str | None
    color: str | None
    minimize: str | None
    context: bool
    fill: bool
    title: str | None

    def check(self, output: str) -> None:
        """Refuse what cannot be drawn, before any long search."""
        require("matplotlib", "plot")
        from reasoner.plot.picture import format_of

        format_of(output)
        if (self.graph or self.fill) and (self.lanes, self.color, self.minimize) != (None,) * 3:
            raise InvalidInput(
                "--lanes, --color and --minimize are for a timeline, and not for the graph"
            )

    def write(self, kb: KnowledgeBase, output: str, timeout: float | None) -> bool:
        """Draw a base into a file, and say whether it is consistent."""
        is_consistent = kb.is_consistent(timeout=timeout)
        common: dict[str, Any] = {"title": self.title, "timeout": timeout}
        if is_consistent and not (self.graph or self.fill):
            point = None if self.minimize is None else _point(kb, self.minimize)
            drawn = partial(timeline, kb, slack=self.slack, lanes=self.lanes, color=self.color)
            picture = with_progress(partial(drawn, minimize=point, **common))
        else:
            picture = constraint_graph(kb, context=self.context, fill=self.fill, **common)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            picture.save(output)
        if any(str(warning.message).startswith("Glyph") for warning in caught):
            console.complain("note: the font lacks some letters of the names; SVG keeps them")
        return is_consistent


def _picture_options(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in reversed(_PICTURE_OPTIONS):
        command = option(command)
    return command


def read_look(text: str) -> Look:
    """The options, as they would be typed after the command."""
    parser = click.command(add_help_option=False)(_picture_options(lambda: None))
    try:
        return Look(**parser.make_context(":plot", shlex.split(text)).params)
    except click.UsageError as error:
        raise InvalidInput(error.format_message()) from None
    except ValueError:
        raise InvalidInput("a quotation mark is left open") from None


@click.command()
@click.argument("file")
@click.option(
    "-o", "--output", required=True, metavar="OUT", help="The .html, .svg or .png to write."
)
@_picture_options
@network_option
@add_tolerance_flags
@console.reading_options
@click.option("--timeout", type=float, metavar="SECONDS", help="The time allowed to each step.")
def plot(
    file: str,
    output: str,
    network: int | None,
    tolerance: Tolerance,
    reading: ReadOptions,
    timeout: float | None,
    **options: Any,
) -> None:
    """Draw a timeline of FILE or, if it is inconsistent, its conflict.

    A plan is drawn as a Gantt chart. An .html page can be zoomed and searched, and says why each
    time is what it is.
    """
    look = Look(**options)
    look.check(output)
    document = chosen_document(file, network, reading)
    warn(document.notes, file)
    kb = files.base_of(document)
    if tolerance:
        kb = kb.fork(**tolerance)
        report_suspended(kb, file, timeout)
    if not look.write(kb, output, timeout):
        console.complain(f"note: {file} is inconsistent, so the picture shows its conflict")


def _point(kb: KnowledgeBase, text: str) -> Hashable:
    """A name as it is, or a term as a script spells it."""
    return text if text in kb else read_term(text, kb.variables.get)
