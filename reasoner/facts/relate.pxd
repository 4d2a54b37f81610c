from reasoner.solver.constraint cimport Constraint
