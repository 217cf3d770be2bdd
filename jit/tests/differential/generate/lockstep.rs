//! Programs that are nothing but loops and runs of calls worth vectorising, on arrays of every width with varied contents.

use crate::dice::Dice;
use crate::outline::Node;

const TYPES: [&str; 9] = ["REAL", "LREAL", "DINT", "INT", "SINT", "UDINT", "UINT", "USINT", "BOOL"];
/// Arrays run from 0 to here, and loops keep a little short of both ends.
const LAST: usize = 47;

pub fn generate(seed: u64) -> Vec<Node> {
    let dice = Dice::new(seed);
    let palette: Vec<_> = (0..dice.pick(&[1, 1, 2, 2, 3])).map(|_| dice.pick(&TYPES)).collect();
    let mut writer = Writer { small: dice.percent(50), dice, palette, in_block: true };
    let block = writer.block();
    writer.in_block = false;
    let mut body = vec![writer.declarations(), writer.fill()];
    body.extend(
        (0..1 + writer.dice.below(3)).map(|_| if writer.dice.percent(15) { writer.calls() } else { writer.sweep() }),
    );
    vec![block, Node::around("PROGRAM Main", body, "END_PROGRAM")]
}

struct Writer {
    dice: Dice,
    palette: Vec<&'static str>,
    /// Keeps integers small, so that a program gets far where overflow traps.
    small: bool,
    in_block: bool,
}

impl Writer {
    fn declarations(&self) -> Node {
        let mut lines: Vec<Node> = TYPES
            .iter()
            .map(|ty| Node::line(format!("a{ty}, b{ty}, c{ty} : ARRAY[0..{LAST}] OF {ty}; m{ty} : ARRAY[0..{LAST}, 0..19] OF {ty}; s{ty}, t{ty} : {ty};")))
            .collect();
        lines.push(Node::line(format!("many : ARRAY[0..{LAST}] OF Unit; u0, u1, u2, u3, u4, u5, u6, u7 : Unit;")));
        lines.push(Node::line(format!(
            "i, k, n : {}; j, noise : DINT; seed : DWORD := 7;",
            self.dice.pick(&["DINT", "INT"])
        )));
        Node::around("VAR", lines, "END_VAR")
    }

    fn fill(&self) -> Node {
        let mut lines = Vec::new();
        for ty in self.palette.iter().chain(&["BOOL"]) {
            for array in ["a{}[j]", "b{}[j]", "m{}[j, j MOD 20]"] {
                let value = match *ty {
                    "BOOL" => "seed.9".into(),
                    "REAL" | "LREAL" => format!("TO_{ty}(noise - 5) / TO_{ty}(SHR(seed, 27))"),
                    _ if self.small => format!("TO_{ty}(noise)"),
                    "DINT" | "UDINT" => format!(
                        "TO_{ty}(SHR(seed, 1)) * {}",
                        if *ty == "DINT" { "(1 - 2 * (noise MOD 2))" } else { "2" }
                    ),
                    _ => format!(
                        "TO_{ty}(TO_DINT(SHR(seed, {})) - {})",
                        if ty.ends_with("SINT") { 24 } else { 16 },
                        offset(ty)
                    ),
                };
                let step =
                    "seed := seed XOR SHL(seed, 13); seed := seed XOR SHR(seed, 17); seed := seed XOR SHL(seed, 5);";
                lines.push(Node::line(format!(
                    "{step} noise := TO_DINT(seed MOD 11); {} := {value};",
                    array.replace("{}", ty)
                )));
            }
        }
        Node::around(format!("FOR j := 0 TO {LAST} DO"), lines, "END_FOR; n := TO_INT(seed MOD 50);")
    }

    fn block(&self) -> Node {
        let declare = |names: &str| TYPES.map(|ty| format!("{} : {ty};", names.replace('_', ty))).join(" ");
        let head =
            format!("FUNCTION_BLOCK Unit\nVAR_INPUT {} END_VAR\nVAR {} END_VAR", declare("x_"), declare("p_, q_, r_"));
        let real = self.dice.pick(&["REAL", "LREAL"]);
        let mut body: Vec<Node> = (0..self.dice.below(3)).map(|_| self.statement()).collect();
        let arithmetic = |_| {
            Node::line(format!(
                "{} := {} * 0.5 + (x{real} - {}) * 0.25;",
                self.target(real),
                self.expression(real, 1),
                self.operand(real)
            ))
        };
        body.extend((0..3).map(arithmetic));
        Node::around(head, body, "END_FUNCTION_BLOCK")
    }

    fn calls(&self) -> Node {
        let inputs = [self.ty(), "REAL", "LREAL"].into_iter().collect::<std::collections::BTreeSet<_>>();
        let call = |unit| {
            let value = |ty: &str| match self.dice.below(12) {
                0 => format!("u{}.p{ty}", self.dice.below(8)),
                1..5 if ty != "BOOL" => format!("a{ty}[{unit}] + 1"),
                5 => format!("a{ty}[n]"),
                _ => format!("b{ty}[{unit}]"),
            };
            Node::line(format!(
                "u{unit}({});",
                inputs.iter().map(|ty| format!("x{ty} := {}", value(ty))).collect::<Vec<_>>().join(", ")
            ))
        };
        Node::around("", (0..2 + self.dice.below(7)).map(call).collect(), "")
    }

    fn sweep(&self) -> Node {
        let low = (2 + self.dice.below(3)).to_string();
        let high = if self.dice.percent(25) {
            "n".into()
        } else {
            (LAST - 2 - self.dice.pick(&[0, 1, 2, 3, 4, 12, 27, 36])).to_string()
        };
        let head = match self.dice.below(10) {
            0 | 1 => format!("FOR i := {high} TO {low} BY -1 DO"),
            2 => format!("FOR i := {low} TO {high} BY 2 DO"),
            _ => format!("FOR i := {low} TO {high} DO"),
        };
        Node::around(head, (0..self.dice.pick(&[1, 1, 2, 2, 3, 4])).map(|_| self.statement()).collect(), "END_FOR;")
    }

    fn statement(&self) -> Node {
        let (ty, total) = (self.ty(), self.dice.pick(&["s", "t"]));
        let assign = || Node::line(format!("{} := {};", self.target(ty), self.expression(ty, self.dice.below(3))));
        let gather = |term: String| match self.dice.below(4) {
            _ if ty == "BOOL" => format!("{total}{ty} := {total}{ty} XOR {term};"),
            0 => format!("{total}{ty} := {}({total}{ty}, {term});", self.dice.pick(&["MIN", "MAX"])),
            1 => format!("IF {} THEN {total}{ty} := {total}{ty} + 1; END_IF;", self.expression("BOOL", 1)),
            _ => format!("{total}{ty} := {total}{ty} + {term};"),
        };
        match self.dice.below(20) {
            0..3 => Node::around(format!("IF {} THEN", self.expression("BOOL", 1)), vec![assign()], "END_IF;"),
            3 => Node::around(
                format!("IF {} THEN", self.expression("BOOL", 1)),
                vec![assign(), Node::line("ELSE"), assign()],
                "END_IF;",
            ),
            _ if self.in_block => assign(),
            4..7 => Node::line(gather(self.expression(ty, 1))),
            7 => Node::line(format!(
                "IF {} AND i > {} THEN EXIT; END_IF;",
                self.expression("BOOL", 1),
                self.dice.below(LAST)
            )),
            8 => Node::line(format!(
                "many[i](xREAL := aREAL[i], xLREAL := aLREAL[i], x{0} := b{0}[i]);",
                self.dice.pick(&TYPES[2..])
            )),
            9 if ty != "BOOL" => {
                let inner = gather(format!(
                    "m{ty}[i, k] * {}",
                    self.dice.pick(&["a_[k]", "b_[i]", "c_[k + 1]"]).replace('_', ty)
                ));
                let target = self.dice.pick(&["c_[i]", "m_[i, 3]", "m_[i + 1, 3]"]).replace('_', ty);
                Node::line(format!("{total}{ty} := 0; FOR k := 0 TO 18 DO {inner} END_FOR; {target} := {total}{ty};"))
            }
            _ => assign(),
        }
    }

    fn ty(&self) -> &'static str {
        self.dice.pick(&self.palette)
    }

    fn target(&self, ty: &str) -> String {
        let forms: &[&str] = match self.dice.below(8) {
            _ if self.in_block => &["p_", "q_", "r_"],
            0 => &["a_[i + 1]", "a_[i - 2]", "b_[i - 1]", "m_[i, 2]", "m_[i, 3]", "t_", "c_[5]"],
            _ => &["a_[i]", "c_[i]", "c_[i]"],
        };
        self.dice.pick(forms).replace('_', ty)
    }

    fn operand(&self, ty: &str) -> String {
        match self.dice.below(8) {
            0..3 => self.target(ty),
            _ if self.in_block => format!("x{ty}"),
            3 if self.dice.percent(30) => format!("TO_{ty}(i)"),
            _ => self.dice.pick(&["a_[i]", "b_[i]", "b_[i]", "b_[i + 2]", "b_[7]"]).replace('_', ty),
        }
    }

    fn expression(&self, ty: &str, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.operand(ty) };
        let (a, b, other) = (self.expression(ty, depth), self.expression(ty, self.dice.below(depth + 1)), self.ty());
        let forms: &[&str] = match (self.dice.below(8), ty) {
            (0, _) => return format!("SEL({}, {a}, {b})", self.expression("BOOL", 1)),
            (1, _) => return format!("TO_{ty}({})", self.expression(other, depth)),
            (2..6, "BOOL") => {
                let order = self.dice.pick(&["<", "<=", "=", "<>", ">", ">="]);
                return format!("({} {order} {})", self.expression(other, depth), self.operand(other));
            }
            (_, "BOOL") => &["(@ AND #)", "(@ OR NOT #)", "(@ XOR #)"],
            (2, _) => &["MIN(@, #)", "MAX(@, #)", "ABS(@)", "LIMIT(1, @, 100)"],
            (3..6, _) => &["(@ + #)", "(@ - #)", "(@ * #)", "(@ * 3)", "(@ + 100)"],
            (_, "REAL" | "LREAL") => &["(@ / #)", "SQRT(@)", "(-@)", "ATAN(@)", "SIN(@)", "(@ * 0.1)"],
            _ => &[
                "(@ / 4)",
                "(@ / 7)",
                "(@ / #)",
                "(@ MOD 8)",
                "(@ * 16)",
                "SHR(@, 3)",
                "SHL(@, 2)",
                "(@ AND #)",
                "(NOT @)",
            ],
        };
        self.dice.pick(forms).replace('@', &a).replace('#', &b)
    }
}

/// What takes an unsigned number of the type's width into the type's own range.
fn offset(ty: &str) -> u32 {
    match ty {
        "SINT" => 128,
        "INT" => 32768,
        _ => 0,
    }
}
