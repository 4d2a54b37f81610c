"""`reasoner convert`: from one format to another."""

from __future__ import annotations

import click

from reasoner.cli import console
from reasoner.errors import InvalidInput
from reasoner.formats import files
from reasoner.formats.notes import warn
from reasoner.formats.options import ReadOptions
from reasoner.formats.statement import Document
from reasoner.knowledge import KnowledgeBase


@click.command(
    epilog=f"Reads {' '.join(files.READABLE)}. Writes {' '.join(files.WRITABLE)}.",
)
@click.argument("source", metavar="IN")
@click.argument("target", metavar="OUT")
@click.option(
    "--network",
    type=click.IntRange(min=1),
    metavar="N",
    help="Which network of a file that holds several, from 1.",
)
@console.reading_options
def convert(source: str, target: str, network: int | None, reading: ReadOptions) -> None:
    """Write a file's facts in another format.

    The suffixes name the formats. If OUT cannot hold a fact, nothing is written.
    """
    document = _chosen(source, network, reading)
    warn(document.notes, source)
    kb = KnowledgeBase()
    files.apply_all(kb, document.statements)  # with the sources that they state, and no others
    kb.save(target)


def _chosen(source: str, network: int | None, reading: ReadOptions) -> Document:
    if network is None:
        return files.only_document(source, reading)
    count = 0
    for count, document in enumerate(files.documents(source, reading), 1):
        if count == network:
            return document
    holds = console.counted(count, "network")
    raise InvalidInput(f"there is no network {network}: it holds {holds}").at(source)
