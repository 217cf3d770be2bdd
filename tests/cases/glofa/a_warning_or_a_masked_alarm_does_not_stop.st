// dialect: glofa
// scans: 4
// expect: Main.warned = 3
// expect: _ANNUN_ER = true
PROGRAM Main
VAR warned : INT; END_VAR
    IF _ANNUN_WR THEN warned := warned + 1; END_IF;
    _ANC_WB[200] := TRUE;
    _ANNUN_ER_M := TRUE;
    _ANC_ERR[0] := 1;
END_PROGRAM
