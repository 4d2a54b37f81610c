"""All choice of method. Its numbers stand in `reasoner.solver.tuning`.

`deciding` says whether there is a solution, `parts` how to solve a part afresh, `reading` what the
solutions leave of a pair or a time, and `networks` what they leave of all pairs.
"""
