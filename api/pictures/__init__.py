"""Pictures of instances, answers and polytopes.

``choosing`` turns a subject into a plain description, most often a ``Sheet``. ``dot`` writes that
as text, and ``digraphs``, ``charts`` and ``solids`` draw it; only they need matplotlib.
"""

from bbranching.pictures.output import draw

__all__ = ["draw"]
