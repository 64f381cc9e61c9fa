/-! Sums of integers over lists, and three tables that give many such sums at once. -/

@[inline] def total (l : List α) (f : α → Int) : Int := l.foldl (fun sum e => sum + f e) 0

@[simp] theorem total_nil (f : α → Int) : total [] f = 0 := rfl

private theorem foldl_start (l : List α) (f : α → Int) (s : Int) :
    l.foldl (fun sum e => sum + f e) s = s + total l f := by
  induction l generalizing s with
  | nil => simp
  | cons e l ih => rw [total, List.foldl_cons, List.foldl_cons, ih, ih (0 + f e)]; omega

@[simp] theorem total_cons (e : α) (l : List α) (f : α → Int) :
    total (e :: l) f = f e + total l f := by
  rw [total, List.foldl_cons, foldl_start]; omega

@[simp] theorem total_append (k l : List α) (f : α → Int) :
    total (k ++ l) f = total k f + total l f := by
  induction k <;> simp [*, Int.add_assoc]

@[simp] theorem total_zero (l : List α) : total l (fun _ => 0) = 0 := by
  induction l <;> simp [*]

theorem total_add (l : List α) (f g : α → Int) :
    total l (fun e => f e + g e) = total l f + total l g := by
  induction l <;> simp [*]; omega

theorem total_sub (l : List α) (f g : α → Int) :
    total l (fun e => f e - g e) = total l f - total l g := by
  induction l <;> simp [*]; omega

theorem total_mul (l : List α) (c : Int) (f : α → Int) :
    total l (fun e => c * f e) = c * total l f := by
  induction l <;> simp [*, Int.mul_add]

theorem total_le {l : List α} {f g : α → Int} (h : ∀ e ∈ l, f e ≤ g e) :
    total l f ≤ total l g := by
  induction l with
  | nil => simp
  | cons e l ih => simp only [total_cons]; grind

theorem total_congr {l : List α} {f g : α → Int} (h : ∀ e ∈ l, f e = g e) :
    total l f = total l g :=
  Int.le_antisymm (total_le (by grind)) (total_le (by grind))

/-- One term's gap is at most the gap of the sums. -/
theorem total_gap {l : List α} {f g : α → Int} (h : ∀ e ∈ l, f e ≤ g e) {x : α} (hx : x ∈ l) :
    g x - f x ≤ total l g - total l f := by
  induction l with
  | nil => simp at hx
  | cons e l ih =>
    have := total_le (l := l) (f := f) (g := g) (by grind)
    simp only [total_cons]; grind

theorem total_filter (l : List α) (p : α → Bool) (f : α → Int) :
    total (l.filter p) f = total l fun e => if p e then f e else 0 := by
  induction l with
  | nil => rfl
  | cons e l ih => cases h : p e <;> simp [*]

theorem total_map (l : List α) (g : α → β) (f : β → Int) :
    total (l.map g) f = total l fun e => f (g e) := by
  induction l <;> simp [*]

theorem total_flatMap (l : List α) (g : α → List β) (f : β → Int) :
    total (l.flatMap g) f = total l fun e => total (g e) f := by
  induction l <;> simp [*]

theorem total_swap (k : List α) (l : List β) (f : α → β → Int) :
    total k (fun x => total l (f x)) = total l fun y => total k fun x => f x y := by
  induction k <;> simp [*, total_add]

theorem total_single (n k : Nat) (f : Nat → Int) :
    total (List.range n) (fun j => if k = j then f j else 0) = if k < n then f k else 0 := by
  induction n with
  | zero => simp
  | succ n ih => simp [List.range_succ, ih]; grind

theorem total_count (l : List α) (p : α → Bool) (c : Int) :
    total l (fun e => if p e then c else 0) = c * l.countP p := by
  induction l with
  | nil => simp
  | cons e l ih => cases h : p e <;> simp [*]; grind

theorem count_eq_total (l : List α) (p : α → Bool) :
    (l.countP p : Int) = total l fun e => if p e then 1 else 0 := by
  rw [total_count, Int.one_mul]

theorem sum_eq_total (l : List α) (f : α → Nat) :
    ((l.map f).sum : Nat) = total l fun e => f e := by
  induction l <;> simp [*]

/-- A sum of multiples of a unit. -/
theorem sum_in_units {l : List α} {f : α → Rat} {g : α → Int} {unit : Rat}
    (h : ∀ e ∈ l, f e = unit * g e) : (l.map f).sum = unit * (total l g : Int) := by
  induction l with
  | nil => simp
  | cons e l ih =>
    rw [List.map_cons, List.sum_cons, total_cons, ih (by grind), h e (by simp), Rat.intCast_add]
    grind

/-- Terms may be gathered by a key. -/
theorem total_by_key {l : List α} {key : α → Nat} {n : Nat} (h : ∀ e ∈ l, key e < n)
    (p : Nat → Int) :
    total l (fun e => p (key e)) =
      total (List.range n) fun j => p j * l.countP (fun e => key e = j) := by
  simp only [← total_count, total_swap (List.range n), decide_eq_true_eq, total_single]
  exact total_congr fun e he => by simp [h e he]

/-- For each key below `size`, the sum over the members that have it. -/
@[inline] def tally (size : Nat) (l : List α) (key : α → Nat) (f : α → Int) : Array Int :=
  l.foldl (fun table e => table.modify (key e) (· + f e)) (.replicate size 0)

/-- For each key below `size`, the entries that have it. -/
def buckets (size : Nat) (l : List (Nat × α)) : Array (List α) :=
  l.foldl (fun table e => table.modify e.1 (e.2 :: ·)) (.replicate size [])

private theorem measure_fold [Inhabited β] (measure : β → Int) (key : α → Nat) (add : α → β → β)
    (f : α → Int) (h : ∀ e x, measure (add e x) = measure x + f e) (l : List α) (table : Array β)
    (j : Nat) (hj : j < table.size) :
    measure (l.foldl (fun table e => table.modify (key e) (add e)) table)[j]! =
      measure table[j]! + total l fun e => if key e = j then f e else 0 := by
  induction l generalizing table with
  | nil => simp
  | cons e l ih =>
    rw [List.foldl_cons, ih _ (by simpa), total_cons]
    simp [hj, Array.getElem_modify]; grind

theorem tally_at {size j : Nat} (l : List α) (key : α → Nat) (f : α → Int) (hj : j < size) :
    (tally size l key f)[j]! = total l fun e => if key e = j then f e else 0 := by
  have := measure_fold (β := Int) id key (fun e x => x + f e) f (by simp) l (.replicate size 0) j
    (by simpa)
  simpa [tally, hj] using this

theorem tally_count {size j : Nat} (l : List α) (key : α → Nat) (hj : j < size) :
    (tally size l key fun _ => 1)[j]! = l.countP fun e => key e = j := by
  simp [tally_at _ _ _ hj, count_eq_total]

theorem buckets_at {size j : Nat} (l : List (Nat × α)) (f : α → Int) (hj : j < size) :
    total (buckets size l)[j]! f = total l fun e => if e.1 = j then f e.2 else 0 := by
  have := measure_fold (total · f) (·.1) (fun (e : Nat × α) x => e.2 :: x) (f ·.2)
    (by simp [Int.add_comm]) l (.replicate size []) j (by simpa)
  simpa [buckets, hj] using this

/-- For each t up to `size`, the sum of the first t entries. -/
def runningSums (size : Nat) (entries : Array Int) : Array Int :=
  (List.range size).foldl (fun sums t => sums.push (sums[t]! + entries[t]!)) #[0]

theorem runningSums_at (size : Nat) (entries : Array Int) :
    (runningSums size entries).size = size + 1 ∧
    ∀ t ≤ size, (runningSums size entries)[t]! = total (List.range t) (entries[·]!) := by
  induction size with
  | zero => simp [runningSums]
  | succ size ih =>
    have step : runningSums (size + 1) entries =
        (runningSums size entries).push ((runningSums size entries)[size]! + entries[size]!) := by
      simp only [runningSums, List.range_succ, List.foldl_append, List.foldl_cons, List.foldl_nil]
    rw [step]
    generalize runningSums size entries = sums at ih
    refine ⟨by simp [ih.1], fun t ht => ?_⟩
    by_cases h : t ≤ size
    · rw [← ih.2 t h]; grind
    · obtain rfl : t = size + 1 := by omega
      rw [List.range_succ, total_append, ← ih.2 size (Nat.le_refl _), total_cons, total_nil]; grind

/-- For each t up to `size`, the sum over the members whose key is below t. -/
@[inline] def sumsBelow (size : Nat) (l : List α) (key : α → Nat) (f : α → Int) : Array Int :=
  runningSums size (tally size l key f)

theorem sumsBelow_at {size t : Nat} (l : List α) (key : α → Nat) (f : α → Int) (ht : t ≤ size) :
    (sumsBelow size l key f)[t]! = total l fun e => if key e < t then f e else 0 := by
  rw [sumsBelow, (runningSums_at _ _).2 t ht,
    total_congr fun j hj => tally_at l key f (j := j) (by grind), total_swap]
  simp only [total_single]
