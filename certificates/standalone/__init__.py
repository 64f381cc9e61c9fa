"""All the code that a sceptic must trust. It uses exact arithmetic and the standard library only.

main                      start here: from a file to a verdict
values, schema            the format
digraph, matroids         what a b-branching is
set_families, duality     why a dual bounds every solution
infeasibility             why a violated constraint rules a solution out
points                    why a fractional point meets every constraint
claims                    each claim, from those
side_constraints          the user's own variables and constraints
branch_tree               why a branch-and-bound tree leaves out no better solution
tree_claims               the claims that need those two
"""
