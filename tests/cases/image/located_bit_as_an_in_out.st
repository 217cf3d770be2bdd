// expect: %QB0 = 5
FUNCTION Toggle
VAR_IN_OUT
    v : BOOL;
END_VAR
    v := NOT v;
END_FUNCTION

PROGRAM Main
VAR
    lamp AT %QX0.2 : BOOL;
END_VAR
    %QB0 := 3;
    Toggle(lamp);
    Toggle(%QX0.1);
END_PROGRAM
