(* Throws out bottles that are not full, and counts the rest into crates. *)
PROGRAM CheckAndPack
VAR CONSTANT
    CRATE_SIZE : INT := 4;
END_VAR
VAR
    stroke : TP;
    rejects, bottles : CTU_DINT;
    crate : CTU;
END_VAR
    stroke(IN := sensors.at_check AND NOT sensors.level_ok, PT := T#40ms);
    pusher := stroke.Q AND NOT emergency_stop;
    rejects(CU := pusher, CV => rejected);

    bottles(CU := sensors.at_packer, CV => packed);
    crate(CU := sensors.at_packer, R := crate.Q, PV := CRATE_SIZE);
    IF crate.Q THEN
        crates := crates + 1;
    END_IF;
END_PROGRAM
