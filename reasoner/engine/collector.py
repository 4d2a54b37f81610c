"""Sparing Python's cycle collector the millions of objects that cannot be part of a cycle."""

import cython

if not cython.compiled:
    from reasoner.engine.records import PyObject_GC_IsTracked, untrack


def exempt(parts: tuple[object, ...], *owners: object) -> None:
    """Stop tracking immutable owners, if they could be on a cycle only through untracked parts.

    CPython does the same for tuples. A full collection of a large base would take seconds.
    """
    for part in parts:
        if PyObject_GC_IsTracked(part):
            return
    for owner in owners:
        if PyObject_GC_IsTracked(owner):
            untrack(owner)
