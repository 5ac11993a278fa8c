//! Selecting a member of a value, a class, an enum, a module or `super`.

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, ast};

use super::Checker;
use super::access::{Access, Property};
use super::scopes::Meaning;
use crate::Origin;
use crate::classes::Found;
use crate::declare::{TypeDef, ValueDef};
use crate::ids::{ClassId, EnumId, ModuleId, Type};
use crate::index::Target;
use crate::model::MemberKey;
use crate::program::suggest;
use crate::tree::{Expr, ExprKind, Part};
use crate::types::{Literal, TypeKind};

/// The members of the library's arrays and strings that an extension's own never hide. The
/// library gained its others later, and programs had already given their extensions such names.
const ORIGINAL_MEMBERS: [&str; 15] = [
    "length",
    "[]",
    "[]=",
    "+",
    "==",
    "map",
    "push",
    "pop",
    "getByteAt",
    "sliceBytes",
    "copy",
    "copyBytesTo",
    "startsWith",
    "endsWith",
    "contains",
];

fn private_outside_class(text: &str, span: Span) -> Diagnostic {
    let message =
        format!("`{text}` is private, so it can be used only inside the class that declares it");
    Diagnostic::error("private-outside-class", span, message)
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn member(&mut self, owner: Access, key: MemberKey, name: Ident) -> Access {
        match owner {
            // The parser has reported the missing name.
            _ if name.as_str().is_empty() => Access::Value(Expr::error(name.span)),
            Access::Class(class) => self.class_member(class, key, name),
            Access::Enum(id) => Access::Value(self.enum_member(id, name)),
            Access::Module(module) => self.module_member(module, name),
            Access::Super => self.super_member(key, name),
            Access::Value(value) if name.name == "this" && value.ty != Type::ERROR => {
                let error = Diagnostic::error(
                    "this-not-a-selector",
                    name.span,
                    "`.this` follows only the name of the enclosing class",
                );
                Access::Value(self.fail(
                    error.with_note("a field or getter named `this` is private to its class"),
                ))
            }
            Access::Value(value) => self.value_member(value, key, name),
            other => other,
        }
    }

    pub(super) fn value_member(&mut self, mut value: Expr, key: MemberKey, name: Ident) -> Access {
        let (span, holder) = (value.span.to(name.span), self.bound_of(value.ty));
        if let MemberKey::Name(field) = key
            && let Some((position, ty)) = self.record_field(holder, field)
        {
            let read = self.narrowed(
                ExprKind::Element(Box::new(value.converted(holder)), position).at(ty, span),
            );
            self.record(name.span, Target::RecordField(field), Some(read.ty));
            return Access::Value(read);
        }
        let found = self.members_of_value(&mut value, key);
        if !found.is_empty() {
            return self.member_access(value, found, key, name.span);
        }
        let holder = self.member_holder(value.ty);
        if self.types.class_id(holder).is_some_and(|class| self.lacks_an_ancestor(class)) {
            return Access::Value(Expr::error(span));
        }
        Access::Value(self.absorbed(&[&value], span).unwrap_or_else(|| {
            let error = self.no_member(&value, key, name);
            self.fail(error)
        }))
    }

    /// The members of a value under a key. `value` becomes the view of it that has them.
    pub(super) fn members_of_value(&mut self, value: &mut Expr, key: MemberKey) -> Vec<Found> {
        let found = self.members_of_type(value.ty, key);
        let extension = self
            .class
            .map(|class| self.classes[class].own_type)
            .filter(|&own| self.is_extension(own));
        if let Some(own) =
            extension.filter(|_| self.is_instance(value) && self.yields_to_extension(&found, key))
        {
            let own_members = self.members_of_type(own, key);
            if !own_members.is_empty() {
                *value = self.instance(value.span);
                return own_members;
            }
        }
        // Narrowing to an interface, or to several classes, takes no members away.
        if found.is_empty()
            && value.ty != Type::NEVER
            && let Some(declared) = self.unnarrowed(value)
        {
            let found = self.members_of_type(declared.ty, key);
            if !found.is_empty() {
                *value = declared;
            }
            return found;
        }
        found
    }

    fn yields_to_extension(&self, found: &[Found], key: MemberKey) -> bool {
        let Some(found) = found.first() else { return true };
        let home = self.classes[self.members[found.member()].class].module;
        self.origin(home) == Origin::Library
            && self.origin(self.module) != Origin::Library
            && matches!(key, MemberKey::Name(name) if !ORIGINAL_MEMBERS.contains(&name.as_str()))
    }

    pub(super) fn members_of_type(&mut self, ty: Type, key: MemberKey) -> Vec<Found> {
        match (key, self.class) {
            (MemberKey::Private(_), Some(class)) => self.private_members(class, ty, key),
            (MemberKey::Private(_), None) => Vec::new(),
            _ => self.find_members(ty, key),
        }
    }

    pub(super) fn member_access(
        &mut self,
        receiver: Expr,
        mut found: Vec<Found>,
        key: MemberKey,
        span: Span,
    ) -> Access {
        let first = found[0].member();
        self.record(span, Target::Member(first), None);
        if self.is_method(first) {
            return Access::Methods(receiver, found, span);
        }
        Access::Property(Box::new(Property { receiver, found: found.swap_remove(0), key, span }))
    }

    pub(super) fn nullable_receiver(&mut self, value: &Expr, operator: &str) -> Diagnostic {
        let message = format!("this is `{}`, so it may be null", self.display(value.ty));
        let error = Diagnostic::error("nullable-access", value.span, message);
        let error = error.with_note(format!("test it with `!= null` first, or use `{operator}`"));
        match &value.kind {
            kind if kind.as_member_call().is_some_and(|(read, _)| read.part == Part::Get) => error
                .with_note(
                    "only immutable fields narrow: copy any other into a `let` and test that",
                ),
            _ => error,
        }
    }

    fn no_member(&mut self, value: &Expr, key: MemberKey, name: Ident) -> Diagnostic {
        let (shown, text) = (self.display(value.ty), self.key_text(key));
        let holder = self.member_holder(value.ty);
        if self.types.has_null(holder) {
            return self.nullable_receiver(value, "?.");
        }
        if matches!(key, MemberKey::Private(_)) && self.class.is_none() {
            return private_outside_class(&text, name.span);
        }
        let help = match self.types.kind(holder) {
            TypeKind::Class(..) | TypeKind::Record(_) => {
                return self.unknown_member(holder, key, name);
            }
            TypeKind::Union(_) => "a union has no members: narrow it with `is` or `match` first",
            TypeKind::Tuple(_) | TypeKind::Inline(_) => {
                "a tuple is indexed, as in `pair[0]`, or destructured"
            }
            TypeKind::Any | TypeKind::AnyRef => "test its type with `is`, or cast it with `as`",
            TypeKind::Param(_) => "a type parameter has only the members of its bound",
            _ => "only classes, interfaces, records and arrays have members",
        };
        Diagnostic::error("no-members", name.span, format!("`{shown}` has no member `{text}`"))
            .with_note(help)
    }

    fn unknown_member(&mut self, holder: Type, key: MemberKey, name: Ident) -> Diagnostic {
        let (shown, text) = (self.display(holder), self.key_text(key));
        let class = self.types.class_id(holder);
        if let Some(class) = class.filter(|&class| !self.static_members(class, key).is_empty()) {
            let message =
                format!("`{text}` is static, so it cannot be reached through an instance");
            let error = Diagnostic::error("static-through-instance", name.span, message);
            return error.with_note(format!("write `{}.{text}`", self.classes[class].name));
        }
        let message = format!("`{shown}` has no member `{text}`");
        if let MemberKey::Symbol(_) = key {
            return Diagnostic::error("unknown-symbol-member", name.span, message);
        }
        let error = Diagnostic::error("unknown-member", name.span, message);
        match class.and_then(|class| self.class_state[class].own.get(&key)) {
            Some(members) => {
                error.with_label(self.members[members[0]].span, "only its own class can use this")
            }
            None => suggest(error, name, self.member_names(holder)),
        }
    }

    fn class_member(&mut self, class: ClassId, key: MemberKey, name: Ident) -> Access {
        if name.name == "this" {
            return self.qualified_this(class, name.span);
        }
        let is_visible = !matches!(key, MemberKey::Private(_)) || self.class == Some(class);
        let statics = self.static_members(class, key);
        if is_visible && !statics.is_empty() {
            return self.static_access(statics, key, name.span);
        }
        if let (MemberKey::Name(_), Some(symbol)) = (key, self.static_symbol(class, name.name)) {
            return self.definition(ValueDef::Symbol(symbol), name);
        }
        let (own, shown, text) =
            (self.classes[class].own_type, self.classes[class].name, self.key_text(key));
        let found = self.members_of_type(own, key);
        // A unit variant's name is also its object.
        if self.class_state[class].declared_by.is_some()
            && !self.classes[class].is_case
            && !found.is_empty()
        {
            let object = self.read(Access::Class(class), None, name.span);
            return self.value_member(object, key, name);
        }
        if found.first().is_some_and(|found| self.is_method(found.member())) {
            return Access::Unbound(class, key, name.span);
        }
        if !is_visible && self.class.is_none() {
            return Access::Value(self.fail(private_outside_class(&text, name.span)));
        }
        let error = Diagnostic::error(
            "unknown-member",
            name.span,
            format!("`{shown}` has no static member `{text}`"),
        );
        let is_variant = self.classes[class]
            .variants
            .iter()
            .any(|&variant| self.classes[variant].name == name.name);
        let error = match found.first() {
            Some(found) => {
                error.with_label(self.members[found.member()].span, "this belongs to an instance")
            }
            None if is_variant => {
                error.with_note(format!("a variant is named on its own: write `{name}`"))
            }
            None => suggest(error, name, self.member_names(own)),
        };
        Access::Value(self.fail(error))
    }

    fn enum_member(&mut self, id: EnumId, name: Ident) -> Expr {
        let declared = &self.enums[id];
        let Some(position) = declared.members.iter().position(|member| member.name == name.name)
        else {
            let error = Diagnostic::error(
                "unknown-member",
                name.span,
                format!("`{}` has no member `{name}`", declared.name),
            );
            let error = suggest(error, name, declared.members.iter().map(|member| member.name));
            return self.fail(error);
        };
        let kind = match declared.members[position].value {
            Literal::String(text) => ExprKind::String(text.as_str().into()),
            Literal::Int(value) => ExprKind::Int(value.into()),
            Literal::Float(_) | Literal::Boolean(_) => ExprKind::Error,
        };
        let ty = self.types.intern(TypeKind::Enum(id));
        self.record(name.span, Target::EnumMember(id, position), Some(ty));
        kind.at(ty, name.span)
    }

    fn module_member(&mut self, module: ModuleId, name: Ident) -> Access {
        let binding = self.import_name(module, name);
        match (binding.value, binding.ty) {
            (Some(def), _) => {
                let def = self.through_aliases(def);
                self.definition(def, name)
            }
            (None, Some(def)) => self.type_access(def, name),
            (None, None) => Access::Value(Expr::error(name.span)),
        }
    }

    fn super_member(&mut self, key: MemberKey, name: Ident) -> Access {
        if self.class.is_some_and(|class| self.lacks_an_ancestor(class)) {
            return Access::Value(Expr::error(name.span));
        }
        let has_parent = |class: &ClassId| {
            let class = &self.classes[*class];
            class.superclass.is_some()
                || !class.mixins.is_empty()
                || (class.on.is_some() && !class.is_final)
        };
        let Some(class) = self.class.filter(has_parent).filter(|_| self.body.receiver.is_some())
        else {
            return self.refuse(
                "misplaced-super",
                name.span,
                "`super` belongs in the instance members of a class that has a superclass",
            );
        };
        let (instance, found) = (self.instance(name.span), self.super_members(class, key));
        if found.is_empty() {
            let message = format!(
                "`{}` inherits no member `{}`",
                self.classes[class].name,
                self.key_text(key)
            );
            return self.refuse("unknown-member", name.span, message);
        }
        self.member_access(instance, found, key, name.span)
    }

    /// Regroups `xs.:Iterable.iterator`, where the last names belong to the symbol.
    pub(super) fn symbol_path(
        &mut self,
        syntax: &'a ast::Expr,
    ) -> Option<(&'a ast::Expr, Vec<Ident>)> {
        let ast::ExprKind::Member { object, name, optional: false } = &syntax.kind else {
            return None;
        };
        let (object, mut path) = match &object.kind {
            ast::ExprKind::SymbolMember { object, name } => (&**object, vec![*name]),
            ast::ExprKind::Member { object: inner, name: second, .. } => match &inner.kind {
                ast::ExprKind::SymbolMember { object, name } => (&**object, vec![*name, *second]),
                _ => return None,
            },
            _ => return None,
        };
        let mut owner = self.program.lookup_type(path[0].name, &self.type_scope)?;
        if let (TypeDef::Module(module), Some(second)) = (owner, path.get(1)) {
            owner = self.export(module, second.name).ty?;
        } else if path.len() > 1 {
            return None;
        }
        let continues = match owner {
            TypeDef::Module(module) => self.export(module, name.name).ty.is_none(),
            TypeDef::Class(_) => true,
            _ => false,
        };
        path.push(*name);
        continues.then_some((object, path))
    }

    pub(super) fn symbol_member(&mut self, object: &'a ast::Expr, path: &[Ident]) -> Access {
        let owner = self.owner(object, false);
        let (name, module, class) = (path[path.len() - 1], self.module, self.class);
        let symbol = match self.scopes.get(name.name).filter(|_| path.len() == 1) {
            Some((Meaning::Alias(ValueDef::Symbol(symbol)), ..)) => Some(symbol),
            Some(_) => {
                return self.refuse(
                    "not-a-symbol",
                    name.span,
                    format!("`{name}` is a variable, not a symbol"),
                );
            }
            None => self.resolve_symbol(module, class, path),
        };
        let recorded = self.index.occurrences.len();
        let access = symbol.map(|symbol| self.member(owner, MemberKey::Symbol(symbol), name));
        self.index.occurrences.truncate(recorded);
        access.unwrap_or(Access::Value(Expr::error(name.span)))
    }
}
