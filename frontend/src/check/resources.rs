//! Globals of one name in several resources, each of which is a scope of its own.
//!
//! A unit that mentions such a name, or mentions a unit that does, means something else in each resource. So it is
//! checked and compiled once for every resource that leads to it. All other units are shared.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use super::scope::{Binding, Definition};
use crate::dialect::Limit;
use crate::lexer::{Kind, lex};
use crate::names::{Name, Names, Symbol};
use crate::program::{GlobalId, UnitId, Variable};
use crate::{Code, Diagnostic, Sources, Span, ast};

/// Resources are known by their position in the configuration.
#[derive(Default)]
pub struct Resources {
    /// The text of each.
    spans: Vec<Span>,
    /// The names that more than one of them gives to a global.
    pub twins: FxHashSet<Symbol>,
    /// For each unit that depends on a twin, the resources that need a copy of it.
    pub copies: FxHashMap<Symbol, Vec<usize>>,
    pub globals: FxHashMap<(usize, Symbol), Binding>,
    pub units: FxHashMap<(usize, Symbol), Definition>,
}

impl Resources {
    pub fn survey(files: &[ast::File], sources: &Sources, names: &mut Names) -> Self {
        let items = || files.iter().flat_map(|file| &file.items);
        let configuration =
            items().find_map(|item| if let ast::Item::Configuration(it) = item { Some(it) } else { None });
        let all = configuration.map_or(&[][..], |configuration| &configuration.resources);
        let mut resources = Self { spans: all.iter().map(|resource| resource.span).collect(), ..Self::default() };
        let mut owners = FxHashMap::default();
        for (number, resource) in all.iter().enumerate() {
            for name in resource.globals.iter().flat_map(|section| &section.declarations).flat_map(|line| &line.names) {
                if *owners.entry(name.symbol).or_insert(number) != number {
                    resources.twins.insert(name.symbol);
                }
            }
        }
        if resources.twins.is_empty() {
            return resources;
        }

        let mut mentioned = |span: Span| -> Vec<Symbol> {
            let tokens = lex(sources.text(span), span.file, names).0;
            tokens.iter().filter(|token| token.kind == Kind::Name).map(|token| token.symbol).collect()
        };
        let units = items().filter_map(|item| if let ast::Item::Unit(unit) = item { Some(unit) } else { None });
        let mentions: Graph = units.map(|unit| (unit.name.symbol, mentioned(unit.span))).collect();
        let mut mentioned_by = Graph::default();
        for (&unit, symbols) in &mentions {
            symbols.iter().for_each(|&symbol| mentioned_by.entry(symbol).or_default().push(unit));
        }
        let dependent = reachable(&mentioned_by, resources.twins.iter().copied().collect());
        for (number, resource) in all.iter().enumerate() {
            let roots = mentioned(resource.span).into_iter().chain(resource.programs.iter().map(|it| it.ty.symbol));
            for &unit in reachable(&mentions, roots.collect()).iter().filter(|unit| dependent.contains(unit)) {
                resources.copies.entry(unit).or_default().push(number);
            }
        }
        // One that no resource runs is still checked, as part of the first that has a twin.
        let first = resources.twins.iter().map(|twin| owners[twin]).min();
        dependent.into_iter().for_each(|unit| _ = resources.copies.entry(unit).or_insert(Vec::from_iter(first)));
        resources
    }

    /// The resource in whose text this stands.
    pub fn around(&self, span: Span) -> Option<usize> {
        let last = self.spans.partition_point(|resource| resource.start <= span.start).checked_sub(1)?;
        self.spans[last].contains(span).then_some(last)
    }
}

type Graph = FxHashMap<Symbol, Vec<Symbol>>;

fn reachable(graph: &Graph, mut stack: Vec<Symbol>) -> FxHashSet<Symbol> {
    let mut reached = FxHashSet::default();
    while let Some(symbol) = stack.pop() {
        if reached.insert(symbol) {
            stack.extend(graph.get(&symbol).into_iter().flatten());
        }
    }
    reached
}

impl Checker<'_> {
    /// The key of what this name means in its own resource, if it can differ from one to the next.
    pub(super) fn in_resource(&self, name: Name) -> Option<(usize, Symbol)> {
        if self.resources.twins.is_empty() {
            return None;
        }
        let resource = self.unit.and_then(|unit| self.scope(unit).resource);
        Some((resource.or_else(|| self.resources.around(name.span))?, name.symbol))
    }

    /// The name is that of a global in several resources, but not in the one that it is used in.
    pub(super) fn fail_twin<T>(&mut self, name: Name) -> Option<T> {
        let message =
            format!("`{}` is a global of several resources, and this belongs to none of them", self.spelling(name));
        self.fail(
            Diagnostic::new(Code::AmbiguousName, name.span, message)
                .help("declare it in this resource too, or only once"),
        )
    }

    /// `resource.name` for each global and instance of a resource that is known by its own name alone.
    pub(super) fn aliases(&self) -> Vec<(String, GlobalId)> {
        let alias = |(global, id): (&Variable, u32)| {
            let resource = self.top.configuration?.resources[self.resources.around(global.span)?].name?;
            (!global.name.contains('.')).then(|| (format!("{}.{}", self.spelling(resource), global.name), GlobalId(id)))
        };
        self.globals.iter().zip(0..).filter_map(alias).collect()
    }

    /// Where the dialect says so, refuses a `VAR_EXTERNAL` that names a global of a resource other than its own.
    pub(super) fn check_resource_bounds(&mut self) {
        if !self.dialect.has(Limit::GlobalsStayInResource) {
            return;
        }
        let instances = self.top.instances.iter().filter_map(|it| Some((it.configured?.0, it.unit)));
        let mut stack: Vec<(usize, UnitId)> = instances.collect();
        let mut reached = FxHashSet::default();
        while let Some((resource, unit)) = stack.pop() {
            if !reached.insert((resource, unit)) {
                continue;
            }
            stack.extend(self.scope(unit).calls.iter().map(|&(callee, _)| (resource, callee)));
            let is_foreign = |(symbol, binding): (&Symbol, &Binding)| {
                let owner = self.resources.around(self.top.globals.get(symbol)?.name)?;
                (binding.root.is_none() && owner != resource).then_some(binding.name)
            };
            for span in self.scope(unit).bindings.iter().filter_map(is_foreign).collect::<Vec<_>>() {
                self.forbid(Limit::GlobalsStayInResource, span);
            }
        }
    }
}
