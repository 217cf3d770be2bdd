// overflow: trap
// expect: Main.of_constant = -256
// expect: Main.of_variable = -256
PROGRAM Main
VAR CONSTANT ALL : INT := -1; END_VAR
VAR all_too : INT := -1; of_constant, of_variable : INT; END_VAR
    of_constant := ALL AND 16#FF00;
    of_variable := all_too AND 16#FF00;
END_PROGRAM
