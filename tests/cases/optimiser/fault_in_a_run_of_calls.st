// The second call faults: the first has run, and the third has not even been given its input.
// set: Main.b.parts=0
// fault: division_by_zero
// expect: Main.a.y = 0.9375
// expect: Main.b.x = 2.0
// expect: Main.b.y = 1.875
// expect: Main.c.x = 0.0
// expect: Main.c.y = 0.0
FUNCTION_BLOCK Lag
VAR_INPUT
    x : LREAL;
END_VAR
VAR
    y : LREAL;
    parts : UINT := 4;
    share : UINT;
END_VAR
    y := y + (x - y) * 0.5;
    y := y + (x - y) * 0.5;
    y := y + (x - y) * 0.5;
    y := y + (x - y) * 0.5;
    share := 100 / parts; (* here *)
END_FUNCTION_BLOCK

PROGRAM Main
VAR
    a, b, c, d : Lag;
END_VAR
    a(x := 1.0);
    b(x := 2.0);
    c(x := 3.0);
    d(x := 4.0);
END_PROGRAM
