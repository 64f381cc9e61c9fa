import Indices
import Json
import Statement

/-!
From a certificate to the problem and the claims that it states, and from a claim to words.
This is trusted: the theorem is about the problem as it is read here.
-/

/-- For each claim that is covered, the keys that it must have and those that it may have. -/
def keysOf (claim : String) : Option (List String × List String) :=
  let rooted := ["degrees", "forced", "forbidden", "unreached"]
  let question := ["sense", "spanning"] ++ rooted
  let solution := question ++ ["value", "arcs", "parts", "point", "values"]
  match claim with
  | "optimum" => (["sense", "value", "arcs", "dual"], ["spanning", "forced", "forbidden"])
  | "feasible" => (["arcs", "value", "better"], question)
  | "infeasible" => (["arcs", "witness"], rooted)
  | "packing" => (["degrees", "parts"], ["sense", "value", "cut_dual", "next"] ++ rooted)
  | "no-packing" => (["degrees", "witness"], rooted)
  | "constrained-optimum" => (["sense", "value", "side", "tree"], solution)
  | "constrained-bound" => (["sense", "bound", "side", "tree"], solution)
  | "constrained-infeasible" => (["side", "tree"], question)
  | "constrained-feasible" => (["value", "side"], ["better", "better_parts", "ray"] ++ solution)
  | "constrained-violation" => (["side"], ["arcs", "parts"] ++ question)
  | _ => none

/-- A side constraint, and the vertex v if it says "at most 1 arc leaves v". -/
structure Listed where
  constraint : Constraint
  oneOut : Option Nat

structure Certificate where
  json : Json
  problem : Problem
  listed : Array Listed
  /-- The last is the one that a dual, tree or witness is for. -/
  claims : List Claim

def readDigraph (json : Json) : Reading (Digraph × Array Rat) := do
  json.keys "instance" ["vertices", "b", "arcs"] ["groups", "matroids"]
  if json.has "groups" || !(← (json.get "matroids").entries "matroids").isEmpty then
    notCovered "matroids or groups of arcs"
  let n := (← (json.get "vertices").entries "instance.vertices").size
  let b ← (← (json.get "b").entries "instance.b" n).mapM (·.integer "b")
  if b.any (· < 1) then malformed "b must be at least 1"
  let arcs ← (← (json.get "arcs").entries "instance.arcs").mapM (·.entries "an arc" (some 3))
  let tails ← arcs.mapM (·[0]!.index "a tail" n)
  let heads ← arcs.mapM (·[1]!.index "a head" n)
  let weights ← arcs.mapM (·[2]!.number "a weight")
  return (⟨n, arcs.size, (tails[·]!), (heads[·]!), (b[·]!.toNat)⟩, weights)

def readDegrees (D : Digraph) (json : Json) : Reading (Array Nat) := do
  let parts ← json.entries "degrees"
  if parts.isEmpty then malformed "degrees is empty"
  if parts.size > 1 then notCovered "packings of several b-branchings"
  (← parts[0]!.entries "degrees" D.n).mapIdxM fun v d => d.index "an in-degree" (D.b v + 1)

def readConstraint (D : Digraph) (outOf : Array (List Nat)) (json : Json) : Reading Listed := do
  let left := if json.has "leaving" then ["leaving"] else ["columns", "coefficients"]
  json.keys "a constraint" (["relation", "right"] ++ left) ["name"]
  unless json.get "name" (.string "") matches .string _ do malformed "a name must be text"
  let relation : Relation ← match json.get "relation" with
    | .string "<=" => pure .atMost
    | .string "=" => pure .exactly
    | .string ">=" => pure .atLeast
    | _ => malformed "a relation must be <=, = or >="
  let right ← (json.get "right").number "a right side"
  if json.has "leaving" then
    let tails ← (json.get "leaving").indices "leaving" D.n
    let terms := (distinct tails).flatMap fun v => outOf[v]!.map (·, (1 : Rat))
    let isOneOut := tails.size = 1 && relation matches .atMost && right = 1
    return ⟨⟨terms, relation, right⟩, if isOneOut then tails[0]? else none⟩
  let arcs ← (json.get "columns").indices "columns" D.m
  let coefficients ← (json.get "coefficients").numbers "coefficients" arcs.size
  if (distinct arcs).length < arcs.size then malformed "a constraint names a column twice"
  return ⟨⟨(arcs.zip coefficients).toList, relation, right⟩, none⟩

/-- A certificate states a tour by in-degrees and out-degrees. `IsTour` takes the place of both. -/
def readTour (D : Digraph) (json : Json) (degrees : Array Nat) (listed : Array Listed) :
    Reading Shape := do
  let finish ← json.index "side.tour" D.n
  let start := degrees.idxOf 0
  require ((List.range D.n).all (D.b · = 1)) "a tour takes b = 1"
  require (degrees.count 0 = 1 ∧ start ≠ finish) "a tour has one start, which is not its end"
  require ((List.range D.m).all fun a => D.head a ≠ start ∧ D.tail a ≠ finish)
    "an arc enters the tour's start or leaves its end"
  require ((distinct (listed.filterMap (·.oneOut))).length = D.n)
    "a tour needs the constraint of at most 1 arc out of each vertex"
  return .tour start finish

def readProblem (json : Json) : Reading (Problem × Array Listed) := do
  let (D, weights) ← readDigraph (json.get "instance")
  let side := json.get "side" (.object #[])
  let .object rules := side | malformed "side must be an object"
  for (key, _) in rules do
    unless key ∈ ["constraints", "constant", "tour", "variables", "continuous"] do
      notCovered (if key = "optional" then "optional vertices" else s!"the rule {key.quote}")
  unless (← (side.get "variables").entries "variables").isEmpty do notCovered "further variables"
  unless (← (side.get "continuous").entries "continuous").isEmpty do notCovered "fractional arcs"
  let maximize ← match json.get "sense" (.string "max") with
    | .string "max" => pure true
    | .string "min" => pure false
    | _ => malformed "sense must be max or min"
  let .flag spanning := json.get "spanning" (.flag false)
    | malformed "spanning must be true or false"
  let constant ← (side.get "constant" (.int 0)).number "side.constant"
  if spanning && constant != 0 then malformed "spanning takes no constant"
  let forced := marks D.m (← (json.get "forced").indices "forced" D.m).toList
  let forbidden := marks D.m (← (json.get "forbidden").indices "forbidden" D.m).toList
  if (forced.zip forbidden).contains (true, true) then malformed "an arc is forced and forbidden"
  let degrees ← (json.find? "degrees").mapM (readDegrees D)
  -- `unreached` narrows nothing that the in-degrees and the forbidden arcs do not.
  let unreached ← (json.get "unreached").indices "unreached" D.n
  let isOut := marks D.n unreached.toList
  require (unreached.all fun v => degrees.any (·[v]! = 0))
    "a vertex is left out, but has arcs into it"
  require ((List.range D.m).all fun a => forbidden[a]! || !(isOut[D.tail a]! || isOut[D.head a]!))
    "an arc of a vertex that is left out is not forbidden"
  let outOf := (List.range D.m).foldl (fun outOf a => outOf.modify (D.tail a) (a :: ·))
    (Array.replicate D.n [])
  let listed ← (← (side.get "constraints").entries "constraints").mapM (readConstraint D outOf)
  let (shape, kept) ← match side.find? "tour", degrees with
    | none, none => pure (Shape.bBranching, listed)
    | none, some d => pure (.withInDegrees (d[·]!), listed)
    | some finish, d => do
      require unreached.isEmpty "a tour leaves out no vertex"
      pure (← readTour D finish (d.getD #[]) listed, listed.filter (·.oneOut.isNone))
  let problem := { D with
    shape, maximize, spanning, constant, constraints := kept.toList.map (·.constraint)
    forced := (forced[·]!), forbidden := (forbidden[·]!), weight := (weights[·]!) }
  return (problem, listed)

/-- The arcs under the key `one`, or the only part under the key `several`. -/
def readArcs (P : Problem) (json : Json) (one := "arcs") (several := "parts") : Reading ArcSet := do
  if json.has one = json.has several then malformed s!"give just one of {one} and {several}"
  let list ← if json.has one then pure (json.get one) else do
    let #[part] ← (json.get several).entries several | notCovered "other than one part"
    part.keys "a part" ["arcs"] ["times"]
    require ((← (part.get "times" (.int 1)).integer "times") = 1) "the part is not taken once"
    pure (part.get "arcs")
  let arcs ← list.indices one P.m
  let members := marks P.m arcs.toList
  if members.count true < arcs.size then
    -- That such a list is no solution is true, but is not a claim about a set of arcs.
    if json.get "claim" matches .string "infeasible" | .string "constrained-violation" then
      notCovered "a list of arcs with repeats"
    rejected "an arc is listed twice"
  return (members[·]!)

def readClaims (P : Problem) (claim : String) (json : Json) : Reading (List Claim) := do
  if json.has "point" || json.has "ray" then notCovered "points and rays"
  if json.has "next" then notCovered "packings of several b-branchings"
  discard <| (json.get "values").entries "values" (some 0)
  let value := (json.get "value").number "value"
  match claim with
  | "optimum" | "constrained-optimum" => return [.optimum (← readArcs P json) (← value)]
  | "packing" =>
    let F ← readArcs P json
    match ["sense", "value", "cut_dual"].countP json.has with
    | 0 => return [.solution F (P.value F)]
    | 3 => return [.optimum F (← value)]
    | _ => malformed "sense, value and cut_dual go together"
  | "feasible" | "constrained-feasible" =>
    let F ← readArcs P json
    unless json.has "better" || json.has "better_parts" do return [.solution F (← value)]
    return [.notOptimum F (← value) (← readArcs P json "better" "better_parts")]
  | "constrained-bound" =>
    let bonus ← if P.spanning then ((json.get "tree").get "shift").number "shift" else pure 0
    let bound := .bound (← (json.get "bound").number "bound") bonus
    unless ["value", "arcs", "parts", "values"].any json.has do return [bound]
    return [.solution (← readArcs P json) (← value), bound]
  | "infeasible" =>
    let F ← readArcs P json
    let areForced := P.arcsIn F = P.arcsIn P.forced && !json.has "degrees"
    return [if areForced then .noSolution else .notSolution F]
  | "constrained-violation" =>
    if P.constant != 0 then malformed "where only arcs are checked, side takes no constant"
    return [.notSolution (← readArcs P json)]
  | _ => return [.noSolution]

def readCertificate (text : ByteArray) : Reading Certificate := do
  let json ← Json.parse text
  unless json.get "format" matches .string "bbranching-certificate" do
    malformed "format must be bbranching-certificate"
  unless (← (json.get "version").integer "version") = 1 do malformed "version must be 1"
  let .string claim := json.get "claim" | malformed "claim must be text"
  let some (required, optional) := keysOf claim | notCovered s!"the claim {claim.quote}"
  json.keys "the certificate" (["format", "version", "instance", "claim"] ++ required) optional
  let (problem, listed) ← readProblem json
  return ⟨json, problem, listed, ← readClaims problem claim json⟩

private def counted (count : Nat) (noun : String) : String :=
  s!"{count} {noun}{if count = 1 then "" else "s"}"

/-- As a decimal where that is exact and short. -/
private def numeral (x : Rat) : String :=
  match (List.range 100).find? (10 ^ · % x.den = 0) with
  | none | some 0 => toString x
  | some places =>
    let scaled := x.num.natAbs * 10 ^ places / x.den
    let decimals := (toString (10 ^ places + scaled % 10 ^ places)).drop 1
    s!"{if x < 0 then "-" else ""}{scaled / 10 ^ places}.{decimals}"

/-- What a solution is. Vertices go by their numbers, so no text of the certificate is shown. -/
def Problem.subject (P : Problem) : String :=
  let (noun, degrees) := match P.shape with
    | .bBranching => ("b-branching", [])
    | .withInDegrees _ => ("b-branching", ["the given in-degrees"])
    | .tour start finish =>
      (s!"tour (a path through all vertices, from number {start} to number {finish})", [])
  let counts := [((P.arcsIn P.forced).length, "forced arc"),
    ((P.arcsIn P.forbidden).length, "forbidden arc"), (P.constraints.length, "side constraint")]
  match degrees ++ (counts.filter (·.1 > 0)).map fun (count, noun) => counted count noun with
  | [] => noun
  | conditions => s!"{noun} with {" and ".intercalate conditions}"

def Claim.inWords (P : Problem) (claim : Claim) : String :=
  let weight :=
    if P.constant = 0 then "weight" else s!"weight (plus the constant {numeral P.constant})"
  let isSolution value := s!"the solution is a {P.subject}, of {weight} {numeral value}"
  match claim with
  | .solution _ value => isSolution value
  | .notOptimum _ value G =>
    let size := if P.spanning then s!"{counted (P.size G) "arc"} and " else ""
    s!"{isSolution value}, but a better one has {size}{weight} {numeral (P.value G)}"
  | .optimum F value =>
    (if P.spanning then s!"among those with the most arcs ({P.size F}), " else "") ++
    s!"the {if P.maximize then "greatest" else "least"} {weight} of a {P.subject} " ++
    s!"is {numeral value}"
  | .notSolution _ => s!"the given arcs are not a {P.subject}"
  | .noSolution => s!"there is no {P.subject}"
  | .bound limit bonus =>
    let (most, plus) := if P.maximize then ("most", "plus") else ("least", "less")
    let extra := if bonus = 0 then "" else s!", {plus} {numeral bonus} for each arc,"
    s!"the {weight} of a {P.subject}{extra} is at {most} {numeral limit}"
