//! Searches of strings, a vector at a time. The block ends in padding, so reading past a string is safe.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8X16, I16X8, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use plcjit_ir::ssa::*;
use plcjit_runtime::scalar::CharWidth;

use super::Translator;
use super::access::ANYWHERE;

/// A longer text is sought by the runtime.
const MOST_SOUGHT_BYTES: i64 = 8;

impl Translator<'_> {
    pub fn string_length(&mut self, text: (clif::Value, i32), width: CharWidth, capacity: u32) -> clif::Value {
        let capacity = self.int(capacity.into());
        let end = self.first_match(text, width, &[0], capacity);
        self.builder.ins().umin(end, capacity)
    }

    /// `FIND` of a short, narrow constant, if that is what the call is.
    pub fn find_constant(&mut self, call: &HelperCall) -> Option<clif::Value> {
        let (Helper::Find(CharWidth::Narrow), &[text, sought]) = (call.helper, &call.addresses[..]) else {
            return None;
        };
        let length = self.values.constant(call.args[1]).filter(|length| (1..=MOST_SOUGHT_BYTES).contains(length))?;
        let start = self
            .module
            .start_of(sought.region)
            .filter(|_| sought.region == Region::Constants && sought.dynamic.is_none())?;
        let sought = &self.module.layout.initial[start as usize + sought.offset as usize..][..length as usize];
        let (text, text_length) = (self.locate(&text), self.get(call.args[0]));
        let starts = self.plus(text_length, 1 - length);
        let at = self.first_match(text, CharWidth::Narrow, sought, starts);
        let (found, position, none) =
            (self.builder.ins().icmp(IntCC::SignedLessThan, at, starts), self.plus(at, 1), self.int(0));
        Some(self.builder.ins().select(found, position, none))
    }

    /// The first position below `limit` where the units are, or else one that is not below it.
    /// Each byte of a unit is as `units` gives it.
    fn first_match(
        &mut self,
        (base, offset): (clif::Value, i32),
        width: CharWidth,
        units: &[u8],
        limit: clif::Value,
    ) -> clif::Value {
        let lanes = if width == CharWidth::Wide { I16X8 } else { I8X16 };
        let [search, further, found] = [(); 3].map(|()| self.builder.create_block());
        let (start, position) = (self.int(0), self.builder.append_block_param(search, I64));
        self.builder.ins().jump(search, &[start.into()]);

        self.builder.switch_to_block(search);
        let bytes = self.in_bytes(position, width);
        let at = self.builder.ins().iadd(base, bytes);
        let mut matches = None;
        for (&unit, index) in units.iter().zip(0..) {
            let (text, unit) =
                (self.builder.ins().load(lanes, ANYWHERE, at, offset + index), u128::from_le_bytes([unit; 16]));
            let unit = self.vector_constant(lanes, unit);
            let same = self.builder.ins().icmp(IntCC::Equal, text, unit);
            matches = Some(matches.map_or(same, |so_far| self.builder.ins().band(so_far, same)));
        }
        let matches = self.builder.ins().vhigh_bits(I64, matches.expect("something is sought"));
        self.builder.ins().brif(matches, found, &[], further, &[]);

        self.builder.switch_to_block(further);
        let next = self.plus(position, lanes.lane_count().into());
        let more = self.builder.ins().icmp(IntCC::SignedLessThan, next, limit);
        self.builder.ins().brif(more, search, &[next.into()], found, &[]);

        // With no match in the last vector the count is 64, which is past the limit.
        self.builder.switch_to_block(found);
        let before = self.builder.ins().ctz(matches);
        self.builder.ins().iadd(position, before)
    }
}
