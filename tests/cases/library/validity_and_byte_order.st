// set: Main.d=16#12345678
// set: Main.i=-2
// set: Main.x=-2.75
// expect: Main.swapped = 2018915346
// expect: Main.short = -257
// expect: Main.finite = true
// expect: Main.infinite = false
// expect: Main.digits = true
// expect: Main.letters = false
// expect: Main.cut = -2
// expect: Main.packed = 66
// expect: Main.unpacked = 12345678
PROGRAM Main
VAR
    d, swapped : DWORD;
    i, short, cut : INT;
    x, zero : REAL;
    finite, infinite, digits, letters : BOOL;
    packed : BYTE;
    unpacked : DINT;
END_VAR
    swapped := TO_BIG_ENDIAN(d);
    short := TO_LITTLE_ENDIAN(TO_BIG_ENDIAN(i));
    finite := IS_VALID(x);
    infinite := IS_VALID(x / zero) OR IS_VALID(zero / zero);
    digits := IS_VALID_BCD(d);
    letters := IS_VALID_BCD(d OR 16#A0);
    cut := REAL_TRUNC_INT(x);
    packed := INT_TO_BCD(i * -21);
    unpacked := BCD_TO_DINT(d);
END_PROGRAM
