"""Formats that number their vertices from 1. Start with ``dimacs``, the shortest."""
