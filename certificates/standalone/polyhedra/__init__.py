"""The claim ``polyhedron``. Nothing here plays a part in any other claim.

rows          a point of Ax <= c, a valid inequality, and a tree that leaves no integer point
cones         why some bases cover a cone, and so why a list of vertices is complete
digraphs      the paper's system for an instance, and the hull of its b-branchings
statements    each statement, from those
"""

from .statements import check

__all__ = ["check"]
