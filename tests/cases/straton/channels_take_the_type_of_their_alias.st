// dialect: straton
// set: %ID0.0=1.5
// set: %IL0.0=-5000000000
// set: %IX0.0=-3
// set: %IS0.0='abc'
// set: %IW9.9=4
// expect: %QD0.0 = 3.0
// expect: %QD0.1 = -70000
// expect: %QL0.0 = -2500000000.0
// expect: %QX0.0 = -6
// expect: %QS0.0 = "abcab"
// expect: %QS0.1 = "abc"
// expect: %QS7.7 = ""
// expect: %IW9.9 = 4
// expect: Main.again = -6
PROGRAM Main
VAR
    flow AT %ID0.0 : REAL;
    demand AT %QD0.0 : REAL;
    half AT %QL0.0 : LREAL;
    trim AT %IX0.0 : SINT;
    echo AT %QX0.0 : SINT;
    again AT %QX0.0 : SINT;
    label AT %QS0.0 : STRING(5);
END_VAR
    %QD0.0 := %ID0.0 * 2.0;
    %QD0.1 := -70000;
    half := %IL0.0 / 2;
    %QX0.0 := trim * 2;
    %QS0.0 := CONCAT(%IS0.0, %IS0.0);
    %QS0.1 := %IS0.0;
END_PROGRAM
