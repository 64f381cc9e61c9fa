"""networkx, SciPy, NumPy and pandas: ``from_objects`` reads theirs, ``to_objects`` writes."""
