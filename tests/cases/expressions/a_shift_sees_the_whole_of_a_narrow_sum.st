// overflow: trap
// expect: Main.carry = 1
// expect: Main.product = 703
// expect: Main.mean = 30000
// expect: Main.raised = 102400
// expect: Main.plain = 144
// expect: Main.flipped = 3
// expect: Main.rotated = 147
PROGRAM Main
VAR
    b : BYTE := 200;
    a : INT := 300;
    big : INT := 30000;
    carry, plain, flipped, rotated : WORD;
    product, raised : DINT;
    mean : INT;
END_VAR
    carry := SHR(b + b, 8);
    product := SHR(a * a, 7);
    mean := SHR(big + big, 1);
    raised := SHL(b + b, 8);
    plain := SHL(b, 1);
    flipped := SHR(NOT b, 4);
    rotated := ROL(b + 1, 1);
END_PROGRAM
