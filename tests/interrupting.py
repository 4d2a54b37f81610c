"""Raising Ctrl-C at a chosen line of Python, by counting and never by a clock."""

import gc
import sys
from dis import opname

LEAVING_A_WITH = (["LOAD_CONST"] * 3, ["PUSH_EXC_INFO", "WITH_EXCEPT_START"])


def is_leaving_a_with(frame):
    """A trace hook runs between the body of a `with` and its `__exit__`. No signal handler does."""
    coming = [opname[code] for code in frame.f_code.co_code[frame.f_lasti :: 2][:3]]
    return any(coming[: len(names)] == names for names in LEAVING_A_WITH)


def run_traced(action, stop_at=None):
    """Run until the `stop_at`th line or call. Returns how many there were, and the exception."""
    count = 0

    def trace(frame, event, argument):
        nonlocal count
        if event in ("call", "line"):
            count += 1
            if count == stop_at:
                if not is_leaving_a_with(frame):
                    raise KeyboardInterrupt
                count -= 1  # the next line takes it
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
