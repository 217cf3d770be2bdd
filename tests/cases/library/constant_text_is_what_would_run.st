// Each function is applied to a constant and to a variable, at and past the ends.
// set: Main.v='gear'
// expect: Main.same = true
PROGRAM Main
VAR CONSTANT
    K : STRING := 'gear';
END_VAR
VAR
    v : STRING;
    same : BOOL;
END_VAR
    same := LEFT(K, -1) = LEFT(v, -1) AND RIGHT(K, -1) = RIGHT(v, -1) AND RIGHT(K, 9) = RIGHT(v, 9)
        AND MID(K, 2, 0) = MID(v, 2, 0) AND MID(K, 9, 4) = MID(v, 9, 4) AND MID(K, -1, 2) = MID(v, -1, 2)
        AND INSERT(K, 'x', 0) = INSERT(v, 'x', 0) AND INSERT(K, 'x', 5) = INSERT(v, 'x', 5)
        AND INSERT(K, 'x', -1) = INSERT(v, 'x', -1)
        AND DELETE(K, 2, 0) = DELETE(v, 2, 0) AND DELETE(K, -1, 2) = DELETE(v, -1, 2)
        AND REPLACE(K, 'x', 0, 2) = REPLACE(v, 'x', 0, 2) AND REPLACE(K, 'x', -1, 2) = REPLACE(v, 'x', -1, 2)
        AND REPLACE(K, 'x', 1, 5) = REPLACE(v, 'x', 1, 5) AND REPLACE(K, 'x', 1, 0) = REPLACE(v, 'x', 1, 0)
        AND FIND(K, '') = FIND(v, '') AND FIND(K, 'ar') = FIND(v, 'ar');
END_PROGRAM
