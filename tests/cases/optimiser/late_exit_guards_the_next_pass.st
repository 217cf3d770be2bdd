// The exit at the end of one pass is all that keeps the next from dividing by zero, so no pass may start early.
// expect: Main.i = 62
// expect: Main.share[61] = 1.5
// expect: Main.share[62] = 3.5
// expect: Main.share[63] = 0.5
PROGRAM Main
VAR
    share : ARRAY[0..199] OF REAL := [200(0.5)];
    i : DINT;
END_VAR
    FOR i := 0 TO 199 DO
        share[i] := SQRT(share[i] * share[i]) + DINT_TO_REAL(3 / (63 - i));
        IF i >= 62 THEN
            EXIT;
        END_IF;
    END_FOR;
END_PROGRAM
