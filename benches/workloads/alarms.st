(* 128 analog alarms: hysteresis, delays, acknowledgement, first-out, an event log and status words. *)
(* scans: 800000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

TYPE
  AlarmState : (Normal, Unacknowledged, Acknowledged, Returned);
  LogEntry : STRUCT
    stamp : DINT;
    source, value : INT;
    state : AlarmState;
  END_STRUCT;
END_TYPE

FUNCTION_BLOCK AnalogAlarm
  VAR_INPUT
    value, low, high : INT;
    delay : TIME;
    acknowledge : BOOL;
  END_VAR
  VAR_OUTPUT state : AlarmState; changed : BOOL; END_VAR
  VAR CONSTANT DEADBAND : INT := 20; END_VAR
  VAR outside : BOOL; filter : TON; before : AlarmState; END_VAR
  IF value > high OR value < low THEN
    outside := TRUE;
  ELSIF value < high - DEADBAND AND value > low + DEADBAND THEN
    outside := FALSE;
  END_IF;
  filter(IN := outside, PT := delay);
  before := state;
  CASE state OF
    Normal:
      IF filter.Q THEN state := Unacknowledged; END_IF;
    Unacknowledged:
      IF acknowledge THEN state := Acknowledged; ELSIF NOT filter.Q THEN state := Returned; END_IF;
    Acknowledged:
      IF NOT filter.Q THEN state := Normal; END_IF;
    Returned:
      IF filter.Q THEN state := Unacknowledged; ELSIF acknowledge THEN state := Normal; END_IF;
  END_CASE;
  changed := state <> before;
END_FUNCTION_BLOCK

PROGRAM Main
  VAR CONSTANT
    GROUPS : DINT := 8;
    PER_GROUP : DINT := 16;
    LOG_SIZE : DINT := 100;
  END_VAR
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    alarm : ARRAY[0..127] OF AnalogAlarm;
    reading : ARRAY[0..127] OF INT;
    activeBits, unseenBits : ARRAY[0..7] OF WORD;
    firstOut : ARRAY[0..7] OF DINT; (* the alarm that tripped its group, counted from 1 *)
    events : ARRAY[0..99] OF LogEntry;
    ready, ack : BOOL;
    g, k, n, pressed, head, ticks, total : DINT;
    active, unseen : WORD;
  END_VAR
  IF NOT ready THEN
    FOR n := 0 TO GROUPS * PER_GROUP - 1 DO
      alarm[n].low := DINT_TO_INT(40 + n MOD 30);
      alarm[n].high := DINT_TO_INT(980 - n MOD 50);
      alarm[n].delay := DINT_TO_TIME(5 + n MOD 40);
      reading[n] := 500;
    END_FOR;
    ready := TRUE;
  END_IF;

  (* Two readings change in each scan, and now and then the operator acknowledges a group. *)
  ticks := (ticks + 1) MOD 1000000;
  FOR k := 1 TO 2 DO
    seed := NextRandom(seed);
    reading[seed AND 16#7F] := DWORD_TO_INT(SHR(seed, 22));
  END_FOR;
  pressed := DWORD_TO_DINT(SHR(seed, 8) AND 16#FF);

  total := 0;
  FOR g := 0 TO GROUPS - 1 DO
    ack := pressed = g;
    IF ack THEN firstOut[g] := 0; END_IF;
    active := 0;
    unseen := 0;
    FOR k := 0 TO PER_GROUP - 1 DO
      n := g * PER_GROUP + k;
      alarm[n](value := reading[n], acknowledge := ack);
      IF alarm[n].state = Unacknowledged OR alarm[n].state = Acknowledged THEN
        active := active OR SHL(WORD#1, k);
      END_IF;
      IF alarm[n].state = Unacknowledged OR alarm[n].state = Returned THEN
        unseen := unseen OR SHL(WORD#1, k);
      END_IF;
      IF alarm[n].changed THEN
        IF alarm[n].state = Unacknowledged AND firstOut[g] = 0 THEN firstOut[g] := n + 1; END_IF;
        events[head].stamp := ticks;
        events[head].source := DINT_TO_INT(n);
        events[head].value := reading[n];
        events[head].state := alarm[n].state;
        head := (head + 1) MOD LOG_SIZE;
      END_IF;
    END_FOR;
    activeBits[g] := active;
    unseenBits[g] := unseen;
  END_FOR;

  (* The panel reads the status words, and one line of the log. *)
  FOR g := 0 TO GROUPS - 1 DO
    total := total + WORD_TO_DINT(activeBits[g]) + 3 * WORD_TO_DINT(unseenBits[g]) + firstOut[g];
  END_FOR;
  n := ticks MOD LOG_SIZE;
  total := total + events[n].stamp + events[n].source + events[n].value + TO_DINT(events[n].state);
  checksum := (checksum * 31 + DINT_TO_UDINT(total)) MOD 67108859;
END_PROGRAM
