/-! Lists of vertices or arcs as sets. -/

/-- The members in order, each once. -/
def distinct (members : Array Nat) : List Nat := members.toList.mergeSort.eraseReps

/-- For each index below `size`, whether it is a member. -/
def marks (size : Nat) (members : List Nat) : Array Bool :=
  members.foldl (·.setIfInBounds · true) (.replicate size false)
