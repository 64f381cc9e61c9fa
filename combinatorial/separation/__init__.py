"""Finding a violated constraint, exactly.

Start with ``subsets``, the search that the others use. ``violations`` lists all that a point
violates, ``membership`` proves where it lies, and ``feasibility`` says why there is no solution.
"""
