/-!
# What the checker proves

This file holds every definition that the theorem at its end depends on. Lean checks the rest.

The digraph has the vertices 0, …, n − 1 and the arcs 0, …, m − 1. A set of either is a function
that answers true for its members, so `F a` reads "a is in F". Lean writes `f x` for f(x),
`fun a => …` for a ↦ …, and `→` both for a function's type and for "implies". A `Prop` is a
statement. `Nat`, `Int` and `Rat` are ℕ, ℤ and ℚ, with no limit on their size. `List.range n` is
0, …, n − 1. On a list, `filter` keeps the members that pass a test, `countP` counts them, and `map`
applies a function to each. An `Except` is either an objection or `ok`.

That every arc's ends are among the vertices is not assumed here; the reader refuses any other file.
-/

abbrev ArcSet := Nat → Bool
abbrev VertexSet := Nat → Bool

structure Digraph where
  n : Nat
  m : Nat
  tail : Nat → Nat
  head : Nat → Nat
  b : Nat → Nat

namespace Digraph
variable (D : Digraph)

/-- The arcs in F, each once. -/
def arcsIn (F : ArcSet) : List Nat := (List.range D.m).filter F

/-- The vertices in X, each once. -/
def verticesIn (X : VertexSet) : List Nat := (List.range D.n).filter X

/-- d⁻_F(v), the number of arcs of F that enter v. -/
def inDegree (F : ArcSet) (v : Nat) : Nat := (D.arcsIn F).countP fun a => D.head a = v

/-- |F[X]|, the number of arcs of F with both ends in X. -/
def induced (F : ArcSet) (X : VertexSet) : Nat :=
  (D.arcsIn F).countP fun a => X (D.tail a) && X (D.head a)

/-- The paper's definition: d⁻_F(v) ≤ b(v) for each v, and |F[X]| ≤ b(X) − 1 for each X ≠ ∅. -/
def IsBBranching (F : ArcSet) : Prop :=
  (∀ v < D.n, D.inDegree F v ≤ D.b v) ∧
  ∀ X : VertexSet, D.verticesIn X ≠ [] → D.induced F X + 1 ≤ ((D.verticesIn X).map D.b).sum

/-- F is a path from `start` to `finish` through every vertex: the vertices take the places
0, …, n − 1, one each, and F has one arc from each place to the next, and no other. In the
certificate of a tour, `finish` is a copy of `start` that takes the arcs which return to it. -/
def IsTour (start finish : Nat) (F : ArcSet) : Prop :=
  ∃ place : Nat → Nat,
    (∀ v < D.n, place v < D.n) ∧ (∀ u < D.n, ∀ v < D.n, place u = place v → u = v) ∧
    place start = 0 ∧ place finish + 1 = D.n ∧
    (∀ a ∈ D.arcsIn F, place (D.head a) = place (D.tail a) + 1) ∧
    ∀ v < D.n, D.inDegree F v = if v = start then 0 else 1

end Digraph

/-- The arc sets that are asked about. A root is a vertex whose in-degree is 0. -/
inductive Shape
  | bBranching
  | withInDegrees (d : Nat → Nat)
  | tour (start finish : Nat)

inductive Relation | atMost | exactly | atLeast

/-- A linear side constraint. Each term is an arc and its coefficient. -/
structure Constraint where
  terms : List (Nat × Rat)
  relation : Relation
  right : Rat

def Constraint.IsMetBy (c : Constraint) (F : ArcSet) : Prop :=
  let left := (c.terms.map fun (a, coefficient) => if F a then coefficient else 0).sum
  match c.relation with
  | .atMost => left ≤ c.right
  | .exactly => left = c.right
  | .atLeast => left ≥ c.right

structure Problem extends Digraph where
  shape : Shape
  forced : ArcSet
  forbidden : ArcSet
  constraints : List Constraint
  weight : Nat → Rat
  /-- It is added to every value. -/
  constant : Rat
  maximize : Bool
  /-- Whether a solution with more arcs is better, whatever it weighs. -/
  spanning : Bool

namespace Problem
variable (P : Problem)

def HasShape (F : ArcSet) : Prop :=
  match P.shape with
  | .bBranching => P.IsBBranching F
  | .withInDegrees d => P.IsBBranching F ∧ ∀ v < P.n, P.inDegree F v = d v
  | .tour start finish => P.IsTour start finish F

def IsSolution (F : ArcSet) : Prop :=
  P.HasShape F ∧
  (∀ a < P.m, (P.forced a → F a) ∧ (F a → ¬ P.forbidden a)) ∧
  ∀ c ∈ P.constraints, c.IsMetBy F

def size (F : ArcSet) : Nat := (P.arcsIn F).length

def value (F : ArcSet) : Rat := ((P.arcsIn F).map P.weight).sum + P.constant

/-- G is strictly better than F. -/
def IsBetter (G F : ArcSet) : Prop :=
  if P.spanning ∧ P.size G ≠ P.size F then P.size G > P.size F
  else if P.maximize then P.value G > P.value F
  else P.value G < P.value F

end Problem

/-- What a certificate may say of a problem. `IsTrue` gives the meaning of each. -/
inductive Claim
  | solution (F : ArcSet) (value : Rat)
  | optimum (F : ArcSet) (value : Rat)
  | notOptimum (F : ArcSet) (value : Rat) (G : ArcSet)
  | notSolution (F : ArcSet)
  | noSolution
  /-- `bonus` is 0 unless the problem is spanning. -/
  | bound (limit bonus : Rat)

def Claim.IsTrue (P : Problem) : Claim → Prop
  | .solution F value => P.IsSolution F ∧ P.value F = value
  | .optimum F value =>
    P.IsSolution F ∧ P.value F = value ∧ ∀ G, P.IsSolution G → ¬ P.IsBetter G F
  | .notOptimum F value G => P.IsSolution F ∧ P.value F = value ∧ P.IsSolution G ∧ P.IsBetter G F
  | .notSolution F => ¬ P.IsSolution F
  | .noSolution => ∀ F, ¬ P.IsSolution F
  | .bound limit bonus => ∀ F, P.IsSolution F →
    if P.maximize then P.value F + bonus * P.size F ≤ limit
    else P.value F - bonus * P.size F ≥ limit

/-- **The theorem.** If the check ends with `ok`, then the claim is true, whatever the evidence
was. Lean lets nobody make a `SoundChecker` without a proof of this, and `Main.lean` runs one. -/
structure SoundChecker (Evidence Objection : Type) where
  check : Problem → Claim → Evidence → Except Objection Unit
  sound : ∀ P claim evidence, check P claim evidence = .ok () → claim.IsTrue P
