(* A timer counts from the instant of its edge, in ns, so it cannot drift. Once it has run out, a new PT does not
   start it again. M is the last call's IN. The BOOLs stand together, so that an instance needs the least padding. *)

FUNCTION_BLOCK TON<suffix>
  VAR_INPUT IN : BOOL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  VAR M : BOOL; started : LTIME; END_VAR
  VAR_INPUT PT : <type>; END_VAR
  VAR_OUTPUT ET : <type>; END_VAR
  IF NOT IN THEN
    Q := FALSE;
    ET := T#0s;
    M := FALSE;
  ELSIF NOT Q THEN
    IF NOT M THEN started := __NOW(); END_IF;
    M := TRUE;
    Q := __NOW() - started >= TO_LTIME(PT);
    ET := TO_<type>(MIN(__NOW() - started, TO_LTIME(PT)));
  END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TOF<suffix>
  VAR_INPUT IN : BOOL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  VAR M : BOOL; started : LTIME; END_VAR
  VAR_INPUT PT : <type>; END_VAR
  VAR_OUTPUT ET : <type>; END_VAR
  IF IN THEN
    Q := TRUE;
    ET := T#0s;
    M := TRUE;
  ELSIF Q THEN
    IF M THEN started := __NOW(); END_IF;
    M := FALSE;
    Q := __NOW() - started < TO_LTIME(PT);
    ET := TO_<type>(MIN(__NOW() - started, TO_LTIME(PT)));
  END_IF;
END_FUNCTION_BLOCK

FUNCTION_BLOCK TP<suffix>
  VAR_INPUT IN : BOOL; END_VAR
  VAR_OUTPUT Q : BOOL; END_VAR
  VAR M : BOOL; started : LTIME; END_VAR
  VAR_INPUT PT : <type>; END_VAR
  VAR_OUTPUT ET : <type>; END_VAR
  IF IN AND NOT M AND NOT Q THEN
    started := __NOW();
    Q := TRUE;
  END_IF;
  M := IN;
  IF Q THEN
    Q := __NOW() - started < TO_LTIME(PT);
    ET := TO_<type>(MIN(__NOW() - started, TO_LTIME(PT)));
  END_IF;
  IF NOT Q AND NOT IN THEN ET := T#0s; END_IF;
END_FUNCTION_BLOCK

