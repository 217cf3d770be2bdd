// The standard blocks still use the standard MIN.
// scans: 2
// expect: Main.least = 99
// expect: Main.edge.Q = 7
// expect: Main.delay.ET = "T#10ms"
FUNCTION MIN : INT
VAR_INPUT
    a, b : INT;
END_VAR
    MIN := 99;
END_FUNCTION

FUNCTION_BLOCK R_TRIG
VAR_OUTPUT
    Q : INT := 7;
END_VAR
END_FUNCTION_BLOCK

PROGRAM Main
VAR
    least, max : INT;
    edge : R_TRIG;
    delay : TON;
END_VAR
    max := MAX(1, 2);
    least := MIN(1, max);
    delay(IN := TRUE, PT := T#1s);
END_PROGRAM
