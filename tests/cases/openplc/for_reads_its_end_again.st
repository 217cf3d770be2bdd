// dialect: openplc
// expect: Main.passes = 5
// expect: Main.grown = 6
// expect: Main.shrunk = 1
PROGRAM Main
VAR i, last, passes, grown, shrunk : INT; u, count : UINT; END_VAR
    last := 10;
    FOR i := 1 TO last DO
        last := last - 1;
        passes := passes + 1;
    END_FOR;
    last := 1;
    FOR i := 1 TO last DO
        last := MIN(last + 1, 6);
        grown := grown + 1;
    END_FOR;
    count := 3;
    FOR u := 0 TO count - 1 DO
        count := 0;
        shrunk := shrunk + 1;
    END_FOR;
END_PROGRAM
