"""Formats whose edges carry named attributes. Start with ``attributes``, which they share."""
