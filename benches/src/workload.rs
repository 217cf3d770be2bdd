//! The programs in `workloads`, and how each is run.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use plcjit::{Compiler, Plc, Program, Settings, Value};

use crate::Result;

pub struct Workload {
    pub name: String,
    /// How many scans take its twin about 0.3 s.
    pub scans: u64,
    source: String,
    path: PathBuf,
}

impl Workload {
    /// In the order of their names.
    pub fn all() -> Result<Vec<Self>> {
        let mut workloads = Vec::new();
        for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("workloads"))? {
            let path = entry?.path();
            if path.extension().is_some_and(|extension| extension == "st") {
                workloads.push(Self::read(path)?);
            }
        }
        workloads.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(workloads)
    }

    fn read(path: PathBuf) -> Result<Self> {
        let source = fs::read_to_string(&path)?;
        let count = source.lines().nth(1).and_then(|line| line.strip_prefix("(* scans: ")?.strip_suffix(" *)"));
        let Some(scans) = count.and_then(|count| count.parse().ok()) else {
            return Err(format!("the second line of {} must be `(* scans: N *)`", path.display()).into());
        };
        let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Self { name, scans, source, path })
    }

    /// A compiler that holds the source, with the default options.
    pub fn compiler(&self) -> Compiler {
        Compiler::new().source(format!("{}.st", self.name), self.source.as_str())
    }

    pub(crate) fn twin_path(&self) -> PathBuf {
        self.path.with_extension("c")
    }
}

/// A PLC that scans every millisecond, as the twins do, after its first scan. That scan fills the workloads' tables.
pub fn start(program: &Program) -> Result<Plc> {
    let settings = Settings::new().interval(Duration::from_millis(1)).watchdog(Some(Duration::from_secs(60)));
    let mut plc = Plc::new(program, &settings)?;
    plc.simulate(1)?;
    Ok(plc)
}

/// What a workload has made of all its scans so far.
pub fn checksum(plc: &Plc) -> Result<u32> {
    match plc.get("Main.checksum")? {
        Value::Integer(checksum) => Ok(checksum.try_into()?),
        other => Err(format!("Main.checksum should be a UDINT, but is {other:?}").into()),
    }
}
