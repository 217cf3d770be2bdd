// `none - 1` is computed as the DINT -1, which is not stored and so does not wrap.
// overflow: trap
// set: Main.some=3
// expect: Main.empty = 0
// expect: Main.left = 0
// expect: Main.letters = 0
// expect: Main.full = 3
// expect: Main.down = 4
PROGRAM Main
VAR
    u, none, some, left : UINT;
    text : STRING;
    empty, letters, full, down : DINT;
END_VAR
    FOR u := 0 TO some - 1 DO
        full := full + 1;
    END_FOR;
    FOR u := 0 TO none - 1 DO
        empty := empty + 1;
    END_FOR;
    left := u;
    FOR u := 0 TO LEN(text) - 1 DO
        letters := letters + 1;
    END_FOR;
    FOR u := some TO none - 1 BY -1 DO
        down := down + 1;
    END_FOR;
END_PROGRAM
