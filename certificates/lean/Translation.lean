import Checker
import Forests
import Reader

/-!
From a certificate's dual, tree or witness to the evidence that the checker takes. No proof depends
on this: a mistake here can lose a true claim, but cannot pass a false one.

It also holds a proof to the letter of the format. A dual with one wrong entry is rejected, although
the rest of it might still prove the claim, so that both checkers accept the same files.
-/

/-- Breadth first along F from the unsaturated vertices. Those that it misses have the place n. -/
def orderOf (P : Problem) (F : ArcSet) : Problem.Order := Id.run do
  let arcs := P.arcsIn F
  let degree := tally P.n arcs P.head fun _ => 1
  let successors := buckets P.n (arcs.map fun a => (P.tail a, P.head a))
  let mut queue := (Array.range P.n).filter fun v => degree[v]! < P.b v
  let mut place := queue.zipIdx.foldl (fun place (v, i) => place.set! v i) (Array.replicate P.n P.n)
  for i in [0:P.n] do
    let some u := queue[i]? | break
    for v in successors[u]! do
      if place[v]! = P.n then
        place := place.set! v queue.size
        queue := queue.push v
  return ⟨(place[·]!), (queue.getD · 0)⟩

/-- Multipliers as a certificate has them. With in-degrees, its sets are cuts and p is turned. -/
structure Prices where
  objective : Rat := 0
  vertex : Array Rat
  sets : Array (Array Nat × Array Nat × Rat) := #[]
  arcs : Array (Nat × Rat) := #[]
  leaving : Array (Nat × Rat) := #[]
  rows : Array (Nat × Rat) := #[]

def Prices.scale (prices : Prices) : Nat :=
  let numbers := prices.vertex ++ prices.sets.map (·.2.2) ++
    (prices.arcs ++ prices.leaving ++ prices.rows).map (·.2)
  numbers.foldl (fun scale x => if scale % x.den = 0 then scale else scale.lcm x.den)
    prices.objective.den

def scaledBy (scale : Nat) (x : Rat) : Int := x.num * (scale / x.den : Nat)

def spreadOut (scale size : Nat) (pairs : Array (Nat × Rat)) : Array Int :=
  tally size pairs.toList (·.1) (scaledBy scale ·.2)

/-- The arcs that enter a cut are those into its vertices, less those inside it. -/
def Prices.toMultipliers (prices : Prices) (P : Problem) (M : Model) : Multipliers :=
  let scale := prices.scale
  let families := familiesOf P.n <| prices.sets.map fun (vertices, sets, price) =>
    ⟨vertices, sets, scaledBy scale price⟩
  { objective := (scaledBy scale prices.objective).toNat
    entering := prices.vertex.mapIdx fun v p =>
      if P.hasInDegrees then -scaledBy scale p - total families (·.around v v) else scaledBy scale p
    leaving := spreadOut scale P.n prices.leaving
    rows := spreadOut scale M.rows.size prices.rows
    families }

def readDual (P : Problem) (json : Json) (pool : Array (Array Nat) := #[]) : Reading Prices := do
  unless (← (json.get "flats").entries "flats").isEmpty do notCovered "flats"
  let own ← (← (json.get "sets").entries "sets").mapIdxM fun position entry => do
    entry.keys "a set" ["price"] ["vertices", "sets"]
    return (← (entry.get "vertices").indices "vertices" P.n,
      ← (entry.get "sets").indices "sets" position, ← (entry.get "price").number "a price")
  let named ← (json.get "subsets").pairs "subsets" pool.size
  let sets := own ++ named.map fun (position, price) => (pool[position]!, #[], price)
  for (vertices, earlier, price) in sets do
    require (vertices.size + earlier.size > 0) "a set of the dual is empty"
    require (0 ≤ price) "the dual variable of a set is negative"
  let arcs ← (json.get "arc").pairs "arc" P.m
  if (distinct (arcs.map (·.1))).length < arcs.size then malformed "the dual has an arc twice"
  return { vertex := ← (json.get "vertex").numbers "vertex" P.n, sets, arcs }

def Box.usable (P : Problem) (box : Box) : List Nat :=
  let filled := box.inDegrees P
  box.ones ++ box.free.filter (!isCrowdedOut P filled ·)

/-- A `dual` or `cut_dual` is a tree of one leaf, in which the box does the work of q. -/
def dualNode (P : Problem) (dual : Prices) : Node := fun M box => do
  let prices := { dual with objective := M.unit }
  let y := prices.toMultipliers P M
  let q := spreadOut prices.scale P.m prices.arcs
  require (prices.arcs.all fun (a, price) => 0 ≤ price || P.forced a)
    "the dual variable of an arc is negative"
  if let some a := (box.usable P).find? fun a => y.reducedCost P M a > q[a]! then
    rejected s!"the dual fails at arc {a}"
  require (y.right P M box + q.sum = y.objective * (M.goal - 1)) "the dual's bound is not the value"
  return .close y

/-! ## Witnesses, as leaves with no objective -/

section
variable (P : Problem) (M : Model) (box : Box)

def noMultipliers : Multipliers :=
  ⟨0, .replicate P.n 0, .replicate P.n 0, .replicate M.rows.size 0, []⟩

/-- Too many chosen arcs enter v, or too few can. -/
def atVertex (v : Nat) : Step :=
  let y := noMultipliers P M
  let sign := if (box.inDegrees P)[v]! > P.capacity v then 1 else -1
  .close { y with entering := y.entering.set! v sign }

def atSet (X : List Nat) : Step :=
  .close { noMultipliers P M with families := familiesOf P.n #[⟨X.toArray, #[], 1⟩] }

inductive Witness
  | vertex (v : Nat)
  | set (X : List Nat)
  | arc (a : Nat)

def readWitness (json : Json) : Reading Witness := do
  match json with
  | .object #[("vertex", v)] => .vertex <$> v.index "a witness" P.n
  | .object #[("arc", a)] => .arc <$> a.index "a witness" P.m
  | .object #[("set", X)] =>
    let X ← X.indices "a witness" P.n
    require (X.size > 0) "the witness is an empty set"
    return .set (distinct X)
  | .object #[("flat", _)] => notCovered "flats"
  | _ => malformed "a witness has just one of the keys vertex, set, arc and flat"

def Witness.isViolatedBy (arcs : List Nat) : Witness → Bool
  | .vertex v => arcs.countP (P.head · = v) > P.b v
  | .set X =>
    let inside := marks P.n X
    arcs.countP (fun a => inside[P.tail a]! && inside[P.head a]!) ≥ (X.map P.b).sum
  | .arc _ => false

def Witness.step : Witness → Reading Step
  | .vertex v => pure (atVertex P M box v)
  | .set X => pure (atSet P M X)
  | .arc _ => rejected "the witness is not violated"

def blocked : Witness → Reading Step
  | .vertex v => pure (atVertex P M box v)
  | .arc _ => rejected "the witness against in-degrees must be a vertex or a set"
  | .set X => do
    let inside := marks P.n X
    let taken := tally P.n (box.ones.filter (inside[P.tail ·]!)) P.head fun _ => 1
    let canEnter a :=
      inside[P.head a]! && !inside[P.tail a]! && taken[P.head a]! < P.capacity (P.head a)
    require (X.all (fun v => P.capacity v = P.b v) && !(box.usable P).any canEnter)
      "the witness is not violated"
    let filled := box.inDegrees P
    if let some v := X.find? fun v => filled[v]! > P.capacity v then return atVertex P M box v
    let cut : Prices := { vertex := .replicate P.n 0, sets := #[(X.toArray, #[], 1)] }
    return .close (cut.toMultipliers P M)

/-- Some constraint that F violates, in the box that holds F alone. -/
def anyViolation (F : ArcSet) : Reading Step := do
  let y := noMultipliers P M
  let vertices := List.range P.n
  let entering := box.inDegrees P
  let leaving := tally P.n box.ones P.tail fun _ => 1
  for v in vertices do
    if entering[v]! > P.capacity v || P.hasInDegrees && entering[v]! < P.capacity v then
      return atVertex P M box v
    if P.isTour && leaving[v]! > 1 then return .close { y with leaving := y.leaving.set! v 1 }
  for (row, i) in M.rows.zipIdx do
    if row.left F > row.upper then return .close { y with rows := y.rows.set! i 1 }
    if row.left F < row.lower then return .close { y with rows := y.rows.set! i (-1) }
  let order := orderOf P F
  let missed := vertices.filter (order.place · = P.n)
  require (missed ≠ []) "the arcs meet every constraint"
  return atSet P M missed

end

/-! ## Trees -/

/-- Where the multiplier of one of the certificate's constraints goes. -/
inductive Target
  | outDegree (v : Nat)
  | row (i : Nat) (relation : Relation)
deriving Inhabited

def targetsOf (P : Problem) (listed : Array Listed) (sums : Nat) : Array Target := Id.run do
  let mut targets := #[]
  let mut rows := 0
  for entry in listed do
    if let (true, some v) := (P.isTour, entry.oneOut) then targets := targets.push (.outDegree v)
    else
      targets := targets.push (.row rows entry.constraint.relation)
      rows := rows + 1
  return targets ++ (Array.range' rows sums).map (.row · .exactly)

structure TreeContext where
  P : Problem
  pool : Array (Array Nat)
  targets : Array Target
  sums : Nat
  hasObjective : Bool

def TreeContext.multipliers (tree : TreeContext) (M : Model) (json : Json) :
    Reading Multipliers := do
  let P := tree.P
  unless json.get "infeasible" (.flag true) matches .flag true do
    malformed "infeasible must be true"
  discard <| (json.get "differs").entries "differs" (some 0)
  let mut prices : Prices ← match json.find? "dual" with
    | none => pure { vertex := .replicate P.n 0 }
    | some dual => do
      dual.keys "a leaf's dual" ["vertex"] ["sets", "subsets", "flats"]
      readDual P dual tree.pool
  for (position, y) in ← (json.get "multipliers").pairs "multipliers" tree.targets.size do
    match tree.targets[position]! with
    | .outDegree v =>
      require (0 ≤ y.num) "a multiplier has the wrong sign"
      prices := { prices with leaving := prices.leaving.push (v, y) }
    | .row i relation =>
      require (!(relation matches .atMost && y < 0 || relation matches .atLeast && y > 0))
        "a multiplier has the wrong sign"
      prices := { prices with rows := prices.rows.push (i, y * M.rows[i]!.unit) }
  if json.has "infeasible" then return prices.toMultipliers P M
  return { prices with objective := M.unit }.toMultipliers P M

def TreeContext.node (tree : TreeContext) (json : Json) : Node := fun M box => do
  let P := tree.P
  if json.has "branch" then
    json.keys "a branch" ["branch"] ["at"]
    let column ← (json.get "branch").index "branch" (P.m + tree.sums)
    let t ← (json.get "at" (.int 0)).integer "at"
    if column ≥ P.m then return .branchOnRow (P.constraints.length + (column - P.m)) t
    require (t = 0) "the branch lies outside the bounds of its arc"
    return .branch column
  if json.has "blocked" && P.hasInDegrees then
    json.keys "a leaf" ["blocked"]
    return ← blocked P M box (← readWitness P (json.get "blocked"))
  if json.has "violated" then
    json.keys "a leaf" ["violated"]
    let witness ← readWitness P (json.get "violated")
    require (witness.isViolatedBy P box.ones) "the witness is not violated"
    return ← witness.step P M box
  json.keys "a leaf" [] ["fix", "dual", "multipliers", "differs", "infeasible"]
  let y ← tree.multipliers M json
  let arcs ← (json.get "fix").indices "fix" P.m
  require (tree.hasObjective || json.has "infeasible" || json.has "fix" && arcs.isEmpty)
    "a bound on the objective does not show that there is no solution"
  return if json.has "fix" then .fix y arcs.toList else .close y

def readShift (P : Problem) (json : Json) : Reading Rat := do
  let shift ← (json.get "shift" (.int 0)).number "shift"
  if P.spanning then
    require (((List.range P.m).map fun a => (P.weight a).abs).sum < shift) "the shift is too small"
  return shift

def evidenceOf (certificate : Certificate) : Reading Evidence := do
  let ⟨json, P, listed, claims⟩ := certificate
  let bare : Evidence := { order := orderOf P, sums := [], shift := 0, nodes := [] }
  let shift := if P.spanning then ["shift"] else []
  if let some dual := json.find? "dual" <|> json.find? "cut_dual" then
    dual.keys "the dual" (["vertex", "sets", "arc"] ++ shift) ["flats"]
    return { bare with shift := ← readShift P dual, nodes := [dualNode P (← readDual P dual)] }
  if let some tree := json.find? "tree" then
    tree.keys "tree" ("nodes" :: shift) ["subsets", "sum", "sums"]
    let pool ← (← (tree.get "subsets").entries "subsets").mapM (·.indices "a subset" P.n)
    let further ← (tree.get "sums").entries "sums"
    let sums ← ((tree.find? "sum").toList ++ further.toList).mapM fun sum => do
      let coefficients ← (← sum.entries "sum" P.m).mapM (·.integer "sum")
      return (List.range P.m).zip coefficients.toList
    let context : TreeContext := {
      P, pool, targets := targetsOf P listed sums.length, sums := sums.length
      hasObjective := !(claims matches [.noSolution]) }
    let nodes := (← (tree.get "nodes").entries "nodes").toList.map context.node
    return { bare with sums, nodes, shift := ← readShift P tree }
  if let some witness := json.find? "witness" then
    let witness ← readWitness P witness
    unless json.has "arcs" do return { bare with nodes := [(blocked P · · witness)] }
    let F ← readArcs P json
    let breaksQuestion := match witness with
      | .arc a => if F a then P.forbidden a else P.forced a
      | .vertex v => P.hasInDegrees && P.inDegree F v != P.capacity v
      | .set _ => false
    require (breaksQuestion || witness.isViolatedBy P (P.arcsIn F)) "the witness is not violated"
    return { bare with nodes := [(witness.step P · ·)] }
  if let [.notSolution F] := claims then return { bare with nodes := [(anyViolation P · · F)] }
  return bare
