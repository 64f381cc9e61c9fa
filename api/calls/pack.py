"""Until its callers have moved."""

from bbranching.calls.solve import pack

__all__ = ["pack"]
