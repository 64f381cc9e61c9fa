"""Somebody else's answer: a primal point, a dual, or both, checked in exact arithmetic.

given, python_values, python_models       what users bring, as a point and a dual
solver_answer, model_match, model_rows    the same for a solver's solution of a model
orientation                               directions for undirected edges
multipliers, findings, verdicts           any dual as arrays; what fails; the verdict on each half
words, judgement                          those as records, as text and as JSON
own_dual, false_certificate               our own dual, and a false certificate, in the same words
"""
