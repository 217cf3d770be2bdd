(* Table look-up in REAL for 16 stations: a sensor curve by binary search, a 2-D map and a cubic cam profile. *)
(* scans: 500000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

TYPE
  CamSegment : STRUCT c0, c1, c2, c3 : REAL; END_STRUCT;
  Map : STRUCT
    speeds : ARRAY[0..15] OF REAL;
    loads : ARRAY[0..11] OF REAL;
    values : ARRAY[0..15, 0..11] OF REAL;
  END_STRUCT;
END_TYPE

(* The last point at or below x, but never the very last. *)
FUNCTION Locate : DINT
  VAR_INPUT x : REAL; END_VAR
  VAR_IN_OUT points : ARRAY[*] OF REAL; END_VAR
  VAR low, high, middle : DINT; END_VAR
  low := LOWER_BOUND(points, 1);
  high := UPPER_BOUND(points, 1);
  WHILE high - low > 1 DO
    middle := (low + high) / 2;
    IF points[middle] <= x THEN
      low := middle;
    ELSE
      high := middle;
    END_IF;
  END_WHILE;
  Locate := low;
END_FUNCTION

FUNCTION Blend : REAL
  VAR_INPUT a, b, share : REAL; END_VAR
  Blend := a + (b - a) * share;
END_FUNCTION

FUNCTION Curve : REAL
  VAR_INPUT x : REAL; END_VAR
  VAR_IN_OUT xs, ys : ARRAY[*] OF REAL; END_VAR
  VAR i : DINT; END_VAR
  i := Locate(x, xs);
  Curve := Blend(ys[i], ys[i + 1], (x - xs[i]) / (xs[i + 1] - xs[i]));
END_FUNCTION

FUNCTION Surface : REAL
  VAR_INPUT speed, load : REAL; END_VAR
  VAR_IN_OUT table : Map; END_VAR
  VAR i, j : DINT; u, v : REAL; END_VAR
  i := Locate(speed, table.speeds);
  j := Locate(load, table.loads);
  u := LIMIT(0.0, (speed - table.speeds[i]) / (table.speeds[i + 1] - table.speeds[i]), 1.0);
  v := LIMIT(0.0, (load - table.loads[j]) / (table.loads[j + 1] - table.loads[j]), 1.0);
  Surface := Blend(Blend(table.values[i, j], table.values[i, j + 1], v),
    Blend(table.values[i + 1, j], table.values[i + 1, j + 1], v), u);
END_FUNCTION

PROGRAM Main
  VAR CONSTANT
    STATIONS : DINT := 16;
    TURN : DINT := 36000; (* hundredths of a degree *)
    SEGMENT : DINT := 500;
  END_VAR
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    counts, degrees : ARRAY[0..128] OF REAL;
    glue : Map;
    cam : ARRAY[0..71] OF CamSegment;
    raw : ARRAY[0..15] OF DINT;
    ready : BOOL;
    i, j, master, angle, part, total : DINT;
    temperature, t, lift, rise : REAL;
  END_VAR
  IF NOT ready THEN
    FOR i := 0 TO 128 DO
      counts[i] := DINT_TO_REAL(i * (i + 128)) * 0.125;
      degrees[i] := DINT_TO_REAL(i * (400 - i)) * 0.0078125;
    END_FOR;
    FOR i := 0 TO 15 DO
      glue.speeds[i] := DINT_TO_REAL(i * (i + 3));
      raw[i] := 250 * i;
      FOR j := 0 TO 11 DO
        glue.loads[j] := DINT_TO_REAL(j * (j + 19));
        glue.values[i, j] := DINT_TO_REAL(20 + 3 * i + 2 * j + (i * j) MOD 7);
      END_FOR;
    END_FOR;
    FOR i := 0 TO 71 DO (* each segment eases from its own height to the next one's *)
      rise := DINT_TO_REAL(71 - 2 * i) * 0.25;
      cam[i].c0 := DINT_TO_REAL(i * (72 - i)) * 0.25;
      cam[i].c1 := rise * 0.5;
      cam[i].c2 := rise * 1.5;
      cam[i].c3 := -rise;
    END_FOR;
    ready := TRUE;
  END_IF;

  master := (master + 37) MOD TURN;
  total := 0;
  FOR i := 0 TO STATIONS - 1 DO
    seed := NextRandom(seed);
    raw[i] := LIMIT(0, raw[i] + DWORD_TO_DINT(seed AND 16#7F) - DWORD_TO_DINT(SHR(seed, 25)), 4095);
    temperature := Curve(DINT_TO_REAL(raw[i]), counts, degrees);

    angle := (master + i * 2250) MOD TURN;
    j := angle / SEGMENT;
    t := DINT_TO_REAL(angle MOD SEGMENT) * 0.002;
    lift := ((cam[j].c3 * t + cam[j].c2) * t + cam[j].c1) * t + cam[j].c0;

    part := TRUNC(Surface(temperature, lift, glue) * 100.0);
    total := total + part;
  END_FOR;
  checksum := (checksum * 31 + DINT_TO_UDINT(total)) MOD 67108859;
END_PROGRAM
