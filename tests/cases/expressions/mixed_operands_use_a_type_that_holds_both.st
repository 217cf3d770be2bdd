// set: Main.d=-1
// set: Main.u=4294967295
// set: Main.b=200
// set: Main.i=-2
// expect: Main.sum = 4294967294
// expect: Main.quotient = -4294967295
// expect: Main.product = 30000000000
// expect: Main.signed = 30000
// expect: Main.unsigned = 60000
// expect: Main.masked = 65280
// expect: Main.top = true
PROGRAM Main
VAR
    d, masked : DINT;
    u : UDINT;
    b : USINT;
    i, signed : INT;
    unsigned : UINT;
    sum, quotient, product : LINT;
    top : BOOL;
END_VAR
    sum := d + u;
    quotient := u / d;
    product := d * -30000000000;
    signed := b * 300 / 2;
    unsigned := b * 300;
    masked := i AND 16#FF00;
    top := (i AND 16#8000) = 16#8000;
END_PROGRAM
