// fault: division_by_zero
// expect: Main.i = 7
PROGRAM Main
VAR
    i : INT := 7;
END_VAR
    i := 1 / 0; (* here *)
END_PROGRAM
