import Statement
import Sums

/-! From the definitions to a quick test of a solution's shape, and to what all solutions obey. -/

namespace Digraph
variable {D : Digraph} {F : ArcSet}

def IsWellFormed (D : Digraph) : Prop :=
  (∀ a ∈ List.range D.m, D.tail a < D.n ∧ D.head a < D.n) ∧ ∀ v ∈ List.range D.n, 0 < D.b v
deriving Decidable

@[simp] theorem mem_arcsIn : a ∈ D.arcsIn F ↔ a < D.m ∧ F a := by simp [arcsIn]

theorem IsWellFormed.ends (wf : D.IsWellFormed) (h : a ∈ D.arcsIn F) :
    D.tail a < D.n ∧ D.head a < D.n := wf.1 a (by simp_all)

def outDegree (D : Digraph) (F : ArcSet) (v : Nat) : Nat :=
  (D.arcsIn F).countP fun a => D.tail a = v

theorem total_by_head (wf : D.IsWellFormed) (F : ArcSet) (p : Nat → Int) :
    total (D.arcsIn F) (fun a => p (D.head a)) =
      total (List.range D.n) fun v => p v * D.inDegree F v :=
  total_by_key (fun _ h => (wf.ends h).2) p

theorem total_by_tail (wf : D.IsWellFormed) (F : ArcSet) (p : Nat → Int) :
    total (D.arcsIn F) (fun a => p (D.tail a)) =
      total (List.range D.n) fun v => p v * D.outDegree F v :=
  total_by_key (fun _ h => (wf.ends h).1) p

private theorem into_set (wf : D.IsWellFormed) (F : ArcSet) (X : VertexSet) :
    total (D.arcsIn F) (fun a => if X (D.head a) then 1 else 0) =
      total (D.verticesIn X) fun v => D.inDegree F v := by
  rw [total_by_head wf F fun v => if X v then 1 else 0, verticesIn, total_filter]
  exact total_congr (by grind)

theorem induced_le (wf : D.IsWellFormed) (F : ArcSet) (X : VertexSet) :
    D.induced F X ≤ total (D.verticesIn X) fun v => D.inDegree F v := by
  rw [← into_set wf, induced, count_eq_total]
  exact total_le (by grind)

/-- Suppose that each saturated vertex has an arc from an earlier one. The earliest vertex of X is
then unsaturated, or has an arc from outside X. Either leaves fewer than b(X) arcs inside. -/
theorem isBBranching_of_order (wf : D.IsWellFormed) (place : Nat → Nat)
    (degrees : ∀ v < D.n, D.inDegree F v ≤ D.b v)
    (reached : ∀ v < D.n, D.inDegree F v = D.b v →
      ∃ a ∈ D.arcsIn F, D.head a = v ∧ place (D.tail a) < place v) : D.IsBBranching F := by
  refine ⟨degrees, fun X nonempty => ?_⟩
  obtain ⟨v, hv⟩ := List.exists_mem_of_ne_nil _ nonempty
  have each : ∀ v ∈ D.verticesIn X, (D.inDegree F v : Int) ≤ D.b v := by grind [verticesIn]
  have := sum_eq_total (D.verticesIn X) D.b
  induction h : place v using Nat.strongRecOn generalizing v with | _ k ih
  by_cases saturated : D.inDegree F v = D.b v
  · obtain ⟨a, ha, rfl, earlier⟩ := reached v (by grind [verticesIn]) saturated
    by_cases inside : X (D.tail a)
    · exact ih _ (h ▸ earlier) (D.tail a) (by simp [verticesIn, inside, (wf.ends ha).1]) rfl
    · have gap := total_gap (f := fun a => if X (D.tail a) && X (D.head a) then 1 else 0)
        (g := fun a => if X (D.head a) then 1 else 0) (by grind) ha
      rw [into_set wf, ← count_eq_total] at gap
      have := total_le each
      have : X (D.head a) := by grind [verticesIn]
      simp only [inside, this, induced] at gap ⊢
      grind
  · have := total_gap each hv
    have := each v hv
    have := induced_le wf F X
    omega

theorem IsTour.isBBranching (wf : D.IsWellFormed) (h : D.IsTour s t F) : D.IsBBranching F := by
  obtain ⟨place, -, -, -, -, steps, degrees⟩ := h
  have positive : ∀ v < D.n, 0 < D.b v := by simpa using wf.2
  refine isBBranching_of_order wf place (by grind) fun v hv saturated => ?_
  obtain ⟨a, ha, head⟩ := List.countP_pos_iff.1 (show 0 < D.inDegree F v by grind)
  exact ⟨a, ha, by grind⟩

/-- All the arcs out of a vertex enter the same one. -/
theorem IsTour.outDegree_le (wf : D.IsWellFormed) (h : D.IsTour s t F) (v : Nat) :
    D.outDegree F v ≤ 1 := by
  obtain ⟨place, -, distinct, -, -, steps, degrees⟩ := h
  by_cases some : 0 < D.outDegree F v
  · obtain ⟨a, ha, tail⟩ := List.countP_pos_iff.1 some
    have : D.outDegree F v ≤ D.inDegree F (D.head a) := List.countP_mono_left fun e he _ => by
      have := distinct _ (wf.ends he).2 _ (wf.ends ha).2
      grind
    have := degrees _ (wf.ends ha).2
    grind
  · omega

end Digraph

namespace Problem
variable (P : Problem)

/-- The most arcs that enter v in a solution. -/
def capacity (v : Nat) : Nat :=
  match P.shape with
  | .bBranching => P.b v
  | .withInDegrees d => d v
  | .tour start _ => if v = start then 0 else 1

def hasInDegrees : Bool := !(P.shape matches .bBranching)

def isTour : Bool := P.shape matches .tour ..

/-- All that a bound uses of a solution's shape. -/
structure Obeys (F : ArcSet) : Prop where
  wf : P.IsWellFormed
  isBBranching : P.IsBBranching F
  atMost : ∀ v < P.n, P.inDegree F v ≤ P.capacity v
  exactly : P.hasInDegrees → ∀ v < P.n, P.inDegree F v = P.capacity v
  oneOut : P.isTour → ∀ v, P.outDegree F v ≤ 1

theorem HasShape.obeys {P : Problem} (h : P.HasShape F) (wf : P.IsWellFormed) : P.Obeys F := by
  unfold HasShape at h
  split at h <;> rename_i shape
  · refine ⟨wf, h, ?_, ?_, ?_⟩ <;> simp [capacity, hasInDegrees, isTour, shape]; exact h.1
  · refine ⟨wf, h.1, ?_, ?_, ?_⟩ <;> simp [capacity, hasInDegrees, isTour, shape] <;> grind
  · have ⟨_, _, _, _, _, _, degrees⟩ := h
    refine ⟨wf, h.isBBranching wf, ?_, ?_, fun _ => h.outDegree_le wf⟩ <;>
      simp only [capacity, shape] <;> grind

/-- An order of the vertices: the place of each, and the vertex at each place. -/
structure Order where
  place : Nat → Nat
  vertex : Nat → Nat

/-- In linear time, given an order in which the saturated vertices are reached. -/
def testShape (F : ArcSet) (order : Order) : Bool :=
  let arcs := P.arcsIn F
  let vertices := List.range P.n
  let degree := tally P.n arcs P.head fun _ => 1
  let forward := arcs.filter fun a => order.place (P.tail a) < order.place (P.head a)
  let reached := tally P.n forward P.head fun _ => 1
  let isBBranching :=
    vertices.all fun v => degree[v]! < P.b v ∨ degree[v]! = P.b v ∧ 0 < reached[v]!
  match P.shape with
  | .bBranching => isBBranching
  | .withInDegrees d => isBBranching && vertices.all fun v => degree[v]! = d v
  | .tour start finish =>
    order.place start = 0 && order.place finish + 1 = P.n &&
    arcs.all (fun a => order.place (P.head a) = order.place (P.tail a) + 1) &&
    vertices.all fun v =>
      order.place v < P.n ∧ order.vertex (order.place v) = v ∧ degree[v]! = P.capacity v

theorem testShape_sound {P : Problem} (wf : P.IsWellFormed) (h : P.testShape F order) :
    P.HasShape F := by
  unfold testShape at h
  extract_lets arcs vertices degree forward reached isBBranching at h
  have degrees : ∀ v < P.n, degree[v]! = P.inDegree F v := fun v hv => tally_count _ _ hv
  have plain : isBBranching → P.IsBBranching F := fun h => by
    simp only [isBBranching, vertices, List.all_eq_true, List.mem_range, decide_eq_true_eq] at h
    refine Digraph.isBBranching_of_order wf order.place
      (fun v hv => by have := h v hv; have := degrees v hv; omega) fun v hv saturated => ?_
    have : reached[v]! = _ := tally_count _ _ hv
    obtain ⟨a, ha, head⟩ := List.countP_pos_iff.1
      (show 0 < forward.countP fun a => P.head a = v by have := h v hv; have := degrees v hv; omega)
    have ⟨ha, earlier⟩ := List.mem_filter.1 ha
    exact ⟨a, ha, by simpa using head, by simp at head earlier; exact head ▸ earlier⟩
  clear_value degree isBBranching
  unfold HasShape
  split at h <;> rename_i shape <;> simp only [shape]
  · exact plain h
  · simp only [vertices, Bool.and_eq_true, List.all_eq_true, List.mem_range, decide_eq_true_eq] at h
    exact ⟨plain h.1, fun v hv => by have := h.2 v hv; have := degrees v hv; omega⟩
  · simp only [vertices, capacity, shape, Bool.and_eq_true, List.all_eq_true, List.mem_range,
      decide_eq_true_eq] at h
    obtain ⟨⟨⟨first, last⟩, steps⟩, each⟩ := h
    refine ⟨order.place, fun v hv => (each v hv).1, fun u hu v hv same => ?_, first, last, steps,
      fun v hv => by have := each v hv; have := degrees v hv; omega⟩
    rw [← (each u hu).2.1, same, (each v hv).2.1]

end Problem
