// An array covers a row of cells of its own size.
// dialect: openplc
// set: %IW0.1.8192.3=40
// set: %IX1.2=TRUE
// expect: %QW0.1.2 = 41
// expect: %QW0.1 = 2
// expect: %QX100.0 = true
// expect: %QX2.0.1 = false
// expect: %MW11 = 8
// expect: %MW13 = 0
// expect: Main.table = [7, 8, 9]
// expect: %MD11 = 0
// expect: %QW7 = 65535
// expect: line.speed = 3
PROGRAM Drive
VAR speed AT %Q* : INT; END_VAR
    speed := speed + 3;
END_PROGRAM

PROGRAM Line
VAR
    middle AT %MW11 : INT;
    table AT %MW10 : ARRAY[0..2] OF INT;
    level AT %IW0.1.8192.3 : INT;
    below AT %QW7 : INT;
END_VAR
    %QW0.1.2 := INT_TO_WORD(level + 1);
    %QW0.1 := 2;
    %QX100.0 := %IX10;
    table[0] := 7;
    middle := 8;
    %MW12 := 9;
    below := -1;
END_PROGRAM

CONFIGURATION Plant
    PROGRAM Main : Line;
    PROGRAM line : Drive;
    VAR_CONFIG line.speed AT %QW5.5 : INT; END_VAR
END_CONFIGURATION
