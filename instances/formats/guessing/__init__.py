"""What a table does not declare: its dialect, header, layout and columns.

Start with ``header``.
"""
