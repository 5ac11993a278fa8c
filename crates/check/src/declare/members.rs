//! Gives each member of a class its id and its functions. Their types are resolved later.

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::{TypeDef, ValueDef, this_refused};
use crate::Program;
use crate::ids::*;
use crate::index::Target;
use crate::model::*;
use crate::program::{Lazy, MemberState, Source};

/// A member on its way into the tables.
#[derive(Clone, Copy)]
struct Draft {
    id: MemberId,
    class: ClassId,
    key: MemberKey,
    span: Span,
    modifiers: ast::Modifiers,
}

pub(crate) fn key_of(name: Name) -> MemberKey {
    if name.is_private() { MemberKey::Private(name) } else { MemberKey::Name(name) }
}

impl<'a> Program<'a> {
    pub(super) fn declare_members(&mut self, class: ClassId) {
        let state = &self.class_state[class];
        let (syntax, case_params) = (state.syntax, state.case_params);
        for param in case_params.into_iter().flatten() {
            self.declare_case_param(class, param);
        }
        for member in syntax.iter().flat_map(|syntax| &syntax.members) {
            self.declare_member(class, member);
        }
        if case_params.is_some() {
            self.generate_method(class, "==", Source::CaseEquals);
            self.generate_method(class, "hashCode", Source::CaseHash);
        }
    }

    fn draft(
        &self,
        class: ClassId,
        key: MemberKey,
        span: Span,
        modifiers: ast::Modifiers,
    ) -> Draft {
        Draft { id: self.members.next_id(), class, key, span, modifiers }
    }

    fn declare_case_param(&mut self, class: ClassId, param: &'a ast::CaseParam) {
        let draft = self.draft(class, key_of(param.name.name), param.name.span, Default::default());
        let is_var = param.mutability == Some(ast::Mutability::Var);
        let mutability = if is_var { Mutability::Var } else { Mutability::Let };
        let field = Field { mutability, initializer: None, global: None };
        self.add_member(draft, MemberKind::Field(field), Some(&param.ty));
        self.member_state[draft.id].is_optional = param.optional;
        self.member_state[draft.id].is_case_param = true;
    }

    fn generate_method(&mut self, class: ClassId, name: &str, source: Source<'a>) {
        let key = MemberKey::Name(Name::new(name));
        let mut own = self.class_state[class].own.get(&key).into_iter().flatten();
        if own.all(|&member| self.members[member].is_static) {
            let draft = self.draft(class, key, self.classes[class].span, Default::default());
            let function = self.member_function(draft, Linkage::Defined, source);
            self.add_member(draft, MemberKind::Method(function), None);
        }
    }

    fn declare_member(&mut self, class: ClassId, syntax: &'a ast::Member) {
        let intrinsic = self.member_intrinsic(self.classes[class].module, syntax);
        let name = match &syntax.kind {
            ast::MemberKind::Field(field) => &field.name,
            ast::MemberKind::Accessor(accessor) => &accessor.name,
            ast::MemberKind::Method(method) => &method.name,
            ast::MemberKind::Constructor(constructor) => {
                return self.class_state[class].declared_constructors.push(constructor);
            }
            _ => return,
        };
        let Some(key) = self.member_key(class, name) else { return };
        let mut draft = self.draft(class, key, name.span(), syntax.modifiers);
        if key == MemberKey::Name(Name::new("this")) {
            match &syntax.kind {
                _ if syntax.modifiers.is_static => {
                    return self.report(this_refused(draft.span, "a static member"));
                }
                ast::MemberKind::Method(_) => {
                    return self.report(this_refused(draft.span, "a method"));
                }
                _ => {}
            }
        }
        let in_interface =
            self.classes[class].kind == ClassKind::Interface && !draft.modifiers.is_static;
        let (kind, written) = match &syntax.kind {
            ast::MemberKind::Field(field) if intrinsic.is_some() => {
                let source = Source::Getter(draft.id, None);
                let getter = intrinsic.map(|linkage| self.member_function(draft, linkage, source));
                (MemberKind::Accessor { getter, setter: None }, field.ty.as_ref())
            }
            ast::MemberKind::Field(field) => {
                draft.modifiers.is_abstract |= in_interface;
                (self.declare_field(draft, field, syntax.span), field.ty.as_ref())
            }
            ast::MemberKind::Accessor(accessor) => {
                draft.modifiers.is_abstract |= in_interface;
                (self.declare_accessor(draft, accessor), Some(&accessor.ty))
            }
            ast::MemberKind::Method(method) => {
                let has_body = method.function.body.is_some();
                draft.modifiers.is_abstract |= in_interface && !has_body;
                let linkage = intrinsic.unwrap_or(if has_body {
                    Linkage::Defined
                } else {
                    Linkage::Abstract
                });
                let source = Source::Method(draft.id, &method.function);
                (MemberKind::Method(self.member_function(draft, linkage, source)), None)
            }
            _ => return,
        };
        self.add_member(draft, kind, written);
        if let ast::MemberKind::Field(field) = &syntax.kind {
            self.member_state[draft.id].is_optional = field.optional;
        }
    }

    fn declare_field(&mut self, draft: Draft, syntax: &'a ast::Field, whole: Span) -> MemberKind {
        let setter = syntax.setter.as_ref().and_then(|name| self.member_key(draft.class, name));
        let mutability = match (syntax.mutability, setter) {
            (_, Some(key)) => Mutability::VarThrough(key),
            (Some(ast::Mutability::Var), None) => Mutability::Var,
            (Some(ast::Mutability::Let), None) => Mutability::Let,
            (None, None) => Mutability::Bare,
        };
        if !draft.modifiers.is_static {
            let source = syntax.init.as_ref().map(|init| Source::FieldValue(draft.id, init));
            let initializer =
                source.map(|source| self.member_function(draft, Linkage::Defined, source));
            return MemberKind::Field(Field { mutability, initializer, global: None });
        }
        let module = self.classes[draft.class].module;
        let source = syntax.init.as_ref().map(|init| Source::Static(draft.id, init));
        let initializer = source.map(|source| self.add_initializer(module, whole, source));
        if let Some(function) = initializer {
            self.functions[function].class = Some(draft.class);
        }
        let name = Name::new(&self.qualified(draft.class, draft.key));
        let is_mutable = matches!(mutability, Mutability::Var | Mutability::VarThrough(_));
        let ready_at = if initializer.is_some() { whole.end } else { 0 };
        let global = self.add_global(
            Global { name, span: draft.span, module, is_mutable, initializer },
            ready_at,
        );
        self.global_state[global].field = Some(draft.id);
        MemberKind::Field(Field { mutability, initializer: None, global: Some(global) })
    }

    fn declare_accessor(&mut self, draft: Draft, syntax: &'a ast::Accessor) -> MemberKind {
        let mut half = |part: &ast::AccessorPart, source| {
            let linkage = if part.body.is_some() { Linkage::Defined } else { Linkage::Abstract };
            self.member_function(draft, linkage, source)
        };
        let getter =
            syntax.getter.as_ref().map(|part| half(part, Source::Getter(draft.id, Some(part))));
        let setter = syntax.setter.as_ref().map(|part| half(part, Source::Setter(draft.id, part)));
        MemberKind::Accessor { getter, setter }
    }

    fn member_function(&mut self, draft: Draft, linkage: Linkage, source: Source<'a>) -> FuncId {
        let function = Function {
            name: self.qualified(draft.class, draft.key),
            span: draft.span,
            module: self.classes[draft.class].module,
            class: Some(draft.class),
            has_receiver: !draft.modifiers.is_static,
            linkage,
        };
        self.add_function(function, source)
    }

    fn add_member(&mut self, draft: Draft, kind: MemberKind, written: Option<&'a ast::TypeExpr>) {
        let Draft { id, class, key, span, modifiers } = draft;
        let ast::Modifiers { is_static, is_final, is_abstract, .. } = modifiers;
        self.members.push(Member { key, span, class, kind, is_static, is_final, is_abstract });
        self.member_state.push(MemberState {
            written,
            is_optional: false,
            is_case_param: false,
            constant: None,
            ty: Lazy::Unknown,
            this_use: Default::default(),
        });
        self.classes[class].members.push(id);
        let own = &mut self.class_state[class].own;
        own.entry(key).or_default().push(id);
        if let MemberKind::Field(Field { mutability: Mutability::VarThrough(other), .. }) = kind
            && other != key
        {
            own.entry(other).or_default().push(id);
            self.setter_keys.insert(other);
        }
        if span != self.classes[class].span {
            self.record(span, Target::Member(id), None);
        }
    }

    fn member_key(&mut self, class: ClassId, name: &ast::MemberName) -> Option<MemberKey> {
        match name {
            ast::MemberName::Ident(name) => Some(key_of(name.name)),
            ast::MemberName::Operator(operator, _) => {
                Some(MemberKey::Name(Name::new(operator.as_str())))
            }
            ast::MemberName::Symbol(path) => {
                let module = self.classes[class].module;
                self.resolve_symbol(module, Some(class), &path.segments).map(MemberKey::Symbol)
            }
        }
    }

    /// The symbol that `s`, `Owner.s`, `module.s` or `module.Owner.s` names.
    pub(crate) fn resolve_symbol(
        &mut self,
        module: ModuleId,
        inside: Option<ClassId>,
        path: &[Ident],
    ) -> Option<SymbolId> {
        let (&name, prefix) = path.split_last()?;
        let scope = crate::resolve::TypeScope::of_module(module);
        let owner =
            if prefix.is_empty() { None } else { Some(self.resolve_type_name(prefix, &scope)?) };
        let def = match owner {
            Some(TypeDef::Class(class)) => {
                self.static_symbol(class, name.name).map(ValueDef::Symbol)
            }
            Some(TypeDef::Module(home)) => {
                self.import_name(home, name).value.map(|def| self.through_aliases(def))
            }
            Some(_) => None,
            None => {
                let own = inside.and_then(|class| self.static_symbol(class, name.name));
                own.map(ValueDef::Symbol).or_else(|| self.find_value(module, name.name))
            }
        };
        match def {
            Some(ValueDef::Symbol(symbol)) => {
                self.record(name.span, Target::Symbol(symbol), None);
                return Some(symbol);
            }
            Some(ValueDef::Error) => {}
            _ => {
                let error = Diagnostic::error(
                    "not-a-symbol",
                    name.span,
                    format!("`{name}` is not a symbol"),
                );
                self.report(error.with_note(format!("a symbol is declared with `symbol {name};`")));
            }
        }
        None
    }

    pub(crate) fn static_symbol(&mut self, class: ClassId, name: Name) -> Option<SymbolId> {
        let supertypes = self.supertypes(self.classes[class].own_type);
        let owners = supertypes.iter().filter_map(|&ty| self.types.class_id(ty));
        let mut symbols = owners.flat_map(|owner| &self.class_state[owner].symbols);
        symbols.find(|(other, _)| *other == name).map(|(_, symbol)| *symbol)
    }

    /// A member's name as it is written.
    pub fn key_text(&self, key: MemberKey) -> String {
        match key {
            MemberKey::Name(name) if name.as_str().starts_with(['[', '+', '=']) => {
                format!("operator {name}")
            }
            MemberKey::Name(name) | MemberKey::Private(name) => name.as_str().to_owned(),
            MemberKey::Symbol(symbol) => format!(":{}", self.symbols[symbol].name),
        }
    }

    pub(crate) fn qualified(&self, class: ClassId, key: MemberKey) -> String {
        [self.classes[class].name.as_str(), ".", &self.key_text(key)].concat()
    }

    /// `Class.member`
    pub(crate) fn member_name(&self, member: MemberId) -> String {
        self.qualified(self.members[member].class, self.members[member].key)
    }
}
