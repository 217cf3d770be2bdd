//! Removes wraps whose upper bits nothing reads, as in a sum that is only stored.
//!
//! Afterwards such values are right only in their low bits, and their ranges mean nothing. So this runs last.

use crate::ssa::*;

pub fn run(function: &mut Function) {
    let mut demand =
        Demand { values: &function.values, bits: vec![0; function.values.count()], changed: true, jumps: Vec::new() };
    demand.jumps.resize(function.labels as usize + 1, Vec::new());
    // Demand only grows, so this ends. Only a loop can need another round.
    while std::mem::take(&mut demand.changed) {
        demand.body(&function.body);
    }
    let bits = demand.bits;
    function.body.walk(&mut |op| match op {
        Op::Let(value) => {
            if let Def::Unary(Unary::Wrap(int), operand) = *function.values.def(*value)
                && u32::from(bits[value.index()]) <= int.bits()
            {
                function.values.redefine(*value, Def::Unary(Unary::Copy, operand));
            }
        }
        Op::Nest(nest) if let NestKind::Loop { params, .. } = &nest.kind => {
            params.iter().for_each(|&param| function.values.redefine(param, Def::Given));
        }
        _ => {}
    });
}

struct Demand<'a> {
    values: &'a Values,
    /// How many of each value's low bits are read.
    bits: Vec<u8>,
    changed: bool,
    /// What is read of the values that jumps to each label pass.
    jumps: Vec<Vec<u8>>,
}

impl Demand<'_> {
    fn read(&mut self, value: Value, bits: u32) {
        self.bits[value.index()] = self.bits[value.index()].max(bits.min(64) as u8);
    }

    fn store(&mut self, store: &Store) {
        self.read(store.value, if store.cell.is_length() { 64 } else { 8 * store.cell.bytes() });
    }

    fn body(&mut self, body: &Body) {
        for (index, &arg) in body.jump.args.iter().enumerate() {
            self.read(arg, self.jumps[body.jump.label.0 as usize][index].into());
        }
        for op in body.ops.iter().rev() {
            op.addresses(|address| address.dynamic.into_iter().for_each(|dynamic| self.read(dynamic, 64)));
            op.unwind().iter().flat_map(|unwind| &unwind.saves).for_each(|save| self.store(save));
            op.unwind().and_then(|unwind| unwind.choice).into_iter().for_each(|choice| self.read(choice, 64));
            match op {
                Op::Let(value) => self.def(*value),
                Op::Store(store) => self.store(store),
                Op::Check(check) => [check.test, check.witness].into_iter().flatten().for_each(|it| self.read(it, 64)),
                Op::Helper(call) => call.args.iter().for_each(|&arg| self.read(arg, 64)),
                Op::Nest(nest) => self.nest(nest),
                Op::Call(_) | Op::Discard(_) => {}
            }
        }
    }

    fn nest(&mut self, nest: &Nest) {
        let of = |this: &Self, values: &[Value]| values.iter().map(|it| this.bits[it.index()]).collect::<Vec<u8>>();
        let mut passed = of(self, &nest.results);
        match &nest.kind {
            NestKind::Scope => {}
            NestKind::If(value) | NestKind::Switch { selector: value, .. } => self.read(*value, 64),
            NestKind::Loop { params, again, .. } => {
                self.read(*again, 64);
                passed.iter_mut().zip(of(self, params)).for_each(|(bits, param)| *bits = param.max(*bits));
            }
        }
        self.jumps[nest.label.0 as usize] = passed;
        nest.bodies.iter().for_each(|body| self.body(body));
        if let NestKind::Loop { params, inits, .. } = &nest.kind {
            for (index, (bits, &init)) in of(self, params).into_iter().zip(inits).enumerate() {
                self.changed |= bits > self.jumps[nest.label.0 as usize][index];
                self.read(init, bits.into());
            }
        }
    }

    fn def(&mut self, value: Value) {
        let bits = u32::from(self.bits[value.index()]);
        let constant = |operand| self.values.constant(operand).map(|it| it as u64);
        // Widths come in bytes, so that a loop needs few rounds.
        let (first, rest) = match *self.values.def(value) {
            Def::Unary(Unary::Wrap(int), _) => (bits.min(int.bits()), 0),
            Def::Binary(Binary::And, _, mask) if let Some(mask) = constant(mask) => {
                (bits.min(64 - mask.leading_zeros()), 0)
            }
            Def::Binary(Binary::Shr | Binary::Sar, _, count) if let Some(count) = constant(count) => {
                (bits + (count % 64) as u32, 0)
            }
            Def::Binary(Binary::RotateLeft(int), ..) => (int.bits(), 8),
            Def::Binary(Binary::Shl, ..) => (bits, 8),
            Def::Unary(Unary::Copy, _)
            | Def::Binary(Binary::Add | Binary::Sub | Binary::Mul | Binary::And | Binary::Or | Binary::Xor, ..) => {
                (bits, bits)
            }
            Def::Select(..) => (64, bits),
            _ => (64, 64),
        };
        let mut wanted = first;
        self.values
            .def(value)
            .operands(|operand| self.read(operand, std::mem::replace(&mut wanted, rest).next_multiple_of(8)));
    }
}
