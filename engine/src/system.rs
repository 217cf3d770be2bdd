//! Gives a dialect's reserved variables their values, and acts on those that the program sets.
//!
//! A variable that the program names is written before each scan. Any other costs a scan nothing: it is worked out
//! when a host asks for it. A dialect without reserved variables never gets here.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use plcjit_runtime::calendar::{NANOS_PER_DAY, NANOS_PER_SECOND, civil_from_days};
use plcjit_runtime::lookup::{Content, Directory, Place};
use plcjit_runtime::reserved::{Reading, Role, Statistic};
use plcjit_runtime::scalar::Scalar;
use plcjit_runtime::symbols::ShapeKind;

/// A reserved variable that has a role.
#[derive(Clone, Copy)]
pub(crate) struct Variable {
    role: Role,
    offset: usize,
    bytes: usize,
    /// For a date or time: its step in ns, and its first day.
    scale: (i64, i32),
    /// Whether the program names it.
    used: bool,
}

pub(crate) struct System {
    variables: Vec<Variable>,
    /// Those that need attention before or after each scan, since the program names them or the host has set them.
    live: Vec<Variable>,
    /// Simulated scans are timed only once the program or the host has asked for their times.
    timed: AtomicBool,
    now_ns: i64,
    wall_clock_ns: i64,
    /// The latest scan's number. The first is 1.
    scan: u64,
    /// How many scans came before the first of the tasks that wait for start-up, once that is known.
    start_up_scans: Option<u64>,
    starting_up: bool,
    stopped: bool,
    /// How long the tasks of the current scan have taken so far.
    busy: Duration,
    scan_times: Times,
    task_times: Vec<Times>,
}

/// In ms.
#[derive(Clone, Copy, Default)]
struct Times {
    longest: u16,
    shortest: Option<u16>,
    latest: u16,
}

impl Variable {
    pub fn new(role: Role, place: Place, used: bool, directory: &Directory) -> Option<Self> {
        let Content::Shape(shape) = place.content else { return None };
        let shape = directory.shape(shape);
        let scale = if let ShapeKind::Scalar(Scalar::Time(time)) = shape.kind {
            (time.tick_ns, time.epoch_day)
        } else {
            (1, 0)
        };
        Some(Self { role, offset: place.offset, bytes: shape.bytes as usize, scale, used })
    }

    fn holds(&self, offset: usize) -> bool {
        (self.offset..self.offset + self.bytes).contains(&offset)
    }

    fn needs_scans(&self) -> bool {
        matches!(self.role, Role::Reading(_) | Role::Alarms | Role::Warnings)
    }

    fn is_time(&self) -> bool {
        matches!(self.role, Role::Reading(Reading::ScanTime(_) | Reading::TaskTime(_)))
    }
}

impl System {
    pub fn new(variables: &[Variable], tasks: usize, starting_up: bool) -> Self {
        Self {
            variables: variables.to_vec(),
            live: variables.iter().filter(|variable| variable.used && variable.needs_scans()).copied().collect(),
            timed: variables.iter().any(|variable| variable.used && variable.is_time()).into(),
            now_ns: 0,
            wall_clock_ns: 0,
            scan: 0,
            start_up_scans: (!starting_up).then_some(0),
            starting_up,
            stopped: false,
            busy: Duration::ZERO,
            scan_times: Times::default(),
            task_times: vec![Times::default(); tasks],
        }
    }

    /// If not, a simulation may run its scans alone, and [`Self::reach`] the last.
    pub fn watches_scans(&self) -> bool {
        self.starting_up || !self.live.is_empty() || self.is_timed()
    }

    pub fn is_timed(&self) -> bool {
        self.timed.load(Ordering::Relaxed)
    }

    /// Notes the number and the clocks of the latest scan.
    pub fn reach(&mut self, scan: u64, now_ns: i64, wall_clock_ns: i64) {
        (self.scan, self.now_ns, self.wall_clock_ns) = (scan, now_ns, wall_clock_ns);
        if !self.starting_up {
            self.start_up_scans.get_or_insert(scan - 1);
        }
    }

    pub fn before_scan(&self, block: &mut [u8]) {
        for variable in &self.live {
            if let Some(bytes) = self.value(variable, block) {
                block[variable.offset..][..variable.bytes].copy_from_slice(&bytes[..variable.bytes]);
            }
        }
    }

    /// Gives the number and the code of an alarm that is to stop the PLC.
    pub fn after_scan(&mut self, task: usize, duration: Duration, block: &mut [u8]) -> Option<(usize, u16)> {
        self.busy += duration;
        self.task_times[task].record(duration);

        if let Some(warnings) = bytes(&self.live, Role::Warnings, block) {
            let warned = warnings.iter().any(|&bit| bit != 0);
            self.set(Role::Warned, warned, block);
        }
        let codes = bytes(&self.live, Role::Alarms, block)?.as_chunks().0.iter().map(|&code| u16::from_le_bytes(code));
        let alarm = codes.enumerate().find(|&(_, code)| code != 0);
        self.set(Role::Alarmed, alarm.is_some(), block);
        alarm.filter(|_| !self.is_set(Role::AlarmMask, block))
    }

    /// All the tasks that were due have run.
    pub fn end_instant(&mut self) {
        self.scan_times.record(std::mem::take(&mut self.busy));
    }

    /// Whether start-up ends now.
    pub fn ends_start_up(&mut self, block: &[u8]) -> bool {
        let ends = self.starting_up && self.is_set(Role::StartUpDone, block);
        self.starting_up &= !ends;
        ends
    }

    pub fn stop(&mut self, by_watchdog: bool, block: &mut [u8]) {
        self.stopped = true;
        self.set(Role::WatchdogExpired, by_watchdog, block);
    }

    /// A host has written at this offset.
    pub fn note_write(&mut self, offset: usize) {
        if !self.live.iter().any(|variable| variable.holds(offset)) {
            self.live.extend(self.variables.iter().find(|variable| variable.holds(offset) && variable.needs_scans()));
        }
    }

    /// For a place within a reading: the reading's bytes as of the latest scan, and the same place in those.
    pub fn read(&self, place: Place, block: &[u8]) -> Option<([u8; 8], Place)> {
        let variable = self.variables.iter().find(|variable| variable.holds(place.offset))?;
        self.timed.fetch_or(variable.is_time(), Ordering::Relaxed);
        let bytes = self.value(variable, block).filter(|_| self.scan > 0)?;
        Some((bytes, Place { offset: place.offset - variable.offset, ..place }))
    }

    fn value(&self, variable: &Variable, block: &[u8]) -> Option<[u8; 8]> {
        let Role::Reading(reading) = variable.role else { return None };
        let scan = self.scan - self.start_up_scans.unwrap_or(0);
        let (day, clock_ns) =
            (self.wall_clock_ns.div_euclid(NANOS_PER_DAY), self.wall_clock_ns.rem_euclid(NANOS_PER_DAY));
        // The first day of 1970 was a Thursday.
        let weekday = (day + 3).rem_euclid(7);
        let number: i64 = match reading {
            Reading::FirstScan => (scan == 1).into(),
            Reading::LaterScan => (scan != 1).into(),
            Reading::OddScan => (scan % 2 == 1).into(),
            Reading::Clock(period_ms) => self.now_ns / (i64::from(period_ms) * 500_000) % 2,
            Reading::StartingUp => self.starting_up.into(),
            Reading::Mode => {
                if self.stopped {
                    1 << 1
                } else {
                    1 << 2
                }
            }
            Reading::Date => (day - i64::from(variable.scale.1)) * (NANOS_PER_DAY / variable.scale.0),
            Reading::TimeOfDay => clock_ns / variable.scale.0,
            Reading::Weekday => weekday,
            Reading::Calendar => {
                let ((year, month, day), second) = (civil_from_days(day), clock_ns / NANOS_PER_SECOND);
                let parts = [
                    year % 100,
                    month.into(),
                    day.into(),
                    second / 3600,
                    second / 60 % 60,
                    second % 60,
                    weekday,
                    year / 100,
                ];
                return Some(parts.map(|part| (part / 10 * 16 + part % 10) as u8));
            }
            Reading::ScanTime(statistic) => self.scan_times.get(statistic).into(),
            Reading::TaskTime(statistic) => {
                let task = u16::from_le_bytes(*bytes(&self.variables, Role::TimedTask, block)?.first_chunk()?);
                self.task_times.get(usize::from(task)).map_or(0, |times| times.get(statistic)).into()
            }
        };
        Some(number.to_le_bytes())
    }

    fn is_set(&self, role: Role, block: &[u8]) -> bool {
        self.with_role(role).is_some_and(|flag| block[flag.offset] != 0)
    }

    fn set(&self, role: Role, value: bool, block: &mut [u8]) {
        self.with_role(role).into_iter().for_each(|flag| block[flag.offset] = value.into());
    }

    fn with_role(&self, role: Role) -> Option<&Variable> {
        self.variables.iter().find(|variable| variable.role == role)
    }
}

fn bytes<'a>(variables: &[Variable], role: Role, block: &'a [u8]) -> Option<&'a [u8]> {
    let variable = variables.iter().find(|variable| variable.role == role)?;
    Some(&block[variable.offset..][..variable.bytes])
}

impl Times {
    fn record(&mut self, duration: Duration) {
        let latest = u16::try_from(duration.as_millis()).unwrap_or(u16::MAX);
        *self = Self {
            longest: self.longest.max(latest),
            shortest: Some(self.shortest.map_or(latest, |it| it.min(latest))),
            latest,
        };
    }

    fn get(self, statistic: Statistic) -> u16 {
        match statistic {
            Statistic::Longest => self.longest,
            Statistic::Shortest => self.shortest.unwrap_or(0),
            Statistic::Latest => self.latest,
        }
    }
}
