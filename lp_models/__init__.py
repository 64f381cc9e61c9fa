"""The LPs: rows, duals, generating subsets, HiGHS, PuLP and exact recovery."""

__all__: list[str] = []
