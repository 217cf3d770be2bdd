(* The belt's drive, in the 1 ms task. *)

(* Follows a target, by no more than `slope` in each call. *)
FUNCTION_BLOCK Ramp
VAR_INPUT
    target, slope : REAL;
END_VAR
VAR_OUTPUT
    value : REAL;
END_VAR
    value := value + LIMIT(-slope, target - value, slope);
END_FUNCTION_BLOCK

(* Ramps the speed, so that no bottle falls over, and trims it for the slip that the encoder shows. *)
PROGRAM BeltDrive
VAR CONSTANT
    SLOPE_MM_S : REAL := 15.0;
    TRIM_GAIN : REAL := 0.5;
END_VAR
VAR
    profile : Ramp;
END_VAR
    profile(target := wanted_mm_s, slope := SLOPE_MM_S);
    motor_on := profile.value > 0.0 AND NOT emergency_stop;
    IF motor_on THEN
        motor_mm_s := REAL_TO_INT(MAX(0.0, profile.value + TRIM_GAIN * (profile.value - sensors.belt_mm_s)));
    ELSE
        motor_mm_s := 0;
    END_IF;
END_PROGRAM
