"""The one table of formats.

A format is a module with `read(text, file) -> Iterator[Document]`, `write(kb) -> str`, or both.
"""

from __future__ import annotations

import os
import re
from importlib import import_module
from types import ModuleType
from typing import NamedTuple, TypeAlias

from reasoner.errors import InvalidInput, suggestion
from reasoner.formats.text import binary_kind

PathLike: TypeAlias = str | os.PathLike[str]
_PROJECT_ROOT = re.compile(rb"<(?:\w+:)?Project\s[^>]*schemas\.microsoft\.com/project")


class Format(NamedTuple):
    """A format, under the name that `--format` takes."""

    name: str
    suffixes: tuple[str, ...]
    path: str  # of its module in this package; a database has none
    verbs: str = "read write"
    takes_options: bool = False  # `read` has `ReadOptions` as a third argument
    is_binary: bool = False  # bytes stand in the place of text
    is_streamed: bool = False  # and here the open file does

    @property
    def module(self) -> ModuleType:
        """Its module, which is imported on first use."""
        return import_module(f"reasoner.formats.{self.path}")


SCRIPT = Format("script", (".tkb",), "script")
DATABASE = Format("sqlite", (".db", ".sqlite"), "")
TIMEML = Format("timeml", (".tml",), "timeml", takes_options=True)
MS_PROJECT = Format("msproject", (".xml", ".mspdi"), "ms_project", "read", takes_options=True)
# It has no file type of its own: it is written as the table that the suffix names.
LOG = Format("log", (), "tables.writing", "write")
FORMATS = (
    SCRIPT,
    Format("csv", (".csv",), "table", takes_options=True),
    Format("tsv", (".tsv",), "tab_table", takes_options=True),
    Format("xlsx", (".xlsx",), "workbook", takes_options=True, is_binary=True),
    Format("parquet", (".parquet",), "parquet", "read", takes_options=True, is_streamed=True),
    LOG,
    Format("xes", (".xes", ".xes.gz"), "xes", "read", takes_options=True, is_streamed=True),
    Format("ics", (".ics",), "calendars", takes_options=True, is_binary=True),
    Format("jsonl", (".jsonl", ".ndjson"), "json_lines"),
    Format("gqr", (".csp",), "gqr"),
    Format("turtle", (".ttl",), "owl_time", takes_options=True),
    Format("rdfxml", (".rdf", ".owl"), "owl_time.rdf_xml", "read", takes_options=True),
    Format("jsonld", (".jsonld",), "owl_time.json_ld", "read", takes_options=True),
    TIMEML,
    MS_PROJECT,
    Format("progen", (".sch",), "progen", "read", takes_options=True),
    Format("psplib", (".sm",), "psplib", "read"),
    Format("patterson", (".rcp",), "patterson", "read"),
    Format("stnu", (".stnu",), "stnu"),
    Format("jobshop", (), "jobshop", "read"),
    Format("qualreas", (".json",), "qualreas", "read"),
    Format("smtlib", (".smt2",), "smtlib", "write"),
    DATABASE,
)
_BY_SUFFIX = {suffix: format for format in FORMATS for suffix in format.suffixes}
_BY_NAME = {s[1:]: format for s, format in _BY_SUFFIX.items()} | {f.name: f for f in FORMATS}

_BY_NAME |= {"json-ld": _BY_NAME["jsonld"], "icalendar": _BY_NAME["ics"]}


def suffixes(verb: str) -> tuple[str, ...]:
    """Those of the formats that one can `"read"`, or `"write"`."""
    return tuple(suffix for suffix, format in _BY_SUFFIX.items() if verb in format.verbs)


def names(verb: str) -> tuple[str, ...]:
    """Those of the formats that one can `"read"`, or `"write"`."""
    return tuple(format.name for format in FORMATS if verb in format.verbs)


def suffix_of(path: PathLike) -> str:
    """The suffix that names a file's format, in lower case."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fspath(path):
        raise InvalidInput(f"expected the path of a file, not {path!r}")
    stem, suffix = os.path.splitext(os.fspath(path).lower())
    both = os.path.splitext(stem)[1] + suffix
    return both if suffix and both in _BY_SUFFIX else suffix


def named(name: str, verb: str) -> Format:
    """The format with that name, or with that suffix."""
    format = _BY_NAME.get(str(name).lower().removeprefix("."))
    if format is None or verb not in format.verbs:
        problem = f"cannot {verb} {format.name}" if format else f"unknown format {str(name)[:60]!r}"
        hint = "" if format else suggestion(name, names(verb))
        raise InvalidInput(f"{problem}; use {', '.join(names(verb))}{hint}")
    return format


def format_of(path: PathLike, name: str | None, verb: str) -> Format:
    """The format that is named, or else that of the file's suffix."""
    suffix, known = suffix_of(path), suffixes(verb)
    if name is not None:
        return named(name, verb)
    if suffix in known:
        return _BY_SUFFIX[suffix]
    choices = f"; use {', '.join(known)}"
    if suffix in _BY_SUFFIX:
        raise InvalidInput(f"cannot {verb} {suffix} files{choices}")
    if verb == "read" and is_ms_project(path):
        return MS_PROJECT
    if verb == "read" and (kind := binary_kind(_opening(path))):
        raise InvalidInput(f"this is a binary file {kind}")
    problem = f"unknown format {suffix!r}" if suffix else "no suffix names its format"
    option = "--format" if verb == "read" else "--to"
    choices += f", or name the format ({option}, in Python format=)"
    raise InvalidInput(problem + choices + suggestion(suffix, known))


def is_ms_project(path: PathLike) -> bool:
    """Whether a file's root element is that of MS Project XML."""
    return bool(_PROJECT_ROOT.search(_opening(path).replace(b"\0", b"")))


def _opening(path: PathLike) -> bytes:
    if not os.path.isfile(path):  # a pipe may never answer
        return b""
    try:
        with open(path, "rb") as stream:
            return stream.read(4096)
    except OSError:
        return b""
