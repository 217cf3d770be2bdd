// A loop over an array may use vector instructions, and the one that follows cannot. Both give the same bits.
// set: Main.zero=0.0
// expect: Main.differing = 0
// expect: Main.angle[1] = -1.5707963
// expect: Main.angle[1100] = 0.7853982
PROGRAM Main
VAR
    slope, angle : ARRAY[0..2047] OF LREAL;
    zero : LREAL;
    i, differing : DINT;
END_VAR
    FOR i := 0 TO 2047 DO
        slope[i] := DINT_TO_LREAL(i - 1000) / 100.0;
    END_FOR;
    slope[0] := 1.0E300;
    slope[1] := -1.0 / zero;
    slope[2] := 0.4375;
    slope[3] := 1.0E-300;
    FOR i := 0 TO 2047 DO
        angle[i] := ATAN(slope[i]);
    END_FOR;
    FOR i := 0 TO 2047 DO
        IF TO_STRING(angle[i]) <> TO_STRING(ATAN(slope[i])) THEN
            differing := differing + 1;
        END_IF;
    END_FOR;
END_PROGRAM
