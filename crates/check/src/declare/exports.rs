//! What the entry module shows to its host (host.md 2), and the order of initialisation.

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use super::ValueDef;
use super::imports::Exported;
use crate::ids::{ClassId, FuncId, GlobalId, Id, ModuleId};
use crate::model::{ClassKind, Export, ExportKind, Function, Linkage};
use crate::program::Source;
use crate::{Origin, Program};

impl Program<'_> {
    pub fn exports(&mut self) -> Vec<Export> {
        let mut exports = Vec::new();
        for (name, span, def) in self.exported_values() {
            let kind = match self.through_aliases(def) {
                ValueDef::Functions(set) => self.exported_function(set[0]),
                ValueDef::Global(global) => Some(self.exported_global(global)),
                ValueDef::Class(class) => self.exported_class(class),
                _ => None,
            };
            exports.extend(kind.map(|kind| Export { name, span, kind }));
        }
        exports
    }

    fn exported_values(&self) -> Vec<(Name, Span, ValueDef)> {
        let entry = self.input.entry;
        let first_value = |(exported, span): &(Exported, Span)| match exported {
            Exported::Own(binding) => Some((*span, binding.value.clone()?)),
            Exported::Listed(name) => Some((*span, self.own_binding(entry, name.name).value?)),
            Exported::From(..) => None,
        };
        let exports = self.scopes[entry].exports.iter();
        exports
            .filter_map(|(name, sources)| {
                sources.iter().find_map(first_value).map(|(span, def)| (*name, span, def))
            })
            .collect()
    }

    fn exported_function(&self, function: FuncId) -> Option<ExportKind> {
        let is_intrinsic = matches!(self.functions[function].linkage, Linkage::Intrinsic(_));
        (!is_intrinsic && !self.is_generic(function)).then_some(ExportKind::Function(function))
    }

    /// An annotated arrow function lives in a variable, but is exported as a function.
    fn exported_global(&mut self, global: GlobalId) -> ExportKind {
        let ty = self.global_type(global);
        if self.global_state[global].ready_at > 0 || self.types.as_function(ty).is_none() {
            return ExportKind::Global(global);
        }
        let declared = &self.globals[global];
        let function = Function {
            name: declared.name.to_string(),
            span: declared.span,
            module: declared.module,
            class: None,
            has_receiver: false,
            linkage: Linkage::Defined,
        };
        ExportKind::Function(self.add_function(function, Source::Forward(global)))
    }

    fn exported_class(&mut self, id: ClassId) -> Option<ExportKind> {
        let class = &self.classes[id];
        if class.kind != ClassKind::Class || class.is_abstract || !class.type_params.is_empty() {
            return None;
        }
        Some(ExportKind::Class(class.own_type, *self.constructors(id).first()?))
    }

    /// The functions that initialise every module, in the order in which they run (modules.md 6).
    pub fn initializers(&self) -> Vec<FuncId> {
        let mut visited = vec![false; self.input.modules.len()];
        let mut order = Vec::new();
        let library = self.scopes.ids().filter(|&module| self.origin(module) == Origin::Library);
        for module in library.chain([self.input.entry]) {
            self.visit_module(module, &mut visited, &mut order);
        }
        order
    }

    fn visit_module(&self, module: ModuleId, visited: &mut [bool], order: &mut Vec<FuncId>) {
        if std::mem::replace(&mut visited[module.index()], true) {
            return;
        }
        for specifier in self.input.modules[module.index()].syntax.specifiers() {
            if let Some(imported) = self.imported_module(module, specifier) {
                self.visit_module(imported, visited, order);
            }
        }
        let mut own = self.scopes[module].initializers.clone();
        own.sort_by_key(|&function| self.functions[function].span.start);
        order.extend(own);
    }
}
