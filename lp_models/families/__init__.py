"""The kinds of constraint, one in each file. Start at ``family``."""
