(* Vibration analysis in REAL: an array of 64 band-pass biquads, each with an RMS meter and a peak hold. *)
(* scans: 1250000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

FUNCTION_BLOCK Biquad (* transposed direct form II *)
  VAR_INPUT x, b0, b1, b2, a1, a2 : REAL; END_VAR
  VAR_OUTPUT y : REAL; END_VAR
  VAR z1, z2 : REAL; END_VAR
  y := b0 * x + z1;
  z1 := b1 * x - a1 * y + z2;
  z2 := b2 * x - a2 * y;
END_FUNCTION_BLOCK

FUNCTION_BLOCK LevelMeter
  VAR_INPUT x : REAL; END_VAR
  VAR_OUTPUT rms, peak : REAL; END_VAR
  VAR CONSTANT
    SMOOTHING : REAL := 0.015625;
    DECAY : REAL := 0.96875;
    HOLD_SCANS : DINT := 50;
  END_VAR
  VAR meanSquare : REAL; held : DINT; END_VAR
  meanSquare := meanSquare + (x * x - meanSquare) * SMOOTHING;
  rms := SQRT(meanSquare);
  IF ABS(x) >= peak THEN
    peak := ABS(x);
    held := HOLD_SCANS;
  ELSIF held > 0 THEN
    held := held - 1;
  ELSE
    peak := peak * DECAY;
  END_IF;
END_FUNCTION_BLOCK

PROGRAM Main
  VAR CONSTANT
    BANDS : DINT := 64;
    DAMPING : REAL := 0.125; (* 1 / Q *)
    CREST_ALARM : REAL := 2.5;
  END_VAR
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    band : ARRAY[0..63] OF Biquad;
    meter : ARRAY[0..63] OF LevelMeter;
    ready : BOOL;
    i, shaft, spiky, total : DINT;
    k, norm, sample, overall : REAL;
  END_VAR
  IF NOT ready THEN
    FOR i := 0 TO BANDS - 1 DO
      k := DINT_TO_REAL(i + 2) * 0.015625; (* the prewarped centre frequency *)
      norm := 1.0 / (1.0 + k * DAMPING + k * k);
      band[i].b0 := k * DAMPING * norm;
      band[i].b1 := 0.0;
      band[i].b2 := -band[i].b0;
      band[i].a1 := 2.0 * (k * k - 1.0) * norm;
      band[i].a2 := (1.0 - k * DAMPING + k * k) * norm;
    END_FOR;
    ready := TRUE;
  END_IF;

  (* The accelerometer sees noise, and a sawtooth at the shaft's speed. *)
  seed := NextRandom(seed);
  shaft := (shaft + 41) MOD 1000;
  sample := DINT_TO_REAL(DWORD_TO_DINT(seed AND 16#FFF) + shaft - 2548) * 0.0078125;

  FOR i := 0 TO BANDS - 1 DO
    band[i](x := sample);
    meter[i](x := band[i].y);
  END_FOR;

  overall := 0.0;
  spiky := 0;
  FOR i := 0 TO BANDS - 1 DO
    overall := overall + meter[i].rms;
    IF meter[i].peak > CREST_ALARM * meter[i].rms THEN
      spiky := spiky + 1;
    END_IF;
  END_FOR;
  total := TRUNC(overall * 100.0);
  checksum := (checksum * 31 + DINT_TO_UDINT(total + spiky)) MOD 67108859;
END_PROGRAM
