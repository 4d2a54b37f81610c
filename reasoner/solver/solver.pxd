cimport cython

from reasoner.model.constraint cimport Constraint, Variable
from reasoner.solver.problem cimport Problem


@cython.final
cdef class Solver:
    cdef readonly Problem _problem

    cpdef declare(self, Variable variable)
    cpdef forget(self, Variable variable)
    cpdef add(self, Constraint constraint)
    cpdef drop(self, Constraint constraint)
    cpdef is_consistent(self, bint exact=*)
    @cython.locals(problem=Problem)
    cdef _ask(self, method, tuple arguments)
