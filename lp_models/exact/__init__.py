"""Linear algebra and linear programming in rational numbers.

Start with ``verify_lp``, which says what proves an LP's optimum. ``simplex`` is sparse and starts
warm; ``dense_simplex`` is several times as fast on tiny LPs.
"""
