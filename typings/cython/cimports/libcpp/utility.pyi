from typing import Generic, TypeVar

_First = TypeVar("_First")
_Second = TypeVar("_Second")

class pair(Generic[_First, _Second]):
    first: _First
    second: _Second
    def __init__(self, first: _First, second: _Second) -> None: ...
