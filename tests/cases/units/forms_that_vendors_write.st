// Rows in brackets, a constant as a bit's number, a last comma, and a skipped call in parentheses.
// expect: Main.grid = [[1, 0], [3, 4], [5, 0]]
// expect: Main.fresh = 9
// expect: Main.status = 8
// expect: Main.delay.Q = true
// expect: Main.kept = 9
PROGRAM Main
VAR CONSTANT READY : INT := 3; END_VAR
VAR
    grid : ARRAY[1..3, 1..2] OF INT := [[1], [3, 4], 5];
    status : WORD;
    delay : TON;
    kept : INT := 9;
    fresh : INT;
END_VAR
VAR_TEMP cells : ARRAY[1..2, 1..2] OF INT := [[1], [2, kept]]; END_VAR
    fresh := cells[2, 2];
    status.READY := TRUE;
    delay(IN := status.READY, PT := T#0s,);
    kept := (ADD(EN := FALSE, IN1 := 1, IN2 := 2));
END_PROGRAM
