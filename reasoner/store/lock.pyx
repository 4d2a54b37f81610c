"""A re-entrant lock that costs nothing while no other thread wants it.

`threading.RLock` reads the clock at each call, which took a tenth of an assertion. Here the GIL
guards the fields, so nothing may run Python code between reading and writing them.
"""

cimport cython
from cpython.pythread cimport PyThread_get_thread_ident

from os import getpid
from threading import Lock as Gate


@cython.final
cdef class Lock:
    """Threads that wait get it in their order of coming, and Ctrl-C ends a wait."""

    def __cinit__(self):
        self._waiting = []

    cpdef acquire(self):
        cdef unsigned long thread = PyThread_get_thread_ident()
        if self._depth and self._owner != thread:
            self._wait(thread)
        else:
            self._owner = thread
            self._depth += 1

    cpdef release(self):
        if not self._depth or self._owner != <unsigned long>PyThread_get_thread_ident():
            raise RuntimeError("a block must end in the thread in which it began")
        self._depth -= 1
        while self._waiting and not self._depth:
            self._hand_over()

    def __enter__(self):
        self.acquire()

    def __exit__(self, kind, error, traceback):
        self.release()

    cdef _hand_over(self):
        """To the first in line, whose signal handler may be waiting as well."""
        cdef Py_ssize_t place = 0
        _, thread, process = self._waiting[0]
        while place < len(self._waiting):
            if self._waiting[place][1] != thread or self._waiting[place][2] != process:
                place += 1
                continue
            gate = self._waiting.pop(place)[0]
            if process == getpid():  # a forked child has none of its parent's other threads
                self._owner = thread
                self._depth += 1
                gate.release()

    cdef _wait(self, unsigned long thread):
        gate = Gate()
        gate.acquire()
        place = gate, thread, getpid()
        if not self._depth:  # making those may have run the collector, and with it the owner
            self._owner, self._depth = thread, 1
            return
        self._waiting.append(place)
        try:
            gate.acquire()
        except BaseException:
            if place in self._waiting:
                self._waiting.remove(place)
            else:
                self.release()
            raise
