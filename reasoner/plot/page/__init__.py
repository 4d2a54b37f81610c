"""`Page`: a picture to explore, as one HTML file that needs no network."""

from __future__ import annotations

from html import escape
from os import PathLike
from pathlib import Path

from reasoner.errors import StorageError


class Page:
    """The text of the file is `html`."""

    def __init__(self, html: str) -> None:
        self.html = html

    def save(self, path: str | PathLike[str]) -> None:
        """Write the file."""
        write(path, self.html.encode())

    def _repr_html_(self) -> str:
        # A frame keeps the page's scripts and styles apart from the notebook's.
        return (
            '<iframe sandbox="allow-scripts" style="width: 100%; height: 640px; border: 0" '
            f'srcdoc="{escape(self.html)}"></iframe>'
        )


def write(path: str | PathLike[str], content: bytes) -> None:
    """Write a finished picture or page."""
    try:
        Path(path).write_bytes(content)
    except OSError as error:
        raise StorageError(f"cannot write {path}: {error.strerror}") from None
