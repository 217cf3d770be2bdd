(* Stands in for the machine: it reads the outputs, moves the bottles on by 1 ms, and sets the sensors. *)

TYPE
    Bottle : STRUCT
        present, cracked : BOOL;
        position_mm, content_g : REAL;
    END_STRUCT;
END_TYPE

FUNCTION Near : BOOL
VAR_INPUT
    position_mm, station_mm, reach_mm : REAL;
END_VAR
    Near := ABS(position_mm - station_mm) <= reach_mm;
END_FUNCTION

PROGRAM SimulatedPlant
VAR CONSTANT
    SLOTS : INT := 4;
    STEP_S : REAL := 0.001;
    PITCH_MM : REAL := 300.0;
    FILLER_MM : REAL := 250.0;
    CHECK_MM : REAL := 420.0;
    PACKER_MM : REAL := 700.0;
    END_MM : REAL := 750.0;
    FLOW_G_S : REAL := 2500.0;
    LEAK_G_S : REAL := 1500.0;
END_VAR
VAR
    bottles : ARRAY[0..SLOTS - 1] OF Bottle;
    no_bottle : Bottle;
    fed : DINT;
    since_feed_mm : REAL := PITCH_MM;
END_VAR
VAR_TEMP
    i : DINT;
    travel_mm : REAL;
END_VAR
    // The belt slips by 3 %, and lags the motor by about 10 ms.
    sensors.belt_mm_s := sensors.belt_mm_s + 0.1 * (0.97 * INT_TO_REAL(motor_mm_s) - sensors.belt_mm_s);
    IF sensors.belt_mm_s < 0.01 THEN
        sensors.belt_mm_s := 0.0;
    END_IF;
    travel_mm := sensors.belt_mm_s * STEP_S;

    // Every fifth bottle is cracked, starting with the third.
    since_feed_mm := since_feed_mm + travel_mm;
    IF since_feed_mm >= PITCH_MM THEN
        since_feed_mm := since_feed_mm - PITCH_MM;
        fed := fed + 1;
        i := fed MOD SLOTS;
        bottles[i] := no_bottle;
        bottles[i].present := TRUE;
        bottles[i].cracked := fed MOD 5 = 3;
    END_IF;

    sensors.at_filler := FALSE;
    sensors.at_check := FALSE;
    sensors.level_ok := FALSE;
    sensors.at_packer := FALSE;
    sensors.weight_g := 0.0;
    FOR i := 0 TO SLOTS - 1 DO
        IF NOT bottles[i].present THEN
            CONTINUE;
        END_IF;
        bottles[i].position_mm := bottles[i].position_mm + travel_mm;
        IF bottles[i].cracked THEN
            bottles[i].content_g := MAX(0.0, bottles[i].content_g - LEAK_G_S * STEP_S);
        END_IF;

        IF Near(bottles[i].position_mm, FILLER_MM, 90.0) THEN
            IF fill_valve THEN
                bottles[i].content_g := bottles[i].content_g + FLOW_G_S * STEP_S;
            END_IF;
            sensors.at_filler := TRUE;
            sensors.weight_g := bottles[i].content_g;
        ELSIF Near(bottles[i].position_mm, CHECK_MM, 30.0) THEN
            sensors.at_check := TRUE;
            sensors.level_ok := bottles[i].content_g >= 490.0;
            bottles[i].present := NOT pusher;
        ELSIF Near(bottles[i].position_mm, PACKER_MM, 30.0) THEN
            sensors.at_packer := TRUE;
        ELSIF bottles[i].position_mm > END_MM THEN
            bottles[i].present := FALSE;
        END_IF;
    END_FOR;
END_PROGRAM
