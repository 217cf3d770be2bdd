// dialect: glofa
// error: each literal is just past a limit
PROGRAM Main
VAR
    text : STRING := 'abcdefghijklmnopqrstuvwxyz01234'; (* here *)
    clock : TOD := TOD#12:00:00.1234; (* here *)
    stamp : DT := DT#2000-01-01-12:00:00.1230; (* here *)
    day : DATE;
    span : TIME;
END_VAR
    text := 'abcdefghijklmnopq'; (* here *)
    text := '$$$Nabcdefghijklmn';
    day := D#1983-12-31; (* here *)
    day := D#2163-06-07; (* here *)
    stamp := DT#1983-12-31-23:59:59.999; (* here *)
    stamp := DT#2164-01-01-00:00:00; (* here *)
    span := T#1.00001m; (* here *)
    %MX1.2 := TRUE; (* here *)
    %QW3 := 1; (* here *)
END_PROGRAM
