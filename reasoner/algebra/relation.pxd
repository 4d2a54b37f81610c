import cython


@cython.locals(mask=long, names=list)
cpdef as_relation(relation)
