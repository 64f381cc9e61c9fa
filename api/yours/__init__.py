"""Somebody else's answer: a primal point, a dual, or both, judged in exact arithmetic.

given, models, pulp_problems    from what users bring to a point and a dual
primal, dual, pairs             the violated constraints, and the gap by complementary slackness
report, own_dual                those as text and JSON; our own dual in the same words
false_certificate               the same for a certificate that the checker rejects
"""
