FUNCTION_BLOCK CTU<suffix>
  VAR_INPUT CU, R : BOOL; PV : <type>; END_VAR
  VAR_OUTPUT Q : BOOL; CV : <type>; END_VAR
  VAR M : BOOL; END_VAR
  IF R THEN
    CV := 0;
  ELSIF CU AND NOT M THEN
    IF CV < <highest> THEN CV := CV + 1; END_IF;
  END_IF;
  M := CU;
  Q := CV >= PV;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTD<suffix>
  VAR_INPUT CD, LD : BOOL; PV : <type>; END_VAR
  VAR_OUTPUT Q : BOOL; CV : <type>; END_VAR
  VAR M : BOOL; END_VAR
  IF LD THEN
    CV := PV;
  ELSIF CD AND NOT M THEN
    IF CV > <lowest> THEN CV := CV - 1; END_IF;
  END_IF;
  M := CD;
  Q := CV <= 0;
END_FUNCTION_BLOCK

FUNCTION_BLOCK CTUD<suffix>
  VAR_INPUT CU, CD, R, LD : BOOL; PV : <type>; END_VAR
  VAR_OUTPUT QU, QD : BOOL; CV : <type>; END_VAR
  VAR MU, MD : BOOL; END_VAR
  IF R THEN
    CV := 0;
  ELSIF LD THEN
    CV := PV;
  ELSIF (CU AND NOT MU) XOR (CD AND NOT MD) THEN
    IF CU AND NOT MU THEN
      IF CV < <highest> THEN CV := CV + 1; END_IF;
    ELSIF CV > <lowest> THEN
      CV := CV - 1;
    END_IF;
  END_IF;
  MU := CU;
  MD := CD;
  QU := CV >= PV;
  QD := CV <= 0;
END_FUNCTION_BLOCK

