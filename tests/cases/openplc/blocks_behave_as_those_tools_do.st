// dialect: openplc
// scans: 10
// expect: Main.falls = 1
// expect: Main.up.CV = 2
// expect: Main.down.CV = 0
// expect: Main.both.CV = 2
PROGRAM Main
VAR
    fall : F_TRIG;
    up : CTU;
    down : CTD;
    both : CTUD_DINT;
    pulse, loaded : BOOL;
    falls : INT;
END_VAR
    fall(CLK := FALSE);
    IF fall.Q THEN falls := falls + 1; END_IF;
    pulse := NOT pulse;
    up(CU := pulse, PV := 2);
    down(CD := pulse, LD := NOT loaded, PV := 2);
    both(CU := pulse, PV := 2);
    loaded := TRUE;
END_PROGRAM
