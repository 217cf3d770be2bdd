// dialect: s7
// set: Main.raw=-2
// set: %ID2=16#3FC00000
// set: Main.table[1].%B1=16#7F
// expect: %IB0 = 255
// expect: %IB1 = 254
// expect: Main.flow = 1.5
// expect: %QD0 = 1077936128
// expect: %MB1 = 3
// expect: Main.count = 259
// expect: Main.count.8 = true
// expect: %M0.0 = true
// expect: Main.copy = [258, 32516, 1286]
// expect: %MD10 = 16940804
// expect: %MW14 = 1287
// expect: Main.total = 34061
// expect: %MW20 = 5
// expect: %MD24 = 70000
// expect: Main.pair.wide = 70000
// expect: %MW30 = 4
// expect: %QW8 = 32768
TYPE Pair : STRUCT narrow : INT; wide : DINT; END_STRUCT; END_TYPE

FUNCTION Bump
VAR_IN_OUT n : INT; END_VAR
    n := n + 1;
END_FUNCTION

FUNCTION Sum : DINT
VAR_IN_OUT items : ARRAY[*] OF INT; END_VAR
VAR i : DINT; END_VAR
    items[2] := items[2] + 1;
    FOR i := 0 TO 2 DO Sum := Sum + items[i]; END_FOR;
END_FUNCTION

PROGRAM Main
VAR
    raw AT %IW0 : INT;
    flow AT %ID2 : REAL;
    demand AT %QD0 : REAL;
    count AT %MW0 : INT := 258;
    table AT %MW10 : ARRAY[0..2] OF INT := [258, 772, 1286];
    pair AT %MB20 : Pair;
    i AT %MW30 : INT;
    lamps AT %QW8 : WORD;
    copy : ARRAY[0..2] OF INT;
    plain : Pair := (narrow := 5, wide := 70000);
    total : DINT;
END_VAR
    demand := flow * 2.0;
    Bump(count);
    copy := table;
    total := Sum(table);
    pair := plain;
    FOR i := 1 TO 3 DO lamps.15 := TRUE; END_FOR;
END_PROGRAM
