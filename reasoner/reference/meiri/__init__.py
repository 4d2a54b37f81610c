"""Networks that mix qualitative and quantitative constraints.

I. Meiri, "Combining qualitative and quantitative constraints in temporal reasoning", Artificial
Intelligence 87, 1996.
"""
