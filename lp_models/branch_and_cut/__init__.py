"""A b-branching or a packing under further linear constraints. Start with ``solve``."""
