// scans: 3
// expect: Main.elapsed = "T#20ms"
// expect: Main.done = true
// expect: Main.count = 1
// expect: Main.reached = true
PROGRAM Main
VAR delay : TON; counter : CTU; done, reached : BOOL; elapsed : TIME; count : INT; END_VAR
    delay(TRUE, T#20ms, done, elapsed);
    counter(done, FALSE, 1, reached, count);
END_PROGRAM
