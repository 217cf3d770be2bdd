//! The optimiser: which passes run, and in what order.
//!
//! Callees are simplified before their callers, which then inline them. What is left to run is then tuned for the
//! processor. Every pass keeps each value's bits, each fault, and the variables' values at that fault.

mod analysis;
mod dead_code;
mod dead_stores;
mod edit;
mod hoist;
mod inline;
mod merge_stores;
mod polls;
mod pool;
mod promote;
mod references;
mod reroll;
mod selects;
mod short_circuit;
mod simplify;
mod sink;
mod unroll;
mod vectorise;
mod version;
mod wraps;

use analysis::effects::Effects;
use analysis::{has_loop, size};
use simplify::Stage;

use crate::parallel;
use crate::ssa::*;
use crate::verify::verify_function;

/// Loops nested deeper than this are not unrolled.
const UNROLL_ROUNDS: usize = 4;

/// What passes know of the rest of the module.
struct Context<'a> {
    module: &'a Module,
    /// Those that are being optimised are empty.
    functions: &'a [Function],
    effects: &'a [Effects],
    sizes: &'a [usize],
    /// How many calls of each function the source has.
    calls: &'a [usize],
    constants: &'a [u8],
}

pub fn optimise(module: &mut Module) {
    references::run(&mut module.functions);
    let count = module.functions.len();
    let (mut effects, mut sizes, mut calls) = (vec![Effects::default(); count], vec![0; count], vec![0; count]);
    // A function's level is above those of its callees, so the functions of one level are independent.
    let mut levels = vec![0; count];
    for (id, function) in module.functions.iter().enumerate() {
        for callee in callees(function) {
            calls[callee] += 1;
            levels[id] = levels[id].max(levels[callee] + 1);
        }
    }
    let mut order: Vec<usize> = (0..count).collect();
    order.sort_by_key(|&id| levels[id]);
    for level in order.chunk_by(|&a, &b| levels[a] == levels[b]) {
        let found = each(module, level, (&effects, &sizes, &calls), |function, context| {
            let steps = simplify_and_inline(function, context);
            (Effects::of(function, context.effects, steps), size(&function.body))
        });
        level.iter().zip(found).for_each(|(&id, found)| (effects[id], sizes[id]) = found);
    }

    let used = still_used(module, &calls);
    each(module, &used, (&effects, &sizes, &calls), tune);
    module.functions.iter_mut().zip(&effects).for_each(|(function, effects)| function.never_faults = !effects.faults);
    keep_only(module, &used);
    pool::run(module);
}

/// Runs the job on those functions, on all cores.
fn each<R: Send>(
    module: &mut Module,
    ids: &[usize],
    (effects, sizes, calls): (&[Effects], &[usize], &[usize]),
    job: impl Fn(&mut Function, &Context) -> R + Sync,
) -> Vec<R> {
    let shell = |function: &Function| Function { references: function.references.clone(), ..Function::default() };
    let take = |&id: &usize| {
        let shell = shell(&module.functions[id]);
        std::mem::replace(&mut module.functions[id], shell)
    };
    let taken: Vec<Function> = ids.iter().map(take).collect();
    let constants = &module.layout.initial[module.constants_start as usize..];
    let context = Context { module, functions: &module.functions, effects, sizes, calls, constants };
    let run = |(): &mut (), mut function: Function| (job(&mut function, &context), function);
    let done = parallel::map(taken, |function| function.values.count(), || (), run);
    let put_back = |(&id, (result, function))| {
        module.functions[id] = function;
        result
    };
    ids.iter().zip(done).map(put_back).collect()
}

/// Runs a pass. Tests check the rules of the form after each.
fn pass<R>(
    name: &str,
    function: &mut Function,
    context: &Context,
    run: impl FnOnce(&mut Function, &Context) -> R,
) -> R {
    let result = run(function, context);
    if cfg!(debug_assertions)
        && let Err(broken) = verify_function(context.module, context.functions, function)
    {
        panic!("after {name}, {broken}");
    }
    result
}

fn clean(function: &mut Function, context: &Context, stage: Stage) {
    pass("simplify", function, context, |function, context| simplify::run(function, context, stage));
    pass("dead stores", function, context, dead_stores::run);
    pass("dead code", function, context, |function, _| dead_code::run(function));
}

/// Gives the most steps that the function takes without a poll.
fn simplify_and_inline(function: &mut Function, context: &Context) -> u64 {
    pass("reroll", function, context, reroll::run);
    pass("inline", function, context, inline::run);
    if has_loop(&function.body) {
        pass("promote", function, context, promote::run);
        // The first round finds the counters, and the second uses their ranges.
        clean(function, context, Stage::Early);
    }
    clean(function, context, Stage::Early);
    let mut declined = vectorise::Declined::default();
    for _ in 0..UNROLL_ROUNDS {
        if !has_loop(&function.body) {
            break;
        }
        pass("polls", function, context, polls::run);
        pass("selects", function, context, |function, _| selects::run(function));
        pass("hoist", function, context, hoist::run);
        pass("promote", function, context, promote::run);
        clean(function, context, Stage::Early);
        let mut reshape = |name, run: &mut dyn FnMut(&mut Function, &Context) -> bool| {
            let changed = pass(name, function, context, run);
            if changed {
                clean(function, context, Stage::Early);
            }
            changed
        };
        let changed = reshape("version", &mut version::run)
            | reshape("vectorise", &mut |function, context| vectorise::run(function, context, &mut declined))
            | reshape("unroll", &mut |function, _| unroll::fully(function));
        if !changed {
            break;
        }
    }
    pass("selects", function, context, |function, _| selects::run(function));
    clean(function, context, Stage::Early);
    pass("polls", function, context, polls::run)
}

fn tune(function: &mut Function, context: &Context) {
    if pass("unroll", function, context, |function, _| unroll::partly(function)) {
        clean(function, context, Stage::Early);
    }
    pass("merge stores", function, context, merge_stores::run);
    clean(function, context, Stage::Last);
    if has_loop(&function.body) {
        pass("hoist", function, context, hoist::run);
    }
    pass("short circuit", function, context, |function, _| short_circuit::run(function));
    pass("wraps", function, context, |function, _| wraps::run(function));
    pass("dead code", function, context, |function, _| dead_code::run(function));
    pass("sink", function, context, sink::run);
}

fn callees(function: &Function) -> Vec<usize> {
    let mut found = Vec::new();
    function.body.walk(&mut |op| {
        if let Op::Call(call) = op {
            found.push(call.callee.0 as usize);
        }
    });
    found
}

/// The functions that the source never calls, such as tasks, and those that they still call.
fn still_used(module: &Module, calls: &[usize]) -> Vec<usize> {
    let mut used: Vec<bool> = calls.iter().map(|&calls| calls == 0).collect();
    for id in (0..used.len()).rev() {
        if used[id] {
            callees(&module.functions[id]).into_iter().for_each(|callee| used[callee] = true);
        }
    }
    (0..used.len()).filter(|&id| used[id]).collect()
}

fn keep_only(module: &mut Module, used: &[usize]) {
    let renumber = |id: &mut FunctionId| id.0 = used.partition_point(|&kept| kept < id.0 as usize) as u32;
    module.functions = used.iter().map(|&id| std::mem::take(&mut module.functions[id])).collect();
    module.tasks.iter_mut().for_each(|task| renumber(&mut task.function));
    for function in &mut module.functions {
        function.body.walk_mut(&mut |op| {
            if let Op::Call(call) = op {
                renumber(&mut call.callee);
            }
        });
    }
}
