(* A tank whose inlet opens further the emptier it is, with a line of text for the panel.

   plcjit sim examples/straton --dialect straton --scans 1 --set %ID0.0=1.5 --print %QW1.0 --print %QS2.0 *)

PROGRAM Main
VAR
    metres   AT %ID0.0 : REAL;
    flooding AT %IX0.1 : BOOL;
    inlet    AT %QW1.0 : INT;
    panel    AT %QS2.0 : STRING(20);

    // The operator sets this, and the program only reads it.
    {attribute 'read_only'}
    setpoint : REAL := 2.0;
END_VAR
    IF flooding THEN
        inlet := 0;
        panel := 'flooding';
    ELSE
        inlet := REAL_TO_INT(LIMIT(0.0, (setpoint - metres) * 80.0, 100.0));
        panel := CONCAT('inlet at ', INT_TO_STRING(inlet), ' %');
    END_IF;
    %QX1.1 := inlet > 0;
END_PROGRAM
