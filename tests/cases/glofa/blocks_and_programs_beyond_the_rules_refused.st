// dialect: glofa
// error: a block has no address, no unit calls a program, and a constant global needs VAR_EXTERNAL too
VAR_GLOBAL_CONSTANT LAST : INT := 3; END_VAR

FUNCTION_BLOCK Lamp
VAR
    bulb AT %QX0.0.0 : BOOL; (* here *)
    steps : ARRAY[0..LAST] OF INT; (* here *)
END_VAR
    %MW0 := 1; (* here *)
END_FUNCTION_BLOCK

PROGRAM Helper
VAR_EXTERNAL LAST : INT; END_VAR
VAR steps : ARRAY[0..LAST] OF INT; END_VAR
VAR_GLOBAL own : INT; END_VAR
    own := 1;
    LAST := 4; (* here *)
END_PROGRAM

PROGRAM Main
    Helper(); (* here *)
END_PROGRAM

CONFIGURATION Plant
    PROGRAM main_line : Main; (* here *)
END_CONFIGURATION
