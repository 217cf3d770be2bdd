(* Flat relay logic on %I, %Q and %M: 336 rungs for the 24 drills, lifts and presses of a transfer line. *)
(* scans: 1000000 *)

FUNCTION NextRandom : DWORD (* xorshift: the source of all stimulus *)
  VAR_INPUT previous : DWORD; END_VAR
  VAR x : DWORD; END_VAR
  x := previous XOR SHL(previous, 13);
  x := x XOR SHR(x, 17);
  NextRandom := x XOR SHL(x, 5);
END_FUNCTION

(* Station n has its buttons in %IBn, its sensors in %IB(24 + n) and its coils in %QBn. The rungs read the
   sensors from %MBn, where a simulation is laid over them.

   Bit   buttons         sensors    coils: drill   lift      press
   0     jog forward     part       clamp          stopper   clamp
   1     jog back        home       forward        up        close
   2     stop            end        back           down      open
   3     overload        clamped    spindle        rollers   pump
   4     guard open      pressure   coolant        brake     ejector
   5     manual mode     jam        pass the part on
   6     reset           clear      ready lamp
   7     bypass          start      fault lamp *)
PROGRAM Main
  VAR
    checksum : UDINT;
    seed : DWORD := 16#2545F491;
    simulated : ARRAY[0..5] OF DWORD;
    i : DINT;
    coils : DWORD;
    fault0, auto0, safe0, busy0, done0, jog0 : BOOL;
    fault1, auto1, safe1, busy1, done1, jog1 : BOOL;
    fault2, auto2, safe2, busy2, done2, jog2 : BOOL;
    fault3, auto3, safe3, busy3, done3, jog3 : BOOL;
    fault4, auto4, safe4, busy4, done4, jog4 : BOOL;
    fault5, auto5, safe5, busy5, done5, jog5 : BOOL;
    fault6, auto6, safe6, busy6, done6, jog6 : BOOL;
    fault7, auto7, safe7, busy7, done7, jog7 : BOOL;
    fault8, auto8, safe8, busy8, done8, jog8 : BOOL;
    fault9, auto9, safe9, busy9, done9, jog9 : BOOL;
    fault10, auto10, safe10, busy10, done10, jog10 : BOOL;
    fault11, auto11, safe11, busy11, done11, jog11 : BOOL;
    fault12, auto12, safe12, busy12, done12, jog12 : BOOL;
    fault13, auto13, safe13, busy13, done13, jog13 : BOOL;
    fault14, auto14, safe14, busy14, done14, jog14 : BOOL;
    fault15, auto15, safe15, busy15, done15, jog15 : BOOL;
    fault16, auto16, safe16, busy16, done16, jog16 : BOOL;
    fault17, auto17, safe17, busy17, done17, jog17 : BOOL;
    fault18, auto18, safe18, busy18, done18, jog18 : BOOL;
    fault19, auto19, safe19, busy19, done19, jog19 : BOOL;
    fault20, auto20, safe20, busy20, done20, jog20 : BOOL;
    fault21, auto21, safe21, busy21, done21, jog21 : BOOL;
    fault22, auto22, safe22, busy22, done22, jog22 : BOOL;
    fault23, auto23, safe23, busy23, done23, jog23 : BOOL;
  END_VAR
  FOR i := 0 TO 5 DO (* four of the 32 sensors in each word change, or fewer *)
    seed := NextRandom(seed);
    simulated[i] := simulated[i] XOR (seed AND SHL(DWORD#16#01010101, SHR(seed, 29)));
  END_FOR;
  %MD0 := %ID6 XOR simulated[0];
  %MD1 := %ID7 XOR simulated[1];
  %MD2 := %ID8 XOR simulated[2];
  %MD3 := %ID9 XOR simulated[3];
  %MD4 := %ID10 XOR simulated[4];
  %MD5 := %ID11 XOR simulated[5];

  (* Station 0: drill *)
  fault0 := %IX0.3 OR (%MX0.5 AND %MX0.1 AND %MX0.2 AND busy0) OR (fault0 AND NOT (%IX0.6 OR %MX0.6));
  safe0 := NOT fault0 AND NOT %IX0.2 AND (NOT %IX0.4 OR %IX0.7);
  auto0 := (auto0 OR %MX0.7) AND safe0 AND NOT %IX0.5;
  jog0 := %IX0.5 AND safe0 AND (%IX0.0 XOR %IX0.1);
  busy0 := (busy0 OR (%MX0.0 AND (%QX23.5 OR %MX0.1))) AND auto0 AND NOT %QX0.5;
  done0 := (done0 OR (%QX0.1 AND %MX0.2)) AND busy0;
  %QX0.0 := busy0 AND NOT (done0 AND %MX0.1);
  %QX0.3 := (%QX0.0 AND %MX0.3) OR jog0;
  %QX0.1 := ((%QX0.3 AND busy0 AND NOT done0) OR (jog0 AND %IX0.0)) AND NOT %QX0.2;
  %QX0.2 := (done0 OR (jog0 AND %IX0.1)) AND NOT %MX0.1 AND NOT %QX0.1;
  %QX0.4 := %QX0.3 AND %MX0.4 AND NOT %MX0.1;
  %QX0.5 := done0 AND %MX0.6 AND (%QX1.6 OR %MX0.7);
  %QX0.6 := auto0 AND NOT busy0;
  %QX0.7 := fault0 OR (%IX0.4 AND NOT %IX0.7);

  (* Station 1: lift *)
  fault1 := %IX1.3 OR (%MX1.5 AND %MX1.1 AND %MX1.2 AND busy1) OR (fault1 AND NOT (%IX1.6 OR %MX1.6));
  safe1 := NOT fault1 AND NOT %IX1.2 AND (NOT %IX1.4 OR %IX1.7);
  auto1 := (auto1 OR %MX1.7) AND safe1 AND NOT %IX1.5;
  jog1 := %IX1.5 AND safe1 AND (%IX1.0 XOR %IX1.1);
  busy1 := (busy1 OR (%MX1.0 AND (%QX0.5 OR %MX1.1))) AND auto1 AND NOT %QX1.5;
  done1 := (done1 OR (%QX1.1 AND %MX1.2)) AND busy1;
  %QX1.0 := busy1 OR NOT %MX1.1;
  %QX1.1 := ((busy1 AND NOT done1 AND %MX1.6) OR (jog1 AND %IX1.0)) AND NOT %QX1.2;
  %QX1.2 := ((auto1 AND NOT busy1) OR (jog1 AND %IX1.1)) AND NOT %MX1.1 AND NOT %QX1.1;
  %QX1.3 := auto1 AND ((%MX1.1 AND NOT %MX1.0) OR (%MX1.2 AND done1));
  %QX1.4 := NOT (%QX1.1 OR %QX1.2);
  %QX1.5 := done1 AND %MX1.6 AND (%QX2.6 OR %MX1.7);
  %QX1.6 := auto1 AND NOT busy1;
  %QX1.7 := fault1 OR (%IX1.4 AND NOT %IX1.7);

  (* Station 2: press *)
  fault2 := %IX2.3 OR (%MX2.5 AND %MX2.1 AND %MX2.2 AND busy2) OR (fault2 AND NOT (%IX2.6 OR %MX2.6));
  safe2 := NOT fault2 AND NOT %IX2.2 AND (NOT %IX2.4 OR %IX2.7);
  auto2 := (auto2 OR %MX2.7) AND safe2 AND NOT %IX2.5;
  jog2 := %IX2.5 AND safe2 AND (%IX2.0 XOR %IX2.1);
  busy2 := (busy2 OR (%MX2.0 AND (%QX1.5 OR %MX2.1))) AND auto2 AND NOT %QX2.5;
  done2 := (done2 OR (%QX2.1 AND %MX2.2)) AND busy2;
  %QX2.3 := (%QX2.3 OR auto2 OR jog2) AND safe2;
  %QX2.0 := busy2 AND %QX2.3 AND NOT done2;
  %QX2.1 := ((%QX2.0 AND (%MX2.3 OR %QX2.1)) OR (jog2 AND %IX2.0)) AND %MX2.4;
  %QX2.2 := %QX2.3 AND NOT %QX2.1 AND NOT %MX2.1 AND (NOT jog2 OR %IX2.1);
  %QX2.4 := done2 AND %MX2.1 AND NOT %MX2.3;
  %QX2.5 := done2 AND %MX2.6 AND (%QX3.6 OR %MX2.7);
  %QX2.6 := auto2 AND NOT busy2;
  %QX2.7 := fault2 OR (%IX2.4 AND NOT %IX2.7);

  (* Station 3: drill *)
  fault3 := %IX3.3 OR (%MX3.5 AND %MX3.1 AND %MX3.2 AND busy3) OR (fault3 AND NOT (%IX3.6 OR %MX3.6));
  safe3 := NOT fault3 AND NOT %IX3.2 AND (NOT %IX3.4 OR %IX3.7);
  auto3 := (auto3 OR %MX3.7) AND safe3 AND NOT %IX3.5;
  jog3 := %IX3.5 AND safe3 AND (%IX3.0 XOR %IX3.1);
  busy3 := (busy3 OR (%MX3.0 AND (%QX2.5 OR %MX3.1))) AND auto3 AND NOT %QX3.5;
  done3 := (done3 OR (%QX3.1 AND %MX3.2)) AND busy3;
  %QX3.0 := busy3 AND NOT (done3 AND %MX3.1);
  %QX3.3 := (%QX3.0 AND %MX3.3) OR jog3;
  %QX3.1 := ((%QX3.3 AND busy3 AND NOT done3) OR (jog3 AND %IX3.0)) AND NOT %QX3.2;
  %QX3.2 := (done3 OR (jog3 AND %IX3.1)) AND NOT %MX3.1 AND NOT %QX3.1;
  %QX3.4 := %QX3.3 AND %MX3.4 AND NOT %MX3.1;
  %QX3.5 := done3 AND %MX3.6 AND (%QX4.6 OR %MX3.7);
  %QX3.6 := auto3 AND NOT busy3;
  %QX3.7 := fault3 OR (%IX3.4 AND NOT %IX3.7);

  (* Station 4: lift *)
  fault4 := %IX4.3 OR (%MX4.5 AND %MX4.1 AND %MX4.2 AND busy4) OR (fault4 AND NOT (%IX4.6 OR %MX4.6));
  safe4 := NOT fault4 AND NOT %IX4.2 AND (NOT %IX4.4 OR %IX4.7);
  auto4 := (auto4 OR %MX4.7) AND safe4 AND NOT %IX4.5;
  jog4 := %IX4.5 AND safe4 AND (%IX4.0 XOR %IX4.1);
  busy4 := (busy4 OR (%MX4.0 AND (%QX3.5 OR %MX4.1))) AND auto4 AND NOT %QX4.5;
  done4 := (done4 OR (%QX4.1 AND %MX4.2)) AND busy4;
  %QX4.0 := busy4 OR NOT %MX4.1;
  %QX4.1 := ((busy4 AND NOT done4 AND %MX4.6) OR (jog4 AND %IX4.0)) AND NOT %QX4.2;
  %QX4.2 := ((auto4 AND NOT busy4) OR (jog4 AND %IX4.1)) AND NOT %MX4.1 AND NOT %QX4.1;
  %QX4.3 := auto4 AND ((%MX4.1 AND NOT %MX4.0) OR (%MX4.2 AND done4));
  %QX4.4 := NOT (%QX4.1 OR %QX4.2);
  %QX4.5 := done4 AND %MX4.6 AND (%QX5.6 OR %MX4.7);
  %QX4.6 := auto4 AND NOT busy4;
  %QX4.7 := fault4 OR (%IX4.4 AND NOT %IX4.7);

  (* Station 5: press *)
  fault5 := %IX5.3 OR (%MX5.5 AND %MX5.1 AND %MX5.2 AND busy5) OR (fault5 AND NOT (%IX5.6 OR %MX5.6));
  safe5 := NOT fault5 AND NOT %IX5.2 AND (NOT %IX5.4 OR %IX5.7);
  auto5 := (auto5 OR %MX5.7) AND safe5 AND NOT %IX5.5;
  jog5 := %IX5.5 AND safe5 AND (%IX5.0 XOR %IX5.1);
  busy5 := (busy5 OR (%MX5.0 AND (%QX4.5 OR %MX5.1))) AND auto5 AND NOT %QX5.5;
  done5 := (done5 OR (%QX5.1 AND %MX5.2)) AND busy5;
  %QX5.3 := (%QX5.3 OR auto5 OR jog5) AND safe5;
  %QX5.0 := busy5 AND %QX5.3 AND NOT done5;
  %QX5.1 := ((%QX5.0 AND (%MX5.3 OR %QX5.1)) OR (jog5 AND %IX5.0)) AND %MX5.4;
  %QX5.2 := %QX5.3 AND NOT %QX5.1 AND NOT %MX5.1 AND (NOT jog5 OR %IX5.1);
  %QX5.4 := done5 AND %MX5.1 AND NOT %MX5.3;
  %QX5.5 := done5 AND %MX5.6 AND (%QX6.6 OR %MX5.7);
  %QX5.6 := auto5 AND NOT busy5;
  %QX5.7 := fault5 OR (%IX5.4 AND NOT %IX5.7);

  (* Station 6: drill *)
  fault6 := %IX6.3 OR (%MX6.5 AND %MX6.1 AND %MX6.2 AND busy6) OR (fault6 AND NOT (%IX6.6 OR %MX6.6));
  safe6 := NOT fault6 AND NOT %IX6.2 AND (NOT %IX6.4 OR %IX6.7);
  auto6 := (auto6 OR %MX6.7) AND safe6 AND NOT %IX6.5;
  jog6 := %IX6.5 AND safe6 AND (%IX6.0 XOR %IX6.1);
  busy6 := (busy6 OR (%MX6.0 AND (%QX5.5 OR %MX6.1))) AND auto6 AND NOT %QX6.5;
  done6 := (done6 OR (%QX6.1 AND %MX6.2)) AND busy6;
  %QX6.0 := busy6 AND NOT (done6 AND %MX6.1);
  %QX6.3 := (%QX6.0 AND %MX6.3) OR jog6;
  %QX6.1 := ((%QX6.3 AND busy6 AND NOT done6) OR (jog6 AND %IX6.0)) AND NOT %QX6.2;
  %QX6.2 := (done6 OR (jog6 AND %IX6.1)) AND NOT %MX6.1 AND NOT %QX6.1;
  %QX6.4 := %QX6.3 AND %MX6.4 AND NOT %MX6.1;
  %QX6.5 := done6 AND %MX6.6 AND (%QX7.6 OR %MX6.7);
  %QX6.6 := auto6 AND NOT busy6;
  %QX6.7 := fault6 OR (%IX6.4 AND NOT %IX6.7);

  (* Station 7: lift *)
  fault7 := %IX7.3 OR (%MX7.5 AND %MX7.1 AND %MX7.2 AND busy7) OR (fault7 AND NOT (%IX7.6 OR %MX7.6));
  safe7 := NOT fault7 AND NOT %IX7.2 AND (NOT %IX7.4 OR %IX7.7);
  auto7 := (auto7 OR %MX7.7) AND safe7 AND NOT %IX7.5;
  jog7 := %IX7.5 AND safe7 AND (%IX7.0 XOR %IX7.1);
  busy7 := (busy7 OR (%MX7.0 AND (%QX6.5 OR %MX7.1))) AND auto7 AND NOT %QX7.5;
  done7 := (done7 OR (%QX7.1 AND %MX7.2)) AND busy7;
  %QX7.0 := busy7 OR NOT %MX7.1;
  %QX7.1 := ((busy7 AND NOT done7 AND %MX7.6) OR (jog7 AND %IX7.0)) AND NOT %QX7.2;
  %QX7.2 := ((auto7 AND NOT busy7) OR (jog7 AND %IX7.1)) AND NOT %MX7.1 AND NOT %QX7.1;
  %QX7.3 := auto7 AND ((%MX7.1 AND NOT %MX7.0) OR (%MX7.2 AND done7));
  %QX7.4 := NOT (%QX7.1 OR %QX7.2);
  %QX7.5 := done7 AND %MX7.6 AND (%QX8.6 OR %MX7.7);
  %QX7.6 := auto7 AND NOT busy7;
  %QX7.7 := fault7 OR (%IX7.4 AND NOT %IX7.7);

  (* Station 8: press *)
  fault8 := %IX8.3 OR (%MX8.5 AND %MX8.1 AND %MX8.2 AND busy8) OR (fault8 AND NOT (%IX8.6 OR %MX8.6));
  safe8 := NOT fault8 AND NOT %IX8.2 AND (NOT %IX8.4 OR %IX8.7);
  auto8 := (auto8 OR %MX8.7) AND safe8 AND NOT %IX8.5;
  jog8 := %IX8.5 AND safe8 AND (%IX8.0 XOR %IX8.1);
  busy8 := (busy8 OR (%MX8.0 AND (%QX7.5 OR %MX8.1))) AND auto8 AND NOT %QX8.5;
  done8 := (done8 OR (%QX8.1 AND %MX8.2)) AND busy8;
  %QX8.3 := (%QX8.3 OR auto8 OR jog8) AND safe8;
  %QX8.0 := busy8 AND %QX8.3 AND NOT done8;
  %QX8.1 := ((%QX8.0 AND (%MX8.3 OR %QX8.1)) OR (jog8 AND %IX8.0)) AND %MX8.4;
  %QX8.2 := %QX8.3 AND NOT %QX8.1 AND NOT %MX8.1 AND (NOT jog8 OR %IX8.1);
  %QX8.4 := done8 AND %MX8.1 AND NOT %MX8.3;
  %QX8.5 := done8 AND %MX8.6 AND (%QX9.6 OR %MX8.7);
  %QX8.6 := auto8 AND NOT busy8;
  %QX8.7 := fault8 OR (%IX8.4 AND NOT %IX8.7);

  (* Station 9: drill *)
  fault9 := %IX9.3 OR (%MX9.5 AND %MX9.1 AND %MX9.2 AND busy9) OR (fault9 AND NOT (%IX9.6 OR %MX9.6));
  safe9 := NOT fault9 AND NOT %IX9.2 AND (NOT %IX9.4 OR %IX9.7);
  auto9 := (auto9 OR %MX9.7) AND safe9 AND NOT %IX9.5;
  jog9 := %IX9.5 AND safe9 AND (%IX9.0 XOR %IX9.1);
  busy9 := (busy9 OR (%MX9.0 AND (%QX8.5 OR %MX9.1))) AND auto9 AND NOT %QX9.5;
  done9 := (done9 OR (%QX9.1 AND %MX9.2)) AND busy9;
  %QX9.0 := busy9 AND NOT (done9 AND %MX9.1);
  %QX9.3 := (%QX9.0 AND %MX9.3) OR jog9;
  %QX9.1 := ((%QX9.3 AND busy9 AND NOT done9) OR (jog9 AND %IX9.0)) AND NOT %QX9.2;
  %QX9.2 := (done9 OR (jog9 AND %IX9.1)) AND NOT %MX9.1 AND NOT %QX9.1;
  %QX9.4 := %QX9.3 AND %MX9.4 AND NOT %MX9.1;
  %QX9.5 := done9 AND %MX9.6 AND (%QX10.6 OR %MX9.7);
  %QX9.6 := auto9 AND NOT busy9;
  %QX9.7 := fault9 OR (%IX9.4 AND NOT %IX9.7);

  (* Station 10: lift *)
  fault10 := %IX10.3 OR (%MX10.5 AND %MX10.1 AND %MX10.2 AND busy10) OR (fault10 AND NOT (%IX10.6 OR %MX10.6));
  safe10 := NOT fault10 AND NOT %IX10.2 AND (NOT %IX10.4 OR %IX10.7);
  auto10 := (auto10 OR %MX10.7) AND safe10 AND NOT %IX10.5;
  jog10 := %IX10.5 AND safe10 AND (%IX10.0 XOR %IX10.1);
  busy10 := (busy10 OR (%MX10.0 AND (%QX9.5 OR %MX10.1))) AND auto10 AND NOT %QX10.5;
  done10 := (done10 OR (%QX10.1 AND %MX10.2)) AND busy10;
  %QX10.0 := busy10 OR NOT %MX10.1;
  %QX10.1 := ((busy10 AND NOT done10 AND %MX10.6) OR (jog10 AND %IX10.0)) AND NOT %QX10.2;
  %QX10.2 := ((auto10 AND NOT busy10) OR (jog10 AND %IX10.1)) AND NOT %MX10.1 AND NOT %QX10.1;
  %QX10.3 := auto10 AND ((%MX10.1 AND NOT %MX10.0) OR (%MX10.2 AND done10));
  %QX10.4 := NOT (%QX10.1 OR %QX10.2);
  %QX10.5 := done10 AND %MX10.6 AND (%QX11.6 OR %MX10.7);
  %QX10.6 := auto10 AND NOT busy10;
  %QX10.7 := fault10 OR (%IX10.4 AND NOT %IX10.7);

  (* Station 11: press *)
  fault11 := %IX11.3 OR (%MX11.5 AND %MX11.1 AND %MX11.2 AND busy11) OR (fault11 AND NOT (%IX11.6 OR %MX11.6));
  safe11 := NOT fault11 AND NOT %IX11.2 AND (NOT %IX11.4 OR %IX11.7);
  auto11 := (auto11 OR %MX11.7) AND safe11 AND NOT %IX11.5;
  jog11 := %IX11.5 AND safe11 AND (%IX11.0 XOR %IX11.1);
  busy11 := (busy11 OR (%MX11.0 AND (%QX10.5 OR %MX11.1))) AND auto11 AND NOT %QX11.5;
  done11 := (done11 OR (%QX11.1 AND %MX11.2)) AND busy11;
  %QX11.3 := (%QX11.3 OR auto11 OR jog11) AND safe11;
  %QX11.0 := busy11 AND %QX11.3 AND NOT done11;
  %QX11.1 := ((%QX11.0 AND (%MX11.3 OR %QX11.1)) OR (jog11 AND %IX11.0)) AND %MX11.4;
  %QX11.2 := %QX11.3 AND NOT %QX11.1 AND NOT %MX11.1 AND (NOT jog11 OR %IX11.1);
  %QX11.4 := done11 AND %MX11.1 AND NOT %MX11.3;
  %QX11.5 := done11 AND %MX11.6 AND (%QX12.6 OR %MX11.7);
  %QX11.6 := auto11 AND NOT busy11;
  %QX11.7 := fault11 OR (%IX11.4 AND NOT %IX11.7);

  (* Station 12: drill *)
  fault12 := %IX12.3 OR (%MX12.5 AND %MX12.1 AND %MX12.2 AND busy12) OR (fault12 AND NOT (%IX12.6 OR %MX12.6));
  safe12 := NOT fault12 AND NOT %IX12.2 AND (NOT %IX12.4 OR %IX12.7);
  auto12 := (auto12 OR %MX12.7) AND safe12 AND NOT %IX12.5;
  jog12 := %IX12.5 AND safe12 AND (%IX12.0 XOR %IX12.1);
  busy12 := (busy12 OR (%MX12.0 AND (%QX11.5 OR %MX12.1))) AND auto12 AND NOT %QX12.5;
  done12 := (done12 OR (%QX12.1 AND %MX12.2)) AND busy12;
  %QX12.0 := busy12 AND NOT (done12 AND %MX12.1);
  %QX12.3 := (%QX12.0 AND %MX12.3) OR jog12;
  %QX12.1 := ((%QX12.3 AND busy12 AND NOT done12) OR (jog12 AND %IX12.0)) AND NOT %QX12.2;
  %QX12.2 := (done12 OR (jog12 AND %IX12.1)) AND NOT %MX12.1 AND NOT %QX12.1;
  %QX12.4 := %QX12.3 AND %MX12.4 AND NOT %MX12.1;
  %QX12.5 := done12 AND %MX12.6 AND (%QX13.6 OR %MX12.7);
  %QX12.6 := auto12 AND NOT busy12;
  %QX12.7 := fault12 OR (%IX12.4 AND NOT %IX12.7);

  (* Station 13: lift *)
  fault13 := %IX13.3 OR (%MX13.5 AND %MX13.1 AND %MX13.2 AND busy13) OR (fault13 AND NOT (%IX13.6 OR %MX13.6));
  safe13 := NOT fault13 AND NOT %IX13.2 AND (NOT %IX13.4 OR %IX13.7);
  auto13 := (auto13 OR %MX13.7) AND safe13 AND NOT %IX13.5;
  jog13 := %IX13.5 AND safe13 AND (%IX13.0 XOR %IX13.1);
  busy13 := (busy13 OR (%MX13.0 AND (%QX12.5 OR %MX13.1))) AND auto13 AND NOT %QX13.5;
  done13 := (done13 OR (%QX13.1 AND %MX13.2)) AND busy13;
  %QX13.0 := busy13 OR NOT %MX13.1;
  %QX13.1 := ((busy13 AND NOT done13 AND %MX13.6) OR (jog13 AND %IX13.0)) AND NOT %QX13.2;
  %QX13.2 := ((auto13 AND NOT busy13) OR (jog13 AND %IX13.1)) AND NOT %MX13.1 AND NOT %QX13.1;
  %QX13.3 := auto13 AND ((%MX13.1 AND NOT %MX13.0) OR (%MX13.2 AND done13));
  %QX13.4 := NOT (%QX13.1 OR %QX13.2);
  %QX13.5 := done13 AND %MX13.6 AND (%QX14.6 OR %MX13.7);
  %QX13.6 := auto13 AND NOT busy13;
  %QX13.7 := fault13 OR (%IX13.4 AND NOT %IX13.7);

  (* Station 14: press *)
  fault14 := %IX14.3 OR (%MX14.5 AND %MX14.1 AND %MX14.2 AND busy14) OR (fault14 AND NOT (%IX14.6 OR %MX14.6));
  safe14 := NOT fault14 AND NOT %IX14.2 AND (NOT %IX14.4 OR %IX14.7);
  auto14 := (auto14 OR %MX14.7) AND safe14 AND NOT %IX14.5;
  jog14 := %IX14.5 AND safe14 AND (%IX14.0 XOR %IX14.1);
  busy14 := (busy14 OR (%MX14.0 AND (%QX13.5 OR %MX14.1))) AND auto14 AND NOT %QX14.5;
  done14 := (done14 OR (%QX14.1 AND %MX14.2)) AND busy14;
  %QX14.3 := (%QX14.3 OR auto14 OR jog14) AND safe14;
  %QX14.0 := busy14 AND %QX14.3 AND NOT done14;
  %QX14.1 := ((%QX14.0 AND (%MX14.3 OR %QX14.1)) OR (jog14 AND %IX14.0)) AND %MX14.4;
  %QX14.2 := %QX14.3 AND NOT %QX14.1 AND NOT %MX14.1 AND (NOT jog14 OR %IX14.1);
  %QX14.4 := done14 AND %MX14.1 AND NOT %MX14.3;
  %QX14.5 := done14 AND %MX14.6 AND (%QX15.6 OR %MX14.7);
  %QX14.6 := auto14 AND NOT busy14;
  %QX14.7 := fault14 OR (%IX14.4 AND NOT %IX14.7);

  (* Station 15: drill *)
  fault15 := %IX15.3 OR (%MX15.5 AND %MX15.1 AND %MX15.2 AND busy15) OR (fault15 AND NOT (%IX15.6 OR %MX15.6));
  safe15 := NOT fault15 AND NOT %IX15.2 AND (NOT %IX15.4 OR %IX15.7);
  auto15 := (auto15 OR %MX15.7) AND safe15 AND NOT %IX15.5;
  jog15 := %IX15.5 AND safe15 AND (%IX15.0 XOR %IX15.1);
  busy15 := (busy15 OR (%MX15.0 AND (%QX14.5 OR %MX15.1))) AND auto15 AND NOT %QX15.5;
  done15 := (done15 OR (%QX15.1 AND %MX15.2)) AND busy15;
  %QX15.0 := busy15 AND NOT (done15 AND %MX15.1);
  %QX15.3 := (%QX15.0 AND %MX15.3) OR jog15;
  %QX15.1 := ((%QX15.3 AND busy15 AND NOT done15) OR (jog15 AND %IX15.0)) AND NOT %QX15.2;
  %QX15.2 := (done15 OR (jog15 AND %IX15.1)) AND NOT %MX15.1 AND NOT %QX15.1;
  %QX15.4 := %QX15.3 AND %MX15.4 AND NOT %MX15.1;
  %QX15.5 := done15 AND %MX15.6 AND (%QX16.6 OR %MX15.7);
  %QX15.6 := auto15 AND NOT busy15;
  %QX15.7 := fault15 OR (%IX15.4 AND NOT %IX15.7);

  (* Station 16: lift *)
  fault16 := %IX16.3 OR (%MX16.5 AND %MX16.1 AND %MX16.2 AND busy16) OR (fault16 AND NOT (%IX16.6 OR %MX16.6));
  safe16 := NOT fault16 AND NOT %IX16.2 AND (NOT %IX16.4 OR %IX16.7);
  auto16 := (auto16 OR %MX16.7) AND safe16 AND NOT %IX16.5;
  jog16 := %IX16.5 AND safe16 AND (%IX16.0 XOR %IX16.1);
  busy16 := (busy16 OR (%MX16.0 AND (%QX15.5 OR %MX16.1))) AND auto16 AND NOT %QX16.5;
  done16 := (done16 OR (%QX16.1 AND %MX16.2)) AND busy16;
  %QX16.0 := busy16 OR NOT %MX16.1;
  %QX16.1 := ((busy16 AND NOT done16 AND %MX16.6) OR (jog16 AND %IX16.0)) AND NOT %QX16.2;
  %QX16.2 := ((auto16 AND NOT busy16) OR (jog16 AND %IX16.1)) AND NOT %MX16.1 AND NOT %QX16.1;
  %QX16.3 := auto16 AND ((%MX16.1 AND NOT %MX16.0) OR (%MX16.2 AND done16));
  %QX16.4 := NOT (%QX16.1 OR %QX16.2);
  %QX16.5 := done16 AND %MX16.6 AND (%QX17.6 OR %MX16.7);
  %QX16.6 := auto16 AND NOT busy16;
  %QX16.7 := fault16 OR (%IX16.4 AND NOT %IX16.7);

  (* Station 17: press *)
  fault17 := %IX17.3 OR (%MX17.5 AND %MX17.1 AND %MX17.2 AND busy17) OR (fault17 AND NOT (%IX17.6 OR %MX17.6));
  safe17 := NOT fault17 AND NOT %IX17.2 AND (NOT %IX17.4 OR %IX17.7);
  auto17 := (auto17 OR %MX17.7) AND safe17 AND NOT %IX17.5;
  jog17 := %IX17.5 AND safe17 AND (%IX17.0 XOR %IX17.1);
  busy17 := (busy17 OR (%MX17.0 AND (%QX16.5 OR %MX17.1))) AND auto17 AND NOT %QX17.5;
  done17 := (done17 OR (%QX17.1 AND %MX17.2)) AND busy17;
  %QX17.3 := (%QX17.3 OR auto17 OR jog17) AND safe17;
  %QX17.0 := busy17 AND %QX17.3 AND NOT done17;
  %QX17.1 := ((%QX17.0 AND (%MX17.3 OR %QX17.1)) OR (jog17 AND %IX17.0)) AND %MX17.4;
  %QX17.2 := %QX17.3 AND NOT %QX17.1 AND NOT %MX17.1 AND (NOT jog17 OR %IX17.1);
  %QX17.4 := done17 AND %MX17.1 AND NOT %MX17.3;
  %QX17.5 := done17 AND %MX17.6 AND (%QX18.6 OR %MX17.7);
  %QX17.6 := auto17 AND NOT busy17;
  %QX17.7 := fault17 OR (%IX17.4 AND NOT %IX17.7);

  (* Station 18: drill *)
  fault18 := %IX18.3 OR (%MX18.5 AND %MX18.1 AND %MX18.2 AND busy18) OR (fault18 AND NOT (%IX18.6 OR %MX18.6));
  safe18 := NOT fault18 AND NOT %IX18.2 AND (NOT %IX18.4 OR %IX18.7);
  auto18 := (auto18 OR %MX18.7) AND safe18 AND NOT %IX18.5;
  jog18 := %IX18.5 AND safe18 AND (%IX18.0 XOR %IX18.1);
  busy18 := (busy18 OR (%MX18.0 AND (%QX17.5 OR %MX18.1))) AND auto18 AND NOT %QX18.5;
  done18 := (done18 OR (%QX18.1 AND %MX18.2)) AND busy18;
  %QX18.0 := busy18 AND NOT (done18 AND %MX18.1);
  %QX18.3 := (%QX18.0 AND %MX18.3) OR jog18;
  %QX18.1 := ((%QX18.3 AND busy18 AND NOT done18) OR (jog18 AND %IX18.0)) AND NOT %QX18.2;
  %QX18.2 := (done18 OR (jog18 AND %IX18.1)) AND NOT %MX18.1 AND NOT %QX18.1;
  %QX18.4 := %QX18.3 AND %MX18.4 AND NOT %MX18.1;
  %QX18.5 := done18 AND %MX18.6 AND (%QX19.6 OR %MX18.7);
  %QX18.6 := auto18 AND NOT busy18;
  %QX18.7 := fault18 OR (%IX18.4 AND NOT %IX18.7);

  (* Station 19: lift *)
  fault19 := %IX19.3 OR (%MX19.5 AND %MX19.1 AND %MX19.2 AND busy19) OR (fault19 AND NOT (%IX19.6 OR %MX19.6));
  safe19 := NOT fault19 AND NOT %IX19.2 AND (NOT %IX19.4 OR %IX19.7);
  auto19 := (auto19 OR %MX19.7) AND safe19 AND NOT %IX19.5;
  jog19 := %IX19.5 AND safe19 AND (%IX19.0 XOR %IX19.1);
  busy19 := (busy19 OR (%MX19.0 AND (%QX18.5 OR %MX19.1))) AND auto19 AND NOT %QX19.5;
  done19 := (done19 OR (%QX19.1 AND %MX19.2)) AND busy19;
  %QX19.0 := busy19 OR NOT %MX19.1;
  %QX19.1 := ((busy19 AND NOT done19 AND %MX19.6) OR (jog19 AND %IX19.0)) AND NOT %QX19.2;
  %QX19.2 := ((auto19 AND NOT busy19) OR (jog19 AND %IX19.1)) AND NOT %MX19.1 AND NOT %QX19.1;
  %QX19.3 := auto19 AND ((%MX19.1 AND NOT %MX19.0) OR (%MX19.2 AND done19));
  %QX19.4 := NOT (%QX19.1 OR %QX19.2);
  %QX19.5 := done19 AND %MX19.6 AND (%QX20.6 OR %MX19.7);
  %QX19.6 := auto19 AND NOT busy19;
  %QX19.7 := fault19 OR (%IX19.4 AND NOT %IX19.7);

  (* Station 20: press *)
  fault20 := %IX20.3 OR (%MX20.5 AND %MX20.1 AND %MX20.2 AND busy20) OR (fault20 AND NOT (%IX20.6 OR %MX20.6));
  safe20 := NOT fault20 AND NOT %IX20.2 AND (NOT %IX20.4 OR %IX20.7);
  auto20 := (auto20 OR %MX20.7) AND safe20 AND NOT %IX20.5;
  jog20 := %IX20.5 AND safe20 AND (%IX20.0 XOR %IX20.1);
  busy20 := (busy20 OR (%MX20.0 AND (%QX19.5 OR %MX20.1))) AND auto20 AND NOT %QX20.5;
  done20 := (done20 OR (%QX20.1 AND %MX20.2)) AND busy20;
  %QX20.3 := (%QX20.3 OR auto20 OR jog20) AND safe20;
  %QX20.0 := busy20 AND %QX20.3 AND NOT done20;
  %QX20.1 := ((%QX20.0 AND (%MX20.3 OR %QX20.1)) OR (jog20 AND %IX20.0)) AND %MX20.4;
  %QX20.2 := %QX20.3 AND NOT %QX20.1 AND NOT %MX20.1 AND (NOT jog20 OR %IX20.1);
  %QX20.4 := done20 AND %MX20.1 AND NOT %MX20.3;
  %QX20.5 := done20 AND %MX20.6 AND (%QX21.6 OR %MX20.7);
  %QX20.6 := auto20 AND NOT busy20;
  %QX20.7 := fault20 OR (%IX20.4 AND NOT %IX20.7);

  (* Station 21: drill *)
  fault21 := %IX21.3 OR (%MX21.5 AND %MX21.1 AND %MX21.2 AND busy21) OR (fault21 AND NOT (%IX21.6 OR %MX21.6));
  safe21 := NOT fault21 AND NOT %IX21.2 AND (NOT %IX21.4 OR %IX21.7);
  auto21 := (auto21 OR %MX21.7) AND safe21 AND NOT %IX21.5;
  jog21 := %IX21.5 AND safe21 AND (%IX21.0 XOR %IX21.1);
  busy21 := (busy21 OR (%MX21.0 AND (%QX20.5 OR %MX21.1))) AND auto21 AND NOT %QX21.5;
  done21 := (done21 OR (%QX21.1 AND %MX21.2)) AND busy21;
  %QX21.0 := busy21 AND NOT (done21 AND %MX21.1);
  %QX21.3 := (%QX21.0 AND %MX21.3) OR jog21;
  %QX21.1 := ((%QX21.3 AND busy21 AND NOT done21) OR (jog21 AND %IX21.0)) AND NOT %QX21.2;
  %QX21.2 := (done21 OR (jog21 AND %IX21.1)) AND NOT %MX21.1 AND NOT %QX21.1;
  %QX21.4 := %QX21.3 AND %MX21.4 AND NOT %MX21.1;
  %QX21.5 := done21 AND %MX21.6 AND (%QX22.6 OR %MX21.7);
  %QX21.6 := auto21 AND NOT busy21;
  %QX21.7 := fault21 OR (%IX21.4 AND NOT %IX21.7);

  (* Station 22: lift *)
  fault22 := %IX22.3 OR (%MX22.5 AND %MX22.1 AND %MX22.2 AND busy22) OR (fault22 AND NOT (%IX22.6 OR %MX22.6));
  safe22 := NOT fault22 AND NOT %IX22.2 AND (NOT %IX22.4 OR %IX22.7);
  auto22 := (auto22 OR %MX22.7) AND safe22 AND NOT %IX22.5;
  jog22 := %IX22.5 AND safe22 AND (%IX22.0 XOR %IX22.1);
  busy22 := (busy22 OR (%MX22.0 AND (%QX21.5 OR %MX22.1))) AND auto22 AND NOT %QX22.5;
  done22 := (done22 OR (%QX22.1 AND %MX22.2)) AND busy22;
  %QX22.0 := busy22 OR NOT %MX22.1;
  %QX22.1 := ((busy22 AND NOT done22 AND %MX22.6) OR (jog22 AND %IX22.0)) AND NOT %QX22.2;
  %QX22.2 := ((auto22 AND NOT busy22) OR (jog22 AND %IX22.1)) AND NOT %MX22.1 AND NOT %QX22.1;
  %QX22.3 := auto22 AND ((%MX22.1 AND NOT %MX22.0) OR (%MX22.2 AND done22));
  %QX22.4 := NOT (%QX22.1 OR %QX22.2);
  %QX22.5 := done22 AND %MX22.6 AND (%QX23.6 OR %MX22.7);
  %QX22.6 := auto22 AND NOT busy22;
  %QX22.7 := fault22 OR (%IX22.4 AND NOT %IX22.7);

  (* Station 23: press *)
  fault23 := %IX23.3 OR (%MX23.5 AND %MX23.1 AND %MX23.2 AND busy23) OR (fault23 AND NOT (%IX23.6 OR %MX23.6));
  safe23 := NOT fault23 AND NOT %IX23.2 AND (NOT %IX23.4 OR %IX23.7);
  auto23 := (auto23 OR %MX23.7) AND safe23 AND NOT %IX23.5;
  jog23 := %IX23.5 AND safe23 AND (%IX23.0 XOR %IX23.1);
  busy23 := (busy23 OR (%MX23.0 AND (%QX22.5 OR %MX23.1))) AND auto23 AND NOT %QX23.5;
  done23 := (done23 OR (%QX23.1 AND %MX23.2)) AND busy23;
  %QX23.3 := (%QX23.3 OR auto23 OR jog23) AND safe23;
  %QX23.0 := busy23 AND %QX23.3 AND NOT done23;
  %QX23.1 := ((%QX23.0 AND (%MX23.3 OR %QX23.1)) OR (jog23 AND %IX23.0)) AND %MX23.4;
  %QX23.2 := %QX23.3 AND NOT %QX23.1 AND NOT %MX23.1 AND (NOT jog23 OR %IX23.1);
  %QX23.4 := done23 AND %MX23.1 AND NOT %MX23.3;
  %QX23.5 := done23 AND %MX23.6 AND (%QX0.6 OR %MX23.7);
  %QX23.6 := auto23 AND NOT busy23;
  %QX23.7 := fault23 OR (%IX23.4 AND NOT %IX23.7);

  coils := %QD0 XOR ROL(%QD1, 1) XOR ROL(%QD2, 2) XOR ROL(%QD3, 3) XOR ROL(%QD4, 4) XOR ROL(%QD5, 5);
  checksum := (checksum * 31 + DWORD_TO_UDINT(coils) MOD 1000003) MOD 67108859;
END_PROGRAM
