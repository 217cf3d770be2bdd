// expect: Main.light = "GREEN"
// expect: Main.state = "RUNNING"
// expect: Main.running = true
// expect: Main.other = "IDLE"
// expect: Main.text = "RUNNING"
// expect: Main.mode = "AUTO"
// expect: Main.mask = 6
TYPE
    Light : (IDLE, GREEN);
    State : (IDLE := 3, RUNNING);
    Bits : WORD (LOW := 2, HIGH := LOW * 2);
END_TYPE

PROGRAM Main
VAR
    light : Light := Light.IDLE;
    state, other : State := IDLE;
    running : BOOL;
    text : STRING;
    mode : (HAND, AUTO) := HAND;
    mask : WORD;
END_VAR
    light := Light.GREEN;
    IF IDLE = state THEN
        state := RUNNING;
    END_IF;
    running := state = RUNNING;
    other := SEL(running, RUNNING, IDLE);
    text := TO_STRING(state);
    mode := AUTO;
    mask := LOW OR HIGH;
END_PROGRAM
