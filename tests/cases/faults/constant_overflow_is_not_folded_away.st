// overflow: trap
// fault: overflow
// expect: Main.i = 0
PROGRAM Main
VAR CONSTANT
    BIG : INT := 30000;
END_VAR
VAR
    i : INT;
END_VAR
    i := BIG + BIG; (* here *)
END_PROGRAM
