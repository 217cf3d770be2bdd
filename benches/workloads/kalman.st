(* Anti-sway control of a crane in LREAL: a Kalman filter of 8 states and 4 sensors, with state feedback. *)
(* scans: 900000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

TYPE
  Vector : ARRAY[1..8] OF LREAL;
  Matrix : ARRAY[1..8, 1..8] OF LREAL;
END_TYPE

VAR_GLOBAL CONSTANT
  STATES : DINT := 8;
  SENSORS : DINT := 4;
END_VAR

FUNCTION Dot : LREAL
  VAR_IN_OUT a, b : Vector; END_VAR
  VAR i : DINT; END_VAR
  FOR i := 1 TO STATES DO
    Dot := Dot + a[i] * b[i];
  END_FOR;
END_FUNCTION

FUNCTION Apply : Vector (* m v *)
  VAR_IN_OUT m : Matrix; v : Vector; END_VAR
  VAR i, k : DINT; sum : LREAL; END_VAR
  FOR i := 1 TO STATES DO
    sum := 0.0;
    FOR k := 1 TO STATES DO
      sum := sum + m[i, k] * v[k];
    END_FOR;
    Apply[i] := sum;
  END_FOR;
END_FUNCTION

FUNCTION Product : Matrix (* a b *)
  VAR_IN_OUT a, b : Matrix; END_VAR
  VAR i, j, k : DINT; sum : LREAL; END_VAR
  FOR i := 1 TO STATES DO
    FOR j := 1 TO STATES DO
      sum := 0.0;
      FOR k := 1 TO STATES DO
        sum := sum + a[i, k] * b[k, j];
      END_FOR;
      Product[i, j] := sum;
    END_FOR;
  END_FOR;
END_FUNCTION

PROGRAM Main
  VAR CONSTANT
    PROCESS_NOISE : LREAL := 0.01;
    SENSOR_NOISE : LREAL := 0.25;
  END_VAR
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    model, transposed, covariance, partial : Matrix;
    sensor : ARRAY[1..4] OF Vector;
    actual, estimate, drive, feedback, spread : Vector;
    ready : BOOL;
    i, j, m, total : DINT;
    command, reading, surprise, weight, gain : LREAL;
  END_VAR
  IF NOT ready THEN
    FOR i := 1 TO STATES DO
      FOR j := 1 TO STATES DO
        model[i, j] := DINT_TO_LREAL((3 * i + 5 * j) MOD 7 - 3) * 0.004;
      END_FOR;
      model[i, i] := 0.9;
      drive[i] := DINT_TO_LREAL(i) * 0.01;
      feedback[i] := DINT_TO_LREAL(9 - i) * 0.05;
      FOR m := 1 TO SENSORS DO
        sensor[m][i] := DINT_TO_LREAL((i * m) MOD 5 - 1) * 0.5;
      END_FOR;
    END_FOR;
    FOR i := 1 TO STATES DO
      FOR j := 1 TO STATES DO
        transposed[j, i] := model[i, j];
      END_FOR;
    END_FOR;
    ready := TRUE;
  END_IF;

  (* The crane itself, pushed by the wind; and the prediction of it. *)
  seed := NextRandom(seed);
  actual := Apply(model, actual);
  estimate := Apply(model, estimate);
  partial := Product(model, covariance);
  covariance := Product(partial, transposed);
  FOR i := 1 TO STATES DO
    actual[i] := actual[i] + drive[i] * (command + DINT_TO_LREAL(DWORD_TO_DINT(seed AND 16#FF) - 128));
    estimate[i] := estimate[i] + drive[i] * command;
    covariance[i, i] := covariance[i, i] + PROCESS_NOISE;
  END_FOR;

  (* The sensors are independent, so each corrects the estimate in turn and nothing is inverted. *)
  FOR m := 1 TO SENSORS DO
    seed := NextRandom(seed);
    reading := Dot(sensor[m], actual) + DINT_TO_LREAL(DWORD_TO_DINT(seed AND 16#FF) - 128) * 0.005;
    surprise := reading - Dot(sensor[m], estimate);
    spread := Apply(covariance, sensor[m]);
    weight := 1.0 / (Dot(sensor[m], spread) + SENSOR_NOISE);
    FOR i := 1 TO STATES DO
      gain := spread[i] * weight;
      estimate[i] := estimate[i] + gain * surprise;
      FOR j := 1 TO STATES DO
        covariance[i, j] := covariance[i, j] - gain * spread[j];
      END_FOR;
    END_FOR;
  END_FOR;

  command := LIMIT(-50.0, -Dot(feedback, estimate), 50.0);
  total := TRUNC(ABS(command) * 1000.0);
  checksum := (checksum * 31 + DINT_TO_UDINT(total)) MOD 67108859;
END_PROGRAM
