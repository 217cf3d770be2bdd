//! Builds and runs the C program that does a workload's job.

use std::process::Command;

use tempfile::TempDir;

use crate::{Result, Workload};

/// A twin's executable, which goes when this does.
pub struct Twin {
    folder: TempDir,
}

impl Twin {
    /// Fused multiplication would round differently, and change the checksum.
    pub const GCC_FLAGS: [&str; 3] = ["-O2", "-march=native", "-ffp-contract=off"];

    pub fn build(workload: &Workload) -> Result<Self> {
        let folder = TempDir::new()?;
        let mut gcc = Command::new("gcc");
        gcc.args(Self::GCC_FLAGS).arg(workload.twin_path()).arg("-o").arg(folder.path().join("twin")).arg("-lm");
        output_of(&mut gcc)?;
        Ok(Self { folder })
    }

    pub fn checksum_after(&self, scans: u64) -> Result<u32> {
        Ok(output_of(Command::new(self.folder.path().join("twin")).arg(scans.to_string()))?.trim().parse()?)
    }
}

fn output_of(command: &mut Command) -> Result<String> {
    let output = command.output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if !output.status.success() {
        return Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(String::from_utf8(output.stdout)?)
}
