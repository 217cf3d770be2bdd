// dialect: glofa
// interval: 250us
// scans: 14
// expect: Main.delay.ET = "T#3ms"
// expect: Main.delay.Q = true
// expect: Main.stamp = "DT#2024-03-01-00:30:00.25"
// expect: Main.day = "D#2024-03-01"
// expect: Main.gap = "T#2d"
// expect: Main.clock = "TOD#23:59:59"
// expect: Main.wrapped = 4294966296
PROGRAM Main
VAR
    delay : TON;
    stamp : DT;
    day : DATE := D#2024-02-29;
    gap : TIME;
    clock : TOD;
    wrapped : UDINT;
END_VAR
    delay(IN := TRUE, PT := T#3ms);
    stamp := CONCAT_DATE_TOD(D#2024-02-29, TOD#23:30:00.25) + T#1h;
    day := DT_TO_DATE(stamp);
    gap := day - D#2024-02-28;
    clock := TOD#00:00:00 - T#1s;
    wrapped := TIME_TO_UDINT(gap - T#2d0h0m1s);
END_PROGRAM
