// dialect: straton
// error: a channel holds one value of its own types
PROGRAM Main
VAR
    many AT %IW0.0 : ARRAY[0..1] OF INT; (* here *)
    wide AT %IW0.1 : DINT; (* here *)
    word AT %IX0.2 : INT; (* here *)
    whole AT %ID0.3 : DINT;
    real_too AT %ID0.3 : REAL; (* here *)
    octet AT %IB0.4 : SINT; (* here *)
    flat AT %IW5 : INT; (* here *)
    deep AT %IW0.1.2.3 : INT; (* here *)
    {attribute 'read_only'} gain : INT;
    nested : ARRAY[0..255] OF ARRAY[0..255] OF SINT; (* here *)
    int_to_real : INT; (* here *)
    span : TIME := T#25d; (* here *)
END_VAR
    gain := 1; (* here *)
    %QX0.0 := 5; (* here *)
END_PROGRAM
