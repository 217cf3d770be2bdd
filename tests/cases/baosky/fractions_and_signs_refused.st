// dialect: baosky
// error: a fraction of the type's step, a signed based literal, or a TIME out of range
PROGRAM Main
VAR span : TIME; long : LTIME; n : INT; END_VAR
    span := T#1.5ms; (* here *)
    span := T#1.0001s; (* here *)
    span := T#1.0000000000001s; (* here *)
    span := T#1.2500s;
    span := T#25d; (* here *)
    long := LT#1.5ns; (* here *)
    long := LT#1.0001us; (* here *)
    long := LT#1.001us;
    n := -16#10; (* here *)
    n := INT#+8#7; (* here *)
    n := n -16#10;
END_PROGRAM
