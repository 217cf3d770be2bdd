// Writes through an in-out and through the address see each other at once, in the image's byte order.
// dialect: s7
// fault: division_by_zero
// expect: Main.sum = 16
// expect: %MW0 = 16
// expect: Main.plain = 11
// expect: Main.total = 515
// expect: %MB10 = 1
// expect: %MB13 = 2
// expect: Main.row[2] = 258
// expect: Main.last = 9
FUNCTION Both : INT
VAR_IN_OUT
    a, b : INT;
END_VAR
    a := a + 1;
    b := b + 10;
    Both := a;
END_FUNCTION

FUNCTION Add : INT
VAR_INPUT
    values : ARRAY[*] OF INT;
END_VAR
    %MW20 := 0;
    Add := values[1] + values[2];
END_FUNCTION

FUNCTION Fill : INT
VAR_IN_OUT
    values : ARRAY[1..2] OF INT;
END_VAR
VAR
    fresh : ARRAY[1..2] OF INT := [256, 258];
END_VAR
    values := fresh;
    Both(values[1], fresh[1]);
    Fill := Add(values);
END_FUNCTION

FUNCTION Halt
VAR_IN_OUT
    a : INT;
END_VAR
VAR
    zero : INT;
END_VAR
    a := 9;
    a := a / zero; (* here *)
END_FUNCTION

PROGRAM Main
VAR
    shared AT %MW0 : INT := 5;
    pair AT %MW10 : ARRAY[1..2] OF INT;
    last AT %MW30 : INT;
    row : ARRAY[1..2] OF INT;
    sum, plain, total : INT;
END_VAR
    sum := Both(shared, shared);
    Both(plain, plain);
    Fill(row);
    total := Fill(pair);
    Halt(last);
END_PROGRAM
