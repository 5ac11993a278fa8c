//! Follows imports and re-exports to the declarations that they name (modules.md 2 and 4).

use rustc_hash::FxHashSet;
use zenac_diagnostics::Diagnostic;
use zenac_syntax::{Ident, Name, ast};

use super::{Binding, TypeDef, ValueDef};
use crate::Program;
use crate::ids::{Id, ModuleId, Type};
use crate::program::suggest;

/// Where one export of a module comes from.
#[derive(Clone)]
pub(crate) enum Exported {
    Own(Binding),
    /// A name of the module's own scope, which may be an import.
    Listed(Ident),
    /// A name that another module exports. None if that module could not be loaded.
    From(Option<ModuleId>, Ident),
}

/// One search for an export.
#[derive(Default)]
struct Search {
    visited: FxHashSet<(ModuleId, Name)>,
    is_ambiguous: bool,
}

fn failed() -> Binding {
    Binding { ty: Some(TypeDef::Builtin(Type::ERROR)), value: Some(ValueDef::Error) }
}

impl Program<'_> {
    pub(super) fn imported_module(
        &self,
        module: ModuleId,
        source: &ast::StringLit,
    ) -> Option<ModuleId> {
        self.input.modules[module.index()].imports.get(&source.value).copied()
    }

    pub(super) fn declare_export_list(
        &mut self,
        module: ModuleId,
        names: &[ast::ImportName],
        source: Option<&ast::StringLit>,
    ) {
        for name in names {
            let exported = match source {
                Some(source) => Exported::From(self.imported_module(module, source), name.name),
                None => Exported::Listed(name.name),
            };
            let exports = self.scopes[module].exports.entry(name.bound().name).or_default();
            exports.push((exported, name.bound().span));
        }
    }

    pub(super) fn bind_imports(&mut self) {
        for module in self.scopes.ids() {
            for import in &self.input.modules[module.index()].syntax.imports {
                self.bind_import(module, import);
            }
        }
        for module in self.scopes.ids() {
            if self.is_checked(module) {
                self.validate_export_lists(module);
            }
        }
    }

    fn bind_import(&mut self, module: ModuleId, import: &ast::Import) {
        let target = self.imported_module(module, &import.source);
        match &import.names {
            ast::Imported::Namespace(name) => {
                self.bind(module, *name, target.map_or_else(failed, namespace));
            }
            ast::Imported::Names(names) => {
                for name in names {
                    let binding =
                        target.map_or_else(failed, |from| self.import_name(from, name.name));
                    if binding == failed()
                        && self.own_binding(module, name.bound().name) != Binding::default()
                    {
                        continue;
                    }
                    self.bind(module, name.bound(), binding);
                }
            }
        }
    }

    /// What `from` exports as `name`. Reports a name that is missing or ambiguous.
    pub(crate) fn import_name(&mut self, from: ModuleId, name: Ident) -> Binding {
        let mut search = Search::default();
        let binding = self.search(from, name.name, &mut search);
        let home = &self.input.modules[from.index()].name;
        if search.is_ambiguous {
            let message = format!("`{home}` re-exports two different declarations named `{name}`");
            let error = Diagnostic::error("ambiguous-import", name.span, message);
            self.report(error.with_note("import it from the module that declares it"));
        } else if let Some(target) = binding.target() {
            self.record(name.span, target, None);
        } else if binding.is_empty() {
            let message = format!("`{home}` does not export `{name}`");
            let error = Diagnostic::error("unknown-export", name.span, message);
            let scope = &self.scopes[from];
            let hidden = scope.types.get(&name.name).map(|(_, span)| *span);
            self.report(match hidden.or(scope.values.get(&name.name).map(|(_, span)| *span)) {
                Some(span) => error.with_label(span, "declared here without `export`"),
                None => suggest(error, name, self.exported_names(from)),
            });
            return failed();
        }
        binding
    }

    /// What a module exports as `name`, if anything.
    pub(crate) fn export(&mut self, module: ModuleId, name: Name) -> Binding {
        if let Some(known) = self.scopes[module].resolved.get(&name) {
            return known.clone();
        }
        let binding = self.search(module, name, &mut Search::default());
        self.scopes[module].resolved.insert(name, binding.clone());
        binding
    }

    fn search(&self, module: ModuleId, name: Name, search: &mut Search) -> Binding {
        let scope = &self.scopes[module];
        let own = scope.exports.get(&name);
        let mut found = Binding::default();
        if (own.is_none() && scope.stars.is_empty()) || !search.visited.insert((module, name)) {
            return found;
        }
        for (exported, _) in own.into_iter().flatten() {
            let binding = self.follow(module, exported, search);
            self.merge(&mut found, binding);
        }
        if found.is_empty() {
            for &star in &scope.stars {
                let binding = self.search(star, name, search);
                search.is_ambiguous |= !self.merge(&mut found, binding);
            }
        }
        found
    }

    fn follow(&self, module: ModuleId, exported: &Exported, search: &mut Search) -> Binding {
        match exported {
            Exported::Own(binding) => binding.clone(),
            Exported::From(None, _) => failed(),
            Exported::From(Some(from), name) => self.search(*from, name.name, search),
            Exported::Listed(name) => {
                let mut found = self.own_binding(module, name.name);
                let imported = self.follow_import(module, name.name, search);
                self.merge(&mut found, imported);
                found
            }
        }
    }

    pub(crate) fn own_binding(&self, module: ModuleId, name: Name) -> Binding {
        let scope = &self.scopes[module];
        let value = scope.values.get(&name).map(|(def, _)| def.clone());
        Binding { ty: scope.types.get(&name).map(|(def, _)| *def), value }
    }

    /// What a module imports as `name`, which in a cycle it may not have bound yet.
    fn follow_import(&self, module: ModuleId, name: Name, search: &mut Search) -> Binding {
        for import in &self.input.modules[module.index()].syntax.imports {
            let from = self.imported_module(module, &import.source);
            match &import.names {
                ast::Imported::Namespace(alias) if alias.name == name => {
                    return from.map_or_else(failed, namespace);
                }
                ast::Imported::Namespace(_) => {}
                ast::Imported::Names(names) => {
                    if let Some(listed) = names.iter().find(|listed| listed.bound().name == name) {
                        return self.follow(module, &Exported::From(from, listed.name), search);
                    }
                }
            }
        }
        Binding::default()
    }

    /// Adds `new` to `found`, and says whether the two agree.
    fn merge(&self, found: &mut Binding, new: Binding) -> bool {
        let mut agree = new.ty.is_none_or(|def| *found.ty.get_or_insert(def) == def);
        if let Some(def) = new.value {
            match found.value.as_ref().map_or(Some(def.clone()), |old| self.merge_values(old, &def))
            {
                Some(merged) => found.value = Some(merged),
                None => agree = false,
            }
        }
        agree
    }

    fn validate_export_lists(&mut self, module: ModuleId) {
        for (name, sources) in self.scopes[module].exports.clone() {
            let mut found = Binding::default();
            for (exported, span) in &sources {
                let binding = match exported {
                    Exported::Own(binding) => {
                        // Two declarations of one name have been reported already.
                        self.merge(&mut found, binding.clone());
                        continue;
                    }
                    Exported::From(None, _) => continue,
                    Exported::From(Some(from), name) => self.import_name(*from, *name),
                    Exported::Listed(name) => self.listed_export(module, *name),
                };
                if binding != failed() && !self.merge(&mut found, binding) {
                    let message = format!("`{name}` is exported twice, with different meanings");
                    let error = Diagnostic::error("duplicate-export", *span, message);
                    self.report(error.with_label(sources[0].1, "first exported here"));
                }
            }
        }
    }

    fn listed_export(&mut self, module: ModuleId, name: Ident) -> Binding {
        let binding = self.own_binding(module, name.name);
        if let Some(target) = binding.target() {
            self.record(name.span, target, None);
        } else if binding.is_empty() {
            let message =
                format!("cannot export `{name}`: this module does not declare or import it");
            let error = Diagnostic::error("unknown-name", name.span, message);
            self.report(self.help_with_unknown(error, module, name, Vec::new()));
        }
        binding
    }

    pub(crate) fn exported_names(&self, module: ModuleId) -> Vec<Name> {
        let mut modules = vec![module];
        let mut next = 0;
        while let Some(&current) = modules.get(next) {
            let stars = self.scopes[current].stars.iter();
            let new: Vec<ModuleId> =
                stars.filter(|star| !modules.contains(star)).copied().collect();
            modules.extend(new);
            next += 1;
        }
        modules.iter().flat_map(|&module| self.scopes[module].exports.keys().copied()).collect()
    }
}

fn namespace(module: ModuleId) -> Binding {
    Binding { ty: Some(TypeDef::Module(module)), value: Some(ValueDef::Module(module)) }
}
