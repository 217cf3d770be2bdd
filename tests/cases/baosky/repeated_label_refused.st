// dialect: baosky
// error: two labels have one name, or SYS has no such member
FUNCTION Own : INT
END_FUNCTION

PROGRAM Main
VAR goto : INT; x : SYS.Main; END_VAR (* here *)
twice:
    goto := SYS.Own(); (* here *)
Twice: (* here *)
    GOTO twice;
END_PROGRAM
