// overflow: trap
// set: Main.i=-2
// set: Main.w=16#FFFF
// expect: Main.i = -256
// expect: Main.w = 65534
// expect: Main.j = -32767
PROGRAM Main
VAR
    i : INT;
    j : INT := 1;
    w : WORD;
END_VAR
    w := w AND i;
    i := i AND 16#FF00;
    j := j OR 16#8000;
END_PROGRAM
