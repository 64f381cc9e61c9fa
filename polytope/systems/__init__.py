"""Any system Ax <= c: its vertices, integrality, TDI and integer decomposition.

Start with ``system``. Hulls and Hilbert bases come from ``normaliz``.
"""
