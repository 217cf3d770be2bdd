// expect: Main.first = 3447
// expect: Main.second = 6887
TYPE
    Pair : STRUCT
        x, y : INT;
    END_STRUCT;
END_TYPE

FUNCTION Digits : DINT
VAR_INPUT
    v : INT;
END_VAR
VAR
    twice : INT := v * 2;
    p : Pair := (x := v + v + v, y := 7);
    grid : ARRAY[1..2, -1..1] OF INT := [0, 4(twice * 2)];
END_VAR
    Digits := p.x * 1000 + grid[1, 0] * 100 + grid[2, 0] * 10 + p.y + grid[2, 1] + grid[1, -1];
END_FUNCTION

PROGRAM Main
VAR
    first, second : DINT;
END_VAR
    first := Digits(1);
    second := Digits(2);
END_PROGRAM
