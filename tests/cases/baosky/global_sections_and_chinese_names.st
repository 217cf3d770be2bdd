// dialect: baosky
// scans: 2
// expect: 产量 = 14
// expect: Main.delay = "T#5s"
// expect: Main.one = [5, 0]
// expect: Main.row = [1, 2, 2]
GLOBAL CONSTANT
    每次 : INT := 7;
END_VAR
GLOBAL VARIABLE
    产量 : INT;
END_VAR

TYPE Triple : ARRAY[1..3] OF INT; END_TYPE

PROGRAM Main
VAR
    delay : TIME := TIME #5s;
    one : ARRAY[1..2] OF INT := 5;
    row : Triple := 1,
        2(2);
END_VAR
    产量 := 产量 + 每次;
END_PROGRAM
