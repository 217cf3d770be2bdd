// scans: 3
// expect: Main.delay.ET = "T#20ms"
// expect: Main.n = 7
FUNCTION Add : INT
VAR_INPUT a : INT := 5; b : INT; END_VAR
    Add := a + b;
END_FUNCTION

PROGRAM Main
VAR delay : TON := (PT := T#1s); n : INT; END_VAR
    delay(
        IN := TRUE,
        PT := ,
        Q => ,
        ET => );
    n := Add(a := , b := 2);
END_PROGRAM
