// One program, with its block and function, runs in two resources.
// scans: 2
// expect: Left.level = 2
// expect: Right.level = 120
// expect: a.history = [0, 2]
// expect: b.seen = 120
// expect: Left.spare = 3
// expect: Right.spare = 1.5
// expect: calls = 4
FUNCTION Rate : INT
    Rate := STRIDE;
END_FUNCTION

FUNCTION_BLOCK Pump
VAR_EXTERNAL level : INT; END_VAR
    level := level + Rate();
    calls := calls + 1;
END_FUNCTION_BLOCK

PROGRAM Station
VAR pump : Pump; seen : INT; history : ARRAY[0..STRIDE] OF INT; END_VAR
    pump();
    seen := level;
    history[STRIDE] := level;
END_PROGRAM

PROGRAM Meter
VAR_OUTPUT half : REAL; END_VAR
    half := spare + 0.75;
END_PROGRAM

CONFIGURATION Plant
    VAR_GLOBAL calls : INT; END_VAR
    RESOURCE Left ON PLC
        VAR_GLOBAL CONSTANT STRIDE : INT := 1; END_VAR
        VAR_GLOBAL level : INT; spare : INT := 3 * STRIDE; END_VAR
        PROGRAM a : Station;
    END_RESOURCE
    RESOURCE Right ON PLC
        VAR_GLOBAL CONSTANT STRIDE : INT := 10; END_VAR
        VAR_GLOBAL level : INT; spare : REAL; END_VAR
        PROGRAM b : Station;
        PROGRAM c : Meter(half => spare);
    END_RESOURCE
    VAR_CONFIG Right.level : INT := 100; END_VAR
END_CONFIGURATION
