//! Decides which task runs next. It knows no clock: both the virtual and the real one tell it the time.
//!
//! Work comes in instants. An instant releases the periodic tasks that are due, and then hands out released tasks by
//! priority until none is left. `SINGLE` is sampled at the start and after every task, so an edge that one task makes
//! is served in that instant, even if the next task takes it back.
//!
//! Tasks that trigger each other could keep an instant going for ever. So when a triggered task triggers one that has
//! already run in this instant, that run is kept for the next.
//!
//! While any task starts the PLC up, the others are held: their periods pass without them, and their edges wait.

use crate::program;

pub(crate) struct Schedule {
    tasks: Vec<Task>,
    triggers: Vec<Trigger>,
    /// When the next instant is due, in ns from the PLC's start.
    next_ns: i64,
    /// When the current instant was due.
    current_ns: i64,
    /// No task before this one has been released.
    cursor: usize,
}

struct Task {
    /// `None` for a task that only its trigger runs.
    interval_ns: Option<i64>,
    /// Whether the interval only keeps the clock going, because no task has one of its own.
    silent: bool,
    /// Whether it waits for the end of start-up, or was part of it.
    held: bool,
    due_ns: i64,
    released: bool,
    /// Rising edges to serve in this instant, and in the next.
    edges: u32,
    kept_edges: u32,
    has_run: bool,
}

struct Trigger {
    task: usize,
    offset: usize,
    mask: u8,
    level: bool,
}

/// One scan of one task.
#[derive(Clone, Copy)]
pub(crate) struct Job {
    pub task: usize,
    pub due_ns: i64,
    pub periodic: bool,
}

impl Schedule {
    pub fn new(tasks: &[program::Task], default_interval_ns: i64) -> Self {
        let interval =
            |task: &program::Task| task.interval_ns.or(task.trigger.is_none().then_some(default_interval_ns));
        let silent = tasks.iter().all(|task| interval(task).is_none());
        let triggers = tasks.iter().enumerate().filter_map(|(task, declared)| {
            declared.trigger.map(|(offset, mask)| Trigger { task, offset, mask, level: false })
        });
        let starts_up = tasks.iter().any(|task| task.starts_up);
        let tasks = tasks.iter().map(|task| Task {
            held: starts_up && !task.starts_up,
            interval_ns: if silent { Some(default_interval_ns) } else { interval(task) },
            silent,
            due_ns: 0,
            released: false,
            edges: 0,
            kept_edges: 0,
            has_run: false,
        });
        Self { tasks: tasks.collect(), triggers: triggers.collect(), next_ns: 0, current_ns: 0, cursor: 0 }
    }

    /// The tasks that started the PLC up are done for good, and the others run from this instant on.
    pub fn end_start_up(&mut self) {
        let others_keep_time = self.tasks.iter().any(|task| task.held && task.interval_ns.is_some());
        self.triggers.retain(|trigger| self.tasks[trigger.task].held);
        for task in &mut self.tasks {
            task.held = !task.held;
            task.interval_ns.take_if(|_| task.held && others_keep_time);
        }
    }

    pub fn next_ns(&self) -> i64 {
        self.next_ns
    }

    /// The interval, if there is just one task and it is periodic. Then every instant is one scan of it, and the
    /// caller may run them by itself and [`Self::skip_to`] where it got.
    pub fn sole_interval_ns(&self) -> Option<i64> {
        match &self.tasks[..] {
            [task] if self.triggers.is_empty() && !task.held => task.interval_ns,
            _ => None,
        }
    }

    pub fn skip_to(&mut self, next_ns: i64) {
        (self.next_ns, self.tasks[0].due_ns) = (next_ns, next_ns);
    }

    /// Starts the instant that is next, at `now_ns` or as late as that. `block` has its inputs latched.
    #[inline]
    pub fn begin(&mut self, now_ns: i64, block: &[u8]) {
        (self.current_ns, self.cursor) = (self.next_ns, 0);
        for task in &mut self.tasks {
            task.released = task.interval_ns.is_some() && task.due_ns <= now_ns;
            task.edges += std::mem::take(&mut task.kept_edges);
            task.has_run = false;
        }
        self.sample(block, true);
    }

    /// The released task of the highest priority, or `None` at the end of the instant.
    #[inline]
    pub fn next_job(&mut self, now_ns: i64) -> Option<Job> {
        while let Some(task) = self.tasks.get_mut(self.cursor) {
            if task.edges > 0 && !task.held {
                task.edges -= 1;
                task.has_run = true;
                return Some(Job { task: self.cursor, due_ns: self.current_ns, periodic: false });
            }
            if std::mem::take(&mut task.released) {
                // While SINGLE is TRUE, the task's periods pass without it.
                if !task.silent
                    && !task.held
                    && !self.triggers.iter().any(|trigger| trigger.task == self.cursor && trigger.level)
                {
                    task.has_run = true;
                    return Some(Job { task: self.cursor, due_ns: task.due_ns, periodic: true });
                }
                task.advance_past(now_ns);
            }
            self.cursor += 1;
        }
        let periodic = self.tasks.iter().filter(|task| task.interval_ns.is_some());
        self.next_ns = periodic.map(|task| task.due_ns).min().unwrap_or(i64::MAX);
        None
    }

    /// Notes that a job ended at `now_ns`, and gives the number of its task's periods that were missed.
    #[inline]
    pub fn finish(&mut self, job: Job, now_ns: i64, block: &[u8]) -> u64 {
        self.sample(block, job.periodic);
        if job.periodic { self.tasks[job.task].advance_past(now_ns) } else { 0 }
    }

    #[inline]
    fn sample(&mut self, block: &[u8], may_repeat: bool) {
        for trigger in &mut self.triggers {
            let level = block[trigger.offset] & trigger.mask != 0;
            if level && !trigger.level {
                let task = &mut self.tasks[trigger.task];
                if may_repeat || !task.has_run {
                    task.edges += 1;
                    self.cursor = self.cursor.min(trigger.task);
                } else {
                    task.kept_edges += 1;
                }
            }
            trigger.level = level;
        }
    }
}

impl Task {
    /// Moves the deadline to the first one after `now_ns`, and counts those that it had to pass over. The deadlines
    /// stay on their grid, and missed ones are never made up for.
    #[inline]
    fn advance_past(&mut self, now_ns: i64) -> u64 {
        let Some(interval_ns) = self.interval_ns else { return 0 };
        let late_ns = now_ns - self.due_ns;
        let missed = if late_ns < interval_ns { 0 } else { late_ns / interval_ns };
        self.due_ns = (self.due_ns + missed * interval_ns).saturating_add(interval_ns);
        missed as u64
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn periodic(intervals_ns: &[i64]) -> Schedule {
        let task = |&interval_ns| program::Task {
            name: String::new(),
            span: Default::default(),
            interval_ns: Some(interval_ns),
            starts_up: false,
            trigger: None,
        };
        Schedule::new(&intervals_ns.iter().map(task).collect::<Vec<_>>(), 10)
    }

    /// Runs an instant in which every job ends at `end_ns`, and gives each job's task, deadline and missed periods.
    fn instant(schedule: &mut Schedule, start_ns: i64, end_ns: i64) -> Vec<(usize, i64, u64)> {
        schedule.begin(start_ns, &[]);
        let next = || schedule.next_job(start_ns).map(|job| (job.task, job.due_ns, schedule.finish(job, end_ns, &[])));
        std::iter::from_fn(next).collect()
    }

    #[test]
    fn a_late_start_does_not_move_the_next_deadline() {
        let mut schedule = periodic(&[100]);
        assert_eq!(instant(&mut schedule, 30, 40), [(0, 0, 0)]);
        assert_eq!(schedule.next_ns(), 100);
    }

    #[test]
    fn missed_periods_are_counted_and_not_made_up_for() {
        let mut schedule = periodic(&[100, 1000]);
        assert_eq!(instant(&mut schedule, 0, 350), [(0, 0, 3), (1, 0, 0)]);
        assert_eq!(schedule.next_ns(), 400);
        assert_eq!(instant(&mut schedule, 1250, 1260), [(0, 400, 8), (1, 1000, 0)]);
        assert_eq!(schedule.next_ns(), 1300);
    }
}
