"""networkx, SciPy, NumPy and pandas.

``from_objects`` and ``from_frames`` turn their objects into arrays, and ``to_objects`` goes back.
"""
