// Once start-up is over, its task makes no more scans: they are at 0, 1, 2, 10 and 20 ms.
// dialect: glofa
// scans: 5
// expect: Boot.n = 3
// expect: Line.n = 2
// expect: Event.n = 1
// expect: Event.firsts = 1
// expect: _INIT_RUN = false
PROGRAM Startup
VAR n : INT; END_VAR
    n := n + 1;
    %MX0 := TRUE;
    _INIT_DONE := n = 3;
END_PROGRAM

PROGRAM Work
VAR n, firsts : INT; END_VAR
    n := n + 1;
    IF _1ON THEN firsts := firsts + 1; END_IF;
END_PROGRAM

CONFIGURATION Plant
    TASK Cyclic(INTERVAL := T#10ms, PRIORITY := 0);
    TASK Edge(SINGLE := %MX0, PRIORITY := 0);
    TASK _INIT(INTERVAL := T#1ms, PRIORITY := 5);
    PROGRAM Line WITH Cyclic : Work;
    PROGRAM Event WITH Edge : Work;
    PROGRAM Boot WITH _INIT : Startup;
END_CONFIGURATION
