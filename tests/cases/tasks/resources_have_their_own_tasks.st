// scans: 3
// expect: %QX0.0 = true
// expect: %QX0.1 = false
// expect: a.runs = 3
// expect: b.runs = 2
FUNCTION_BLOCK Valve
VAR
    coil AT %Q* : BOOL;
END_VAR
    coil := NOT coil;
END_FUNCTION_BLOCK

PROGRAM Cell
VAR
    valve : Valve;
    runs : INT;
END_VAR
    valve();
    runs := runs + 1;
END_PROGRAM

CONFIGURATION Plant
    RESOURCE First ON PLC
        TASK Cyclic(INTERVAL := T#10ms, PRIORITY := 1);
        PROGRAM a WITH Cyclic : Cell;
    END_RESOURCE
    RESOURCE Second ON PLC
        TASK Cyclic(INTERVAL := T#20ms, PRIORITY := 1);
        PROGRAM b WITH Cyclic : Cell;
    END_RESOURCE
    VAR_CONFIG
        First.a.valve.coil AT %QX0.0 : BOOL;
        Second.b.valve.coil AT %QX0.1 : BOOL;
    END_VAR
END_CONFIGURATION
