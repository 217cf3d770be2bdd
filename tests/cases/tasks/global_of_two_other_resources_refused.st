// error: the resource has no such global, and two others do; or the configuration has it too
PROGRAM Station
    level := 1; (* here *)
END_PROGRAM

CONFIGURATION Plant
    VAR_GLOBAL flow : INT; END_VAR
    RESOURCE A ON PLC
        VAR_GLOBAL level : INT; END_VAR
        VAR_GLOBAL flow : INT; END_VAR (* here *)
    END_RESOURCE
    RESOURCE B ON PLC
        VAR_GLOBAL level : INT; END_VAR
    END_RESOURCE
    RESOURCE C ON PLC
        PROGRAM p : Station;
    END_RESOURCE
END_CONFIGURATION
