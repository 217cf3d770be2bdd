//! Generated mazes of `GOTO` take the same path as a walk of them in Rust, however many labels they have.

use std::fmt::Write;

use plcjit::{Compiler, Optimisation, Plc, Settings, Value};

/// After this many rooms, no jump goes backward.
const FUEL: u32 = 300;

/// A label, some work, and a jump that is taken when `trace` has a remainder of 0.
struct Room {
    work: usize,
    divisor: u32,
    target: usize,
    /// Whether the label stands in an `IF` that only a jump can enter.
    hidden: bool,
    /// Whether the jump has to leave a loop.
    from_loop: bool,
}

fn maze(seed: u64, rooms: usize, most_work: usize, backward: bool) -> Vec<Room> {
    let mut state = seed;
    let mut below = |limit: usize| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    };
    let room = |number: usize| Room {
        work: if below(4) == 0 { most_work } else { 1 },
        divisor: 1 + below(3) as u32,
        target: if backward && below(3) == 0 { below(number + 1) } else { (number + 1 + below(20)).min(rooms) },
        hidden: below(5) == 0,
        from_loop: below(5) == 0,
    };
    (0..rooms).map(room).collect()
}

fn source(maze: &[Room]) -> String {
    let mut text = "PROGRAM Main VAR trace, visits : UDINT; i : INT; END_VAR\n".to_owned();
    for (number, room) in maze.iter().enumerate() {
        let work = format!("trace := (trace * 31 + {number}) MOD 1000003;\n").repeat(room.work);
        let fuel = if room.target <= number { format!(" AND visits < {FUEL}") } else { String::new() };
        let mut code =
            format!("{work}IF trace MOD {} = 0{fuel} THEN GOTO room{}; END_IF;\n", room.divisor, room.target);
        if room.from_loop {
            code = format!("FOR i := 1 TO 1 DO {code}END_FOR;\n");
        }
        let (open, close) = if room.hidden { ("IF FALSE THEN ", "END_IF;") } else { ("", "") };
        writeln!(text, "{open}room{number}: visits := visits + 1; {code}{close}").unwrap();
    }
    text + &format!("room{}: END_PROGRAM", maze.len())
}

fn walk(maze: &[Room]) -> u32 {
    let (mut trace, mut visits, mut number, mut jumped) = (0, 0, 0, false);
    while let Some(room) = maze.get(number) {
        if jumped || !room.hidden {
            visits += 1;
            (0..room.work).for_each(|_| trace = (trace * 31 + number as u32) % 1_000_003);
            jumped = trace % room.divisor == 0 && (room.target > number || visits < FUEL);
        }
        number = if jumped { room.target } else { number + 1 };
    }
    trace
}

#[track_caller]
fn assert_same_path(maze: &[Room], optimisation: Optimisation) {
    let program = Compiler::new().optimisation(optimisation).source("maze.st", source(maze)).compile().unwrap();
    let mut plc = Plc::new(&program, &Settings::new()).unwrap();
    plc.simulate(1).unwrap();
    assert_eq!(plc.get("Main.trace").unwrap(), Value::Integer(walk(maze).into()), "{:.2000}", source(maze));
}

#[test]
fn jumps_go_where_they_say() {
    for (rooms, most_work, seeds) in [(3, 1, 8), (12, 2, 8), (60, 3, 2), (8, 600, 1)] {
        for (seed, backward) in (0..seeds).flat_map(|seed| [(seed, false), (seed, true)]) {
            let maze = maze(seed, rooms, most_work, backward);
            assert_same_path(&maze, Optimisation::None);
            assert_same_path(&maze, Optimisation::Speed);
        }
    }
}

#[test]
fn thousands_of_labels_are_no_nesting() {
    assert_same_path(&maze(1, 2000, 1, true), Optimisation::Speed);
}
