cimport cython

from reasoner.solver.constraint cimport Constraint, Variable
from reasoner.solver.propagation cimport Propagation
from reasoner.solver.witness cimport Witness


@cython.final
cdef class Solver:
    cdef public dict constraints, variables
    cdef public set core
    cdef public list grades
    cdef public long long version, _metric_count
    cdef public double _too_wide_from
    cdef public object threads, _verdict, _work
    cdef public Propagation _propagation
    cdef public Witness _witness

    cpdef declare(self, Variable variable)
    cpdef add(self, Constraint constraint)
    cpdef discard(self, Constraint constraint)
    cdef _note_addition(self, item)
    cdef _note_removal(self, item)
    cpdef is_consistent(self, deadline)
    cpdef triangulated(self)
    cpdef Witness endpoint_graph(self)
    cdef bint _propagate(self, deadline)
    @cython.locals(witness=Witness, grades=list)
    cdef _repair_witness(self, deadline)
