cimport cython

from reasoner.model.constraint cimport Constraint, Variable
from reasoner.solver.engines.backlog cimport Backlog
from reasoner.solver.engines.stn cimport StnAdapter
from reasoner.solver.problem cimport Problem


cdef class Touched:
    cdef readonly object keys, moved, witness, has_retractions


cdef class News(Backlog):
    cdef public set keys
    cdef public bint has_retractions
    cdef public tuple mode

    @cython.locals(variable=Variable)
    cpdef add(self, item)
    cpdef drop(self, item)


@cython.locals(stn=StnAdapter, news=News, keys=set, variables=list)
cpdef touched(Problem problem)
