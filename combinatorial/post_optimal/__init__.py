"""What lies around an optimum: the next best solutions, and how far each weight can move.

Start with ``ranking``, which repeats ``subproblems`` and is proved by ``ranking_proof``, or with
``sensitivity``, which finds shortest cycles in the ``exchange_graph``.
"""
