// error: a value is covered twice
PROGRAM Main
VAR
    n : INT;
END_VAR
    CASE n OF
        1, 5..9: n := 0;
        2..4: n := 1;
        9: n := 2; (* here *)
        -3..1: n := 3; (* here *)
    END_CASE;
END_PROGRAM
