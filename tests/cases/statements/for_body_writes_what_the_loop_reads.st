// warning: the body writes the counter, and what the end reads
// expect: Main.rounds = 2
PROGRAM Main
VAR
    i, rounds : INT;
    ends : ARRAY[1..2] OF INT := [4, 4];
END_VAR
    FOR i := 1 TO ends[1] DO
        i := i + 1; (* here *)
        ends[1] := 0; (* here *)
        ends[2] := 0;
        rounds := rounds + 1;
    END_FOR;
END_PROGRAM
