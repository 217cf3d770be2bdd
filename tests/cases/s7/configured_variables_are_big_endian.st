// dialect: s7
// expect: %QB3 = 18
// expect: %QB4 = 53
// expect: line.speed = 4661
PROGRAM Drive
VAR speed AT %Q* : INT := 16#1234; END_VAR
    speed := speed + 1;
END_PROGRAM

CONFIGURATION Plant
    PROGRAM line : Drive;
    VAR_CONFIG line.speed AT %QW3 : INT; END_VAR
END_CONFIGURATION
