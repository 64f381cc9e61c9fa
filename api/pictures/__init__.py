"""Pictures of instances, answers and polytopes.

``subjects`` turns a subject into a plain description, most often a ``Sheet``. ``dot`` writes that
as text, and ``mpl`` draws it; only that folder needs matplotlib.
"""

from bbranching.pictures.output import draw

__all__ = ["draw"]
