// expect: Main.a = [3, 2, 1]
// expect: Main.b = [7, 6, 5, 4]
FUNCTION Reverse
VAR_INPUT source : ARRAY[*] OF INT; END_VAR
VAR_IN_OUT target : ARRAY[*] OF INT; END_VAR
VAR i : DINT; END_VAR
    FOR i := 1 TO UPPER_BOUND(source, 1) DO
        target[i] := source[UPPER_BOUND(source, 1) + 1 - i];
    END_FOR;
END_FUNCTION

FUNCTION Turn
VAR_IN_OUT items : ARRAY[*] OF INT; END_VAR
    Reverse(items, items);
END_FUNCTION

PROGRAM Main
VAR a : ARRAY[1..3] OF INT := [1, 2, 3]; b : ARRAY[1..4] OF INT := [4, 5, 6, 7]; END_VAR
    Reverse(a, a);
    Turn(b);
END_PROGRAM
