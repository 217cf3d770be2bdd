(* A pump with a start and a stop button, and a lamp that blinks while it runs up.

   plcjit sim examples/glofa --dialect glofa --scans 500 --set 10:%IX0.0.0=TRUE --set %IW0.2.0=900 --print average *)

(* Runs until the window is full, so that the first average is a true one. *)
PROGRAM Prime
VAR_EXTERNAL window : ARRAY OF INT[8]; pressure : INT; END_VAR
VAR filled : INT; END_VAR
    window[filled] := pressure;
    filled := filled + 1;
    _INIT_DONE := filled = 8;
END_PROGRAM

PROGRAM Control
VAR_EXTERNAL window : ARRAY OF INT[8]; pressure, average : INT; END_VAR
VAR_CONSTANT TOO_HIGH : INT := 1200; END_VAR
VAR_RETAIN starts : UINT; END_VAR
VAR
    start_pb AT %IX0.0.0 : BOOL;
    stop_pb  AT %IX0.0.1 : BOOL;
    motor    AT %QX0.1.0 : BOOL;
    lamp     AT %QX0.1.1 : BOOL;
    started : R_TRIG;
    run_up  : TON;
    oldest, i : INT;
    sum : DINT;
END_VAR
    window[oldest] := pressure;
    oldest := (oldest + 1) MOD 8;
    sum := 0;
    FOR i := 0 TO 7 DO
        sum := sum + window[i];
    END_FOR;
    average := DINT_TO_INT(sum / 8);

    motor := (start_pb OR motor) AND NOT stop_pb AND average < TOO_HIGH;
    started(CLK := motor);
    IF started.Q THEN
        starts := starts + 1;
    END_IF;
    run_up(IN := motor, PT := T#3s);
    lamp := run_up.Q OR (motor AND _T200MS);
END_PROGRAM

CONFIGURATION Station
    VAR_GLOBAL
        pressure AT %IW0.2.0 : INT;
        window : ARRAY OF INT[8];
        average : INT;
    END_VAR
    RESOURCE Cpu ON GM4
        TASK _INIT(INTERVAL := T#10ms, PRIORITY := 0);
        TASK Cycle(INTERVAL := T#10ms, PRIORITY := 1);
        PROGRAM Boot WITH _INIT : Prime;
        PROGRAM Pump WITH Cycle : Control;
    END_RESOURCE
END_CONFIGURATION
