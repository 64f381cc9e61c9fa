"""All the code that a sceptic must trust. It uses exact arithmetic and the standard library only.

The argument, in the order in which to read it:

rules              a row, a rule, and the bound that multipliers on rows give
branching_rules    the rules of the b-branching polytope
problem            "this is a solution", and "these parts add up to that"
witnesses          "this violates a row"
branch_tree        "this dual, or this tree, bounds all solutions"
claims             each claim from those four, and the sentence that says what was proved

The further rules:

side_constraints   the user's own variables and constraints, and tours
optional_vertices  terminals and prizes

Reading and adding up:

main               from a file to a verdict
values, schema     the format
digraph, matroids  the instance, and the linear test of a b-branching
set_families       sums over many sets at once
flows              all the sets' rows at once, for a fractional point

``polyhedra/`` checks the claims about a whole polyhedron. No other claim loads it.
"""
