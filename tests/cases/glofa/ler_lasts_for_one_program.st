// An error in a function counts for the program that calls it. MOD and reals never fail.
// dialect: glofa
// scans: 2
// expect: First.at_start = false
// expect: First.at_end = true
// expect: Second.at_start = false
// expect: Second.at_end = false
// expect: Second.q = "Inf"
FUNCTION Ratio : INT
VAR_INPUT a, b : INT; END_VAR
VAR_OUTPUT ENO : BOOL; END_VAR
    Ratio := a / b;
END_FUNCTION

PROGRAM First
VAR at_start, at_end : BOOL; n : INT; END_VAR
    at_start := _LER;
    n := Ratio(7, 0);
    at_end := _LER;
END_PROGRAM

PROGRAM Second
VAR at_start, at_end : BOOL; n : INT; q, zero : REAL; END_VAR
    at_start := _LER;
    n := 7 MOD n;
    q := 1.0 / zero;
    at_end := _LER;
END_PROGRAM
