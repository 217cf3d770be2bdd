//! Puts the real constants that arithmetic uses at the end of the block, from where an instruction takes them as its
//! operand. Cranelift would build each in an integer register and move it across, at every use.

use rustc_hash::FxHashMap;

use super::edit::Emitter;
use crate::ssa::*;

pub fn run(module: &mut Module) {
    let start = module.layout.initial.len().next_multiple_of(8) as u32 - module.constants_start;
    let mut pool = Pool { start, offsets: FxHashMap::default(), bits: Vec::new() };
    for function in &mut module.functions {
        pool.body(&mut function.body, &mut function.values);
    }
    let initial = &mut module.layout.initial;
    initial.resize((module.constants_start + start) as usize, 0);
    initial.extend(pool.bits.into_iter().flat_map(u64::to_le_bytes));
}

struct Pool {
    start: u32,
    offsets: FxHashMap<u64, u32>,
    bits: Vec<u64>,
}

impl Pool {
    fn body(&mut self, body: &mut Body, values: &mut Values) {
        for mut op in std::mem::take(&mut body.ops) {
            match &mut op {
                Op::Nest(nest) => nest.bodies.iter_mut().for_each(|inner| self.body(inner, values)),
                Op::Let(value) => {
                    let (mut def, mut out) = (*values.def(*value), Emitter { values, ops: &mut body.ops });
                    def.operands_mut(|operand| *operand = self.pooled(&mut out, *operand));
                    values.redefine(*value, def);
                }
                _ => {}
            }
            body.ops.push(op);
        }
    }

    fn pooled(&mut self, out: &mut Emitter, value: Value) -> Value {
        let (cell, bits) = match (out.values.ty(value), out.values.constant(value)) {
            (Ty::F32, Some(bits)) if bits != 0 => (Cell::F32, bits as u64),
            (Ty::F64, Some(bits)) if bits != 0 => (Cell::F64, bits as u64),
            _ => return value,
        };
        let offset = *self.offsets.entry(bits).or_insert_with(|| {
            self.bits.push(bits);
            self.start + 8 * (self.bits.len() as u32 - 1)
        });
        out.load(cell, Address::fixed(Region::Constants, offset, cell.bytes()))
    }
}
