// expect: order = 21987
// expect: Main.difference = -1
// expect: Main.falling = true
VAR_GLOBAL
    order : DINT;
END_VAR

FUNCTION Note : DINT
VAR_INPUT
    v : DINT;
END_VAR
    order := order * 10 + v;
    Note := v;
END_FUNCTION

PROGRAM Main
VAR
    difference : DINT;
    falling : BOOL;
END_VAR
    difference := SUB(IN2 := Note(2), IN1 := Note(1));
    falling := GT(Note(9), Note(8), Note(7));
END_PROGRAM
