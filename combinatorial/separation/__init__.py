"""Finding a violated constraint, exactly.

Start with ``subsets``, for a point; ``feasibility`` does it for a question with no solution.
"""
