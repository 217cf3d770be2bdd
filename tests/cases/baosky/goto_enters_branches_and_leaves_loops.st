// dialect: baosky
// expect: Main.trace = 123456
// expect: Main.i = 2
TYPE Phase : (IDLE, BUSY); END_TYPE

PROGRAM Main
VAR trace : DINT; i, j : INT; phase : Phase; END_VAR
    GOTO in_if;
    IF FALSE THEN
        trace := -1;
in_if:  trace := trace * 10 + 1;
    ELSE
        trace := -1;
    END_IF;
    GOTO in_case;
    CASE phase OF
        IDLE: trace := -1;
        BUSY:
            trace := -1;
        in_case:
            trace := trace * 10 + 2;
    ELSE
        trace := -1;
    END_CASE;
    FOR i := 1 TO 5 DO
        FOR j := 1 TO 5 DO
            IF j = 3 THEN GOTO next; END_IF;
            trace := trace * 10 + 2 * i + j;
            IF i = 2 AND j = 2 THEN GOTO out; END_IF;
        END_FOR;
        trace := -1;
next:
    END_FOR;
    trace := -1;
out:
END_PROGRAM
