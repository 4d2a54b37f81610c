cimport cython

from reasoner.solver.constraint cimport Variable
from reasoner.solver.solver cimport Solver
from reasoner.store.fact cimport Fact


@cython.final
cdef class Record:
    cdef public Solver solver
    cdef public dict variables, facts, named, _clock_counts, _free_indexes
    cdef public list log
    cdef public object next_id, clocks, _declared, _graph

    cpdef Variable find(self, name)
    cpdef Variable declare(self, name, bint is_point)
    cpdef enter(self, item)
    cpdef leave(self, item)
    cpdef undo(self, Py_ssize_t length)
    cdef _enter_fact(self, Fact fact)
    cdef _leave_fact(self, Fact fact)
    cdef _release_clocks(self, admitted)
