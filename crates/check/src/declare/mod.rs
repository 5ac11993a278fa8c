//! Collects what every module declares, imports and exports, before any of it is checked.

mod decorators;
mod enums;
mod exports;
mod headers;
mod imports;
mod items;
mod members;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use crate::ids::*;
use crate::index::Target;
use crate::model::Known;
use crate::program::suggest;
use crate::{Origin, Program};

pub(crate) use decorators::SpecialForm;
pub(crate) use items::{bound_names, distinct_names};
pub(crate) use members::key_of;

/// What a name means as a type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum TypeDef {
    Class(ClassId),
    Enum(EnumId),
    Alias(AliasId),
    Param(ParamId),
    Builtin(Type),
    Array,
    Module(ModuleId),
}

/// What a top-level name means as a value.
#[derive(Clone, PartialEq, Eq)]
pub(crate) enum ValueDef {
    Global(GlobalId),
    Functions(Rc<[FuncId]>),
    Class(ClassId),
    Enum(EnumId),
    Symbol(SymbolId),
    Module(ModuleId),
    /// An import that failed.
    Error,
}

/// What a name means in each namespace.
#[derive(Clone, Default, PartialEq, Eq)]
pub(crate) struct Binding {
    pub ty: Option<TypeDef>,
    pub value: Option<ValueDef>,
}

#[derive(Default)]
pub(crate) struct ModuleScope<'a> {
    pub types: IndexMap<Name, (TypeDef, Span), FxBuildHasher>,
    pub values: IndexMap<Name, (ValueDef, Span), FxBuildHasher>,
    pub exports: IndexMap<Name, Vec<(imports::Exported, Span)>, FxBuildHasher>,
    /// The modules of its `export *`s.
    pub stars: Vec<ModuleId>,
    /// Exports that have been resolved.
    pub resolved: FxHashMap<Name, Binding>,
    pub initializers: Vec<FuncId>,
    /// Sealed classes whose variants are declared once every class of the module is.
    pub sealed: Vec<(ClassId, &'a ast::Class, bool)>,
}

const MAX_SUGGESTIONS: usize = 100;

const KNOWN: [(Known, &str, &str); 14] = [
    (Known::String, "zena:string", "String"),
    (Known::Error, "zena:error", "Error"),
    (Known::Box, "zena:box", "Box"),
    (Known::FixedArray, "zena:fixed-array", "FixedArray"),
    (Known::Bytes, "zena:builtins", "Bytes"),
    (Known::HashMap, "zena:map", "HashMap"),
    (Known::Iterable, "zena:iterator", "Iterable"),
    (Known::Iterator, "zena:iterator", "Iterator"),
    (Known::Comparable, "zena:comparable", "Comparable"),
    (Known::TemplateStringsArray, "zena:template-strings-array", "TemplateStringsArray"),
    (Known::BoundedRange, "zena:range", "BoundedRange"),
    (Known::FromRange, "zena:range", "FromRange"),
    (Known::ToRange, "zena:range", "ToRange"),
    (Known::FullRange, "zena:range", "FullRange"),
];

const BUILTIN_TYPES: [(&str, Type); 13] = [
    ("i32", Type::I32),
    ("u32", Type::U32),
    ("i64", Type::I64),
    ("u64", Type::U64),
    ("f32", Type::F32),
    ("f64", Type::F64),
    ("boolean", Type::BOOLEAN),
    ("bool", Type::BOOLEAN),
    ("void", Type::VOID),
    ("never", Type::NEVER),
    ("any", Type::ANY),
    ("anyref", Type::ANYREF),
    ("ByteArray", Type::BYTE_ARRAY),
];

impl TypeDef {
    pub fn target(self) -> Option<Target> {
        match self {
            TypeDef::Class(id) => Some(Target::Class(id)),
            TypeDef::Enum(id) => Some(Target::Enum(id)),
            TypeDef::Alias(id) => Some(Target::Alias(id)),
            TypeDef::Param(id) => Some(Target::TypeParam(id)),
            TypeDef::Module(id) => Some(Target::Module(id)),
            TypeDef::Builtin(_) | TypeDef::Array => None,
        }
    }
}

impl ValueDef {
    pub fn target(&self) -> Option<Target> {
        match self {
            ValueDef::Global(id) => Some(Target::Global(*id)),
            ValueDef::Functions(ids) => Some(Target::Function(ids[0])),
            ValueDef::Class(id) => Some(Target::Class(*id)),
            ValueDef::Enum(id) => Some(Target::Enum(*id)),
            ValueDef::Symbol(id) => Some(Target::Symbol(*id)),
            ValueDef::Module(id) => Some(Target::Module(*id)),
            ValueDef::Error => None,
        }
    }
}

impl Binding {
    pub fn of_type(def: TypeDef) -> Self {
        Binding { ty: Some(def), value: None }
    }

    pub fn of_value(def: ValueDef) -> Self {
        Binding { ty: None, value: Some(def) }
    }

    pub fn is_empty(&self) -> bool {
        self.ty.is_none() && self.value.is_none()
    }

    pub fn target(&self) -> Option<Target> {
        self.value.as_ref().and_then(ValueDef::target).or(self.ty.and_then(TypeDef::target))
    }
}

impl Program<'_> {
    pub(crate) fn declare_all(&mut self) {
        for _ in &self.input.modules {
            let module = self.scopes.push(ModuleScope::default());
            self.declare_items(module);
        }
        self.bind_imports();
        for (known, module, name) in KNOWN {
            if let Some(class) = self.library_class(module, name) {
                self.known.insert(known, class);
            }
        }
        self.string = self.known_type(Known::String, &[]);
        self.resolve_headers();
        for class in self.classes.ids() {
            self.declare_members(class);
        }
    }

    pub(crate) fn find_type(&mut self, module: ModuleId, name: Name) -> Option<TypeDef> {
        if let Some((def, _)) = self.scopes[module].types.get(&name) {
            return Some(*def);
        }
        let builtin = BUILTIN_TYPES.iter().find(|(builtin, _)| name == *builtin);
        match (builtin, name.as_str()) {
            (Some((_, ty)), _) => Some(TypeDef::Builtin(*ty)),
            (None, "array") => Some(TypeDef::Array),
            (None, "string") => Some(TypeDef::Builtin(self.string)),
            (None, _) => self.predeclared(module, name).ty,
        }
    }

    /// A module's own or imported value, which hides the prelude's.
    pub(crate) fn module_value(&mut self, module: ModuleId, name: Name) -> Option<ValueDef> {
        let def = self.scopes[module].values.get(&name)?.0.clone();
        Some(self.through_aliases(def))
    }

    pub(crate) fn find_value(&mut self, module: ModuleId, name: Name) -> Option<ValueDef> {
        self.module_value(module, name).or_else(|| self.predeclared(module, name).value)
    }

    /// What the prelude, or in a privileged module the built-in functions, call `name`.
    pub(crate) fn predeclared(&mut self, module: ModuleId, name: Name) -> Binding {
        let builtins = self.builtins.filter(|_| self.origin(module) != Origin::User);
        let found = self.prelude.into_iter().chain(builtins).map(|home| self.export(home, name));
        found.into_iter().find(|binding| !binding.is_empty()).unwrap_or_default()
    }

    /// `let t = s;` gives a symbol, or a generic or overloaded function, another name.
    pub(crate) fn through_aliases(&mut self, def: ValueDef) -> ValueDef {
        let mut current = def.clone();
        let mut seen = Vec::new();
        while let ValueDef::Global(global) = current {
            let Some(name) = self.global_state[global].variable.and_then(aliased_name) else {
                return def;
            };
            let module = self.globals[global].module;
            let own = self.scopes[module].values.get(&name).map(|(next, _)| next.clone());
            match own.or_else(|| self.predeclared(module, name).value) {
                Some(next) if !seen.contains(&global) => current = next,
                _ => return def,
            }
            seen.push(global);
        }
        if self.has_no_single_value(&current) { current } else { def }
    }

    /// Whether a name stands for something that a variable can name but not hold.
    pub(crate) fn has_no_single_value(&self, def: &ValueDef) -> bool {
        match def {
            ValueDef::Symbol(_) => true,
            ValueDef::Functions(set) => {
                self.special_form(set[0]).is_none() && (set.len() > 1 || self.is_generic(set[0]))
            }
            _ => false,
        }
    }

    /// Every name that a module can use at its top level.
    pub(crate) fn names_in_scope(&self, module: ModuleId) -> Vec<Name> {
        let scope = &self.scopes[module];
        let own = scope.types.keys().chain(scope.values.keys()).copied();
        let prelude = self.prelude.map(|prelude| self.exported_names(prelude)).unwrap_or_default();
        own.chain(prelude).chain(BUILTIN_TYPES.map(|(name, _)| Name::new(name))).collect()
    }

    /// Adds the import that would bring an unknown name in, or else a name that is close to it.
    pub(crate) fn help_with_unknown(
        &self,
        error: Diagnostic,
        module: ModuleId,
        name: Ident,
        nearby: Vec<Name>,
    ) -> Diagnostic {
        // Each suggestion compares the name with all others, which nobody waits for after so many.
        self.suggestions.set(self.suggestions.get() + 1);
        if self.suggestions.get() > MAX_SUGGESTIONS {
            return error;
        }
        let Some(home) = self.home_of(module, name.name) else {
            return suggest(error, name, nearby.into_iter().chain(self.names_in_scope(module)));
        };
        let import = format!("import {{{name}}} from '{home}';");
        let source = &self.input.modules[module.index()];
        let (at, text) = match (source.syntax.imports.last(), source.syntax.items.first()) {
            (Some(last), _) => (last.span.at_end(), format!("\n{import}")),
            (None, first) => (top_of(source.syntax, first), format!("{import}\n")),
        };
        error.with_fix(format!("add `{import}`"), at, text)
    }

    /// The specifier of a module that exports `name`: one that is imported already, or the library's.
    fn home_of(&self, module: ModuleId, name: Name) -> Option<String> {
        let source = &self.input.modules[module.index()];
        let exports = |specifier: &&ast::StringLit| {
            let target = source.imports.get(&specifier.value);
            target.is_some_and(|&target| self.scopes[target].exports.contains_key(&name))
        };
        let imported = source.syntax.specifiers().find(exports);
        imported
            .map(|found| found.value.clone())
            .or_else(|| (self.input.library_home)(name.as_str()))
    }
}

/// Where a first import goes: before the first item and the comments that belong to it.
fn top_of(module: &ast::Module, first: Option<&ast::Item>) -> Span {
    let start = first.map_or(Span::new(module.file, 0, 0), |item| item.span.at_start());
    let is_doc = |comment: &&ast::Comment| {
        comment.next_token == start.start
            && ["///", "/**"].iter().any(|m| comment.text.starts_with(m))
    };
    module.comments.iter().find(is_doc).map_or(start, |comment| comment.span.at_start())
}

/// The `b` of `let a = b;`.
pub(crate) fn aliased_name(variable: &ast::Variable) -> Option<Name> {
    match (&variable.pattern.kind, &variable.init.without_parens().kind) {
        (ast::PatternKind::Name(_), ast::ExprKind::Name(name))
            if !variable.mutable && variable.ty.is_none() =>
        {
            Some(*name)
        }
        _ => None,
    }
}

pub(crate) fn duplicate(name: Ident, earlier: Span) -> Diagnostic {
    let (first, second) =
        if earlier.start <= name.span.start { (earlier, name.span) } else { (name.span, earlier) };
    Diagnostic::error("duplicate-name", second, format!("`{name}` is already declared"))
        .with_label(first, "first declared here")
}

pub(crate) fn this_refused(span: Span, what: &str) -> Diagnostic {
    Diagnostic::error("this-name-refused", span, format!("{what} cannot be named `this`"))
        .with_note("only a parameter, a local variable, an instance field or a getter can")
}
