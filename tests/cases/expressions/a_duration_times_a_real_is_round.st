// scans: 11
// expect: Main.delay.Q = true
// expect: Main.ms = 700
// expect: Main.long = "T#1h100ms"
// expect: Main.third = "T#333ms333us343ns"
// expect: Main.same = "T#16m40s1ns"
// expect: Main.folded = "T#10s"
PROGRAM Main
VAR
    delay : TON;
    tenth : REAL := 0.1;
    most : REAL := 0.7;
    hour : REAL := 3600.1;
    one : REAL := 1.0;
    ms : DINT;
    long, third, same : TIME;
    folded : TIME := T#1s / REAL#0.1;
END_VAR
    delay(IN := TRUE, PT := T#1s * tenth);
    ms := TIME_TO_DINT(most * T#1s);
    long := T#1s * hour;
    third := T#1s * (one / 3.0);
    same := T#1000s1ns * one;
END_PROGRAM
