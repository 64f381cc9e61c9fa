import Translation

/-!
`checker FILE...` prints one line for each certificate. Its exit status is the greatest of
0 (verified), 1 (rejected), 2 (malformed) and 3 (not covered).
-/

/-- What was proved, in words. -/
def verify (text : ByteArray) : Except Objection String := do
  let certificate ← readCertificate text
  let evidence ← evidenceOf certificate
  let proved ← certificate.claims.mapM fun claim => do
    SoundChecker.check checker certificate.problem claim evidence
    return claim.inWords certificate.problem
  return ", and ".intercalate proved

def main (paths : List String) : IO UInt32 := do
  if paths.isEmpty then
    IO.eprintln "usage: checker CERTIFICATE..."
    return 2
  paths.foldlM (init := 0) fun worst (path : String) => do
    let verdict := match ← (IO.FS.readBinFile path).toBaseIO with
      | .ok text => verify text
      | .error _ => malformed s!"cannot read {path.quote}"
    let (status, line) : UInt32 × String := match verdict with
      | .ok statement => (0, s!"verified: {statement}")
      | .error (.rejected reason) => (1, s!"rejected: {reason}")
      | .error (.malformed reason) => (2, s!"malformed: {reason}")
      | .error (.notCovered what) => (3, s!"not covered: {what}")
    IO.println line
    return max worst status
