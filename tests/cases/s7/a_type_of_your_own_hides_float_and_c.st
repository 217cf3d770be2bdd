// dialect: s7
// expect: Main.x = 0.1
// expect: Main.n = 1998
TYPE FLOAT : LREAL; C : INT; END_TYPE

PROGRAM Main
VAR x : FLOAT; exact : LREAL := 0.1; n : C; END_VAR
    x := exact;
    n := C#1998;
END_PROGRAM
