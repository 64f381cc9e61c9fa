import Objection

/-!
JSON, and the values of a certificate. Lean's own parser is not used, since it keeps one of two
repeated keys in silence and does not tell 1.0 from 1.
-/

inductive Json
  | null
  | flag (value : Bool)
  | int (value : Int)
  /-- It is never a number of a certificate, so its value is not kept. -/
  | float
  | string (value : String)
  | list (entries : Array Json)
  | object (entries : Array (String × Json))
deriving Inhabited

abbrev Reading := Except Objection

def malformed (reason : String) : Reading α := .error (.malformed reason)
def rejected (reason : String) : Reading α := .error (.rejected reason)
def notCovered (what : String) : Reading α := .error (.notCovered what)

namespace Json

@[inline] private def charAt (text : ByteArray) (i : Nat) : Char :=
  Char.ofUInt8 (if h : i < text.size then text[i] else 0)

@[specialize] private partial def skip (test : Char → Bool) (text : ByteArray) (i : Nat) : Nat :=
  if test (charAt text i) then skip test text (i + 1) else i

/-- The value of the digits from `i` up to `stop`. -/
private def digits (text : ByteArray) (i stop : Nat) : Nat :=
  (stop - i).fold (fun k _ value => 10 * value + ((charAt text (i + k)).toNat - 48)) 0

private def notJson (i : Nat) : Reading α := malformed s!"byte {i}: this is not whole JSON"

private def someDigits (text : ByteArray) (i : Nat) : Reading Nat :=
  let stop := skip Char.isDigit text i
  if stop = i then notJson i else pure stop

private def parseNumber (text : ByteArray) (i : Nat) : Reading (Json × Nat) := do
  let first := if charAt text i = '-' then i + 1 else i
  let whole ← if charAt text first = '0' then pure (first + 1) else someDigits text first
  let mut stop := whole
  if charAt text stop = '.' then stop ← someDigits text (stop + 1)
  if (charAt text stop).toLower = 'e' then
    stop ← someDigits text (if charAt text (stop + 1) ∈ ['+', '-'] then stop + 2 else stop + 1)
  if stop > whole then return (.float, stop)
  if whole - first > 4300 then malformed "a JSON integer is too long; write it as a string"
  let value : Int := digits text first whole
  return (.int (if first = i then value else -value), whole)

/-- Half of a surrogate pair is no character, and is kept as its number. Only labels hold any. -/
private def parseEscape (text : ByteArray) (i : Nat) : Reading (String × Nat) := do
  if charAt text i = 'u' then
    let code ← [1, 2, 3, 4].foldlM (init := 0) fun code k =>
      match "0123456789abcdef".toList.idxOf? (charAt text (i + k)).toLower with
      | some digit => pure (16 * code + digit)
      | none => notJson i
    return (if code.isValidChar then (Char.ofNat code).toString else s!"\\u{code}", i + 5)
  match ("\"\\/bfnrt".toList.zip "\"\\/\x08\x0c\n\r\t".toList).lookup (charAt text i) with
  | some c => return (c.toString, i + 1)
  | none => notJson i

/-- From just after the opening quote. -/
private partial def parseString (text : ByteArray) (i : Nat) (before := "") :
    Reading (String × Nat) := do
  let stop := skip (fun c => c ≥ ' ' && c != '"' && c != '\\') text i
  let some plain := String.fromUTF8? (text.extract i stop) | malformed "this is not UTF-8 text"
  let read := if before.isEmpty then plain else before ++ plain
  match charAt text stop with
  | '"' => return (read, stop + 1)
  | '\\' =>
    let (escaped, next) ← parseEscape text (stop + 1)
    parseString text next (read ++ escaped)
  | _ => notJson stop

/-- The entries up to the closing bracket, from just after the opening one. -/
@[inline] private def parseEntries (text : ByteArray) (i : Nat) (close : Char)
    (entry : Nat → Reading (α × Nat)) : Reading (Array α × Nat) := do
  let mut i := skip Char.isWhitespace text i
  let mut entries := #[]
  if charAt text i != close then
    repeat
      let (value, next) ← entry i
      entries := entries.push value
      i := skip Char.isWhitespace text next
      if charAt text i = close then break
      if charAt text i != ',' then notJson i
      i := skip Char.isWhitespace text (i + 1)
  return (entries, i + 1)

private def words : List (String × Json) :=
  [("null", .null), ("true", .flag true), ("false", .flag false),
   ("NaN", .float), ("Infinity", .float), ("-Infinity", .float)]

private partial def parseValue (text : ByteArray) (depth i : Nat) : Reading (Json × Nat) := do
  if depth > 900 then malformed "the JSON is nested deeper than any certificate"
  match charAt text i with
  | '"' =>
    let (value, next) ← parseString text (i + 1)
    return (.string value, next)
  | '[' =>
    let (entries, next) ← parseEntries text (i + 1) ']' (parseValue text (depth + 1))
    return (.list entries, next)
  | '{' =>
    let (entries, next) ← parseEntries text (i + 1) '}' fun i => do
      if charAt text i != '"' then notJson i
      let (key, next) ← parseString text (i + 1)
      let colon := skip Char.isWhitespace text next
      if charAt text colon != ':' then notJson colon
      let (value, next) ← parseValue text (depth + 1) (skip Char.isWhitespace text (colon + 1))
      return ((key, value), next)
    let keys := (entries.toList.map (·.1)).mergeSort
    if let some (key, _) := (keys.zip keys.tail).find? fun (x, y) => x == y then
      malformed s!"the key {key.quote} is repeated"
    return (.object entries, next)
  | c =>
    if c.isDigit || c = '-' && (charAt text (i + 1)).isDigit then return ← parseNumber text i
    match words.find? fun (word, _) => text.extract i (i + word.length) == word.toUTF8 with
    | some (word, value) => return (value, i + word.length)
    | none => notJson i

def parse (text : ByteArray) : Reading Json := do
  let start := if text.extract 0 3 == "\ufeff".toUTF8 then 3 else 0
  let (value, next) ← parseValue text 0 (skip Char.isWhitespace text start)
  if skip Char.isWhitespace text next < text.size then notJson next
  return value

def find? (json : Json) (key : String) : Option Json :=
  match json with
  | .object entries => (entries.find? (·.1 == key)).map (·.2)
  | _ => none

def has (json : Json) (key : String) : Bool := (json.find? key).isSome

/-- The value under a key; if that is absent, the empty list unless another is given. -/
def get (json : Json) (key : String) (absent : Json := .list #[]) : Json :=
  (json.find? key).getD absent

/-- It is an object with these keys and no others, since an unknown one might change the meaning. -/
def keys (json : Json) (name : String) (required : List String) (optional : List String := []) :
    Verdict := do
  let .object entries := json | malformed s!"{name} must be an object"
  for (key, _) in entries do
    unless required.contains key || optional.contains key do
      malformed s!"{name} has the unknown key {key.quote}"
  for key in required do
    unless json.has key do malformed s!"{name} lacks the key {key.quote}"

def entries (json : Json) (name : String) (length : Option Nat := none) : Reading (Array Json) :=
  match json with
  | .list entries =>
    if length.all (· = entries.size) then pure entries
    else malformed s!"{name} has the wrong length"
  | _ => malformed s!"{name} must be a list"

/-- An integer, or a string like "12", "-2.5" or "7/3". -/
def number (json : Json) (name : String) : Reading Rat := do
  if let .int value := json then return value
  if let .string written := json then
    let text := written.toUTF8
    let first := if charAt text 0 = '-' then 1 else 0
    let sign : Int := if first = 1 then -1 else 1
    let mark := skip Char.isDigit text first
    if first < mark && text.size ≤ 50000 then
      let whole := digits text first mark
      if mark = text.size then return (sign * whole : Int)
      if mark + 1 < text.size && skip Char.isDigit text (mark + 1) = text.size then
        let rest := digits text (mark + 1) text.size
        if charAt text mark = '/' && rest != 0 then return mkRat (sign * whole) rest
        if charAt text mark = '.' then
          let scale := 10 ^ (text.size - mark - 1)
          return mkRat (sign * (whole * scale + rest : Nat)) scale
  malformed s!"{name} must be a number, written like \"12\", \"-2.5\" or \"7/3\""

def integer (json : Json) (name : String) : Reading Int :=
  match json with
  | .int value => pure value
  | .string text =>
    if text.any fun c => c = '.' || c = '/' then malformed s!"{name} must be an integer"
    else (·.num) <$> json.number name
  | _ => malformed s!"{name} must be an integer"

def index (json : Json) (name : String) (size : Nat) : Reading Nat := do
  let value ← json.integer name
  if 0 ≤ value && value < size then return value.toNat
  malformed s!"{name} must be an index below {size}"

def indices (json : Json) (name : String) (size : Nat) : Reading (Array Nat) := do
  (← json.entries name).mapM (·.index name size)

def numbers (json : Json) (name : String) (length : Nat) : Reading (Array Rat) := do
  (← json.entries name length).mapM (·.number name)

/-- Pairs of an index and a number. -/
def pairs (json : Json) (name : String) (size : Nat) : Reading (Array (Nat × Rat)) := do
  (← json.entries name).mapM fun entry => do
    let pair ← entry.entries name (some 2)
    return (← pair[0]!.index name size, ← pair[1]!.number name)

end Json
