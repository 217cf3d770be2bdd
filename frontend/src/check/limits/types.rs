//! A dialect's limits on arrays and strings, which are reported where the type is written out.

use crate::ast;
use crate::check::Checker;
use crate::check::types::{Class, element_count};
use crate::dialect::Limit;
use crate::program::{TypeId, TypeKind};

impl Checker<'_> {
    pub(in crate::check) fn limit_type(&mut self, written: &ast::Type, ty: TypeId) {
        if let Some(&limit) = self.dialect.limits.iter().find(|&&limit| self.breaks(limit, written, ty)) {
            self.forbid(limit, written.span);
        }
    }

    fn breaks(&self, limit: Limit, written: &ast::Type, ty: TypeId) -> bool {
        use ast::TypeKind::{Array, Named, OpenArray, Sized};
        // An array of arrays counts as one with the dimensions of both.
        let layers = || std::iter::successors(Some(ty), |&ty| Some(self.types.array(ty)?.0));
        let bounds = || {
            layers().map_while(|ty| {
                if let TypeKind::Array { bounds, .. } = self.types.kind(ty) { Some(bounds) } else { None }
            })
        };
        match (limit, &written.kind) {
            (Limit::NoStringArrays, Array { .. } | OpenArray { .. }) => {
                layers().nth(1).is_some_and(|element| matches!(self.types.class(element), Class::String(_)))
            }
            (Limit::ArraysFromZero, Array { .. }) => bounds().take(1).flatten().any(|&(low, _)| low != 0),
            (Limit::ArrayDimensions(most), Array { .. }) => bounds().flatten().count() > most,
            (Limit::ArrayItems(most), Array { .. }) => {
                bounds().map(|bounds| element_count(bounds)).fold(1, u64::saturating_mul) > most
            }
            (Limit::StatedCapacity(_), &Named(name)) => matches!(self.capitals(name), "STRING" | "WSTRING"),
            (Limit::StatedCapacity(most), Sized(..)) => self.types.capacity(ty) > most,
            _ => false,
        }
    }
}
