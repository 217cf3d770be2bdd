// expect: %QB0 = 165
// expect: Main.seen = true
// expect: Main.twice = true
// expect: Main.plain = true
// expect: Main.cleared = false
VAR_GLOBAL motor AT %QX0.0 : BOOL; END_VAR

FUNCTION_BLOCK Start
VAR_IN_OUT m : BOOL; END_VAR
VAR_OUTPUT seen : BOOL; END_VAR
    motor := TRUE;
    seen := m;
END_FUNCTION_BLOCK

FUNCTION Flip
VAR_IN_OUT x : BOOL; END_VAR
    x := NOT x;
END_FUNCTION

FUNCTION Both : BOOL
VAR_IN_OUT a, b : BOOL; END_VAR
    Flip(a);
    Both := b;
END_FUNCTION

PROGRAM Main
VAR start : Start; seen, twice, plain : BOOL; cleared : BOOL := TRUE; END_VAR
    %QB0 := 2#1010_1000;
    start(m := motor, seen => seen);
    twice := Both(%QX0.2, %QX0.2);
    Flip(%QX0.3);
    Flip(plain);
    Flip(cleared);
END_PROGRAM
