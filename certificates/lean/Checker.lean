import Tree

/-! Each claim comes down to "this is a solution" and "no solution gains more than that". -/

/-- What comes with a claim. None of it is believed. -/
structure Evidence where
  /-- For an arc set, an order in which its vertices are reached. -/
  order : ArcSet → Problem.Order
  /-- Further sums of arcs, to branch on. -/
  sums : List (List (Nat × Int))
  /-- Added to each arc's gain, so that more arcs outweigh fewer. -/
  shift : Rat
  nodes : List Node

instance (c : Constraint) (F : ArcSet) : Decidable (c.IsMetBy F) := by
  unfold Constraint.IsMetBy; extract_lets; split <;> infer_instance

instance (P : Problem) (G F : ArcSet) : Decidable (P.IsBetter G F) := by
  unfold Problem.IsBetter; infer_instance

namespace Problem
variable (P : Problem)

def keepsFixedArcs (F : ArcSet) : Bool :=
  (List.range P.m).all fun a => (P.forced a → F a) ∧ (F a → ¬ P.forbidden a)

def checkSolution (evidence : Evidence) (F : ArcSet) : Verdict := do
  require (P.testShape F (evidence.order F)) "the arcs are no b-branching of the kind asked for"
  require (P.keepsFixedArcs F) "the solution lacks a forced arc, or has a forbidden one"
  require (∀ c ∈ P.constraints, c.IsMetBy F) "the solution violates a side constraint"

/-- No solution with the `fixed` values has gains that sum to more than `limit`. -/
def checkLimit (evidence : Evidence) (gain : Nat → Rat) (limit : Rat) (fixed : Nat → Option Bool) :
    Verdict := do
  let gains := (Array.range P.m).map gain
  let unit := unitOf gains.toList
  let cost := gains.map (inUnits unit)
  let rows := (P.constraints.map Row.ofConstraint ++ evidence.sums.map Row.ofSum).toArray
  require (0 < unit ∧ ∀ a ∈ List.range P.m, gains[a]! = unit * cost[a]!) "the weights have no unit"
  require (∀ c ∈ P.constraints, c.isInUnits) "a constraint has no unit"
  require (∀ i ∈ List.range rows.size, ∀ e ∈ rows[i]!.terms, e.1 < P.m) "a row has an unknown arc"
  let whole : Box := ⟨[], List.range P.m, (rows[·]!.lower), (rows[·]!.upper)⟩
  walk P ⟨cost, (limit / unit).floor + 1, unit, rows, columnsOf P.m rows⟩ 0 evidence.nodes
    [whole.settle fixed]

def fixedValue (a : Nat) : Option Bool :=
  if P.forced a then some true else if P.forbidden a then some false else none

/-- The weight or value, turned so that more is better. -/
def signed (x : Rat) : Rat := if P.maximize then x else -x

/-- No solution has a signed value, plus `shift` for each arc, above `limit`. -/
def checkBound (evidence : Evidence) (shift limit : Rat) : Verdict :=
  P.checkLimit evidence (fun a => P.signed (P.weight a) + shift) (limit - P.signed P.constant)
    P.fixedValue

def check (claim : Claim) (evidence : Evidence) : Verdict := do
  require P.IsWellFormed "an arc has an unknown end, or b is 0"
  match claim with
  | .solution F value =>
    P.checkSolution evidence F
    require (P.value F = value) "the value is wrong"
  | .optimum F value =>
    let shift := evidence.shift
    P.checkSolution evidence F
    require (P.value F = value) "the value is wrong"
    require (if P.spanning then ((List.range P.m).map fun a => (P.weight a).abs).sum < shift
      else shift = 0) "the shift is too small"
    P.checkBound evidence shift (P.signed value + shift * P.size F)
  | .notOptimum F value G =>
    P.checkSolution evidence F
    require (P.value F = value) "the value is wrong"
    P.checkSolution evidence G
    require (P.IsBetter G F) "the better solution is no better"
  | .notSolution F =>
    if P.keepsFixedArcs F then P.checkLimit evidence (fun _ => 0) (-1) (F ·) else .ok ()
  | .noSolution => P.checkLimit evidence (fun _ => 0) (-1) P.fixedValue
  | .bound limit bonus => P.checkBound evidence bonus (P.signed limit)

variable {P}

theorem checkSolution_sound (wf : P.IsWellFormed) (ok : P.checkSolution evidence F = .ok ()) :
    P.IsSolution F := by
  simp only [checkSolution, then_ok, require_ok, keepsFixedArcs, List.all_eq_true, List.mem_range,
    decide_eq_true_eq] at ok
  exact ⟨testShape_sound wf ok.1, ok.2⟩

theorem checkLimit_sound (wf : P.IsWellFormed)
    (ok : P.checkLimit evidence gain limit fixed = .ok ())
    (solution : P.IsSolution F) (agrees : ∀ a < P.m, ∀ x, fixed a = some x → F a = x) :
    ((P.arcsIn F).map gain).sum ≤ limit := by
  unfold checkLimit at ok
  extract_lets gains unit cost rows whole at ok
  simp only [then_ok, require_ok, List.mem_range] at ok
  obtain ⟨⟨positive, multiples⟩, units, arcs, walked⟩ := ok
  rw [sum_in_units (unit := unit) (g := (cost[·]!)) fun a ha => by
    have ha := (Digraph.mem_arcsIn.1 ha).1
    rw [← multiples a ha]; simp [gains, ha]]
  refine le_of_le_floor positive (Int.not_lt.1 fun reaches => ?_)
  have bad :
      IsCounterexample P ⟨cost, (limit / unit).floor + 1, unit, rows, columnsOf P.m rows⟩ F :=
    ⟨solution.1.obeys wf, Int.add_one_le_of_lt reaches, total_columns P.toDigraph arcs F⟩
  refine walk_sound bad walked _ (.head _) ?_
  refine Box.Holds.settle ⟨fun f => ?_, fun i (hi : i < rows.size) => ?_⟩
    fun a ha => agrees a (List.mem_range.1 ha)
  · simp [whole, Digraph.arcsIn, total_filter]
  · have all : ∀ row ∈ rows, row.Holds F := by
      simp only [rows, List.mem_toArray, List.mem_append, List.mem_map]
      rintro _ (⟨c, hc, rfl⟩ | ⟨terms, -, rfl⟩)
      · exact Row.ofConstraint_holds (units c hc) (solution.2.2 c hc)
      · exact Row.ofSum_holds terms F
    exact all rows[i]! (by rw [getElem!_pos rows i hi]; exact Array.getElem_mem hi)

theorem IsSolution.agrees (h : P.IsSolution F) :
    ∀ a < P.m, ∀ x, P.fixedValue a = some x → F a = x := fun a ha => by
  have := h.2.1 a ha
  grind [fixedValue]

private theorem sum_shifted (l : List Nat) (shift : Rat) :
    (l.map fun a => P.signed (P.weight a) + shift).sum =
      P.signed (l.map P.weight).sum + shift * l.length := by
  induction l with
  | nil => simp [signed]; grind
  | cons a l ih =>
    simp only [List.map_cons, List.sum_cons, ih, List.length_cons, Rat.natCast_add]
    unfold signed; grind

theorem checkBound_sound (wf : P.IsWellFormed) (ok : P.checkBound evidence shift limit = .ok ())
    (solution : P.IsSolution F) : P.signed (P.value F) + shift * P.size F ≤ limit := by
  have := checkLimit_sound wf ok solution solution.agrees
  rw [sum_shifted] at this
  unfold value size signed at *
  grind

private theorem sum_nothing (l : List Nat) : ¬ (l.map fun _ => (0 : Rat)).sum ≤ -1 := by
  rw [sum_in_units (unit := 0) (g := fun _ => 0) (by simp)]; grind

private theorem spread (l : List Nat) (w : Nat → Rat) (F G : ArcSet) :
    ((l.filter F).map w).sum - ((l.filter G).map w).sum ≤ (l.map fun a => (w a).abs).sum := by
  induction l with
  | nil => simp; grind
  | cons a l ih =>
    have : w a ≤ (w a).abs ∧ -w a ≤ (w a).abs := by unfold Rat.abs; grind
    cases hF : F a <;> cases hG : G a <;> simp [hF, hG] <;> grind

/-- One more arc gains more than the weights of any two arc sets differ. -/
private theorem not_better {shift : Rat}
    (large : if P.spanning then ((List.range P.m).map fun a => (P.weight a).abs).sum < shift
      else shift = 0)
    (bound : P.signed (P.value G) + shift * P.size G ≤ P.signed (P.value F) + shift * P.size F) :
    ¬ P.IsBetter G F := by
  unfold IsBetter
  split
  · rename_i h
    intro more
    rw [if_pos h.1] at large
    have up := spread (List.range P.m) P.weight F G
    have down := spread (List.range P.m) P.weight G F
    have : shift * (P.size F + 1 : Nat) ≤ shift * P.size G :=
      Rat.mul_le_mul_of_nonneg_left (Rat.natCast_le_natCast.2 more) (by grind)
    rw [Rat.natCast_add] at this
    unfold signed value Digraph.arcsIn at bound
    grind
  · have : shift * P.size G = shift * P.size F := by grind
    unfold signed at bound
    grind

theorem check_sound (ok : P.check claim evidence = .ok ()) : claim.IsTrue P := by
  simp only [check, then_ok, require_ok] at ok
  obtain ⟨wf, ok⟩ := ok
  cases claim <;> simp only [then_ok, require_ok] at ok
  case solution => exact ⟨checkSolution_sound wf ok.1, ok.2⟩
  case optimum =>
    obtain ⟨solution, rfl, large, bound⟩ := ok
    exact ⟨checkSolution_sound wf solution, rfl,
      fun G other => not_better large (checkBound_sound wf bound other)⟩
  case notOptimum =>
    exact ⟨checkSolution_sound wf ok.1, ok.2.1, checkSolution_sound wf ok.2.2.1, ok.2.2.2⟩
  case notSolution F =>
    intro solution
    rw [if_pos (by
      simpa only [keepsFixedArcs, List.all_eq_true, List.mem_range, decide_eq_true_eq]
        using solution.2.1)] at ok
    exact sum_nothing _ (checkLimit_sound wf ok solution (by simp))
  case noSolution =>
    exact fun F solution => sum_nothing _ (checkLimit_sound wf ok solution solution.agrees)
  case bound =>
    intro F solution
    have := checkBound_sound wf ok solution
    unfold signed at this
    grind

end Problem

def checker : SoundChecker Evidence Objection :=
  ⟨Problem.check, fun _ _ _ => Problem.check_sound⟩

-- The build fails unless the proof rests on Lean's three standard axioms alone.
/-- info: 'checker' depends on axioms: [propext, Classical.choice, Quot.sound] -/
#guard_msgs in #print axioms checker
