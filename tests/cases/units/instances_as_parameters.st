// scans: 2
// expect: Main.all[1].total = 10
// expect: Main.all[3].total = 2
// expect: Main.seen = 10
// expect: Main.node.depth = 2
FUNCTION_BLOCK Adder
VAR_INPUT
    amount : INT := 1;
END_VAR
VAR_OUTPUT
    total : INT;
END_VAR
    total := total + amount;
END_FUNCTION_BLOCK

FUNCTION_BLOCK Link
VAR_IN_OUT
    other : Link;
END_VAR
VAR_OUTPUT
    depth : INT;
END_VAR
    depth := other.depth + 1;
END_FUNCTION_BLOCK

FUNCTION RunAll
VAR_IN_OUT
    adders : ARRAY[*] OF Adder;
END_VAR
VAR
    i : INT;
END_VAR
    FOR i := LOWER_BOUND(adders, 1) TO UPPER_BOUND(adders, 1) DO
        adders[i]();
    END_FOR;
END_FUNCTION

FUNCTION Peek : INT
VAR_INPUT
    adder : Adder;
END_VAR
    Peek := adder.total;
END_FUNCTION

PROGRAM Main
VAR
    all : ARRAY[1..3] OF Adder := [2((amount := 5))];
    node : Link;
    seen : INT;
END_VAR
    RunAll(all);
    seen := Peek(all[2]);
    node(other := node);
END_PROGRAM
