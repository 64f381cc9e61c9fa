"""Edge lists and matrices, in delimited text or workbooks. Start with ``table``."""
