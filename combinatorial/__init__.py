"""The algorithms: greedy, cuts, packing, covering and decomposition.

They are reached through ``bbranching.solve`` and its siblings; these are the types they return.
"""

from .phases import Phase
from .separation.membership import Membership

__all__ = ["Membership", "Phase"]
