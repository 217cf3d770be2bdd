//! Owns a program's native code, and runs it on a block of memory.

#![allow(unsafe_code)]

use std::mem::ManuallyDrop;
use std::sync::Mutex;
use std::sync::atomic::AtomicU64;

use cranelift_jit::{ArenaMemoryProvider, JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module as _, default_libcall_names};
use plcjit_ir::ssa::FunctionId;
use plcjit_ir::{Module, Stop, Trap};
use plcjit_runtime::memory::{HEADER_BYTES, Memory, RUNNER};
use rustc_hash::FxHashSet;

use crate::compile::{compile_all, host};
use crate::translate::{Tables, signature};

/// Where compiled code finds the address of the watchdog's word, and that of the fault's trail.
pub const WATCHDOG_POINTER: usize = RUNNER;
pub const TRAIL_POINTER: usize = RUNNER + 8;

const FUNCTION_ALIGNMENT: usize = 64;

/// Takes the block, and gives non-zero after a fault.
type Entry = unsafe extern "C" fn(*mut u8) -> u32;

pub struct Native {
    entries: Vec<Entry>,
    /// For each function. The code holds addresses within them.
    tables: Vec<Tables>,
    layout: u64,
    /// Only dropping touches it. The lock is there because a module is not `Sync`.
    code: Mutex<ManuallyDrop<JITModule>>,
}

/// What each function leaves behind as a fault passes through it.
pub struct Footprint {
    function: u32,
    exit: u32,
    choice: u8,
    witness: i64,
    instance: u32,
}

/// Called by compiled code. From the top, `place` holds the function in 32 bits, its exit in 24 and the choice in 8.
pub extern "C" fn record(trail: &mut Vec<Footprint>, place: u64, witness: i64, instance: u64) {
    trail.push(Footprint {
        function: (place >> 32) as u32,
        exit: place as u32 >> 8,
        choice: place as u8,
        witness,
        instance: instance as u32,
    });
}

impl Native {
    pub fn compile(module: &Module) -> Result<Self, String> {
        let target = host()?;
        let compiled = compile_all(module, &target)?;
        let bytes: usize = compiled.iter().map(|function| function.bytes.len() + FUNCTION_ALIGNMENT).sum();
        let no_memory = |error: &dyn std::fmt::Display| format!("the program's code could not be loaded: {error}");
        // One arena keeps every call within the reach of a 32-bit offset.
        let arena = ArenaMemoryProvider::new_with_size(2 * bytes + (1 << 20)).map_err(|error| no_memory(&error))?;
        let mut builder = JITBuilder::with_isa(target.clone(), default_libcall_names());
        builder.memory_provider(Box::new(arena));
        let mut code = JITModule::new(builder);

        // Profilers show these names. A task may have the name of a unit.
        let mut names = FxHashSet::default();
        for (function, id) in module.functions.iter().zip(0..) {
            let name = module.name_of(FunctionId(id));
            let name = if names.insert(name.clone()) { name } else { format!("{name}#{id}") };
            code.declare_function(&name, Linkage::Local, &signature(function, &*target))
                .map_err(|it| no_memory(&it))?;
        }
        for (function, id) in compiled.iter().zip(0..) {
            code.define_function_bytes(
                FuncId::from_u32(id),
                FUNCTION_ALIGNMENT as u64,
                &function.bytes,
                &function.relocations,
            )
            .map_err(|error| no_memory(&error))?;
        }
        code.finalize_definitions().map_err(|error| no_memory(&error))?;

        let entries = module.tasks.iter().map(|task| {
            let address = code.get_finalized_function(FuncId::from_u32(task.function.0));
            // SAFETY: a task has no references, so it was compiled with this signature, in the host's convention.
            unsafe { std::mem::transmute::<*const u8, Entry>(address) }
        });
        Ok(Self {
            entries: entries.collect(),
            tables: compiled.into_iter().map(|function| function.tables).collect(),
            layout: module.layout.identity,
            code: Mutex::new(ManuallyDrop::new(code)),
        })
    }

    /// Runs one scan of a task. It ends with a fault soon after the watchdog's word is marked as expired.
    #[inline(always)]
    pub fn scan(&self, task: usize, memory: &mut Memory, watchdog: &AtomicU64) -> Result<(), Box<Trap>> {
        assert_eq!(memory.layout_identity(), self.layout, "the memory belongs to another program");
        let mut trail: Vec<Footprint> = Vec::new();
        let block = memory.bytes_mut();
        let header = &mut block[..HEADER_BYTES];
        for (offset, pointer) in [
            (WATCHDOG_POINTER, watchdog.as_ptr().expose_provenance()),
            (TRAIL_POINTER, (&raw mut trail).expose_provenance()),
        ] {
            header[offset..][..8].copy_from_slice(&(pointer as u64).to_le_bytes());
        }
        // SAFETY: the code stays mapped while `self` lives. It touches only a block of the layout asserted above, which
        // `&mut` gives us alone, and the two things whose addresses were just stored, which outlive the call.
        let status = unsafe { self.entries[task](block.as_mut_ptr()) };
        if status == 0 { Ok(()) } else { Err(self.trap(&trail)) }
    }

    #[cold]
    fn trap(&self, trail: &[Footprint]) -> Box<Trap> {
        let stop = |footprint: &Footprint| {
            let (site, shape) = self.tables[footprint.function as usize].exits[footprint.exit as usize].clone();
            Stop {
                site,
                instance: shape.map(|shape| (footprint.instance, shape)),
                witness: footprint.witness,
                choice: footprint.choice.into(),
            }
        };
        Box::new(Trap::new(&trail.iter().map(stop).collect::<Vec<_>>()))
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        let code = self.code.get_mut().unwrap_or_else(std::sync::PoisonError::into_inner);
        // SAFETY: the module is taken once, here. A scan borrows `self`, so none is running, and no entry has escaped.
        unsafe { ManuallyDrop::take(code).free_memory() }
    }
}
