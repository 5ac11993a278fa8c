//! Gives each top-level declaration its id and its name in the module's scope.

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::imports::Exported;
use super::{Binding, TypeDef, ValueDef, duplicate, this_refused};
use crate::Program;
use crate::ids::*;
use crate::model::*;
use crate::program::{ClassState, GlobalState, Lazy, Source};
use crate::resolve::{ThisScope, TypeScope};

impl<'a> Program<'a> {
    pub(super) fn declare_items(&mut self, module: ModuleId) {
        for item in &self.input.modules[module.index()].syntax.items {
            match &item.kind {
                ast::ItemKind::Stmt { exported, stmt } => {
                    self.declare_item(module, stmt, *exported)
                }
                ast::ItemKind::ExportNames { names, source } => {
                    self.declare_export_list(module, names, source.as_ref());
                }
                ast::ItemKind::ExportAll { source } => {
                    let target = self.imported_module(module, source);
                    self.scopes[module].stars.extend(target);
                }
            }
        }
        for (class, syntax, exported) in std::mem::take(&mut self.scopes[module].sealed) {
            let is_it = |(source, _): &(Exported, Span)| matches!(source, Exported::Listed(name) if name.name == syntax.name.name);
            let is_exported = exported || self.scopes[module].exports.values().flatten().any(is_it);
            self.declare_variants(class, syntax, is_exported);
        }
    }

    fn declare_item(&mut self, module: ModuleId, stmt: &'a ast::Stmt, exported: bool) {
        let (name, binding) = match &stmt.kind {
            ast::StmtKind::Variable(variable) => {
                return self.declare_variable(module, variable, stmt.span, exported);
            }
            ast::StmtKind::Class(syntax) => {
                (syntax.name, self.declare_class(module, syntax, exported))
            }
            ast::StmtKind::Enum(syntax) => {
                let id = self.declare_enum(syntax);
                (
                    syntax.name,
                    Binding { ty: Some(TypeDef::Enum(id)), value: Some(ValueDef::Enum(id)) },
                )
            }
            ast::StmtKind::Alias(syntax) => {
                let id = self.declare_alias(syntax, &TypeScope::of_module(module));
                (syntax.name, Binding::of_type(TypeDef::Alias(id)))
            }
            ast::StmtKind::Declare(syntax) => {
                let linkage = self.declared_linkage(syntax);
                (syntax.name, self.declare_function(module, syntax.name, &syntax.function, linkage))
            }
            ast::StmtKind::Symbol(name) => {
                let id = self.symbols.push(Symbol { name: name.name, span: name.span });
                (*name, Binding::of_value(ValueDef::Symbol(id)))
            }
            ast::StmtKind::Empty | ast::StmtKind::Error => return,
            _ => {
                self.add_initializer(module, stmt.span, Source::Statement(stmt));
                return;
            }
        };
        self.define(module, name, binding, exported);
    }

    fn declare_function(
        &mut self,
        module: ModuleId,
        name: Ident,
        syntax: &'a ast::Function,
        linkage: Linkage,
    ) -> Binding {
        let (name, span) = (name.to_string(), name.span);
        let function = Function { name, span, module, class: None, has_receiver: false, linkage };
        let id = self.add_function(function, Source::Plain(syntax));
        Binding::of_value(ValueDef::Functions(Rc::new([id])))
    }

    fn declare_variable(
        &mut self,
        module: ModuleId,
        variable: &'a ast::Variable,
        span: Span,
        exported: bool,
    ) {
        let arrow = match (&variable.pattern.kind, &variable.init.without_parens().kind) {
            (ast::PatternKind::Name(name), ast::ExprKind::Arrow(arrow)) if !variable.mutable => {
                Some((*name, &**arrow))
            }
            _ => None,
        };
        if let (Some((name, arrow)), None) = (arrow, &variable.ty) {
            let binding = self.declare_function(module, name, arrow, Linkage::Defined);
            return self.define(module, name, binding, exported);
        }
        let initializer = Some(self.functions.next_id());
        // A function can be used from the first moment, also when a variable holds it.
        let ready_at = if arrow.is_some() { 0 } else { span.end };
        let mut globals = Vec::new();
        for name in distinct_names(&variable.pattern) {
            let is_mutable = variable.mutable;
            let global =
                Global { name: name.name, span: name.span, module, is_mutable, initializer };
            let id = self.add_global(global, ready_at);
            self.global_state[id].variable = Some(variable);
            self.define(module, name, Binding::of_value(ValueDef::Global(id)), exported);
            globals.push(id);
        }
        let span = if arrow.is_some() { Span { start: 0, ..span } } else { span };
        self.add_initializer(module, span, Source::Variable(variable, globals.into()));
    }

    pub(super) fn add_global(&mut self, global: Global, ready_at: u32) -> GlobalId {
        let state = GlobalState { variable: None, field: None, ready_at, ty: None, constant: None };
        self.global_state.push(state);
        self.globals.push(global)
    }

    /// Initialisers run in the order of their spans.
    pub(super) fn add_initializer(
        &mut self,
        module: ModuleId,
        span: Span,
        source: Source<'a>,
    ) -> FuncId {
        let (name, linkage) = ("(top level)".to_owned(), Linkage::Defined);
        let function = Function { name, span, module, class: None, has_receiver: false, linkage };
        let id = self.add_function(function, source);
        self.scopes[module].initializers.push(id);
        id
    }

    fn declare_class(
        &mut self,
        module: ModuleId,
        syntax: &'a ast::Class,
        exported: bool,
    ) -> Binding {
        let kind = syntax.kind;
        let header = TypeScope { this: ThisScope::Header, ..TypeScope::of_module(module) };
        let (params, scope) = self.declare_type_params(&syntax.type_params, &header);
        let id = self.add_class(
            syntax.name,
            kind,
            syntax.modifiers,
            syntax.params.as_deref(),
            params,
            scope,
        );
        self.class_state[id].syntax = Some(syntax);
        for member in &syntax.members {
            if let ast::MemberKind::Symbol(name) = member.kind {
                self.declare_static_symbol(id, name);
            }
        }
        if syntax.modifiers.is_sealed {
            self.scopes[module].sealed.push((id, syntax, exported));
        }
        let is_value = matches!(kind, ClassKind::Class | ClassKind::Extension);
        Binding { ty: Some(TypeDef::Class(id)), value: is_value.then_some(ValueDef::Class(id)) }
    }

    fn declare_static_symbol(&mut self, class: ClassId, name: Ident) {
        let symbols = &self.class_state[class].symbols;
        if let Some(&(_, earlier)) = symbols.iter().find(|(other, _)| *other == name.name) {
            return self.report(duplicate(name, self.symbols[earlier].span));
        }
        let symbol = self.symbols.push(Symbol { name: name.name, span: name.span });
        self.class_state[class].symbols.push((name.name, symbol));
        self.record(name.span, crate::index::Target::Symbol(symbol), None);
    }

    fn add_class(
        &mut self,
        name: Ident,
        kind: ClassKind,
        modifiers: ast::Modifiers,
        case_params: Option<&'a [ast::CaseParam]>,
        type_params: Vec<ParamId>,
        scope: TypeScope,
    ) -> ClassId {
        let id = self.classes.next_id();
        let args: Vec<Type> = type_params.iter().map(|&param| self.types.param(param)).collect();
        let own_type = self.types.class(id, &args);
        let is_case = case_params.is_some();
        let is_final = modifiers.is_final || is_case || kind == ClassKind::Extension;
        let mut bounded = |text: &str, bound| {
            self.params.push(TypeParam {
                name: Name::new(text),
                span: name.span,
                bound: Some(bound),
            })
        };
        let self_type = match kind {
            ClassKind::Interface | ClassKind::Mixin => {
                let unknown = bounded(name.as_str(), own_type);
                self.types.param(unknown)
            }
            ClassKind::Class | ClassKind::Extension => own_type,
        };
        let marker = TypeParam { name: Name::new("this"), span: name.span, bound: Some(self_type) };
        let this_marker = self.params.push(marker);
        let this_type = if is_final { own_type } else { self.types.param(this_marker) };
        self.classes.push(Class {
            name: name.name,
            span: name.span,
            module: scope.module,
            kind,
            is_final,
            is_abstract: modifiers.is_abstract || modifiers.is_sealed,
            is_sealed: modifiers.is_sealed,
            is_case,
            type_params,
            own_type,
            self_type,
            this_type,
            superclass: None,
            mixins: Vec::new(),
            interfaces: Vec::new(),
            on: None,
            members: Vec::new(),
            variants: Vec::new(),
        });
        self.class_state.push(ClassState {
            syntax: None,
            case_params,
            declared_by: None,
            is_misnamed: false,
            this_marker,
            scope,
            symbols: Vec::new(),
            own: Default::default(),
            tables: Lazy::Unknown,
            declared_constructors: Vec::new(),
            constructors: None,
            assigned: None,
        })
    }

    fn declare_variants(&mut self, sealed: ClassId, syntax: &'a ast::Class, exported: bool) {
        let lists = syntax.members.iter().filter_map(|member| match &member.kind {
            ast::MemberKind::Variants(variants) => Some(variants),
            _ => None,
        });
        for variant in lists.flatten() {
            let Some(id) = self.declare_variant(sealed, variant, exported) else { continue };
            self.record(variant.name.span, crate::index::Target::Class(id), None);
            if self.class_state[id].declared_by.is_none()
                && self.classes[sealed].variants.contains(&id)
            {
                self.report(duplicate(variant.name, self.classes[id].span));
            } else {
                self.classes[sealed].variants.push(id);
            }
        }
    }

    fn declare_variant(
        &mut self,
        sealed: ClassId,
        variant: &'a ast::Variant,
        exported: bool,
    ) -> Option<ClassId> {
        let (module, name) = (self.classes[sealed].module, variant.name);
        match self.scopes[module].types.get(&name.name) {
            Some(&(TypeDef::Class(id), _))
                if variant.params.is_none() && self.class_state[id].syntax.is_some() =>
            {
                return Some(id);
            }
            Some(&(def, other)) => {
                let message = format!("the variant `{name}` is already declared in this module");
                let error = Diagnostic::error("variant-clash", name.span, message);
                self.report(error.with_label(other, "the other declaration"));
                if let TypeDef::Class(id) = def {
                    self.class_state[id].is_misnamed = true;
                }
                return None;
            }
            None => {}
        }
        // A variant shares its sealed class's type parameters.
        let params = self.classes[sealed].type_params.clone();
        let scope = self.class_state[sealed].scope.clone();
        let modifiers = ast::Modifiers { is_final: true, ..Default::default() };
        let id = self.add_class(
            name,
            ClassKind::Class,
            modifiers,
            variant.params.as_deref(),
            params,
            scope,
        );
        self.classes[id].superclass = Some(self.classes[sealed].own_type);
        self.class_state[id].declared_by = Some(sealed);
        let binding = Binding { ty: Some(TypeDef::Class(id)), value: Some(ValueDef::Class(id)) };
        self.define(module, name, binding, exported);
        Some(id)
    }

    fn define(&mut self, module: ModuleId, name: Ident, binding: Binding, exported: bool) {
        if name.name == "this" {
            return self.report(this_refused(name.span, "a top-level declaration"));
        }
        if exported {
            let exports = self.scopes[module].exports.entry(name.name).or_default();
            exports.push((Exported::Own(binding.clone()), name.span));
        }
        self.bind(module, name, binding);
    }

    /// Puts a declaration or an import into a module's scope.
    pub(super) fn bind(&mut self, module: ModuleId, name: Ident, binding: Binding) {
        if let Some(target) = binding.target() {
            self.record(name.span, target, None);
        }
        let mut clash = None;
        if let Some(def) = binding.ty {
            let (old, span) =
                *self.scopes[module].types.entry(name.name).or_insert((def, name.span));
            clash = (old != def).then_some(span);
        }
        if let Some(def) = binding.value {
            let entry = self.scopes[module].values.entry(name.name);
            let (old, span) = entry.or_insert((def.clone(), name.span)).clone();
            match self.merge_values(&old, &def) {
                Some(merged) => self.scopes[module].values[&name.name].0 = merged,
                None => clash = Some(span),
            }
        }
        if let Some(earlier) = clash {
            self.report(duplicate(name, earlier));
        }
    }

    /// The one meaning of a name that is given two: the same again, or more overloads.
    pub(super) fn merge_values(&self, old: &ValueDef, new: &ValueDef) -> Option<ValueDef> {
        match (old, new) {
            _ if old == new => Some(old.clone()),
            (ValueDef::Functions(these), ValueDef::Functions(those))
                if self.functions[these[0]].module == self.functions[those[0]].module =>
            {
                let added = those.iter().filter(|id| !these.contains(id));
                Some(ValueDef::Functions(these.iter().chain(added).copied().collect()))
            }
            _ => None,
        }
    }

    /// Overloads must differ in their parameter types.
    pub(crate) fn validate_overloads(&mut self, module: ModuleId) {
        let sets = self.scopes[module].values.iter().filter_map(|(name, (def, _))| match def {
            ValueDef::Functions(set) if set.len() > 1 => Some((*name, set.clone())),
            _ => None,
        });
        for (name, set) in sets.collect::<Vec<_>>() {
            for (i, &later) in set.iter().enumerate() {
                let twin = set[..i].iter().find(|&&earlier| self.same_parameters(earlier, later));
                if let Some(&earlier) = twin {
                    let name = Ident { name, span: self.functions[later].span };
                    let error = duplicate(name, self.functions[earlier].span);
                    self.report(error.with_note("overloads must differ in their parameter types"));
                }
            }
        }
    }
}

/// Like [`bound_names`], without repeats, which checking the pattern reports.
pub(crate) fn distinct_names(pattern: &ast::Pattern) -> Vec<Ident> {
    let (mut names, mut seen) = (bound_names(pattern), rustc_hash::FxHashSet::default());
    names.retain(|name| seen.insert(name.name));
    names
}

/// The names that a declaration's pattern binds, in source order.
pub(crate) fn bound_names(pattern: &ast::Pattern) -> Vec<Ident> {
    use ast::PatternKind::*;
    match &pattern.kind {
        Name(name) => vec![*name],
        As(inner, name) => [bound_names(inner), vec![*name]].concat(),
        Paren(inner) => bound_names(inner),
        Tuple(parts) | And(parts) => parts.iter().flat_map(bound_names).collect(),
        Or(parts) => parts.first().map(bound_names).unwrap_or_default(),
        Record { fields, .. } => fields
            .iter()
            .flat_map(|field| match &field.pattern {
                Some(inner) => bound_names(inner),
                None => vec![field.alias.unwrap_or(field.name)],
            })
            .filter(|name| name.name != "_")
            .collect(),
        Wildcard | Path(_) | Literal(_) | Error => Vec::new(),
    }
}
