"""Importing the packages that only some parts need."""

from importlib import import_module
from types import ModuleType

from reasoner.errors import MissingExtra


def require(module: str, extra: str | None) -> ModuleType:
    """Import a module, or raise `MissingExtra` with the command that installs it.

    `extra` is the one of this project that brings the module; `None` if none does.

    >>> require("json", None).dumps([1])
    '[1]'
    """
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        # The name `reasoner` on PyPI belongs to another project, so extras come from a checkout.
        command = (
            f'`pip install ".[{extra}]"` in a checkout' if extra else f"`pip install {package}`"
        )
        raise MissingExtra(f"this needs {package} ({error}); run {command}") from error
