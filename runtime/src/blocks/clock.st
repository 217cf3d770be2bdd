(* While IN holds, CDT runs on from PDT. Otherwise it shows the wall clock. *)
FUNCTION_BLOCK RTC
  VAR_INPUT IN : BOOL; PDT : DT; END_VAR
  VAR_OUTPUT Q : BOOL; CDT : DT; END_VAR
  VAR preset : LDT; started : LTIME; END_VAR
  IF IN AND NOT Q THEN
    preset := TO_LDT(PDT);
    started := __NOW();
  END_IF;
  Q := IN;
  IF IN THEN
    CDT := TO_DT(preset + (__NOW() - started));
  ELSE
    CDT := TO_DT(__WALL_CLOCK());
  END_IF;
END_FUNCTION_BLOCK

