// dialect: glofa
// set: Main.word='fAlSe'
// set: Main.hex='16#0_0'
// expect: Main.after_good = false
// expect: Main.after_bad = true
PROGRAM Main
VAR
    word, hex : STRING;
    flag, after_good, after_bad : BOOL;
    n : INT;
END_VAR
    flag := STRING_TO_BOOL(word);
    n := STRING_TO_INT(hex);
    after_good := _LER;
    n := STRING_TO_INT(word);
    after_bad := _ERR;
END_PROGRAM
