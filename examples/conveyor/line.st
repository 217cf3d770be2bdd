(* A bottling line. A belt brings each bottle under a filler, then past a level check
   where a pusher throws out the short ones. Good bottles are packed four to a crate.

   Try:  plcjit run examples/conveyor
         plcjit sim examples/conveyor --scans 60000 --set 2000:emergency_stop=TRUE *)

TYPE
    Phase : (STARTING, CONVEYING, SETTLING, FILLING, DRIPPING, HALTED);

    (* What the controller can see of the machine. With real hardware, these would be AT %I. *)
    Sensors : STRUCT
        at_filler : BOOL;       // photo eye under the nozzle
        at_check : BOOL;        // photo eye at the level check
        level_ok : BOOL;        // the bottle at the check is full enough
        at_packer : BOOL;       // photo eye at the end of the belt
        weight_g : REAL;        // load cell under the nozzle
        belt_mm_s : REAL;       // encoder
    END_STRUCT;
END_TYPE

CONFIGURATION BottlingLine
    VAR_GLOBAL
        phase : Phase;
        emergency_stop : BOOL;
        wanted_mm_s : REAL;
        filled, timed_out, rejected, packed, crates : DINT;
        running_time : TIME;
        sensors : Sensors;

        motor_on AT %QX0.0 : BOOL;
        fill_valve AT %QX0.1 : BOOL;
        pusher AT %QX0.2 : BOOL;
        horn AT %QX0.3 : BOOL;
        motor_mm_s AT %QW1 : INT;
    END_VAR

    RESOURCE Cpu ON PLC
        TASK Motion(INTERVAL := T#1ms, PRIORITY := 0);
        TASK Logic(INTERVAL := T#10ms, PRIORITY := 1);

        PROGRAM plant WITH Motion : SimulatedPlant;
        PROGRAM belt WITH Motion : BeltDrive;
        PROGRAM filler WITH Logic : FillingSequence;
        PROGRAM packer WITH Logic : CheckAndPack;
    END_RESOURCE
END_CONFIGURATION
