// expect: Main.kept = 5
// expect: Main.sum = 5
// expect: Main.out = 5
// expect: Main.ran = false
// expect: Main.skipped = true
// expect: Main.added = 3
// expect: Main.done = true
// expect: Main.nested = 1
// expect: Main.seen = false
// expect: Main.again = true
FUNCTION Twice : INT
VAR_INPUT
    v : INT;
END_VAR
VAR_OUTPUT
    copy : INT;
END_VAR
    Twice := v * 2;
    copy := v;
END_FUNCTION

PROGRAM Main
VAR
    kept, sum, out : INT := 5;
    added, nested, zero : INT;
    ran, seen : BOOL := TRUE;
    off, skipped, done, again : BOOL;
    delay : TON;
END_VAR
    kept := Twice(EN := off, v := 1 / zero, copy => out, ENO => ran);
    sum := ADD(EN := off, IN1 := 1, IN2 := 2, NOT ENO => skipped);
    added := ADD(EN := NOT off, IN1 := 1, IN2 := 2, ENO => done);
    nested := 1 + Twice(EN := off, v := 4);
    delay(EN := off);
    seen := delay.ENO;
    delay();
    again := delay.ENO;
END_PROGRAM
