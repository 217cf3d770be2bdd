// dialect: glofa
// set: Main.text='DT#2164-01-01-00:00:00'
// expect: Main.share = "T#0s"
// expect: Main.after_zero = true
// expect: Main.half = "T#500ms"
// expect: Main.after_half = false
// expect: Main.stamp = "DT#1984-01-01-00:00:00"
// expect: Main.after_date = true
PROGRAM Main
VAR
    share, half : TIME;
    zero : REAL;
    text : STRING;
    stamp : DT;
    after_zero, after_half, after_date : BOOL;
END_VAR
    share := T#1s / zero;
    after_zero := _ERR;
    half := T#1s / (zero + 2.0);
    after_half := _ERR;
    stamp := STRING_TO_DT(text);
    after_date := _ERR;
END_PROGRAM
