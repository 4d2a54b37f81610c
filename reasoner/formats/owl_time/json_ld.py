"""OWL-Time in JSON-LD. A context must stand in the file, as none is ever fetched."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from reasoner.errors import InvalidInput
from reasoner.formats import owl_time
from reasoner.formats.options import PLAIN, ReadOptions
from reasoner.formats.statement import Document


def read(text: str, file: str, options: ReadOptions = PLAIN) -> Iterator[Document]:
    """The one network of a file."""
    return owl_time.read_with(_parse, text, file, options)


def _parse(text: str) -> list[Any]:
    from reasoner.formats.owl_time.recording import recorded

    try:
        data = json.loads(text, object_pairs_hook=_without_addresses)
        return recorded(json.dumps(data), "json-ld")
    except InvalidInput:
        raise
    except json.JSONDecodeError as error:
        raise InvalidInput(f"not JSON: {error.msg}").at(None, error.lineno) from None
    except Exception as error:  # rdflib meets bad input with AttributeError, TypeError and more
        raise InvalidInput(f"not JSON-LD: {str(error)[:200]!r}") from None


def _without_addresses(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """Every object passes through here, so a context is refused at whatever depth it is named."""
    for key, value in pairs:
        waiting = [value] if key in ("@context", "@import") else []
        while waiting:
            item = waiting.pop()
            waiting += item if isinstance(item, list) else []
            if isinstance(item, str):
                raise InvalidInput(
                    f"the context {item[:100]!r} is not fetched; put its terms in the file itself"
                )
    return dict(pairs)
