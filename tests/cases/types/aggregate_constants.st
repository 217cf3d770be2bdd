// expect: Main.buffer[6] = 0
// expect: Main.frame.corner.x = 0
// expect: Main.frame.corner.y = 4
// expect: Main.row[1] = 1
// expect: Main.row[2] = 6
// expect: Main.picked = 6
// expect: Main.name = "ab!"
// expect: Main.filled[3] = 9
// expect: Main.filled[4] = 0
TYPE
    Point : STRUCT
        x : INT;
        y : INT := 4;
    END_STRUCT;
    Box : STRUCT
        corner : Point := (x := 7, y := 7);
    END_STRUCT;
    Triple : ARRAY[1..3] OF INT := [5, 6, 7];
    Row : Triple := [1];
END_TYPE

VAR_GLOBAL CONSTANT
    SIZES : Row;
    ORIGIN : Point;
    STEM : STRING := 'ab';
    THREE : INT := UPPER_BOUND(SIZES, 1);
END_VAR

PROGRAM Main
VAR
    buffer : ARRAY[1..SIZES[2]] OF INT;
    frame : Box := (corner := ORIGIN);
    row : Triple := SIZES;
    name : STRING[LEN(STEM) + 1] := CONCAT(STEM, '!');
    filled : ARRAY[1..ORIGIN.y] OF INT := [THREE(9)];
    i : INT := 2;
    picked : INT;
END_VAR
    picked := SIZES[i];
END_PROGRAM
