cimport cython

from reasoner.solver.engines.chordal cimport ChordalAdapter
from reasoner.solver.problem cimport Problem

cdef int ARBITRARY, COMPOUND


@cython.locals(chordal=ChordalAdapter)
cpdef decide(Problem problem)
@cython.locals(chordal=ChordalAdapter)
cdef ChordalAdapter _while_cheap(Problem problem)
