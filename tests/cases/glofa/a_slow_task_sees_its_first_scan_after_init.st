// Start-up ends between two periods of the other task.
// dialect: glofa
// scans: 6
// expect: Line.n = 3
// expect: Line.firsts = 1
PROGRAM Startup
VAR n : INT; END_VAR
    n := n + 1;
    _INIT_DONE := n = 3;
END_PROGRAM

PROGRAM Work
VAR n, firsts : INT; END_VAR
    n := n + 1;
    IF _1ON THEN firsts := firsts + 1; END_IF;
END_PROGRAM

CONFIGURATION Plant
    TASK Cyclic(INTERVAL := T#10ms, PRIORITY := 0);
    TASK _INIT(INTERVAL := T#1ms, PRIORITY := 5);
    PROGRAM Line WITH Cyclic : Work;
    PROGRAM Boot WITH _INIT : Startup;
END_CONFIGURATION
