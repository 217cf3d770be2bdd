//! Lists what a PLC's memory means: every variable and every used byte of the image.
//!
//! Padding, what follows a string's zero and the payload of a NaN mean nothing, so they are left out.

use plcjit_runtime::image::Area;
use plcjit_runtime::memory::Layout;
use plcjit_runtime::scalar::Scalar;
use plcjit_runtime::symbols::{Field, Position, ShapeId, ShapeKind, Symbols};

/// A scalar or a string, and where it lies.
pub struct Cell {
    pub name: String,
    offset: usize,
    kind: Kind,
}

enum Kind {
    Integer { bytes: usize },
    Real,
    Lreal,
    Text { unit: usize, bytes: usize },
}

#[derive(Debug, PartialEq)]
pub enum Value<'a> {
    Bits(u64),
    NotANumber,
    Text(&'a [u8]),
}

/// The same program lists the same cells in the same order, whatever its layout.
pub fn cells(symbols: &Symbols, layout: &Layout) -> Vec<Cell> {
    let mut cells = Vec::new();
    add_fields(symbols, &symbols.roots, "", 0, &mut cells);
    for (area, letter) in [(Area::Inputs, 'I'), (Area::Outputs, 'Q'), (Area::Markers, 'M')] {
        let area = layout.area(area);
        cells.extend((0..area.used.end).map(|byte| Cell {
            name: format!("%{letter}B{byte}"),
            offset: area.bytes.start + byte,
            kind: Kind::Integer { bytes: 1 },
        }));
    }
    cells
}

fn add_fields(symbols: &Symbols, fields: &[Field], prefix: &str, record: usize, cells: &mut Vec<Cell>) {
    for field in fields {
        let offset = match field.position {
            Position::Within(offset) => record + offset as usize,
            Position::Fixed(offset) => offset as usize,
            // The image is listed by its bytes.
            Position::Located(_) | Position::Linked { .. } | Position::Transient => continue,
        };
        add(symbols, field.shape, format!("{prefix}{}", field.name), offset, cells);
    }
}

fn add(symbols: &Symbols, shape: ShapeId, name: String, offset: usize, cells: &mut Vec<Cell>) {
    let shape = &symbols.shapes[shape.0 as usize];
    let bytes = shape.bytes as usize;
    let kind = match &shape.kind {
        ShapeKind::Scalar(Scalar::Real) => Kind::Real,
        ShapeKind::Scalar(Scalar::Lreal) => Kind::Lreal,
        ShapeKind::Scalar(_) | ShapeKind::Subrange { .. } | ShapeKind::Enum { .. } => Kind::Integer { bytes },
        ShapeKind::String { width, .. } => Kind::Text { unit: width.bytes() as usize, bytes },
        ShapeKind::Record(fields) => return add_fields(symbols, fields, &format!("{name}."), offset, cells),
        ShapeKind::Array { element, bounds } => {
            let stride = symbols.shapes[element.0 as usize].bytes as usize;
            let mut indexes = vec![String::new()];
            for &(low, high) in bounds {
                indexes = indexes.iter().flat_map(|outer| (low..=high).map(move |i| format!("{outer},{i}"))).collect();
            }
            for (number, index) in indexes.iter().enumerate() {
                add(symbols, *element, format!("{name}[{}]", &index[1..]), offset + number * stride, cells);
            }
            return;
        }
    };
    cells.push(Cell { name, offset, kind });
}

impl Cell {
    pub fn read<'a>(&self, memory: &'a [u8]) -> Value<'a> {
        let stored = &memory[self.offset..];
        let bits = |bytes: usize| stored[..bytes].iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
        match self.kind {
            Kind::Integer { bytes } => Value::Bits(bits(bytes)),
            Kind::Real if f32::from_bits(bits(4) as u32).is_nan() => Value::NotANumber,
            Kind::Real => Value::Bits(bits(4)),
            Kind::Lreal if f64::from_bits(bits(8)).is_nan() => Value::NotANumber,
            Kind::Lreal => Value::Bits(bits(8)),
            Kind::Text { unit, bytes } => {
                let length = stored[..bytes].chunks(unit).take_while(|unit| unit.iter().any(|&byte| byte != 0)).count();
                Value::Text(&stored[..length * unit])
            }
        }
    }
}
