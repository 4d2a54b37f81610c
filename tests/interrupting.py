"""Raising Ctrl-C at a chosen line of Python, by counting and never by a clock."""

import gc
import sys


def run_traced(action, stop_at=None):
    """Run until the `stop_at`th line or call. Returns how many there were, and the exception."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        if event in ("call", "line"):
            count += 1
            if count == stop_at:
                raise KeyboardInterrupt
        return trace

    previous, hook = sys.gettrace(), sys.unraisablehook
    sys.unraisablehook = lambda unraisable: None  # Python drops one that lands in a finaliser
    gc.disable()
    try:
        sys.settrace(trace)
        action()
    except KeyboardInterrupt as interrupt:
        return count, interrupt
    finally:
        sys.settrace(previous)
        sys.unraisablehook = hook
        gc.enable()
    return count, None
