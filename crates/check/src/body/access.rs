//! Names, members and indexes: first what they refer to, then reading it (expressions.md 4.3).

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::arguments::Argument;
use super::calls::Site;
use super::flow::Flow;
use super::{Checker, DROPPED, Expected};
use crate::classes::Found;
use crate::declare::key_of;
use crate::ids::*;
use crate::index::{Occurrence, Target};
use crate::model::{ClassKind, MemberKey, MemberKind, Signature};
use crate::program::Source;
use crate::tree::{Callee, Dispatch, Expr, ExprKind, Part};
use crate::types::TypeKind;

/// What a name or a member expression refers to. A span is that of the last name.
pub(super) enum Access {
    Value(Expr),
    Local(LocalId),
    Global(GlobalId, Span),
    Property(Box<Property>),
    /// A static field or accessor, and the name that it was reached by.
    Static(MemberId, MemberKey, Span),
    Methods(Expr, Vec<Found>, Span),
    Functions(Rc<[FuncId]>, Span),
    Generic(LambdaId, Rc<Signature>),
    /// `C.m` for an instance method.
    Unbound(ClassId, MemberKey, Span),
    Class(ClassId),
    Enum(EnumId),
    Module(ModuleId),
    Symbol,
    Super,
}

#[derive(Clone)]
pub(super) struct Property {
    pub receiver: Expr,
    pub found: Found,
    /// The name that it was reached by.
    pub key: MemberKey,
    pub span: Span,
}

/// One `?` of an optional chain.
pub(super) struct NullTest {
    steps: Vec<Expr>,
    value: Expr,
    skipped: Flow,
}

impl<'a> Checker<'_, 'a> {
    /// A name with its suffixes. A null at any `?` among them skips the rest.
    pub(super) fn chain(&mut self, syntax: &'a ast::Expr, expected: Expected) -> Expr {
        let mark = self.chain.len();
        let last = self.link(syntax, expected);
        if self.chain.len() == mark {
            return last;
        }
        let span = syntax.span;
        let mut result = match last.ty {
            Type::VOID | Type::ERROR => last,
            ty if expected == DROPPED && !self.types.is_inline(ty) => last.dropped(),
            _ => {
                let last = self.stored(last);
                let ty = self.types.nullable(last.ty);
                last.converted(ty)
            }
        };
        let ty = match result.ty {
            Type::NEVER if expected == DROPPED => Type::VOID,
            Type::NEVER => Type::NULL,
            ty => ty,
        };
        for test in self.chain.split_off(mark).into_iter().rev() {
            let null =
                if ty == Type::VOID { Expr::nothing(span) } else { ExprKind::Zero.at(ty, span) };
            result = Expr { span, ..test.value.null_test().choose(null, result) }.after(test.steps);
            self.merge_in(test.skipped);
        }
        result
    }

    /// One link of a chain.
    fn link(&mut self, syntax: &'a ast::Expr, expected: Expected) -> Expr {
        match &syntax.kind {
            ast::ExprKind::Call(call) => self.call(call, expected, syntax.span),
            ast::ExprKind::Template(template) => self.template(template, expected, syntax.span),
            ast::ExprKind::Index { object, index, optional } => {
                self.index(object, index, *optional, syntax.span)
            }
            _ => {
                let access = self.access(syntax, None);
                self.read(access, expected, syntax.span)
            }
        }
    }

    /// Tests the left side of a `?`, and goes on with the value that is not null.
    pub(super) fn unless_null(&mut self, value: Expr) -> Expr {
        if !self.types.has_null(value.ty) {
            return value;
        }
        let mut steps = Vec::new();
        let condition = self.null_condition(value.clone());
        let value = self.save(value, &mut steps);
        self.flow = condition.when_false;
        self.chain.push(NullTest { steps, value: value.clone(), skipped: condition.when_true });
        let present = self.types.without_null(value.ty);
        value.converted(present)
    }

    /// `arguments` is how many the expression is called with, if it is called.
    pub(super) fn access(&mut self, syntax: &'a ast::Expr, arguments: Option<usize>) -> Access {
        match &syntax.kind {
            ast::ExprKind::Name(name) => {
                self.name(Ident { name: *name, span: syntax.span }, arguments)
            }
            ast::ExprKind::Super => Access::Super,
            ast::ExprKind::Member { object, name, optional } => match self.symbol_path(syntax) {
                Some((object, path)) => self.symbol_member(object, &path),
                None => {
                    let owner = self.owner(object, *optional);
                    self.member(owner, key_of(name.name), *name)
                }
            },
            ast::ExprKind::SymbolMember { object, name } => self.symbol_member(object, &[*name]),
            ast::ExprKind::Call(_) | ast::ExprKind::Template(_) | ast::ExprKind::Index { .. } => {
                Access::Value(self.link(syntax, None))
            }
            ast::ExprKind::Paren(inner) => match &inner.without_parens().kind {
                ast::ExprKind::Name(_) => self.access(inner, arguments),
                ast::ExprKind::Arrow(function) if !function.type_params.is_empty() => {
                    self.generic_arrow(function)
                }
                _ => Access::Value(self.expr(inner, None)),
            },
            _ => Access::Value(self.expr(syntax, None)),
        }
    }

    /// What stands before a `.` or `[`: a value, or a class, enum, module or `super`.
    pub(super) fn owner(&mut self, object: &'a ast::Expr, is_optional: bool) -> Access {
        let value = match self.access(object, None) {
            owner @ (Access::Enum(_) | Access::Module(_) | Access::Super | Access::Class(_)) => {
                return owner;
            }
            other => self.read(other, None, object.span),
        };
        if self.input.build_index {
            self.index.receivers.push((object.span, value.ty));
        }
        Access::Value(if is_optional { self.unless_null(value) } else { value })
    }

    fn index(
        &mut self,
        object: &'a ast::Expr,
        index: &'a ast::Expr,
        is_optional: bool,
        span: Span,
    ) -> Expr {
        let owner = match self.owner(object, is_optional) {
            Access::Value(value) => {
                let ty = self.bound_of(value.ty);
                if matches!(self.types.kind(ty), TypeKind::Tuple(_)) || self.types.is_inline(ty) {
                    return self.tuple_element(value.converted(ty), index, span);
                }
                Access::Value(value)
            }
            other => other,
        };
        match self.index_operator(owner, "[]", object.span) {
            Ok((receiver, found)) => self.call_methods(
                receiver,
                found,
                vec![Argument::written(index)],
                Site::index(span),
            ),
            Err(result) => {
                self.expr(index, Some(Type::ERROR));
                result
            }
        }
    }

    /// The overloads of `[]` or `[]=`. The error is what the whole expression comes to without them.
    pub(super) fn index_operator(
        &mut self,
        owner: Access,
        operator: &str,
        span: Span,
    ) -> Result<(Expr, Vec<Found>), Expr> {
        let key = MemberKey::Name(Name::new(operator));
        let (receiver, found) = match (owner, self.class) {
            (Access::Super, Some(class)) => (self.instance(span), self.super_members(class, key)),
            (owner, _) => {
                let mut receiver = self.read(owner, None, span);
                let found = self.members_of_value(&mut receiver, key);
                (receiver, found)
            }
        };
        if !found.is_empty() {
            return Ok((receiver, found));
        }
        if let Some(result) = self.absorbed(&[&receiver], span) {
            return Err(result);
        }
        let (ty, shown) = (receiver.ty, self.display(receiver.ty));
        let error = if self.types.has_null(ty) {
            self.nullable_receiver(&receiver, "?[")
        } else if matches!(self.types.kind(ty), TypeKind::Tuple(_)) {
            Diagnostic::error(
                "assignment-to-immutable",
                span,
                "the elements of a tuple cannot be assigned",
            )
        } else if operator == "[]=" && !self.members_named(ty, "[]").is_empty() {
            Diagnostic::error(
                "no-setter",
                span,
                format!("`{shown}` is read-only: it has no `operator []=`"),
            )
        } else if ty == self.string {
            Diagnostic::error("not-indexable", span, "a `String` cannot be indexed")
                .with_note("use `getByteAt` or `codePointAt`")
        } else {
            Diagnostic::error(
                "not-indexable",
                span,
                format!("`{shown}` has no `operator {operator}`"),
            )
        };
        Err(self.fail(error))
    }

    pub(super) fn read(&mut self, access: Access, expected: Expected, span: Span) -> Expr {
        let (read, target, name) = match access {
            Access::Value(value) => {
                return self.as_expected_extension(Expr { span, ..value }, expected);
            }
            Access::Local(local) => {
                (self.local(local, span), Target::Local(self.body.locals[local].span), span)
            }
            Access::Global(global, name) => {
                (self.global(global, span), Target::Global(global), name)
            }
            Access::Static(member, _, name) => {
                (self.read_static(member, span), Target::Member(member), name)
            }
            Access::Property(property) => {
                let (target, name) = (Target::Member(property.found.member()), property.span);
                (self.read_property(*property, span), target, name)
            }
            Access::Class(class) => return self.class_value(class, expected, span),
            Access::Enum(_) => {
                return self.error(
                    "not-a-value",
                    span,
                    "an enum is not a value: name one of its members",
                );
            }
            Access::Module(_) => {
                return self.error(
                    "not-a-value",
                    span,
                    "a module is not a value: name one of its exports",
                );
            }
            Access::Symbol => {
                return self.error(
                    "not-a-value",
                    span,
                    "a symbol has no value: use it as `object.:name`",
                );
            }
            Access::Super => {
                return self.error(
                    "misplaced-super",
                    span,
                    "`super` is not a value: name one of its members",
                );
            }
            function @ (Access::Methods(..)
            | Access::Functions(..)
            | Access::Generic(..)
            | Access::Unbound(..)) => {
                return self.function_value(function, expected, span);
            }
        };
        let read = self.narrowed(read);
        self.record_use(name, target, read.ty);
        self.with_expected_literal(read, expected)
    }

    /// Records a use with its type, keeping the route that the name's lookup noted.
    pub(super) fn record_use(&mut self, name: Span, target: Target, ty: Type) {
        if !self.input.build_index {
            return;
        }
        let earlier =
            self.index.occurrences.iter().rev().take(256).find(|earlier| earlier.span == name);
        let route = earlier.and_then(|earlier| earlier.route);
        self.index.occurrences.push(Occurrence { span: name, target, ty: Some(ty), route });
    }

    /// In an extension, `this` is also assignable to the extension itself.
    fn as_expected_extension(&mut self, value: Expr, expected: Expected) -> Expr {
        let (Some(class), Some(ty)) = (self.class, self.settled(expected)) else { return value };
        let own = self.classes[class].own_type;
        let is_needed =
            self.is_extension(own) && self.is_instance(&value) && self.is_assignable(own, ty);
        if is_needed && (self.is_interface(ty) || !self.is_assignable(value.ty, ty)) {
            self.instance(value.span)
        } else {
            value
        }
    }

    pub(super) fn global(&mut self, global: GlobalId, span: Span) -> Expr {
        let is_top_level = self.frames.len() == 1
            && matches!(
                self.function_state[self.function].source,
                Source::Variable(..) | Source::Static(..) | Source::Statement(_)
            );
        let declared = &self.globals[global];
        if is_top_level
            && declared.module == self.module
            && span.start < self.global_state[global].ready_at
        {
            let error = Diagnostic::error(
                "used-before-declaration",
                span,
                format!("`{}` is used before its declaration", declared.name),
            );
            return self.fail(error.with_label(declared.span, "it is initialised here"));
        }
        ExprKind::Global(global).at(self.global_type(global), span)
    }

    pub(super) fn read_static(&mut self, member: MemberId, span: Span) -> Expr {
        match self.members[member].kind {
            MemberKind::Field(field) => {
                field.global.map_or(Expr::error(span), |global| self.global(global, span))
            }
            MemberKind::Accessor { getter: Some(getter), .. } => self.call_access(
                Access::Functions(Rc::new([getter]), span),
                Vec::new(),
                Site::operator(span),
            ),
            _ => self.no_getter(member, span),
        }
    }

    fn no_getter(&mut self, member: MemberId, span: Span) -> Expr {
        let error = Diagnostic::error(
            "no-getter",
            span,
            format!("`{}` can be assigned, but not read", self.member_name(member)),
        );
        self.fail(error.with_label(self.members[member].span, "it has no getter"))
    }

    pub(super) fn read_property(&mut self, property: Property, span: Span) -> Expr {
        let Property { receiver, found, .. } = property;
        let member = found.member();
        if found.entry.getter.is_none() {
            return self.no_getter(member, span);
        }
        if !self.may_use(&found, Part::Get, span) {
            return Expr::error(span);
        }
        if self.flow.unset.contains(&member) && !self.flow.is_dead && self.is_instance(&receiver) {
            let error = Diagnostic::error(
                "field-read-too-early",
                span,
                format!("`{}` is read before it is set", self.member_name(member)),
            );
            return self.fail(error.with_label(self.members[member].span, "declared here"));
        }
        let ty = self.found_property(&found, Part::Get);
        let receiver = self.as_receiver(receiver, &found);
        ExprKind::call(Callee::Member(found.reference(Part::Get), Vec::new()), [receiver])
            .at(ty, span)
    }

    /// `value.name`, for a field or getter that the program does not spell out.
    pub(super) fn read_field(&mut self, value: Expr, name: Ident) -> Expr {
        let recorded = self.index.occurrences.len();
        let access = self.value_member(value, key_of(name.name), name);
        let read = self.read(access, None, name.span);
        self.index.occurrences.truncate(recorded);
        read
    }

    /// Checks what every use of a member must: `this` through an interface, and `super`.
    pub(super) fn may_use(&mut self, found: &Found, part: Part, span: Span) -> bool {
        let runs = found.entry.part(part).map_or(found.member(), |at| at.member);
        if found.dispatch == Dispatch::Super && self.members[runs].is_abstract {
            let message =
                format!("`super` cannot reach `{}`, which is abstract", self.member_name(runs));
            let error = Diagnostic::error("abstract-super", span, message);
            self.report(error.with_label(self.members[runs].span, "it has no code"));
            return false;
        }
        if part == Part::Set
            && self.is_interface(found.entry.at.host)
            && self.setter_type(runs) != self.property_type(runs)
        {
            self.report_unknown_this(found, span);
            return false;
        }
        if let Some(class) = self.class.filter(|&class| self.classes[class].this_type == found.this)
            && self.is_interface(self.classes[class].own_type)
            && self.this_use(found.entry.typed_by.member).output
        {
            match found.dispatch {
                Dispatch::Super => self.this_facts.super_uses.push((found.member(), span)),
                _ => self.this_facts.uses.push(found.member()),
            }
        }
        self.ran_member(runs);
        !self.refuse_unknown_this(found, span)
    }

    pub(super) fn refuse_unknown_this(&mut self, found: &Found, span: Span) -> bool {
        let is_refused = self.takes_unknown_this(found);
        if is_refused {
            self.report_unknown_this(found, span);
        }
        is_refused
    }

    fn report_unknown_this(&mut self, found: &Found, span: Span) {
        let (name, interface) =
            (self.member_name(found.member()), self.display(found.entry.at.host));
        let message =
            format!("`{name}` takes a `this`, so it cannot be used through `{interface}`");
        let error = Diagnostic::error("input-this-through-interface", span, message)
            .with_label(self.members[found.member()].span, "here `this` is an input")
            .with_note(format!("two `{interface}` values need not be of one class"))
            .with_note(format!("take a type parameter `<T extends {interface}>`, and use `T`"));
        self.report(error);
    }

    /// A receiver as the type that has the member.
    pub(super) fn as_receiver(&mut self, receiver: Expr, found: &Found) -> Expr {
        let is_param = self.types.as_param(receiver.ty).is_some();
        let holder = if is_param || found.dispatch == Dispatch::Super {
            receiver.ty
        } else {
            self.member_holder(receiver.ty)
        };
        receiver.converted(holder)
    }

    /// The bare name of a unit variant stands for its one object.
    fn class_value(&mut self, class: ClassId, expected: Expected, span: Span) -> Expr {
        let name = self.classes[class].name;
        if self.class_state[class].declared_by.is_some() && !self.classes[class].is_case {
            return self.construct(class, Vec::new(), Site { expected, ..Site::operator(span) });
        }
        let error =
            Diagnostic::error("not-a-value", span, format!("`{name}` is a type, not a value"));
        let can_be_made =
            self.classes[class].kind == ClassKind::Class && !self.classes[class].is_abstract;
        self.fail(if can_be_made {
            error.with_note(format!("`new {name}(...)` makes an instance"))
        } else {
            error
        })
    }
}
