"""The algorithms: greedy, cuts, packing, covering and decomposition.

They are reached through ``bbranching.solve`` and its siblings; these are the types they return.
"""

from .membership import Membership
from .phases import Phase

__all__ = ["Membership", "Phase"]
