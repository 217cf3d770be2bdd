// set: Main.i=2
// expect: Main.c = "u"
// expect: Main.names[2] = "pomp"
// expect: Main.found = true
// expect: Main.beyond = 0
PROGRAM Main
VAR
    names : ARRAY[1..2] OF STRING[8] := ['fan', 'pump'];
    i, beyond : INT;
    c : CHAR;
    found : BOOL;
END_VAR
    c := names[i][i];
    names[i][i] := 'o';
    names[i][i + 5] := 'x';
    found := names[1][3] = 'n';
    beyond := TO_INT(names[1][i + 5]);
END_PROGRAM
