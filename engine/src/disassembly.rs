//! The generated machine code as assembly text, with the name of whatever each call reaches.
//!
//! The code is not linked, and a function's constants and jump tables show as if they were instructions.

use std::fmt::Write;

use capstone::prelude::*;
use plcjit_ir::Module;

pub(crate) fn of(module: &Module) -> Result<String, String> {
    let capstone = for_this_processor().map_err(|error| format!("cannot disassemble for this processor: {error}"))?;
    let mut text = String::new();
    for mut function in plcjit_jit::machine_code(module)? {
        function.calls.sort();
        let mut calls = function.calls.iter().peekable();
        let instructions = capstone.disasm_all(&function.bytes, 0).map_err(|error| error.to_string())?;
        writeln!(text, "{}:", function.name).ok();
        for instruction in instructions.iter() {
            let (mnemonic, operands) = (instruction.mnemonic().unwrap_or("?"), instruction.op_str().unwrap_or(""));
            text += format!("{:8x}:  {mnemonic:7} {operands}", instruction.address()).trim_end();
            let end = instruction.address() + instruction.len() as u64;
            while let Some((_, callee)) = calls.next_if(|call| u64::from(call.0) < end) {
                write!(text, "  ; {callee}").ok();
            }
            text.push('\n');
        }
        text.push('\n');
    }
    Ok(text)
}

fn for_this_processor() -> CsResult<Capstone> {
    let mut capstone = match std::env::consts::ARCH {
        "x86_64" => Capstone::new().x86().mode(arch::x86::ArchMode::Mode64).build()?,
        "aarch64" => Capstone::new().arm64().mode(arch::arm64::ArchMode::Arm).build()?,
        _ => return Err(capstone::Error::UnsupportedArch),
    };
    capstone.set_skipdata(true)?;
    Ok(capstone)
}
