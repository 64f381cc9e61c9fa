import Branchings

/-!
# Prices of vertex sets

A priced set X adds price · |F[X]| ≤ price · (its limit) to a bound. Summing over all sets for each
arc would take quadratic time. So the sets come as laminar families, each with a numbering of the
vertices in which its sets are intervals, and with the total price of each set and those above it.
None of that is believed: it is tested, in linear time.
-/

/-- The vertices with `low ≤ place < high`. A set whose `parent` is not earlier has none. -/
structure PricedSet where
  low : Nat
  high : Nat
  parent : Nat
  price : Int
  withAncestors : Int
deriving Inhabited

structure Family where
  sets : Array PricedSet
  place : Array Nat
  /-- A set that holds both of two places; the smallest gives the best bound. -/
  locate : Nat → Nat → Nat

namespace Family
variable (L : Family)

@[inline] def holds (k : Nat) : VertexSet :=
  fun v => L.sets[k]!.low ≤ L.place[v]! && L.place[v]! < L.sets[k]!.high

def IsNestedAt (k : Nat) : Prop :=
  let X := L.sets[k]!
  0 ≤ X.price ∧ X.low ≤ X.high ∧ X.high ≤ L.sets.size ∧
  if X.parent < k then
    let Y := L.sets[X.parent]!
    Y.low ≤ X.low ∧ X.high ≤ Y.high ∧ X.withAncestors ≤ X.price + Y.withAncestors
  else X.withAncestors ≤ X.price
deriving Decidable

def isNested : Bool := (List.range L.sets.size).all fun k => L.IsNestedAt k

/-- At most the total price of the sets that hold both u and v. -/
def around (u v : Nat) : Int :=
  let k := L.locate L.place[u]! L.place[v]!
  if k < L.sets.size && L.holds k u && L.holds k v then L.sets[k]!.withAncestors else 0

/-- Fewer than b(X) arcs lie inside a nonempty X, and no more than may enter its vertices. -/
def right (P : Problem) : Int :=
  let vertices := List.range P.n
  let b := sumsBelow L.sets.size vertices (L.place[·]!) (P.b ·)
  let capacity := sumsBelow L.sets.size vertices (L.place[·]!) (P.capacity ·)
  total (List.range L.sets.size) fun k =>
    let X := L.sets[k]!
    X.price * min (max (b[X.high]! - b[X.low]! - 1) 0) (capacity[X.high]! - capacity[X.low]!)

variable {L}

private theorem around_le (nested : ∀ k < L.sets.size, L.IsNestedAt k) (u v : Nat) :
    L.around u v ≤ total (List.range L.sets.size)
      fun k => if L.holds k u && L.holds k v then L.sets[k]!.price else 0 := by
  let upTo t :=
    total (List.range t) fun k => if L.holds k u && L.holds k v then L.sets[k]!.price else 0
  have step t :
      upTo (t + 1) = upTo t + if L.holds t u && L.holds t v then L.sets[t]!.price else 0 := by
    simp only [upTo, List.range_succ, total_append, total_cons, total_nil, Int.add_zero]
  have zero : upTo 0 = 0 := rfl
  change _ ≤ upTo _
  clear_value upTo
  have key : ∀ t ≤ L.sets.size, 0 ≤ upTo t ∧
      ∀ k < t, (L.holds k u && L.holds k v) → L.sets[k]!.withAncestors ≤ upTo t := by
    intro t ht
    induction t with
    | zero => simp [zero]
    | succ t ih =>
      obtain ⟨positive, earlier⟩ := ih (by omega)
      obtain ⟨price, -, -, parent⟩ := nested t (by omega)
      have grows : upTo t ≤ upTo (t + 1) := by rw [step]; split <;> omega
      refine ⟨by omega, fun k hk both => ?_⟩
      by_cases old : k < t
      · have := earlier k old both; omega
      · obtain rfl : k = t := by omega
        rw [step, if_pos both]
        split at parent
        · have := earlier _ ‹_› (by
            simp only [holds, Bool.and_eq_true, decide_eq_true_eq] at both parent ⊢; omega)
          have := parent.2.2
          omega
        · omega
  obtain ⟨positive, all⟩ := key _ (Nat.le_refl _)
  simp only [around]
  split
  · rename_i h
    rw [Bool.and_assoc, Bool.and_eq_true, decide_eq_true_eq] at h
    exact all _ h.1 h.2
  · exact positive

private theorem over_set (D : Digraph) (h : L.IsNestedAt k) (f : Nat → Int) :
    (sumsBelow L.sets.size (List.range D.n) (L.place[·]!) f)[L.sets[k]!.high]! -
      (sumsBelow L.sets.size (List.range D.n) (L.place[·]!) f)[L.sets[k]!.low]! =
    total (D.verticesIn (L.holds k)) f := by
  obtain ⟨-, low, high, -⟩ := h
  rw [sumsBelow_at _ _ _ high, sumsBelow_at _ _ _ (Nat.le_trans low high), ← total_sub,
    Digraph.verticesIn, total_filter]
  refine total_congr fun v _ => ?_
  simp only [holds, Bool.and_eq_true, decide_eq_true_eq]
  (repeat' split) <;> omega

theorem sound {P : Problem} (obeys : P.Obeys F) (h : L.isNested) :
    total (P.arcsIn F) (fun a => L.around (P.tail a) (P.head a)) ≤ L.right P := by
  have nested : ∀ k < L.sets.size, L.IsNestedAt k := by simpa [isNested] using h
  refine Int.le_trans (total_le fun a _ => around_le nested _ _) ?_
  rw [total_swap]
  refine total_le fun k hk => ?_
  have here := nested k (List.mem_range.1 hk)
  simp only [total_count, over_set P.toDigraph here]
  refine Int.mul_le_mul_of_nonneg_left ?_ here.1
  change (P.induced F (L.holds k) : Int) ≤ _
  generalize L.holds k = X
  have inside := Digraph.induced_le obeys.wf F X
  have : total (P.verticesIn X) (P.inDegree F ·) ≤ total (P.verticesIn X) (P.capacity ·) :=
    total_le fun v hv => by have := obeys.atMost v (by grind [Digraph.verticesIn]); omega
  by_cases empty : P.verticesIn X = []
  · simp only [empty, total_nil] at inside ⊢; omega
  · have := obeys.isBBranching.2 X empty
    have := sum_eq_total (P.verticesIn X) P.b
    omega

end Family
