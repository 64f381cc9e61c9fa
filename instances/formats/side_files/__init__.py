"""The files that go with a digraph: b, in-degrees, matroids and solutions.

Start with ``vertex_tables``.
"""
