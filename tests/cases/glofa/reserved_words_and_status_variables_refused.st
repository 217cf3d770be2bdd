// dialect: glofa
// error: a reserved word is a name, or the program writes what the PLC keeps
TYPE Recipe_of_the_week : INT; END_TYPE (* here *)
TYPE Pair : STRUCTURE step : INT; END_STRUCTURE; END_TYPE (* here *)

FUNCTION_BLOCK CTU (* here *)
END_FUNCTION_BLOCK

PROGRAM Main
VAR
    ok : BOOL; (* here *)
    ld : BOOL; (* here *)
    JMPC : BOOL; (* here *)
    r : BOOL; (* here *)
    ton : BOOL; (* here *)
    in : BOOL;
END_VAR
VAR_EXTERNAL _T1S : BOOL; END_VAR (* here *)
    _ON := FALSE; (* here *)
    _C0CRDER := TRUE; (* here *)
    _FSM0_reset := TRUE;
END_PROGRAM
