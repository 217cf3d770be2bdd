//! Strings, as lists of pieces of other strings.
//!
//! `CONCAT`, `MID` and their kin only do arithmetic on addresses and lengths. Bytes move once, when the result is
//! stored, and only as many as are in use.

use plcjit_frontend::program::{BinaryOp, Builtin, Comparison, Expr};
use plcjit_runtime::scalar::{CharWidth, IntType};
use smallvec::{SmallVec, smallvec};

use super::builder::Builder;
use super::expression::Item;
use super::place::{Extra, Target};
use super::survey;
use crate::ssa::*;

pub struct Text {
    pub width: CharWidth,
    pieces: SmallVec<[Piece; 2]>,
}

/// `length` units from `address`, whose reach is the whole string that they lie in.
#[derive(Clone, Copy)]
pub struct Piece {
    pub address: Address,
    pub length: Value,
    /// What the length cannot exceed.
    pub most: u64,
}

impl Text {
    pub fn of(width: CharWidth, piece: Piece) -> Self {
        Self { width, pieces: smallvec![piece] }
    }

    fn most(&self) -> u64 {
        self.pieces.iter().map(|piece| piece.most).sum()
    }
}

impl Builder<'_, '_> {
    pub fn literal_text(&mut self, bytes: &[u8], width: CharWidth) -> Text {
        let units = bytes.len() as u64 / u64::from(width.bytes());
        Text::of(width, Piece { address: self.lowering.literal(bytes), length: self.int(units as i64), most: units })
    }

    pub fn read_text(&mut self, target: Target, width: CharWidth) -> Text {
        let address = target.address;
        let length = match target.extra {
            Extra::Length(length) => length,
            Extra::Capacity(capacity) => {
                // A string in the image may have lost its ending zero.
                let length = self.load(Cell::Length(width), address);
                self.binary(Binary::Min, length, capacity)
            }
            _ => self.load(Cell::Length(width), address),
        };
        let bytes =
            if address.reach.width == Reach::UNKNOWN { self.lowering.plan.longest_string } else { address.reach.width };
        Text::of(width, Piece { address, length, most: (bytes / width.bytes()).saturating_sub(1).into() })
    }

    /// Stores as much of the text as `capacity` units hold.
    pub fn write_text(&mut self, to: Address, capacity: Value, mut text: Text) {
        // Pieces move one by one, so none but the first may come from the target.
        if text.pieces.iter().skip(1).any(|piece| self.function.may_overlap(&to, &piece.address)) {
            text = Text::of(text.width, self.gathered(text));
        }
        let length = self.put_pieces(to, Some(capacity), &text);
        self.store(Cell::Length(text.width), to, length);
    }

    fn put_pieces(&mut self, to: Address, capacity: Option<Value>, text: &Text) -> Value {
        let mut filled = self.int(0);
        for (index, piece) in text.pieces.iter().enumerate() {
            let length = capacity.map_or(piece.length, |capacity| {
                let room = self.binary(Binary::Sub, capacity, filled);
                self.binary(Binary::Min, piece.length, room)
            });
            if (index > 0 || piece.address != to) && piece.most > 0 {
                let next = if index == 0 { to } else { self.skipping(to, filled, text.width) };
                let bytes = self.with(Binary::Mul, length, text.width.bytes().into());
                self.helper(Helper::Move, &[next, piece.address], &[bytes]);
            }
            filled = self.binary(Binary::Add, filled, length);
        }
        filled
    }

    fn skipping(&mut self, address: Address, units: Value, width: CharWidth) -> Address {
        let bytes = self.with(Binary::Mul, units, width.bytes().into());
        Address { dynamic: Some(address.dynamic.map_or(bytes, |own| self.binary(Binary::Add, own, bytes))), ..address }
    }

    /// The text in one piece.
    pub fn joined(&mut self, text: Text) -> Piece {
        if let [piece] = text.pieces[..] { piece } else { self.gathered(text) }
    }

    /// The text in a temporary of its own.
    fn gathered(&mut self, text: Text) -> Piece {
        let address = self.scratch((text.most() + 1) * u64::from(text.width.bytes()));
        Piece { address, length: self.put_pieces(address, None, &text), most: text.most() }
    }

    pub fn detach_text(&mut self, text: Text) -> Text {
        let constant = text.pieces.iter().all(|piece| piece.address.region == Region::Constants);
        if constant { text } else { Text::of(text.width, self.gathered(text)) }
    }

    /// The text so far and the operand that follows it, each in one piece.
    fn text_operands(&mut self, left: Text, right: &Expr) -> (Piece, Piece) {
        let left = if survey::has_effects(right) { self.detach_text(left) } else { left };
        let (left, right) = (self.joined(left), self.evaluate(right).text());
        (left, self.joined(right))
    }

    fn order(&mut self, width: CharWidth, left: Piece, right: Piece) -> Value {
        self.ask(Helper::Compare(width), &[left.address, right.address], &[left.length, right.length])
    }

    pub fn compare_text(&mut self, comparison: Comparison, left: Text, right: &Expr) -> Value {
        let width = left.width;
        let (left, right) = self.text_operands(left, right);
        let (order, zero) = (self.order(width, left, right), self.int(0));
        self.compare(comparison, (order, IntType::I64), (zero, IntType::I64))
    }

    /// `MIN` or `MAX`.
    pub fn pick_text(&mut self, op: BinaryOp, left: Text, right: &Expr) -> Text {
        let width = left.width;
        let (left, right) = self.text_operands(left, right);
        let order = self.order(width, left, right);
        let second = self.with(Binary::Eq, order, if op == BinaryOp::Min { 1 } else { -1 });
        let none = self.int(0);
        let left = Piece { length: self.select(second, none, left.length), ..left };
        let right = Piece { length: self.select(second, right.length, none), ..right };
        let either = self.gathered(Text { width, pieces: smallvec![left, right] });
        Text::of(width, Piece { most: left.most.max(right.most), ..either })
    }

    pub fn string_function(&mut self, builtin: Builtin, args: &[Expr]) -> Item {
        let last_effect = args.iter().rposition(survey::has_effects);
        let (mut texts, mut numbers) = (Vec::new(), Vec::new());
        for (position, arg) in args.iter().enumerate() {
            if self.lowering.plan.cell(arg.ty()).is_some() {
                numbers.push(self.count(arg));
            } else {
                let text = self.evaluate(arg).text();
                texts.push(if Some(position) < last_effect { self.detach_text(text) } else { text });
            }
        }
        let width = texts[0].width;
        if builtin == Builtin::Concat {
            return Item::Text(Text { width, pieces: texts.into_iter().flat_map(|text| text.pieces).collect() });
        }
        let mut operands = texts.into_iter().map(|text| self.joined(text));
        let (text, other) = (operands.next().expect("a string function takes a string"), operands.next());
        match (builtin, other) {
            (Builtin::Len, _) => Item::Scalar(text.length),
            (Builtin::Find, Some(sought)) => Item::Scalar(self.ask(
                Helper::Find(width),
                &[text.address, sought.address],
                &[text.length, sought.length],
            )),
            _ => Item::Text(Text { width, pieces: self.cut(builtin, width, text, other, &numbers) }),
        }
    }

    fn cut(
        &mut self,
        builtin: Builtin,
        width: CharWidth,
        text: Piece,
        new: Option<Piece>,
        numbers: &[Value],
    ) -> SmallVec<[Piece; 2]> {
        let none = self.int(0);
        if matches!(builtin, Builtin::Left | Builtin::Right) {
            let length = self.clamp(numbers[0], text.length);
            let start = if builtin == Builtin::Left { none } else { self.binary(Binary::Sub, text.length, length) };
            return smallvec![self.slice(text, start, length, width)];
        }
        // The span that the function selects, removes or replaces. Outside the string, it is empty and at the end.
        let (start, wanted, inside) = match *numbers {
            [after] => (after, none, Binary::ULe),
            _ => (self.with(Binary::Sub, numbers[1], 1), numbers[0], Binary::ULt),
        };
        let inside = self.binary(inside, start, text.length);
        let start = self.select(inside, start, text.length);
        let left = self.binary(Binary::Sub, text.length, start);
        let length = self.clamp(wanted, left);
        if builtin == Builtin::Mid {
            return smallvec![self.slice(text, start, length, width)];
        }
        let (end, rest) = (self.binary(Binary::Add, start, length), self.binary(Binary::Sub, left, length));
        let new = new.map(|new| Piece { length: self.select(inside, new.length, none), ..new });
        [Piece { length: start, ..text }].into_iter().chain(new).chain([self.slice(text, end, rest, width)]).collect()
    }

    fn clamp(&mut self, length: Value, most: Value) -> Value {
        let length = self.with(Binary::Max, length, 0);
        self.binary(Binary::Min, length, most)
    }

    fn slice(&mut self, text: Piece, start: Value, length: Value, width: CharWidth) -> Piece {
        let address =
            if self.constant(start) == Some(0) { text.address } else { self.skipping(text.address, start, width) };
        Piece { address, length, most: text.most }
    }
}
