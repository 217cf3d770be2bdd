// Each digit is _ERR after one conversion.
// dialect: glofa
// expect: Main.ints = "0000011111"
// expect: Main.reals = "00011"
// expect: Main.others = "00101010101"
// expect: Main.bcd = "0011"
// expect: Main.n = 0
PROGRAM Main
VAR
    ints, reals, others, bcd : STRING;
    text : STRING;
    i, n : INT;
    x : REAL;
    b : BOOL;
    span : TIME;
    day : DATE;
    clock : TOD;
END_VAR
    FOR i := 0 TO 9 DO
        text := MUX(i, '12', '0', ' -000000 ', '16#0', 'INT#0', '', 'abc', '70000', '0.0', '0x');
        n := STRING_TO_INT(text);
        ints := CONCAT(ints, SEL(_ERR, '0', '1'));
    END_FOR;
    FOR i := 0 TO 4 DO
        x := STRING_TO_REAL(MUX(i, '1.5', '0.0E+00', '0', '1.0E99', '0,0'));
        reals := CONCAT(reals, SEL(_ERR, '0', '1'));
    END_FOR;
    b := STRING_TO_BOOL('FALSE');          others := CONCAT(others, SEL(_ERR, '0', '1'));
    b := STRING_TO_BOOL('0');              others := CONCAT(others, SEL(_ERR, '0', '1'));
    b := STRING_TO_BOOL('10');             others := CONCAT(others, SEL(_ERR, '0', '1'));
    span := STRING_TO_TIME('T#0s');        others := CONCAT(others, SEL(_ERR, '0', '1'));
    span := STRING_TO_TIME('T#60d');       others := CONCAT(others, SEL(_ERR, '0', '1'));
    day := STRING_TO_DATE('D#1984-01-01'); others := CONCAT(others, SEL(_ERR, '0', '1'));
    day := STRING_TO_DATE('D#2023-02-29'); others := CONCAT(others, SEL(_ERR, '0', '1'));
    clock := STRING_TO_TOD('00:00:00');    others := CONCAT(others, SEL(_ERR, '0', '1'));
    clock := STRING_TO_TOD('30:00:00');    others := CONCAT(others, SEL(_ERR, '0', '1'));
    span := span / 4;                      others := CONCAT(others, SEL(_ERR, '0', '1'));
    span := span / n;                      others := CONCAT(others, SEL(_ERR, '0', '1'));
    FOR i := 0 TO 2 DO
        n := BCD_TO_INT(MUX(i, WORD#16#0123, WORD#0, WORD#16#01A3));
        bcd := CONCAT(bcd, SEL(_ERR, '0', '1'));
    END_FOR;
    n := 1 / i;
    n := BCD_TO_INT(WORD#16#F);
    bcd := CONCAT(bcd, SEL(_ERR, '0', '1'));
END_PROGRAM
