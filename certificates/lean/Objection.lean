/-! A check is a sequence of requirements, and ends at the first that fails. -/

/-- Why a certificate is not accepted. -/
inductive Objection
  | rejected (reason : String)
  | malformed (reason : String)
  | notCovered (reason : String)
deriving Inhabited

abbrev Verdict := Except Objection Unit

@[macro_inline] def require (condition : Prop) [Decidable condition] (reason : String) : Verdict :=
  if condition then .ok () else .error (.rejected reason)

@[simp] theorem require_ok [Decidable p] : require p reason = .ok u ↔ p := by
  unfold require; split <;> simp [*]

@[simp] theorem then_ok {x : Verdict} {f : Unit → Verdict} :
    x >>= f = .ok () ↔ x = .ok () ∧ f () = .ok () := by
  cases x <;> simp [bind, Except.bind]
