// dialect: straton
// error: an external unit has statements, or a call does not fit its declaration
FUNCTION Checksum : INT {external}
VAR_INPUT seed : INT; END_VAR
    Checksum := 1; (* here *)
END_FUNCTION

PROGRAM Main
VAR n : INT; END_VAR
    n := Checksum(salt := 1); (* here *)
END_PROGRAM
