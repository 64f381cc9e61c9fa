import Laminar

/-! Any priced sets as laminar families, numbered as `Family` wants. No proof depends on this. -/

/-- The union of some vertices and some earlier entries. -/
structure SetEntry where
  vertices : Array Nat
  sets : Array Nat
  price : Int
deriving Inhabited

/-- Parents come before their children. Set 0 holds every vertex, and has no price. -/
structure Forest where
  parent : Array Nat := #[0]
  price : Array Int := #[0]
  /-- For each vertex, the smallest set that holds it. -/
  lowest : Array Nat
deriving Inhabited

/-- The nearest ancestor of k whose number is at most `first`, in logarithmic time. -/
private partial def climb (parent jump : Array Nat) (first k : Nat) : Nat :=
  if k ≤ first then k
  else climb parent jump first (if jump[k]! > first then jump[k]! else parent[k]!)

/-- In depth-first order the descendants of a set are an interval. -/
def Forest.toFamily (forest : Forest) : Family := Id.run do
  let count := forest.parent.size
  let mut size := Array.replicate count 1
  for k in (List.range' 1 (count - 1)).reverse do
    let own := size[k]!
    size := size.modify forest.parent[k]! (· + own)
  let mut position := Array.replicate count 0
  let mut next := Array.replicate count 1
  let mut depth := Array.replicate count 0
  let mut jump := Array.replicate count 0
  let mut sets := Array.replicate count (PricedSet.mk 0 count 0 0 0)
  for k in [1:count] do
    let here := next[forest.parent[k]!]!
    let up := position[forest.parent[k]!]!
    position := position.set! k here
    next := (next.set! forest.parent[k]! (here + size[k]!)).set! k (here + 1)
    let price := forest.price[k]!
    sets := sets.set! here ⟨here, here + size[k]!, up, price, price + sets[up]!.withAncestors⟩
    -- Two equal jumps in a row join into one, so their lengths are those of a skew-binary number.
    let once := jump[up]!
    let twice := jump[once]!
    jump := jump.set! here (if depth[up]! + depth[twice]! = 2 * depth[once]! then twice else up)
    depth := depth.set! here (depth[up]! + 1)
  let parent := sets.map (·.parent)
  return ⟨sets, forest.lowest.map (position[·]!), fun p q => climb parent jump (min p q) (max p q)⟩

/-- The entries as they stand, if no vertex and no entry is named twice. -/
private def oneForest (n : Nat) (entries : Array SetEntry) : Option Forest := do
  let count := entries.size
  let mut parent := Array.replicate (count + 1) 0
  let mut lowest := Array.replicate n 0
  for (entry, k) in entries.zipIdx do
    for v in entry.vertices do
      guard (lowest[v]! = 0)
      lowest := lowest.set! v (count - k)
    for child in entry.sets do
      guard (parent[count - child]! = 0)
      parent := parent.set! (count - child) (count - k)
  return ⟨parent, ((entries.map (·.price)).push 0).reverse, lowest⟩

private def spelledOut (n : Nat) (entries : Array SetEntry) : Array SetEntry :=
  entries.foldl (init := #[]) fun done entry =>
    if entry.sets.isEmpty then done.push entry else
      let named := entry.vertices ++ entry.sets.flatMap (done[·]!.vertices)
      let isMember := named.foldl (·.set! · true) (Array.replicate n false)
      done.push ⟨(Array.range n).filter (isMember[·]!), #[], entry.price⟩

/-- From the largest down, each set joins the first forest in which it crosses no other. -/
private def severalForests (n : Nat) (entries : Array SetEntry) : Array Forest := Id.run do
  let priced := (spelledOut n entries).toList.filter (·.price != 0)
  let mut forests : Array Forest := #[]
  for ⟨vertices, _, price⟩ in priced.mergeSort (·.vertices.size ≥ ·.vertices.size) do
    let i := forests.findIdx fun forest =>
      vertices.all (forest.lowest[·]! = forest.lowest[vertices[0]!]!)
    if i = forests.size then forests := forests.push { lowest := .replicate n 0 }
    forests := forests.modify i fun ⟨parents, prices, lowest⟩ =>
      let parents := parents.push lowest[vertices[0]!]!
      ⟨parents, prices.push price, vertices.foldl (·.set! · (parents.size - 1)) lowest⟩
  return forests

def familiesOf (n : Nat) (entries : Array SetEntry) : List Family :=
  if entries.isEmpty then [] else
    match oneForest n entries with
    | some forest => [forest.toFamily]
    | none => (severalForests n entries).toList.map Forest.toFamily
