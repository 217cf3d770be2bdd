// dialect: straton
// error: nothing gives the block its body
{external}
FUNCTION_BLOCK Drive (* here *)
VAR_INPUT speed : REAL; END_VAR
VAR_OUTPUT ready : BOOL; END_VAR
END_FUNCTION_BLOCK

PROGRAM Main
VAR axis : Drive; END_VAR
    axis(speed := 1.0);
END_PROGRAM
