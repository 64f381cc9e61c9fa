import Indices
import Laminar
import Objection
import Rows

/-!
# No solution reaches the goal

A *counterexample* is a solution whose cost is at least the goal. The walk keeps a stack of boxes
that between them hold every counterexample. A step splits the top box, narrows it, or shows by
multipliers that it holds none. When the stack is empty there is no counterexample.
-/

/-- The objective in multiples of `unit`, and the rows both ways round. -/
structure Model where
  cost : Array Int
  goal : Int
  unit : Rat
  rows : Array Row
  columns : Array (List (Nat × Int))

/-- The arcs in `ones` are chosen, those in `free` may be, and no other is. Each row has bounds. -/
structure Box where
  ones : List Nat
  free : List Nat
  lower : Nat → Int
  upper : Nat → Int

structure Multipliers where
  /-- It is 0 in a proof that the box holds no solution at all. -/
  objective : Nat
  entering : Array Int
  leaving : Array Int
  rows : Array Int
  families : List Family

inductive Step
  | branch (arc : Nat)
  | branchOnRow (row : Nat) (atMost : Int)
  | close (y : Multipliers)
  | fix (y : Multipliers) (arcs : List Nat)

/-- A node may look at the box before it proposes a step. The theorem holds whatever it does. -/
abbrev Node := Model → Box → Except Objection Step

/-- Give some free arcs a value. -/
@[inline] def Box.settle (box : Box) (value : Nat → Option Bool) : Box :=
  { box with
    ones := box.free.filter (value · == some true) ++ box.ones
    free := box.free.filter (value · == none) }

section
variable (P : Problem) (M : Model)

structure IsCounterexample (F : ArcSet) : Prop where
  obeys : P.Obeys F
  reaches : M.goal ≤ total (P.arcsIn F) (M.cost[·]!)
  columns : ∀ y : Nat → Int,
    total (P.arcsIn F) (fun a => total M.columns[a]! fun e => y e.1 * e.2) =
      total (List.range M.rows.size) fun i => y i * M.rows[i]!.left F

structure Box.Holds (box : Box) (F : ArcSet) : Prop where
  arcs : ∀ f, total (P.arcsIn F) f =
    total box.ones f + total box.free fun a => if F a then f a else 0
  rows : ∀ i < M.rows.size, box.lower i ≤ M.rows[i]!.left F ∧ M.rows[i]!.left F ≤ box.upper i

namespace Multipliers
variable (y : Multipliers) (box : Box)

def areAllowed : Bool :=
  y.families.all Family.isNested && (List.range P.n).all fun v =>
    (0 ≤ y.entering[v]! ∨ P.hasInDegrees) ∧ (y.leaving[v]! = 0 ∨ 0 ≤ y.leaving[v]! ∧ P.isTour)

def reducedCost (a : Nat) : Int :=
  let u := P.tail a
  let v := P.head a
  y.objective * M.cost[a]! - y.entering[v]! - y.leaving[u]! -
    total M.columns[a]! (fun e => y.rows[e.1]! * e.2) - total y.families (·.around u v)

/-- The multiples of the right sides. -/
def right : Int :=
  total (List.range P.n) (fun v => y.entering[v]! * P.capacity v) +
  total (List.range P.n) (y.leaving[·]!) +
  total (List.range M.rows.size)
    (fun i => y.rows[i]! * if 0 ≤ y.rows[i]! then box.upper i else box.lower i) +
  total y.families (·.right P)

end Multipliers

def Box.inDegrees (box : Box) : Array Int := tally P.n box.ones P.head fun _ => 1

/-- Whether chosen arcs already fill the in-degree of this arc's head. -/
def isCrowdedOut (filled : Array Int) (a : Nat) : Bool :=
  let v := P.head a
  0 < filled[v]! && P.hasInDegrees && v < P.n && P.capacity v ≤ filled[v]!

/-- What a free arc adds to the bound if it is chosen. -/
def Multipliers.gain (y : Multipliers) (filled : Array Int) (a : Nat) : Int :=
  let cost := y.reducedCost P M a
  if 0 < cost && isCrowdedOut P filled a then 0 else cost

/-- By how much the bound in the box exceeds the goal. -/
def Multipliers.slack (y : Multipliers) (box : Box) : Int :=
  let filled := box.inDegrees P
  y.right P M box - y.objective * M.goal + total box.ones (y.reducedCost P M) +
    total box.free fun a => max (y.gain P M filled a) 0

/-- The boxes that are left to do. -/
def Step.apply (box : Box) : Step → Except String (List Box)
  | .branch arc =>
    if box.free.contains arc then
      .ok [box.settle fun a => if a = arc then some false else none,
           box.settle fun a => if a = arc then some true else none]
    else .error s!"the branch is on arc {arc}, which is fixed already"
  | .branchOnRow row t =>
    if box.lower row ≤ t ∧ t < box.upper row then
      .ok [{ box with upper := fun i => if i = row then t else box.upper i },
           { box with lower := fun i => if i = row then t + 1 else box.lower i }]
    else .error "the branch lies outside the bounds of the sum"
  | .close y =>
    if !y.areAllowed P then .error "a multiplier has the wrong sign"
    else if y.slack P M box < 0 then .ok []
    else .error "the bound leaves room for another solution"
  | .fix y arcs =>
    let listed := marks P.m arcs
    let slack := y.slack P M box
    let filled := box.inDegrees P
    let narrower := box.settle fun a =>
      if listed[a]! then
        let gain := y.gain P M filled a
        if slack < gain.natAbs then some (0 < gain) else none
      else none
    if !y.areAllowed P then .error "a multiplier has the wrong sign"
    else if narrower.free.length + arcs.length = box.free.length then .ok [narrower]
    else .error "an arc is fixed twice, or its other value leaves room for another solution"

def walk (position : Nat) : List Node → List Box → Except Objection Unit
  | [], [] => .ok ()
  | [], _ :: _ => .error (.rejected "the tree ends too soon: a case has no leaf")
  | _ :: _, [] => .error (.rejected s!"node {position} comes after the last leaf")
  | node :: nodes, box :: boxes =>
    match node M box with
    | .error objection => .error objection
    | .ok step =>
      match step.apply P M box with
      | .error reason => .error (.rejected s!"at node {position}, {reason}")
      | .ok parts => walk (position + 1) nodes (parts ++ boxes)

end

variable {P : Problem} {M : Model} {box : Box} {F : ArcSet} {y : Multipliers}

theorem Box.Holds.settle (h : box.Holds P M F) {value : Nat → Option Bool}
    (agrees : ∀ a ∈ box.free, ∀ x, value a = some x → F a = x) :
    (box.settle value).Holds P M F := by
  refine ⟨fun f => ?_, h.rows⟩
  simp only [Box.settle, h.arcs f, total_append, total_filter]
  rw [Int.add_comm _ (total box.ones f), Int.add_assoc, ← total_add]
  congr 1
  refine total_congr fun a ha => ?_
  have := agrees a ha
  rcases hv : value a with _ | _ | _ <;> simp_all

/-- Weak duality. -/
private theorem goal_le (bad : IsCounterexample P M F) (h : box.Holds P M F)
    (allowed : y.areAllowed P) :
    y.objective * M.goal ≤ y.right P M box + total (P.arcsIn F) (y.reducedCost P M) := by
  simp only [Multipliers.areAllowed, Bool.and_eq_true, List.all_eq_true, List.mem_range,
    decide_eq_true_eq] at allowed
  have cost : y.objective * M.goal ≤ y.objective * total (P.arcsIn F) (getElem! M.cost) :=
    Int.mul_le_mul_of_nonneg_left bad.reaches (Int.natCast_nonneg _)
  have heads : total (P.arcsIn F) (fun a => y.entering[P.head a]!) ≤
      total (List.range P.n) fun v => y.entering[v]! * P.capacity v := by
    rw [Digraph.total_by_head bad.obeys.wf F (y.entering[·]!)]
    refine total_le fun v hv => ?_
    have hv := List.mem_range.1 hv
    rcases (allowed.2 v hv).1 with sign | exact
    · exact Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (bad.obeys.atMost v hv)) sign
    · rw [bad.obeys.exactly exact v hv]; exact Int.le_refl _
  have tails : total (P.arcsIn F) (fun a => y.leaving[P.tail a]!) ≤
      total (List.range P.n) (y.leaving[·]!) := by
    rw [Digraph.total_by_tail bad.obeys.wf F (y.leaving[·]!)]
    refine total_le fun v hv => ?_
    rcases (allowed.2 v (List.mem_range.1 hv)).2 with zero | ⟨sign, tour⟩
    · simp [zero]
    · simpa using Int.mul_le_mul_of_nonneg_left (Int.ofNat_le.2 (bad.obeys.oneOut tour v)) sign
  have rows : total (P.arcsIn F) (fun a => total M.columns[a]! fun e => y.rows[e.1]! * e.2) ≤
      total (List.range M.rows.size)
        fun i => y.rows[i]! * if 0 ≤ y.rows[i]! then box.upper i else box.lower i := by
    rw [bad.columns (y.rows[·]!)]
    refine total_le fun i hi => ?_
    have ⟨low, high⟩ := h.rows i (List.mem_range.1 hi)
    split
    · exact Int.mul_le_mul_of_nonneg_left high ‹_›
    · exact Int.mul_le_mul_of_nonpos_left (by omega) low
  have sets : total (P.arcsIn F) (fun a => total y.families (·.around (P.tail a) (P.head a))) ≤
      total y.families (·.right P) := by
    rw [total_swap]
    exact total_le fun L hL => Family.sound bad.obeys (allowed.1 L hL)
  unfold Multipliers.reducedCost Multipliers.right
  simp only [total_sub, total_mul]
  omega

private theorem not_crowdedOut (obeys : P.Obeys F) (h : box.Holds P M F) (free : a ∈ box.free)
    (chosen : F a) : isCrowdedOut P (box.inDegrees P) a = false := by
  refine Bool.eq_false_iff.2 fun crowded => ?_
  simp only [isCrowdedOut, Bool.and_eq_true, decide_eq_true_eq] at crowded
  obtain ⟨⟨-, hv⟩, full⟩ := crowded
  rw [Box.inDegrees, tally_count _ _ hv] at full
  have split := h.arcs fun e => if decide (P.head e = P.head a) then 1 else 0
  rw [← count_eq_total, ← count_eq_total] at split
  have more := total_gap (f := fun _ => 0)
    (g := fun e => if F e then if decide (P.head e = P.head a) then 1 else 0 else 0) (by grind) free
  simp only [chosen, decide_true, if_true, total_zero] at more
  have := obeys.atMost _ hv
  unfold Digraph.inDegree at this
  omega

/-- The slack is not negative, and covers what any one free arc loses by its value in F. -/
private theorem slack_covers (bad : IsCounterexample P M F) (h : box.Holds P M F)
    (allowed : y.areAllowed P) :
    let gain := y.gain P M (box.inDegrees P)
    0 ≤ y.slack P M box ∧
    ∀ a ∈ box.free, max (gain a) 0 - (if F a then gain a else 0) ≤ y.slack P M box := by
  intro gain
  have bound := goal_le bad h allowed
  have same : total box.free (fun a => if F a then y.reducedCost P M a else 0) =
      total box.free fun a => if F a then gain a else 0 :=
    total_congr fun a ha => by
      split
      · simp [gain, Multipliers.gain, not_crowdedOut bad.obeys h ha ‹_›]
      · rfl
  rw [h.arcs, same] at bound
  have each : ∀ a ∈ box.free, (if F a then gain a else 0) ≤ max (gain a) 0 :=
    fun _ _ => by split <;> omega
  have slack : y.slack P M box = y.right P M box - y.objective * M.goal +
    total box.ones (y.reducedCost P M) + total box.free fun a => max (gain a) 0 := rfl
  exact ⟨by have := total_le each; omega, fun a ha => by have := total_gap each ha; omega⟩

theorem Step.apply_sound {step : Step} (bad : IsCounterexample P M F) (h : box.Holds P M F)
    (ok : step.apply P M box = .ok parts) : ∃ part ∈ parts, part.Holds P M F := by
  cases step <;> simp only [Step.apply] at ok <;> split at ok <;> try contradiction
  case branch arc _ =>
    cases ok
    cases value : F arc
    · exact ⟨_, .head _, h.settle (by grind)⟩
    · exact ⟨_, .tail _ (.head _), h.settle (by grind)⟩
  case branchOnRow row t _ =>
    cases ok
    by_cases side : M.rows[row]!.left F ≤ t
    · exact ⟨_, .head _, h.arcs, fun i hi => by have := h.rows i hi; grind⟩
    · exact ⟨_, .tail _ (.head _), h.arcs, fun i hi => by have := h.rows i hi; grind⟩
  case close y allowed =>
    have := (slack_covers (y := y) bad h (by simpa using allowed)).1
    split at ok
    · omega
    · contradiction
  case fix y arcs allowed =>
    split at ok <;> cases ok
    refine ⟨_, .head _, h.settle fun a ha x value => ?_⟩
    have := (slack_covers (y := y) bad h (by simpa using allowed)).2 a ha
    generalize y.gain P M _ a = gain at this value
    generalize y.slack P M box = slack at this value
    grind

theorem walk_sound (bad : IsCounterexample P M F) (ok : walk P M position nodes boxes = .ok ()) :
    ∀ box ∈ boxes, ¬ box.Holds P M F := by
  fun_induction walk P M position nodes boxes <;> try contradiction
  · simp
  · rename_i applied ih
    intro other member holds
    rcases List.mem_cons.1 member with rfl | later
    · obtain ⟨part, member, holds⟩ := Step.apply_sound bad holds applied
      exact ih ok part (List.mem_append_left _ member) holds
    · exact ih ok other (List.mem_append_right _ later) holds
