//! Writes a machine's program of any length, to show how compile time grows.
//!
//! Two thirds of it are function blocks, no two alike and each used once. The rest is one flat body of rungs, which
//! is what strains a compiler. No integer in it overflows.

const SENSORS: usize = 32;
/// A rung takes its contacts from the sensors and from this many of the latest coils.
const NEARBY_COILS: usize = 40;
const PINS: [&str; 4] = ["run", "call", "answer", "hold"];

/// About that many lines, and always the same text for the same number. `Main.checksum` sums up its scans.
pub fn machine_program(lines: usize) -> String {
    let mut machine = Machine { random: 0x0006_1131, ..Machine::default() };
    while machine.devices == 0 || machine.lines() < lines * 2 / 3 {
        machine.add_device();
    }
    while machine.lines() < lines {
        machine.add_rungs();
    }
    let sensors: Vec<_> = (0..SENSORS).map(|bit| format!("sensor{bit}")).collect();
    let readings: String = (0..SENSORS).map(|bit| format!("  sensor{bit} := plant.{bit};\n")).collect();
    let Machine { blocks, variables, body, .. } = machine;
    format!(
        "{}
PROGRAM Main
  VAR
    checksum : UDINT;
    noise : DWORD := 16#2545F491;
    plant : DWORD;
    level, total : DINT;
    {} : BOOL;
    {}
  END_VAR
  noise := noise XOR SHL(noise, 13);
  noise := noise XOR SHR(noise, 17);
  noise := noise XOR SHL(noise, 5);
  plant := plant XOR ROL(DWORD#1, SHR(noise, 27));
  level := DWORD_TO_DINT(noise AND 16#3FF);
  total := 0;
{readings}  {}
  checksum := (checksum * 31 + DINT_TO_UDINT(total)) MOD 67108859;
END_PROGRAM
",
        blocks.join("\n"),
        sensors.join(", "),
        variables.join("\n    "),
        body.join("\n  "),
    )
}

/// The text so far, a line to each string.
#[derive(Default)]
struct Machine {
    random: u64,
    blocks: Vec<String>,
    variables: Vec<String>,
    body: Vec<String>,
    devices: usize,
    coils: usize,
}

/// A block's own variables, and its body.
type Device = (String, String);

impl Machine {
    fn lines(&self) -> usize {
        self.blocks.len() + self.variables.len() + self.body.len()
    }

    fn add_device(&mut self) {
        let (kind, (variables, body)) = match self.number(0, 3) {
            0 => ("Valve", self.valve()),
            1 => ("Cycle", self.cycle()),
            2 => ("Heater", self.heater()),
            _ => ("Gauge", self.gauge()),
        };
        let n = self.devices;
        self.devices += 1;
        self.blocks.push(format!("FUNCTION_BLOCK {kind}{n}"));
        self.blocks.push(format!("  VAR_INPUT {} : BOOL; level : DINT; END_VAR", PINS.join(", ")));
        self.blocks.push("  VAR_OUTPUT busy : BOOL; code : DINT; END_VAR".into());
        self.blocks.push("  VAR".into());
        self.blocks.extend(variables.lines().map(|line| format!("    {line}")));
        self.blocks.push("  END_VAR".into());
        self.blocks.extend(body.lines().map(|line| format!("  {line}")));
        self.blocks.extend(["END_FUNCTION_BLOCK".into(), String::new()]);

        let mut wires = PINS.map(|pin| format!("{pin} := {}", self.sensor()));
        if n > 0 {
            let pin = self.number(0, PINS.len() - 1);
            wires[pin] = format!("{} := device{}.busy", PINS[pin], n - 1);
        }
        self.variables.push(format!("device{n} : {kind}{n};"));
        self.body.push(format!("device{n}({}, level := level);", wires.join(", ")));
        self.body.push(format!("total := total + device{n}.code;"));
    }

    fn valve(&mut self) -> Device {
        let mut variables = "opening : R_TRIG;\nstrokes : DINT;\n".to_owned();
        let mut body = format!("opening(CLK := {});\n", self.interlock());
        body += &format!("busy := (busy OR opening.Q) AND {};\n", self.interlock());
        body += &format!("IF opening.Q THEN strokes := (strokes + 1) MOD {}; END_IF;\n", self.number(50, 5000));
        body += "code := strokes;\n";
        for k in 0..self.number(1, 4) {
            variables += &format!("late{k} : TON; stuck{k} : BOOL;\n");
            body += &format!("late{k}(IN := busy AND {}, PT := T#{}ms);\n", self.interlock(), self.number(10, 250));
            body += &format!("stuck{k} := late{k}.Q OR (stuck{k} AND {});\n", self.interlock());
            body += &format!("IF stuck{k} THEN busy := FALSE; code := code + {}; END_IF;\n", 3 + k);
        }
        (variables, body)
    }

    fn cycle(&mut self) -> Device {
        let stages = self.number(3, 9);
        let mut body = "waited := waited + 1;\nCASE stage OF\n".to_owned();
        for stage in 0..stages {
            body += &format!("  {}:\n    busy := {};\n", 10 * stage, self.interlock());
            body += &format!("    IF waited > {} THEN\n", self.number(80, 600));
            body += &format!("      stage := {};\n      waited := 0;\n", 10 * self.number(0, stages - 1));
            body += &format!("    ELSIF waited > {} AND {} THEN\n", self.number(1, 30), self.interlock());
            body += &format!("      stage := {};\n      waited := 0;\n    END_IF;\n", 10 * ((stage + 1) % stages));
        }
        ("stage, waited : DINT;".into(), body + "END_CASE;\ncode := stage;")
    }

    fn heater(&mut self) -> Device {
        let (zones, most) = (self.number(1, 4), self.number(400, 2500));
        let mut body = format!("miss := DINT_TO_LREAL(level) * 0.{} - zone{zones};\n", self.number(100, 900));
        body += &format!("IF {} THEN\n", self.interlock());
        body += &format!("  bias := LIMIT(0.0, bias + miss * 0.00{}, {most}.0);\nEND_IF;\n", self.number(10, 99));
        body += &format!("zone0 := LIMIT(0.0, bias + miss * 1.{}, {most}.0);\n", self.number(10, 99));
        let mut variables = "miss, bias, zone0".to_owned();
        for k in 1..=zones {
            variables += &format!(", zone{k}");
            body += &format!("zone{k} := zone{k} + 0.0{} * (zone{} - zone{k});\n", self.number(10, 99), k - 1);
        }
        body += &format!("busy := ABS(miss) > {}.0;\ncode := TRUNC(zone0);", self.number(10, 250));
        (variables + " : LREAL;", body)
    }

    fn gauge(&mut self) -> Device {
        let (size, high) = (self.number(4, 24), self.number(350, 650));
        let mut body = format!("IF {} THEN\n", self.interlock());
        body += &format!("  newest := newest MOD {size} + 1;\n  samples[newest] := level;\nEND_IF;\n");
        body += &format!("sum := 0;\nleast := 1023;\nFOR k := 1 TO {size} DO\n  sum := sum + samples[k];\n");
        body += "  IF samples[k] < least THEN least := samples[k]; END_IF;\nEND_FOR;\n";
        body += &format!("code := (sum - least) / {};\n", size - 1);
        body += &format!("busy := code > {high} OR (busy AND code > {});", high - self.number(5, 80));
        (format!("samples : ARRAY[1..{size}] OF DINT;\nnewest, k, sum, least : DINT;"), body)
    }

    fn add_rungs(&mut self) {
        let coils: Vec<_> = (self.coils..self.coils + 8).map(|n| format!("coil{n}")).collect();
        self.variables.push(format!("{} : BOOL;", coils.join(", ")));
        for coil in &coils {
            let contacts: Vec<_> = (0..self.number(2, 5)).map(|_| self.contact()).collect();
            let (network, release) = (self.network(&contacts), self.sensor());
            let rung = match self.number(1, 20) {
                1 => {
                    let (kind, delay) = (["TON", "TOF"][self.number(0, 1)], self.number(4, 80));
                    self.variables.push(format!("{coil}Timer : {kind};"));
                    self.body.push(format!("{coil}Timer(IN := {network}, PT := T#{delay}ms);"));
                    format!("{coil} := {coil}Timer.Q;")
                }
                2..=3 => format!("IF {network} THEN {coil} := TRUE; ELSIF {release} THEN {coil} := FALSE; END_IF;"),
                4..=8 => format!("{coil} := ({coil} OR {network}) AND NOT {release};"),
                _ => format!("{coil} := {network};"),
            };
            self.body.push(rung);
            self.coils += 1;
        }
        let weight = self.number(1, 999);
        self.body.push(format!("IF {} THEN total := total + {weight}; END_IF;", coils[7]));
    }

    fn contact(&mut self) -> String {
        match self.number(1, 20) {
            1 => format!("device{}.busy", self.number(0, self.devices - 1)),
            2..=11 if self.coils > 0 => format!("coil{}", self.coils - self.number(1, self.coils.min(NEARBY_COILS))),
            _ => self.sensor(),
        }
    }

    fn sensor(&mut self) -> String {
        format!("sensor{}", self.number(0, SENSORS - 1))
    }

    /// A condition on two or three of a block's inputs.
    fn interlock(&mut self) -> String {
        let mut pins = PINS.map(String::from);
        pins.rotate_left(self.number(0, PINS.len() - 1));
        let count = self.number(2, 3);
        self.network(&pins[..count])
    }

    /// The contacts in series and in parallel.
    fn network(&mut self, contacts: &[String]) -> String {
        if let [contact] = contacts {
            return if self.number(0, 2) == 0 { format!("NOT {contact}") } else { contact.clone() };
        }
        let (first, second) = contacts.split_at(self.number(1, contacts.len() - 1));
        let (first, second) = (self.network(first), self.network(second));
        if self.number(0, 1) == 0 { format!("{first} AND {second}") } else { format!("({first} OR {second})") }
    }

    /// Both ends are possible.
    fn number(&mut self, low: usize, high: usize) -> usize {
        self.random = self.random.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        low + (self.random >> 33) as usize % (high - low + 1)
    }
}
