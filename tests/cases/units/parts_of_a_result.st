// expect: Main.y = 8
// expect: Main.item = 12
// expect: Main.odd = true
// expect: Main.letter = "b"
TYPE
    Pair : STRUCT
        x, y : INT;
        row : ARRAY[1..3] OF INT;
    END_STRUCT;
END_TYPE

FUNCTION Make : Pair
VAR_INPUT
    v : INT;
END_VAR
    Make.y := v * 2;
    Make.row[2] := v * 3;
END_FUNCTION

PROGRAM Main
VAR
    y, item : INT;
    i : INT := 2;
    odd : BOOL;
    letter : CHAR;
    text : STRING := 'a';
END_VAR
    y := Make(4).y;
    item := Make(4).row[i];
    odd := Make(1).row[i].0;
    letter := CONCAT(text, 'bc')[i];
END_PROGRAM
