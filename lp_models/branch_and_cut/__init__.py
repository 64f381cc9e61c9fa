"""Branch and cut, for a problem with side constraints. Start with ``proof``.

``scaled`` and ``pool`` hold the problem in integers, and evaluate multipliers exactly. ``root``
finds a first solution and a bound, with ``heuristics`` and ``lagrangian``; ``search`` grows the
tree from there, with ``nodes`` and ``branching``, on the LP in ``relaxation``. ``stages`` joins
several searches where weights nearly tie. ``solve`` is the way in from PuLP.
"""
