"""Drawing with matplotlib. Start with ``digraph``, which uses ``layout`` and ``routing``."""
