// expect: Main.wire = 49215
// expect: Main.back = 1.5
// expect: Main.long_wire = 63551
// expect: Main.folded = true
// expect: Main.negative = -32768
PROGRAM Main
VAR
    x : REAL := 1.5;
    long : LREAL := 1.5;
    swapped AT %MD0 : REAL;
    wire AT %MD0 : DWORD;
    long_swapped AT %ML1 : LREAL;
    long_wire AT %ML1 : LWORD;
    back : REAL;
    folded : BOOL;
    negative : INT := 128;
END_VAR
    swapped := TO_BIG_ENDIAN(x);
    back := FROM_BIG_ENDIAN(swapped);
    long_swapped := TO_BIG_ENDIAN(long);
    folded := TO_BIG_ENDIAN(REAL#1.5) = swapped AND TO_BIG_ENDIAN(LREAL#1.5) = long_swapped;
    negative := TO_BIG_ENDIAN(negative);
END_PROGRAM
