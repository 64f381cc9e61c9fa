"""Searching all small digraphs for a counterexample.

Start with ``run``; ``cases`` says what is enumerated, and ``properties`` what is tested.
"""
