cimport cython

from reasoner.solver.solver cimport Solver
from reasoner.store.history cimport History
from reasoner.store.record cimport Record


cdef class State:
    cdef readonly Record _record
    cdef readonly Solver _solver
    cdef readonly History _history
    cdef readonly object _watches, _lock, _timeout
    cdef readonly bint _strict
    cdef object _acquire, _release

    cpdef _deadline(self, timeout)
    cpdef _decide(self, timeout)
    @cython.locals(record=Record, mark=Py_ssize_t)
    cpdef _assert(self, read, tuple arguments, name, source, weight)
    cpdef _finish(self)
