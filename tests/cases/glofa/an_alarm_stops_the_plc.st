// dialect: glofa
// scans: 5
// fault: alarm
// expect: Main.n = 3
// expect: _ANNUN_ER = true
// expect: _SYS_STATE = 2
// expect: %QX0.0.0 = false
PROGRAM Main
VAR n : INT; END_VAR
    n := n + 1;
    %QX0.0.0 := TRUE;
    IF n = 3 THEN _ANC_ERR[2] := 17; END_IF;
END_PROGRAM
