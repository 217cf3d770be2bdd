//! Keeps the variables that a loop writes in registers.
//!
//! Such a variable is loaded before the loop and becomes a parameter of it, if nothing else in the loop can write its
//! bytes. If nothing else can read them either, its stores leave the loop too: they are made at each way out, and by
//! each check as it fails, so that a fault still shows the values that the variables had there.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::analysis::effects::{Touch, touches};
use super::analysis::range::{Range, is_always_valid};
use super::analysis::{CROWDED, has_loop, may_leave, results, size};
use super::edit::Emitter;
use crate::ssa::*;

/// Registers are few, so more would only be spilled.
const MOST_PARAMS: usize = 14;
const MOST_CANDIDATES: usize = 64;
/// The most stores that a loop's checks may have between them.
const MOST_SAVES: usize = 600;

pub fn run(function: &mut Function, context: &Context) {
    let mut body = std::mem::take(&mut function.body);
    visit(function, context, &mut body);
    function.body = body;
}

fn visit(function: &mut Function, context: &Context, body: &mut Body) {
    for op in std::mem::take(&mut body.ops) {
        let Op::Nest(mut nest) = op else {
            body.ops.push(op);
            continue;
        };
        let variables = choose(function, context, &nest);
        let mut after = Vec::new();
        if !variables.is_empty() {
            let mut out = Emitter { values: &mut function.values, ops: &mut body.ops };
            let mut current: Vec<Value> = variables.iter().map(|it| out.load(it.cell, it.address)).collect();
            let mut promoter =
                Promoter { values: &mut function.values, variables: &variables, carried: FxHashMap::default() };
            promoter.nest(&mut nest, &mut current);
            after.extend(promoter.pending(&current).map(Op::Store));
        }
        nest.bodies.iter_mut().for_each(|inner| visit(function, context, inner));
        body.ops.push(Op::Nest(nest));
        body.ops.extend(after);
    }
}

struct Variable {
    cell: Cell,
    address: Address,
    /// Whether its stores leave the loop.
    deferred: bool,
}

impl Variable {
    fn is(&self, cell: Cell, address: &Address) -> bool {
        self.cell == cell && self.address.same_as(address)
    }
}

fn choose(function: &Function, context: &Context, nest: &Nest) -> Vec<Variable> {
    let (values, body) = (&function.values, &nest.bodies[0]);
    let (mut all, mut stores, mut exits) = (Vec::new(), Vec::new(), 0);
    let NestKind::Loop { params, .. } = &nest.kind else { return Vec::new() };
    if params.len() >= MOST_PARAMS {
        return Vec::new();
    }
    let mut inside: FxHashSet<Value> = params.iter().copied().collect();
    body.walk(&mut |op| {
        touches(op, values, context.effects, |touch| all.push(touch));
        inside.extend(results(op));
        if let Some(unwind) = op.unwind() {
            exits += 1;
            all.extend(unwind.saves.iter().map(|save| Touch::of(save.cell, save.address, true)));
        }
        match op {
            Op::Store(store) if !store.cell.is_length() => stores.push(store),
            Op::Nest(inner) if let NestKind::Loop { params, .. } = &inner.kind => inside.extend(params),
            _ => {}
        }
    });
    // An element is safe to load early if the first pass is sure to touch it.
    let mut certain = Vec::new();
    for op in body.ops.iter().take_while(|op| !may_leave(op)) {
        touches(op, values, context.effects, |touch| certain.extend(touch.exactly.map(|it| it.1)));
    }

    let mut usual = Vec::new();
    on_every_path(body, &mut |op| {
        touches(op, values, context.effects, |touch| usual.extend(touch.exactly.map(|it| it.1)))
    });
    if size(body) > CROWDED {
        stores.retain(|store| store.address.region == Region::Temps || usual.contains(&store.address));
    }

    let mut variables: Vec<Variable> = Vec::new();
    let mut seen = FxHashSet::default();
    // The last stores come first, since a counter's is among them, and those that are read before those that are not.
    let mut candidates: Vec<&Store> = stores
        .into_iter()
        .rev()
        .filter(|store| {
            store.address.dynamic.is_none_or(|dynamic| !inside.contains(&dynamic))
                && seen.insert((store.cell, store.address))
        })
        .take(MOST_CANDIDATES)
        .collect();
    all.sort_unstable_by_key(|touch| (touch.region, touch.reach.start, touch.writes));
    all.dedup_by(|a, b| a.exactly.is_some() && (a.exactly, a.writes) == (b.exactly, b.writes));
    let is_loaded = |store: &Store| all.iter().any(|it| !it.writes && it.exactly == Some((store.cell, store.address)));
    candidates.sort_by_cached_key(|store| !is_loaded(store));
    for &Store { cell, address, .. } in candidates {
        let (own, mut variable) = (Touch::of(cell, address, true), Variable { cell, address, deferred: true });
        let (mut loaded, mut clobbered) = (false, false);
        for touch in all.iter().filter(|touch| touch.may_meet(&own, &function.references)) {
            let same = touch.exactly.is_some_and(|(cell, address)| variable.is(cell, &address));
            loaded |= same && !touch.writes;
            clobbered |= !same && touch.writes;
            variable.deferred &= same;
        }
        variable.deferred &= address.region == Region::Temps || (variables.len() + 1) * exits <= MOST_SAVES;
        let valid = is_always_valid(values, &address, cell) || certain.iter().any(|it| it.same_as(&address));
        let fresh = !variables.iter().any(|known| known.is(cell, &address));
        if valid && fresh && !clobbered && (loaded || variable.deferred) && variables.len() + params.len() < MOST_PARAMS
        {
            variables.push(variable);
        }
    }
    variables
}

fn on_every_path(body: &Body, visit: &mut impl FnMut(&Op)) {
    for op in &body.ops {
        match op {
            Op::Nest(nest) if nest.bodies.len() == 1 || is_entry_test(nest) => on_every_path(&nest.bodies[0], visit),
            _ => visit(op),
        }
    }
}

fn is_entry_test(nest: &Nest) -> bool {
    has_loop(&nest.bodies[0]) && nest.bodies[1].ops.is_empty()
}

struct Promoter<'a> {
    values: &'a mut Values,
    variables: &'a [Variable],
    /// For each nest of the loop, the variables that it writes, and so passes on.
    carried: FxHashMap<Label, Vec<usize>>,
}

impl Promoter<'_> {
    fn find(&self, cell: Cell, address: &Address) -> Option<usize> {
        self.variables.iter().position(|variable| variable.is(cell, address))
    }

    /// The stores that bring memory up to date.
    fn pending(&self, current: &[Value]) -> impl Iterator<Item = Store> {
        let deferred = self.variables.iter().zip(current).filter(|(variable, _)| variable.deferred);
        deferred.map(|(&Variable { cell, address, .. }, &value)| Store { cell, address, value })
    }

    fn nest(&mut self, nest: &mut Nest, current: &mut [Value]) {
        let mut written = Vec::new();
        for body in &nest.bodies {
            body.walk(&mut |op| {
                if let Op::Store(store) = op {
                    written.extend(self.find(store.cell, &store.address));
                }
            });
        }
        written.sort_unstable();
        written.dedup();
        self.carried.insert(nest.label, written.clone());
        if let NestKind::Loop { params, inits, .. } = &mut nest.kind {
            for &index in &written {
                let cell = self.variables[index].cell;
                let def = match cell {
                    Cell::Int(int) => Def::Bounded(Range::of_type(int).low, Range::of_type(int).high),
                    _ => Def::Given,
                };
                inits.push(current[index]);
                current[index] = self.values.add(cell.ty(), def);
                params.push(current[index]);
            }
        }
        nest.bodies.iter_mut().for_each(|body| self.body(body, &mut current.to_vec()));
        for index in written {
            current[index] = self.values.add(self.variables[index].cell.ty(), Def::Given);
            nest.results.push(current[index]);
        }
    }

    fn body(&mut self, body: &mut Body, current: &mut [Value]) {
        for mut op in std::mem::take(&mut body.ops) {
            if let Some(unwind) = op.unwind_mut() {
                // A save that an inner loop put there has the later value.
                let unsaved = |store: &Store| !unwind.saves.iter().any(|save| save.address.same_as(&store.address));
                let saves: Vec<Store> = self
                    .pending(current)
                    .filter(|store| store.address.region != Region::Temps && unsaved(store))
                    .collect();
                unwind.saves.extend(saves);
            }
            match &mut op {
                Op::Let(value) => {
                    if let Def::Load(cell, address) = self.values.def(*value)
                        && let Some(index) = self.find(*cell, address)
                    {
                        self.values.redefine(*value, Def::Unary(Unary::Copy, current[index]));
                    }
                }
                Op::Store(store) if let Some(index) = self.find(store.cell, &store.address) => {
                    current[index] = match store.cell {
                        Cell::Int(int) => Emitter { values: self.values, ops: &mut body.ops }
                            .define(Ty::Int, Def::Unary(Unary::Wrap(int), store.value)),
                        _ => store.value,
                    };
                    if self.variables[index].deferred {
                        continue;
                    }
                }
                Op::Nest(nest) => self.nest(nest, current),
                _ => {}
            }
            body.ops.push(op);
        }
        match self.carried.get(&body.jump.label) {
            Some(carried) => body.jump.args.extend(carried.iter().map(|&index| current[index])),
            None => body.ops.extend(self.pending(current).map(Op::Store)),
        }
    }
}
