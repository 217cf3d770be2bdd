(* Sounds the horn, then over and over: convey, stop under the nozzle, fill by weight, let it drip. *)
PROGRAM FillingSequence
VAR CONSTANT
    CRUISE_MM_S : REAL := 1500.0;
    FULL_G : REAL := 500.0;
END_VAR
VAR
    arrival : R_TRIG;
    warning, fill_limit, drip, uptime : TON;
END_VAR
    arrival(CLK := sensors.at_filler);
    warning(IN := phase = STARTING, PT := T#200ms);
    fill_limit(IN := phase = FILLING, PT := T#300ms);
    drip(IN := phase = DRIPPING, PT := T#30ms);
    uptime(IN := phase <> HALTED, PT := T#365d, ET => running_time);

    CASE phase OF
        STARTING:
            IF warning.Q THEN
                phase := CONVEYING;
            END_IF;
        CONVEYING:
            IF arrival.Q THEN
                phase := SETTLING;
            END_IF;
        SETTLING:
            IF sensors.belt_mm_s < 20.0 THEN
                phase := FILLING;
            END_IF;
        FILLING:
            IF sensors.weight_g >= FULL_G THEN
                filled := filled + 1;
                phase := DRIPPING;
            ELSIF fill_limit.Q THEN
                // The bottle leaks. The level check will throw it out.
                timed_out := timed_out + 1;
                phase := DRIPPING;
            END_IF;
        DRIPPING:
            IF drip.Q THEN
                phase := CONVEYING;
            END_IF;
        HALTED:
            phase := STARTING;
    END_CASE;
    IF emergency_stop THEN
        phase := HALTED;
    END_IF;

    horn := phase = STARTING;
    fill_valve := phase = FILLING;
    wanted_mm_s := SEL(phase = CONVEYING, 0.0, CRUISE_MM_S);
END_PROGRAM
