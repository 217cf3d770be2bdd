//! Nests to basic blocks.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{self as clif, Block, BlockArg, InstBuilder, JumpTableData};
use plcjit_ir::ssa::*;

use super::{Translator, native};

/// For fewer cases than this, a few comparisons are quicker than a table's indirect jump.
const LEAST_TABLE_CASES: usize = 13;
/// So few are tested one by one, the first first, since a machine is mostly idle.
const MOST_LISTED_CASES: usize = 4;
const MOST_UNLIKELY_OPS: usize = 40;
const TABLE_ENTRIES_PER_CASE: u64 = 12;

impl Translator<'_> {
    pub fn body(&mut self, body: &Body) {
        self.ops(&body.ops);
        match self.labels[body.jump.label.0 as usize] {
            Some(block) => {
                let args = self.block_args(&body.jump.args);
                self.builder.ins().jump(block, &args)
            }
            None => {
                let success = self.builder.ins().iconst(I32, 0);
                self.builder.ins().return_(&[success])
            }
        };
    }

    pub fn nest(&mut self, nest: &Nest) {
        let only_body = &nest.bodies[0];
        if let NestKind::Loop { params, inits, again } = &nest.kind {
            return self.repeat(nest, params, inits, *again);
        }
        let after = self.block_with(&nest.results);
        self.labels[nest.label.0 as usize] = Some(after);
        // An arm that only jumps needs no block of its own.
        let direct = |this: &Self, body: &Body| {
            this.labels[body.jump.label.0 as usize].filter(|_| body.ops.is_empty() && body.jump.args.is_empty())
        };
        let mut arms = Vec::new();
        if !matches!(nest.kind, NestKind::Scope) {
            arms.extend(
                nest.bodies.iter().map(|body| direct(self, body).unwrap_or_else(|| self.builder.create_block())),
            );
        }
        match &nest.kind {
            NestKind::If(test) => self.branch(*test, (arms[0], &[]), (arms[1], &[])),
            NestKind::Switch { selector, cases } => self.dispatch(*selector, cases, &arms, (i64::MIN, i64::MAX)),
            _ => self.body(only_body),
        }
        let unlikely = self.unlikely_arm(nest);
        for (index, (body, arm)) in nest.bodies.iter().zip(arms).enumerate() {
            if direct(self, body).is_none() {
                let first_new = self.builder.func.dfg.num_blocks() as u32;
                self.builder.switch_to_block(arm);
                self.body(body);
                if unlikely == Some(index) {
                    let inner = (first_new..self.builder.func.dfg.num_blocks() as u32).map(Block::from_u32);
                    inner.chain([arm]).for_each(|block| self.builder.set_cold_block(block));
                }
            }
        }
        self.builder.switch_to_block(after);
    }

    /// An arm with no alternative is placed out of the way, so that the usual path does not jump, if it is a standard
    /// block's or needs two integers to be equal.
    fn unlikely_arm(&self, nest: &Nest) -> Option<usize> {
        let NestKind::If(test) = nest.kind else { return None };
        let arm = 1 - nest.bodies.iter().position(|body| body.ops.is_empty())?;
        let needs_equality = match *self.values.def(test) {
            Def::Binary(op @ (Binary::Eq | Binary::Ne), left, right) if arm == usize::from(op == Binary::Ne) => {
                self.values.constant(right) != Some(0) && !matches!(self.values.def(left), Def::Binary(Binary::And, ..))
            }
            _ => false,
        };
        ((nest.settled || needs_equality) && nest.bodies[arm].ops.len() <= MOST_UNLIKELY_OPS).then_some(arm)
    }

    fn repeat(&mut self, nest: &Nest, params: &[Value], inits: &[Value], again: Value) {
        let (body, inits) = (&nest.bodies[0], self.block_args(inits));
        let head = self.block_with(params);
        self.builder.ins().jump(head, &inits);
        self.builder.switch_to_block(head);
        if body.jump.label != nest.label {
            self.body(body);
            let unreachable = self.block_with(&nest.results);
            return self.builder.switch_to_block(unreachable);
        }
        self.ops(&body.ops);
        let next: Vec<clif::Value> = body.jump.args.iter().map(|&arg| self.get_plain(arg)).collect();
        let after = self.builder.create_block();
        self.branch(again, (head, &next.iter().map(|&value| value.into()).collect::<Vec<_>>()), (after, &[]));
        self.builder.switch_to_block(after);
        nest.results.iter().zip(next).for_each(|(&result, value)| self.bind(result, value));
    }

    fn block_with(&mut self, params: &[Value]) -> Block {
        let block = self.builder.create_block();
        for &param in params {
            let value = self.builder.append_block_param(block, native(self.values.ty(param)));
            self.bind(param, value);
        }
        block
    }

    fn block_args(&mut self, args: &[Value]) -> Vec<BlockArg> {
        args.iter().map(|&arg| self.get_plain(arg).into()).collect()
    }

    /// The value in the type that a block's parameter has.
    fn get_plain(&mut self, value: Value) -> clif::Value {
        self.get_as(value, native(self.values.ty(value)))
    }

    pub fn branch(&mut self, test: Value, then: (Block, &[BlockArg]), otherwise: (Block, &[BlockArg])) {
        let (test, inverted) = self.condition(test);
        let (then, otherwise) = if inverted { (otherwise, then) } else { (then, otherwise) };
        self.builder.ins().brif(test, then.0, then.1, otherwise.0, otherwise.1);
    }

    /// A binary search that ends in jump tables where the cases are dense. The last arm takes what no case holds.
    /// The selector is known to lie within `known`.
    fn dispatch(&mut self, selector: Value, cases: &[Case], arms: &[Block], known: (i64, i64)) {
        let (value, otherwise) = (self.get(selector), arms[arms.len() - 1]);
        let (Some(first), Some(last)) = (cases.first(), cases.last()) else {
            self.builder.ins().jump(otherwise, &[]);
            return;
        };
        let span = last.high.abs_diff(first.low);
        if first.low <= known.0 && known.1 <= first.high {
            self.builder.ins().jump(arms[first.body as usize], &[]);
        } else if cases.len() <= MOST_LISTED_CASES {
            // Cranelift lays out a branch's second target next.
            let (test, next) = (self.outside(value, first.low, first.high), self.builder.create_block());
            self.builder.ins().brif(test, next, &[], arms[first.body as usize], &[]);
            self.builder.switch_to_block(next);
            let low = if first.low <= known.0 { first.high + 1 } else { known.0 };
            self.dispatch(selector, &cases[1..], arms, (low, known.1));
        } else if cases.len() >= LEAST_TABLE_CASES && span / TABLE_ENTRIES_PER_CASE < cases.len() as u64 {
            // A table's index has 32 bits, which tell apart all the values of a type that is no wider.
            let narrow = matches!(self.values.def(selector), Def::Load(Cell::Int(int), _) | Def::Unary(Unary::Wrap(int), _)
                if int.bits() <= 32 && int.lowest() <= first.low.into() && int.highest() >= last.high.into());
            if !narrow {
                let (test, table) = (self.within(value, first.low, last.high), self.builder.create_block());
                self.builder.ins().brif(test, table, &[], otherwise, &[]);
                self.builder.switch_to_block(table);
            }
            let index = self.plus(value, first.low.wrapping_neg());
            let index = self.builder.ins().ireduce(I32, index);
            let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
            let entries: Vec<_> =
                (first.low..=last.high).map(|it| call(arms[Case::choose(cases, arms.len(), it)])).collect();
            let table = JumpTableData::new(call(otherwise), &entries);
            let table = self.builder.create_jump_table(table);
            self.builder.ins().br_table(index, table);
        } else {
            let (below, above) = cases.split_at(cases.len() / 2);
            let test = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, value, above[0].low);
            let halves = [(below, (known.0, above[0].low - 1)), (above, (above[0].low, known.1))];
            let halves = halves.map(|(half, known)| (self.builder.create_block(), half, known));
            self.builder.ins().brif(test, halves[0].0, &[], halves[1].0, &[]);
            for (block, half, known) in halves {
                self.builder.switch_to_block(block);
                self.dispatch(selector, half, arms, known);
            }
        }
    }
}
