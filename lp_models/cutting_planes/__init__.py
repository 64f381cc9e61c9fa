"""Solving the LP over generated subsets: HiGHS in floats, then exact refinement.

Start with ``solve``, the loop; ``cuts`` finds the subsets, and ``refinement`` the exact dual.
"""
