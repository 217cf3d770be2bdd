//! Runs Cranelift over every function, on all cores.

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{self, OwnedTargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;
use cranelift_module::{FuncId, ModuleReloc, ModuleRelocTarget};
use plcjit_ir::ssa::{Function, FunctionId};
use plcjit_ir::{Module, parallel};

use crate::translate::{Tables, translate};

pub struct Compiled {
    pub bytes: Vec<u8>,
    pub relocations: Vec<ModuleReloc>,
    pub tables: Tables,
}

/// One function's instructions, before it is linked.
pub struct MachineCode {
    pub name: String,
    pub bytes: Vec<u8>,
    /// The offset of each call's target field, and the callee.
    pub calls: Vec<(u32, String)>,
}

pub fn host() -> Result<OwnedTargetIsa, String> {
    let mut flags = settings::builder();
    let verify = if cfg!(debug_assertions) { "true" } else { "false" };
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_verifier", verify),
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| error.to_string())?;
    }
    let unsupported = |why: &dyn std::fmt::Display| format!("no code can be made for {}: {why}", target_lexicon::HOST);
    let mut target = isa::lookup(target_lexicon::HOST).map_err(|error| unsupported(&error))?;
    cranelift_native::infer_native_flags(&mut target).map_err(|error| unsupported(&error))?;
    let target = target.finish(settings::Flags::new(flags)).map_err(|error| unsupported(&error))?;
    // Without it, Cranelift would call functions that no library has.
    if target.isa_flags().iter().any(|flag| flag.name == "has_sse41" && flag.as_bool() == Some(false)) {
        return Err(unsupported(&"the processor lacks SSE4.1"));
    }
    Ok(target)
}

pub fn compile_all(module: &Module, target: &OwnedTargetIsa) -> Result<Vec<Compiled>, String> {
    let functions: Vec<(&Function, u32)> = module.functions.iter().zip(0..).collect();
    let start = || (Context::new(), FunctionBuilderContext::new());
    let compile = |(context, scratch): &mut (Context, FunctionBuilderContext), (function, id): (&Function, u32)| {
        context.clear();
        let tables = translate(module, FunctionId(id), &**target, &mut context.func, scratch);
        if let Err(error) = context.compile(&**target, &mut ControlPlane::default()) {
            return Err(format!("no code could be made for `{}`: {:?}", function.name, error.inner));
        }
        let code = context.compiled_code().expect("the function has just compiled");
        let relocate = |it| ModuleReloc::from_mach_reloc(it, &context.func, FuncId::from_u32(id));
        let relocations = code.buffer.relocs().iter().map(relocate).collect();
        Ok(Compiled { bytes: code.code_buffer().to_vec(), relocations, tables })
    };
    parallel::map(functions, |(function, _)| 4 * function.values.count(), start, compile).into_iter().collect()
}

/// Every function as Cranelift receives it.
pub fn emit_clif(module: &Module) -> Result<String, String> {
    let (target, mut scratch) = (host()?, FunctionBuilderContext::new());
    let texts = (0..module.functions.len() as u32).map(|id| {
        let mut context = Context::new();
        translate(module, FunctionId(id), &*target, &mut context.func, &mut scratch);
        format!("; {}\n{}", module.name_of(FunctionId(id)), context.func.display())
    });
    Ok(texts.collect::<Vec<_>>().join("\n"))
}

pub fn machine_code(module: &Module) -> Result<Vec<MachineCode>, String> {
    let call = |relocation: &ModuleReloc| match relocation.name {
        ModuleRelocTarget::User { index, .. } => (relocation.offset, module.name_of(FunctionId(index))),
        ref other => (relocation.offset, other.to_string()),
    };
    let describe = |(compiled, id): (Compiled, u32)| MachineCode {
        name: module.name_of(FunctionId(id)),
        calls: compiled.relocations.iter().map(call).collect(),
        bytes: compiled.bytes,
    };
    Ok(compile_all(module, &host()?)?.into_iter().zip(0..).map(describe).collect())
}
