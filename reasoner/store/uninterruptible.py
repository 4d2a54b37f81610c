"""Calls whose ending no interrupt can skip. The module is compiled, so none comes between lines."""

from __future__ import annotations

import gc
from collections.abc import Callable
from threading import RLock
from typing import Any, TypeVar

_T = TypeVar("_T")


def holding(lock: RLock, work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work` with a lock held."""
    with lock:
        return work(*arguments)


def ending_with(ending: Callable[[], object], work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, and then `ending` whatever has happened."""
    try:
        return work(*arguments)
    finally:
        to_the_end(ending)


def to_the_end(work: Callable[..., object], *arguments: Any) -> None:
    """Call `work`, and once more if it is cut short. Doing it twice must do no harm."""
    try:
        work(*arguments)
    except BaseException:
        work(*arguments)
        raise


def uncollected(work: Callable[..., _T], *arguments: Any) -> _T:
    """Call `work`, which makes many objects and no cycles, with the garbage collector off."""
    collects = gc.isenabled()
    gc.disable()
    try:
        return work(*arguments)
    finally:
        if collects:
            gc.enable()
