"""Somebody else's answer: a primal point, a dual, or both, checked in exact arithmetic.

given, python_values, pulp_problems       what users bring, as a point and a dual
solver_answer, model_match, model_rows    the same for a solver's solution of a model
multipliers, findings, verdicts           any dual as arrays; what fails; the verdict on each half
words, report                             those as text and as JSON
own_dual, false_certificate               our own dual, and a false certificate, in the same words
"""
