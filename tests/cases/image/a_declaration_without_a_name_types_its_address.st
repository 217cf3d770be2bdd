// set: %IW3=16#FFFF
// expect: Main.x = 1.5
// expect: Main.n = -1
// expect: %MD3 = 1075838976
// expect: Other.n = 65535
VAR_GLOBAL AT %MD3 : REAL := 1.5; END_VAR

PROGRAM Main
VAR AT %IW3 : INT; x : REAL; n : DINT; END_VAR
    x := %MD3;
    n := %IW3;
    %MD3 := 2.5;
END_PROGRAM

PROGRAM Other
VAR n : DINT; END_VAR
    n := %IW3;
END_PROGRAM
