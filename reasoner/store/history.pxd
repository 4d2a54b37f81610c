cimport cython

from reasoner.store.lock cimport Lock
from reasoner.store.record cimport Record


@cython.final
cdef class History:
    cdef Record _record
    cdef readonly list marks
    cdef public object journal, observer
    cdef object _guard
    cdef Lock _lock
    cdef Py_ssize_t _floor, _groups
    cdef list _unwritten, _encoded
    cdef bint _is_telling, _has_news

    @cython.locals(mark=Py_ssize_t)
    cpdef state(self, kind, tuple arguments, name, source, weight)
    cpdef close(self, bint keep)
    cdef Py_ssize_t open_block(self) except -1
    cdef close_block(self, Py_ssize_t outer_floor, bint keep)
    @cython.locals(log=list)
    cdef _commit(self)
    cdef _tell_observer(self)


@cython.final
cdef class Block:
    cdef History _history
    cdef object _target, _keep
    cdef Py_ssize_t _outer_floor
