(* A checkweigher in INT and DINT: a shift register of 200 weights, scaling, extremes, sums and a histogram. *)
(* scans: 900000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

PROGRAM Main
  VAR CONSTANT
    PACKS : INT := 200;
    BINS : INT := 32;
    NOMINAL : INT := 5000; (* tenths of a gram *)
    TOLERANCE : INT := 900;
  END_VAR
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    raw, weight : ARRAY[1..200] OF INT;
    histogram : ARRAY[0..31] OF INT;
    i, tare, span, lightest, heaviest, rejects, commonest : INT;
    sum, mean, deviation, squares, total : DINT;
  END_VAR
  (* The belt moves on by one pack. *)
  FOR i := PACKS TO 2 BY -1 DO
    raw[i] := raw[i - 1];
  END_FOR;
  seed := NextRandom(seed);
  raw[1] := 3000 + DWORD_TO_INT(seed AND 16#3FF) + DWORD_TO_INT(SHR(seed, 22));

  (* The calibration drifts, and applies to every pack on the belt. *)
  tare := 100 + DWORD_TO_INT(SHR(seed, 10) AND 16#F);
  span := 1300 + DWORD_TO_INT(SHR(seed, 14) AND 16#7);
  FOR i := 1 TO PACKS DO
    weight[i] := DINT_TO_INT(LIMIT(0, (INT_TO_DINT(raw[i]) - tare) * span / 1024, 8191));
  END_FOR;

  sum := 0;
  rejects := 0;
  lightest := 32767;
  heaviest := 0;
  FOR i := 1 TO PACKS DO
    sum := sum + weight[i];
    lightest := MIN(lightest, weight[i]);
    IF weight[i] > heaviest THEN heaviest := weight[i]; END_IF;
    IF ABS(weight[i] - NOMINAL) > TOLERANCE THEN rejects := rejects + 1; END_IF;
  END_FOR;
  mean := sum / PACKS;

  squares := 0;
  FOR i := 1 TO PACKS DO
    deviation := weight[i] - mean;
    squares := squares + deviation * deviation / 16;
  END_FOR;

  FOR i := 0 TO BINS - 1 DO
    histogram[i] := 0;
  END_FOR;
  FOR i := 1 TO PACKS DO
    histogram[weight[i] / 256] := histogram[weight[i] / 256] + 1;
  END_FOR;
  commonest := 0;
  FOR i := 1 TO BINS - 1 DO
    IF histogram[i] > histogram[commonest] THEN commonest := i; END_IF;
  END_FOR;

  total := mean + squares / PACKS + lightest + 2 * heaviest + 3 * rejects + 5 * commonest;
  checksum := (checksum * 31 + DINT_TO_UDINT(total)) MOD 67108859;
END_PROGRAM
