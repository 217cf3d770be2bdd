// expect: One.a.n = 1
// expect: Two.a.n = 1
// expect: one.total = 2
PROGRAM Count
VAR n : INT; END_VAR
    n := n + 1;
    total := total + 1;
END_PROGRAM

CONFIGURATION Plant
    RESOURCE One ON PLC
        VAR_GLOBAL total : INT; END_VAR
        PROGRAM a : Count;
    END_RESOURCE
    RESOURCE Two ON PLC
        PROGRAM a : Count;
    END_RESOURCE
END_CONFIGURATION
