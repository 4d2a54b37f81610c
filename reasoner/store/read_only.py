"""The dictionaries that `kb.graph` hands out. A write to one would never reach the base."""

from __future__ import annotations

from typing import Any, NoReturn, TypeVar

import networkx as nx

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


class ReadOnlyDict(dict[_Key, _Value]):
    """A `dict`, as NetworkX and `json` expect. Every copy of it is a plain one."""

    __slots__ = ()

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise nx.NetworkXError(
            "kb.graph is read-only; set the properties of a variable with "
            "kb.describe(name, key=value), or write to kb.graph.copy()"
        )

    __setitem__ = __delitem__ = __ior__ = clear = popitem = update = _refuse

    def pop(self, key: _Key, /, *default: Any) -> Any:
        """NetworkX's writers pop keys that are not there, which changes nothing."""
        return self._refuse() if key in self else super().pop(key, *default)

    def setdefault(self, key: _Key, default: Any = None, /) -> Any:
        """Only a key that is missing would be written."""
        return self[key] if key in self else self._refuse()

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (), None, None, iter(self.items())


class Attributes(ReadOnlyDict[str, Any]):
    """Those of a node or an edge."""

    __slots__ = ()

    def __deepcopy__(self, memo: dict[int, Any]) -> dict[str, Any]:
        """The values are immutable. `reverse` would otherwise copy a fact for each of its edges."""
        return self.copy()
