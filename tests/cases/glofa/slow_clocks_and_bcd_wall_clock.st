// Each count is of the scans, one a second for 2 minutes, in which a clock is on.
// dialect: glofa
// interval: 1s
// scans: 120
// expect: Main.on = [0, 60, 60, 60, 60]
// expect: Main.first = [0, 1, 5, 10, 30]
// expect: Main.minute = 1
// expect: Main.second = 89
PROGRAM Main
VAR
    on, first : ARRAY OF INT[5];
    i, seconds : INT;
    minute, second : BYTE;
END_VAR
    FOR i := 0 TO 4 DO
        IF MUX(i, _T1S, _T2S, _T10S, _T20S, _T60S) THEN
            IF on[i] = 0 THEN first[i] := seconds; END_IF;
            on[i] := on[i] + 1;
        END_IF;
    END_FOR;
    seconds := seconds + 1;
    minute := _RTC_TIME[4];
    second := _RTC_TIME[5];
END_PROGRAM
