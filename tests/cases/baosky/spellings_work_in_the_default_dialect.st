// SYS reaches a standard name that the user's own hides.
// expect: Main.found = [8, -1, 2440]
// expect: Main.half = 0.5
// expect: Main.latch.Q1 = true
FUNCTION MAX : INT
INPUT a, b : INT; END_VAR
    MAX := -1;
END_FUNCTION

FUNCTION_BLOCK SR
END_FUNCTION_BLOCK

PROGRAM Main
VAR
    found : ARRAY[1..3] OF INT := 3(0);
    latch : SYS.SR;
    half : FLOAT;
    trailing_ : SYS.INT;
END_VAR
    unused: too: found[1] := SYS.MAX(3, 8);
    found[2] := MAX(3, 8);
    found[3] := C#988;
    half := INT_TO_FLOAT(1) / FLOAT#2.0;
    latch(S1 := TRUE);
    GOTO done;
    half := 0.0;
done:
END_PROGRAM
