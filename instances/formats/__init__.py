"""File formats. A reader turns a ``Source`` into a ``Network``, and that becomes an instance.

bytes (source) -> cells (records, delimited) -> ends and attributes (a reader) -> weights (build)
"""
