// set: Main.n=40
// set: Main.i=3
// set: Main.x=3000000000.5
// set: Main.text='abc'
// expect: Main.far = 1099511627776
// expect: Main.ones = 65535
// expect: Main.minus = -1
// expect: Main.exact = true
// expect: Main.single = true
// expect: Main.whole = 3000000000
// expect: Main.small = 3
// expect: Main.below = true
// expect: Main.half = 0.0
// expect: Main.chosen = true
// expect: Main.cleared = 65527
// expect: Main.flag = true
PROGRAM Main
VAR
    n, i, minus : INT;
    far, whole : LINT;
    ones, cleared : WORD;
    x, wide : LREAL;
    narrow, half : REAL;
    small : USINT;
    zero : UDINT;
    text : STRING;
    exact, single, below, chosen, flag : BOOL;
END_VAR
    far := SHL(1, n);
    ones := NOT 0;
    minus := NOT 0;
    wide := i * 0.1;
    exact := wide = LREAL#3.0 * LREAL#0.1;
    narrow := i * 0.1;
    single := narrow = REAL#3.0 * REAL#0.1;
    whole := TRUNC(x);
    small := LEN(text);
    below := LEN(text) - 4 < zero;
    half := 1 / 2;
    wide := SEL(exact, 0.2, 0.1);
    chosen := wide = LREAL#0.1;
    cleared := ones AND NOT SHL(1, i);
    flag := SEL(exact, 0, 1);
END_PROGRAM
