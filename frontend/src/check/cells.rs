//! Gives a place and a type to addresses that are cells of their own.
//!
//! Declarations come first, in the order of their addresses, since one may give a channel its type or cover a row of
//! cells that another names too. An address in code then finds its cell, or gets a new one.

use plcjit_runtime::image::Location;
use plcjit_runtime::scalar::{CharWidth, IntType, Scalar};

use super::Checker;
use super::types::{self, BOOL, Class, DINT, LINT, LREAL, REAL, element_count};
use crate::address::{Address, Cell, parse_address};
use crate::program::{At, Root, TypeId, TypeKind};
use crate::{Code, Diagnostic, Span, ast};

impl Checker<'_> {
    pub(super) fn place_declared_cells(&mut self) {
        let lines = self.order.variables().filter_map(|(variables, unit, ty)| {
            let at = variables.declaration.at.filter(|at| matches!(at.kind, ast::AddressKind::Cell(_)))?;
            Some((self.cell_at(at.span)?, at.span, unit, variables.first, ty))
        });
        let mut lines: Vec<_> = lines.collect();
        lines.sort_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
        for (cell, span, unit, root, ty) in lines {
            let at = self.locate_in_cell(&cell, span, ty).map(At::Fixed);
            match (root, unit) {
                (Root::Local(id), Some(unit)) => self.units[unit.0 as usize].variables[id.0 as usize].at = at,
                (Root::Global(id), _) => self.globals[id.0 as usize].at = at,
                _ => {}
            }
        }
    }

    /// Where a variable of `VAR_CONFIG` lies. It comes after all code, so it cannot change what a cell holds.
    pub(super) fn configured_cell(&mut self, span: Span, ty: TypeId) -> Option<Location> {
        let cell = self.cell_at(span)?;
        if self.bytes_in_cells(ty).is_some_and(|bytes| bytes > cell.bytes()) && !cell.typed {
            return self.fail_cell(span, format!("is too small for {}", self.a_type(ty)));
        }
        self.locate_in_cell(&cell, span, ty)
    }

    /// The place and the type of an address in code.
    pub(super) fn used_cell(&mut self, span: Span) -> Option<(Location, TypeId)> {
        let cell = self.cell_at(span)?;
        // Nothing that lies in the image is a constant, so a declaration is refused and must not claim the cell.
        let placed = match self.order.is_resolved() {
            true => self.cells.place(&cell),
            false => Some((Location { area: cell.area, byte: 0, bit: None }, None)),
        };
        let (location, declared) = placed.or_else(|| self.fail_cell(span, FULL.to_owned()))?;
        Some((location, declared.unwrap_or_else(|| self.own_type(&cell))))
    }

    fn cell_at(&self, span: Span) -> Option<Cell> {
        if let Ok(Address::Cell(cell)) = parse_address(self.sources.text(span), self.dialect) {
            Some(cell)
        } else {
            None
        }
    }

    fn own_type(&self, cell: &Cell) -> TypeId {
        cell.scalar().map_or(self.cells.text, types::scalar)
    }

    fn locate_in_cell(&mut self, cell: &Cell, span: Span, ty: TypeId) -> Option<Location> {
        let fits = match (cell.typed, cell.bits) {
            (true, _) => self.suits_channel(cell, ty),
            (false, Some(1)) => self.types.class(ty) == Class::Bool,
            (false, _) => true,
        };
        let Some(bytes) = self.bytes_in_cells(ty).filter(|_| fits) else {
            let holds = match cell.bits {
                Some(1) if !cell.typed => "a BOOL",
                _ if !cell.typed => "single values, and arrays of them",
                Some(1) => "a BOOL or a SINT",
                Some(16) => "an INT",
                Some(32) => "a DINT or a REAL",
                Some(_) => "an LINT or an LREAL",
                None => "a STRING",
            };
            let hint = self.channel_hint(span, ty);
            return self.fail_cell(span, format!("holds {holds}, and not {}{hint}", self.a_type(ty)));
        };
        let own = self.own_type(cell);
        let declared = Some(self.types.plain(ty)).filter(|&ty| cell.typed && !self.types.same(ty, own));
        let placed = self.cells.place_run(cell, bytes.div_ceil(cell.bytes()), declared);
        let (location, first) = placed.or_else(|| self.fail_cell(span, FULL.to_owned()))?;
        let first = first.unwrap_or(own);
        if !self.types.same(first, declared.unwrap_or(own)) {
            return self
                .fail_cell(span, format!("holds {} elsewhere, and not {}", self.a_type(first), self.a_type(ty)));
        }
        Some(location)
    }

    /// Names the other dialects in which this address is a channel that can hold the type.
    pub(super) fn channel_hint(&self, address: Span, ty: TypeId) -> String {
        self.dialect.hint(|other| match parse_address(self.sources.text(address), other) {
            Ok(Address::Cell(cell)) => cell.typed && self.suits_channel(&cell, ty),
            _ => false,
        })
    }

    fn suits_channel(&self, cell: &Cell, ty: TypeId) -> bool {
        let ty = self.types.plain(ty);
        match cell.bits {
            Some(1) => [BOOL, types::integer(IntType::I8)].contains(&ty),
            Some(16) => ty == types::scalar(Scalar::Int(IntType::I16)),
            Some(32) => [DINT, REAL].contains(&ty),
            Some(_) => [LINT, LREAL].contains(&ty),
            None => {
                self.types.class(ty) == Class::String(CharWidth::Narrow)
                    && self.types.capacity(ty) <= Cell::TEXT_CAPACITY
            }
        }
    }

    /// `None` for a type with fields, whose size only the layout knows.
    fn bytes_in_cells(&self, ty: TypeId) -> Option<u64> {
        match self.types.kind(ty) {
            TypeKind::Scalar(scalar) => Some(scalar.storage().bytes().into()),
            TypeKind::String { width, capacity } => Some((u64::from(*capacity) + 1) * u64::from(width.bytes())),
            TypeKind::Array { element, bounds } => {
                Some(self.bytes_in_cells(*element)?.saturating_mul(element_count(bounds)))
            }
            _ => Some(self.types.storage(ty)?.bytes().into()),
        }
    }

    fn fail_cell<T>(&mut self, span: Span, problem: String) -> Option<T> {
        let message = format!("in the dialect `{}`, `{}` {problem}", self.dialect.name, self.quote(span));
        self.fail(Diagnostic::new(Code::BadLocation, span, message))
    }
}

const FULL: &str = "takes its area of the process image past the limit of 16 MiB";
