"""The public calls, one to a file: from keywords to a ``Question``, and from a proof to a result.

Start with ``solve``, and then ``check``, which compares the greedy with the LP and its dual.
"""
