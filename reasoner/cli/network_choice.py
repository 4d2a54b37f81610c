"""`--network`: one of the networks that a file holds."""

from __future__ import annotations

import click

from reasoner.cli.console import counted
from reasoner.errors import InvalidInput
from reasoner.formats import files
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document

network_option = click.option(
    "--network",
    type=click.IntRange(min=1),
    metavar="N",
    help="Which network of a file that holds several, from 1.",
)


def chosen_document(file: str, network: int | None, reading: ReadOptions) -> Document:
    """The network with that number or, with none, the file's only one."""
    count, first = 0, None
    for count, document in enumerate(files.documents(file, reading), 1):
        if count == network:
            return document
        first = first or document
    if first and network is None and count == 1:
        return first
    missing = "" if network is None else f"there is no network {network}: "
    advice = f"; choose one from 1 to {count} with --network" if count > 1 else ""
    raise InvalidInput(f"{missing}it holds {counted(count, 'network')}{advice}").at(file)
