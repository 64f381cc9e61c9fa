"""A false conjecture, for: bbranching sweep examples/polytope-conjecture.py:has_few_facets"""

from bbranching.polytope import Polytope


def has_few_facets(instance):
    """The polytope has at most two facets for each arc."""
    return len(Polytope(instance).facets) <= 2 * instance.m
