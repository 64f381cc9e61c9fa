"""What LP solvers read and write: ``models`` in LP and MPS format, and their ``solutions``."""
