"""Finding the certificates of claims about a polyhedron. Nothing here is trusted.

prover        start here: each statement about a system
simplex       linear and integer programs, with multipliers and trees
covers        bases that cover a cone, and the walk over the vertices
solutions     inequalities and faces of the b-branchings, at any size
documents     checking, joining and comparing certificates
"""
