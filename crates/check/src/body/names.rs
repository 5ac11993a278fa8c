//! What a bare name means: a variable, a declaration, or a member (this.md 3).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, ast};

use super::Checker;
use super::access::Access;
use super::scopes::Meaning;
use crate::Origin;
use crate::declare::{TypeDef, ValueDef, bound_names};
use crate::ids::{ClassId, MemberId, Type};
use crate::index::{Route, Target};
use crate::model::{MemberKey, MemberKind};
use crate::tree::{Expr, ExprKind, Part};
use crate::types::TypeKind;

pub(crate) fn this_without_members(span: Span) -> Diagnostic {
    Diagnostic::error(
        "this-without-members",
        span,
        "something named `this` cannot be `any` or `anyref`",
    )
    .with_note("bare names are looked up in it, and those types have no members")
}

impl Checker<'_, '_> {
    /// `arguments` is how many the name is called with, if it is called.
    pub(super) fn name(&mut self, name: Ident, arguments: Option<usize>) -> Access {
        if let Some(found) = self.local_name(name) {
            return found;
        }
        let module = self.module;
        match name.as_str() {
            "this" => return self.this(name.span),
            "_" => {
                return self.refuse(
                    "misplaced-hole",
                    name.span,
                    "`_` is a value only in the hole of an inline tuple",
                );
            }
            "__LOCATION__" => {
                let ty = self.program.types.nullable(self.program.string);
                return Access::Value(ExprKind::CallerLocation.at(ty, name.span));
            }
            _ => {}
        }
        if let Some(def) = self.module_value(module, name.name) {
            return self.definition(def, name);
        }
        let own_type = self.own_binding(module, name.name).ty;
        // A program's own interface is not a value, but `Box.get` means its member all the same.
        let is_hidden = |def: &ValueDef| {
            matches!((def, own_type), (ValueDef::Class(_), Some(TypeDef::Class(_))))
        };
        if let Some(def) = self.predeclared(module, name.name).value.filter(|def| !is_hidden(def)) {
            self.warn_of_hidden_member(name);
            return self.definition(def, name);
        }
        let found = self.bare_member(name, arguments).or_else(|| self.later_function(name));
        found.or_else(|| self.type_as_owner(name)).unwrap_or_else(|| self.unknown_name(name))
    }

    fn local_name(&mut self, name: Ident) -> Option<Access> {
        let declared = self.scopes.get(name.name);
        if let Some(found) =
            self.enclosing_function(name, declared.as_ref().map_or(0, |(.., depth)| *depth))
        {
            return Some(found);
        }
        let (meaning, span, _) = declared?;
        Some(self.meaning(meaning, span, name))
    }

    pub(super) fn meaning(&mut self, meaning: Meaning, declared: Span, name: Ident) -> Access {
        match meaning {
            Meaning::Local(local) => Access::Local(local),
            Meaning::Alias(def) => self.definition(def, name),
            Meaning::Piped(value) => Access::Value(Expr { span: name.span, ..*value }),
            Meaning::Generic(lambda, signature) => {
                self.record(name.span, Target::Local(declared), None);
                Access::Generic(lambda, signature)
            }
        }
    }

    pub(super) fn definition(&mut self, def: ValueDef, name: Ident) -> Access {
        if let Some(target) = def.target() {
            self.record(name.span, target, None);
        }
        match def {
            ValueDef::Global(global) => Access::Global(global, name.span),
            ValueDef::Functions(set) => Access::Functions(set, name.span),
            ValueDef::Class(class) => Access::Class(class),
            ValueDef::Enum(id) => Access::Enum(id),
            ValueDef::Symbol(_) => Access::Symbol,
            ValueDef::Module(module) => Access::Module(module),
            ValueDef::Error => Access::Value(Expr::error(name.span)),
        }
    }

    /// An interface, or an alias of a class or enum, still has members to name.
    fn type_as_owner(&mut self, name: Ident) -> Option<Access> {
        let def = self.program.lookup_type(name.name, &self.type_scope)?;
        Some(self.type_access(def, name))
    }

    pub(super) fn type_access(&mut self, def: TypeDef, name: Ident) -> Access {
        if let Some(target) = def.target() {
            self.record(name.span, target, None);
        }
        let ty = match def {
            TypeDef::Class(class) => return Access::Class(class),
            TypeDef::Builtin(ty) => ty,
            TypeDef::Alias(alias) if !self.aliases[alias].syntax.distinct => self.alias_body(alias),
            _ => Type::VOID,
        };
        match *self.types.kind(ty) {
            TypeKind::Class(class, _) => Access::Class(class),
            TypeKind::Enum(id) => Access::Enum(id),
            TypeKind::Error => Access::Value(Expr::error(name.span)),
            _ => self.refuse("not-a-value", name.span, format!("`{name}` is a type, not a value")),
        }
    }

    pub(super) fn refuse(
        &mut self,
        code: &'static str,
        span: Span,
        message: impl Into<String>,
    ) -> Access {
        Access::Value(self.error(code, span, message))
    }

    /// `this`, when no variable has that name.
    fn this(&mut self, span: Span) -> Access {
        if let Some(delegate) = self.delegate(span) {
            return delegate;
        }
        let this = self.plain_this(span);
        if let (Some(class), true) = (self.class, self.has_instance) {
            self.record(span, Target::Instance(class), Some(this.ty));
        }
        Access::Value(this)
    }

    /// The instance as the code sees it: narrowed, and in an extension as the type that it extends.
    fn plain_this(&mut self, span: Span) -> Expr {
        let instance = self.instance(span);
        let viewed = self.wrapped(instance.ty).unwrap_or(instance.ty);
        self.narrowed(instance.converted(viewed))
    }

    /// The field or getter named `this` that the enclosing class declares.
    fn delegate(&mut self, span: Span) -> Option<Access> {
        let class = self.class.filter(|_| self.has_instance)?;
        let key = MemberKey::Name(self.this_name);
        self.class_state[class].own.get(&key)?;
        let instance = self.instance(span);
        let found = self.find_members(instance.ty, key);
        (!found.is_empty()).then(|| self.member_access(instance, found, key, span))
    }

    /// The current instance, whatever `this` has been declared to mean.
    pub(super) fn instance(&mut self, span: Span) -> Expr {
        let place = match (self.body.receiver, self.class) {
            (Some(receiver), _) if self.has_instance => return self.local(receiver, span),
            (Some(_), _) => "before the initializer list has run",
            (None, Some(_)) => "in a static member",
            (None, None) => "outside a class",
        };
        self.error("no-instance", span, format!("there is no instance for `this` to mean {place}"))
    }

    /// Whether an expression is the current instance.
    pub(super) fn is_instance(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(local) => self.body.receiver == Some(*local),
            ExprKind::Convert(inner) => self.is_instance(inner),
            _ => false,
        }
    }

    /// `C.this`
    pub(super) fn qualified_this(&mut self, class: ClassId, span: Span) -> Access {
        if self.class == Some(class) && self.body.receiver.is_some() {
            let instance = self.instance(span);
            self.record(span, Target::Instance(class), Some(instance.ty));
            return Access::Value(self.narrowed(instance));
        }
        let name = self.classes[class].name;
        self.refuse(
            "foreign-this",
            span,
            format!("`{name}.this` is legal only inside the instance members of `{name}`"),
        )
    }

    /// The value of the innermost declared `this`.
    fn declared_this(&mut self, span: Span) -> Option<Expr> {
        let recorded = self.index.occurrences.len();
        let access = match self.scopes.get(self.this_name) {
            Some((Meaning::Local(local), ..)) => Access::Local(local),
            _ => self.delegate(span)?,
        };
        let value = self.read(access, None, span);
        self.index.occurrences.truncate(recorded);
        Some(value)
    }

    /// Steps 2 and 3 of the lookup: the enclosing class's members, then those of a declared `this`.
    fn bare_member(&mut self, name: Ident, arguments: Option<usize>) -> Option<Access> {
        let own = self.own_member(name);
        let own_takes =
            own.as_ref().is_some_and(|own| arguments.is_none_or(|count| self.takes(own, count)));
        let delegated = if own_takes { None } else { self.delegated_member(name) };
        let (access, route) = match (delegated, own, self.class) {
            (Some((access, ty)), ..) => (access, Route::DeclaredThis(ty)),
            (None, Some(own), Some(class)) => (own, Route::Instance(class)),
            _ => return None,
        };
        if let Some(last) = self.index.occurrences.last_mut().filter(|last| last.span == name.span)
        {
            last.route = Some(route);
        }
        Some(access)
    }

    fn own_member(&mut self, name: Ident) -> Option<Access> {
        let (class, key) = (self.class?, MemberKey::Name(name.name));
        let statics = self.static_members(class, key);
        if self.has_instance {
            let mut this = self.plain_this(name.span);
            let found = self.members_of_value(&mut this, key);
            if !found.is_empty() {
                return Some(self.member_access(this, found, key, name.span));
            }
        }
        (!statics.is_empty()).then(|| self.static_access(statics, key, name.span))
    }

    fn delegated_member(&mut self, name: Ident) -> Option<(Access, Type)> {
        let (this, problems) = self.quietly(|checker| checker.declared_this(name.span));
        let mut this = this?;
        let (ty, key) = (this.ty, MemberKey::Name(name.name));
        let present = self.types.without_null(ty);
        let has_it = ty == Type::ERROR
            || self.record_field(present, name.name).is_some()
            || !self.members_of_value(&mut this, key).is_empty()
            || !self.find_members(present, key).is_empty();
        has_it.then(|| {
            self.diagnostics.extend(problems);
            (self.value_member(this, key, name), ty)
        })
    }

    fn takes(&mut self, access: &Access, count: usize) -> bool {
        match access {
            Access::Methods(_, found, _) => {
                found.iter().any(|found| self.found_method(found).takes(count))
            }
            Access::Functions(set, _) => set.iter().any(|&function| {
                let head = self.head(function);
                (head.required..=head.params.len()).contains(&count)
            }),
            Access::Property(property) => {
                let ty = self.found_property(&property.found, Part::Get);
                self.types
                    .as_function(ty)
                    .is_some_and(|f| (f.required..=f.params.len()).contains(&count))
            }
            _ => true,
        }
    }

    fn warn_of_hidden_member(&mut self, name: Ident) {
        let may_have_members = self.class.is_some() || self.scopes.get(self.this_name).is_some();
        if !may_have_members || self.origin(self.module) == Origin::Library {
            return;
        }
        let recorded = self.index.occurrences.len();
        let (hidden, _) = self.quietly(|checker| checker.bare_member(name, None));
        self.index.occurrences.truncate(recorded);
        let qualifier = match (hidden, self.class) {
            (Some(Access::Methods(..) | Access::Property(_)), _) => "this".to_owned(),
            (Some(Access::Functions(..) | Access::Static(..)), Some(class)) => {
                self.classes[class].name.to_string()
            }
            _ => return,
        };
        let message =
            format!("`{name}` means the prelude's here, and hides the member of that name");
        let warning = Diagnostic::warning("prelude-hides-member", name.span, message);
        self.report(warning.with_fix(
            format!("write `{qualifier}.{name}` for the member"),
            name.span,
            format!("{qualifier}.{name}"),
        ));
    }

    fn unknown_name(&mut self, name: Ident) -> Access {
        if name.name == "$" {
            return self.refuse(
                "misplaced-pipe-value",
                name.span,
                "`$` means something only on the right of `|>`",
            );
        }
        if let Some(declared) = self.later_declaration(name) {
            let error = Diagnostic::error(
                "used-before-declaration",
                name.span,
                format!("`{name}` is used before its declaration"),
            );
            return Access::Value(
                self.fail(error.with_label(declared, "its scope starts after this")),
            );
        }
        let mut nearby = self.scopes.names();
        let mut places =
            vec!["the local scopes".to_owned(), "the module".to_owned(), "the prelude".to_owned()];
        if let Some(class) = self.class {
            let own = self.classes[class].own_type;
            if !self.has_instance && !self.find_members(own, MemberKey::Name(name.name)).is_empty()
            {
                return Access::Value(self.instance(name.span));
            }
            nearby.extend(self.member_names(own));
            places.push(format!("the members of `{}`", self.classes[class].name));
        }
        if let (Some(this), _) = self.quietly(|checker| checker.declared_this(name.span)) {
            nearby.extend(self.member_names(this.ty));
            places.push(format!("the members of `this`, which is `{}`", self.display(this.ty)));
        }
        let error = Diagnostic::error("unknown-name", name.span, format!("unknown name `{name}`"));
        let error = self.help_with_unknown(error, self.module, name, nearby);
        Access::Value(self.fail(error.with_note(format!("searched {}", places.join(", ")))))
    }

    fn later_declaration(&self, name: Ident) -> Option<Span> {
        let later = self.scopes.open.iter().rev().flat_map(|scope| {
            let current = scope.statements.partition_point(|stmt| stmt.span.end < name.span.end);
            scope.statements[current..].iter().take(if self.diagnostics.len() < 100 {
                200
            } else {
                0
            })
        });
        let mut declared = later.flat_map(|stmt| match &stmt.kind {
            ast::StmtKind::Variable(variable) => bound_names(&variable.pattern),
            _ => Vec::new(),
        });
        declared.find(|other| other.name == name.name).map(|other| other.span)
    }

    /// `C.m` for static members.
    pub(super) fn static_access(
        &mut self,
        members: Vec<MemberId>,
        key: MemberKey,
        span: Span,
    ) -> Access {
        self.record(span, Target::Member(members[0]), None);
        let function = |&member: &MemberId| match self.members[member].kind {
            MemberKind::Method(function) => Some(function),
            _ => None,
        };
        match function(&members[0]) {
            Some(_) => Access::Functions(members.iter().filter_map(function).collect(), span),
            None => Access::Static(members[0], key, span),
        }
    }
}
