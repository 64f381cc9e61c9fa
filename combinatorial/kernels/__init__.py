"""The inner loops, which numba compiles for large inputs and Python runs for small ones.

Start with ``jit``, which chooses, and then ``arborescence``. ``matrices`` is its counterpart for
dense stacks, and ``flows`` serves packings and cuts.
"""
