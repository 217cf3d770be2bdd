// dialect: baosky
// watchdog: 20ms
// fault: watchdog
PROGRAM Main
VAR n : DINT; END_VAR
again:
    n := n + 1;
    GOTO again; (* here *)
END_PROGRAM
