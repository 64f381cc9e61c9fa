import Branchings

/-!
# The problem in integers

The coefficients of a row, or of the objective, are multiples of one unit. Divided by it they are
integers, and so is their sum over any arc set. That is why a right side may be rounded.
-/

/-- The greatest number of which all these are multiples. It is tested, so it needs no proof.
The format rounds no sum of zeros, so those get a unit that is too small to matter. -/
def unitOf (numbers : List Rat) : Rat :=
  let scale := numbers.foldl (fun scale x => if scale % x.den = 0 then scale else scale.lcm x.den) 1
  let step := numbers.foldl (fun step x => if step = 1 then 1 else step.gcd x.num.natAbs) 0
  if step = 0 then mkRat 1 (2 ^ 128) else mkRat step scale

/-- x / unit, if that is an integer. -/
def inUnits (unit x : Rat) : Int := x.num * unit.den / (unit.num * x.den)

theorem le_floor_of_units {unit x : Rat} {k : Int} (positive : 0 < unit) (h : unit * k ≤ x) :
    k ≤ (x / unit).floor := by
  rw [Rat.le_floor_iff, ← Rat.not_lt, Rat.div_lt_iff positive, Rat.not_lt, Rat.mul_comm]; exact h

theorem ceil_le_of_units {unit x : Rat} {k : Int} (positive : 0 < unit) (h : x ≤ unit * k) :
    (x / unit).ceil ≤ k := by
  rw [Rat.ceil_le_iff, ← Rat.not_lt, Rat.lt_div_iff positive, Rat.not_lt, Rat.mul_comm]; exact h

theorem le_of_le_floor {unit x : Rat} {k : Int} (positive : 0 < unit) (h : k ≤ (x / unit).floor) :
    unit * k ≤ x := by
  rwa [Rat.le_floor_iff, ← Rat.not_lt, Rat.div_lt_iff positive, Rat.not_lt, Rat.mul_comm] at h

/-- lower ≤ the sum of the terms ≤ upper. It is a constraint divided by `unit`. -/
structure Row where
  terms : List (Nat × Int)
  lower : Int
  upper : Int
  unit : Rat
deriving Inhabited

namespace Row

def left (row : Row) (F : ArcSet) : Int := total row.terms fun e => if F e.1 then e.2 else 0

def Holds (row : Row) (F : ArcSet) : Prop := row.lower ≤ row.left F ∧ row.left F ≤ row.upper

/-- With the bounds that every arc set meets. -/
def ofSum (terms : List (Nat × Int)) : Row :=
  ⟨terms, total terms (min ·.2 0), total terms (max ·.2 0), 1⟩

theorem ofSum_holds (terms : List (Nat × Int)) (F : ArcSet) : (ofSum terms).Holds F :=
  ⟨total_le fun _ _ => by split <;> omega, total_le fun _ _ => by split <;> omega⟩

def ofConstraint (c : Constraint) : Row :=
  let unit := unitOf (c.terms.map (·.2))
  let row := ofSum (c.terms.map fun e => (e.1, inUnits unit e.2))
  { row with
    unit
    lower := if c.relation matches .atMost then row.lower else (c.right / unit).ceil
    upper := if c.relation matches .atLeast then row.upper else (c.right / unit).floor }

end Row

def Constraint.isInUnits (c : Constraint) : Bool :=
  let unit := unitOf (c.terms.map (·.2))
  0 < unit && c.terms.all fun e => e.2 = unit * inUnits unit e.2

theorem Row.ofConstraint_holds {c : Constraint} (h : c.isInUnits) (met : c.IsMetBy F) :
    (ofConstraint c).Holds F := by
  simp only [Constraint.isInUnits, Bool.and_eq_true, List.all_eq_true, decide_eq_true_eq] at h
  simp only [Holds, ofConstraint, left]
  generalize unitOf _ = unit at h
  have ⟨low, high⟩ := ofSum_holds (c.terms.map fun e => (e.1, inUnits unit e.2)) F
  simp only [left] at low high
  have same : (c.terms.map fun (a, k) => if F a then k else 0).sum =
      unit * (total (ofSum (c.terms.map fun e => (e.1, inUnits unit e.2))).terms
        fun e => if F e.1 then e.2 else 0 : Int) := by
    simp only [ofSum, total_map]
    exact sum_in_units fun e he => by
      split
      · exact h.2 e he
      · simp
  simp only [Constraint.IsMetBy, same] at met
  split at met <;> rename_i relation <;> simp only [relation]
  · exact ⟨low, le_floor_of_units h.1 met⟩
  · exact ⟨ceil_le_of_units h.1 (by grind), le_floor_of_units h.1 (by grind)⟩
  · exact ⟨ceil_le_of_units h.1 met, high⟩

/-- For each arc, the rows that it is in and its coefficients there. -/
def columnsOf (m : Nat) (rows : Array Row) : Array (List (Nat × Int)) :=
  buckets m <| (List.range rows.size).flatMap fun i => rows[i]!.terms.map fun e => (e.1, i, e.2)

theorem total_columns (D : Digraph) {rows : Array Row}
    (arcs : ∀ i < rows.size, ∀ e ∈ rows[i]!.terms, e.1 < D.m) (F : ArcSet) (y : Nat → Int) :
    total (D.arcsIn F) (fun a => total (columnsOf D.m rows)[a]! fun e => y e.1 * e.2) =
      total (List.range rows.size) fun i => y i * rows[i]!.left F := by
  rw [columnsOf, total_congr fun a ha => buckets_at _ _ (Digraph.mem_arcsIn.1 ha).1, total_swap,
    total_flatMap]
  refine total_congr fun i hi => ?_
  rw [total_map, Row.left, ← total_mul]
  refine total_congr fun e he => ?_
  have := total_single D.m e.1 fun a => if F a then y i * e.2 else 0
  rw [if_pos (arcs i (List.mem_range.1 hi) e he)] at this
  rw [Digraph.arcsIn, total_filter]
  refine (total_congr ?_).trans (this.trans ?_) <;> grind
