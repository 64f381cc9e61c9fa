"""Linear programs in the file formats of other programs. Start with ``writers``."""
