//! Patterns that look inside a value: class, record and tuple patterns (expressions.md 8.1).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::Checker;
use super::access::Access;
use super::exhaustive::{Key, Pat, PatField};
use super::patterns::{Matcher, Step, Subject};
use crate::declare::{TypeDef, key_of};
use crate::ids::{ClassId, Type};
use crate::resolve::literal_value;
use crate::tree::{Expr, ExprKind};
use crate::types::TypeKind;

/// A field of a pattern or of a destructured parameter.
#[derive(Clone, Copy)]
struct FieldSyntax<'a> {
    name: Ident,
    alias: Option<Ident>,
    pattern: Option<&'a ast::Pattern>,
    default: Option<&'a ast::Expr>,
}

impl<'a> FieldSyntax<'a> {
    fn of(field: &'a ast::FieldPattern) -> Self {
        FieldSyntax {
            name: field.name,
            alias: field.alias,
            pattern: field.pattern.as_ref(),
            default: field.default.as_ref(),
        }
    }
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn class_pattern(
        &mut self,
        path: &[Ident],
        fields: &'a [ast::FieldPattern],
        subject: &Subject,
        matcher: &mut Matcher,
        span: Span,
    ) -> (Pat, Expr) {
        let ty = self.pattern_class(path, subject.value.ty, span).unwrap_or(Type::ERROR);
        let narrowed = if ty == Type::ERROR {
            Expr::error(span)
        } else {
            self.tested(subject, ty, matcher, !fields.is_empty())
        };
        let fields = fields
            .iter()
            .map(|field| self.field_pattern(FieldSyntax::of(field), &narrowed, matcher))
            .collect();
        (if ty == Type::ERROR { Pat::Unknown } else { Pat::Shape(ty, fields) }, narrowed)
    }

    /// Tests that the subject is a `ty`, as far as that is in doubt, and gives it as one.
    fn tested(
        &mut self,
        subject: &Subject,
        ty: Type,
        matcher: &mut Matcher,
        is_read: bool,
    ) -> Expr {
        let value = subject.value.clone();
        let present = self.types.without_null(value.ty);
        let narrowed = if self.passes_test(present, ty) {
            if present != value.ty {
                matcher.steps.push(Step::Test(value.clone().null_test().negated()));
            }
            // The subject may already be known as something narrower than the pattern says.
            value.converted(
                if self.types.members(present).len() == 1
                    && !self.is_extension(present)
                    && present != Type::NEVER
                {
                    present
                } else {
                    ty
                },
            )
        } else {
            matcher.steps.push(Step::Test(value.clone().type_test(ty)));
            if self.is_extension(ty) { value.cast(ty) } else { value.converted(ty) }
        };
        if is_read { self.part(narrowed, matcher).value } else { narrowed }
    }

    /// The class that a pattern names, with the type arguments that the subject gives it.
    fn pattern_class(&mut self, path: &[Ident], subject: Type, span: Span) -> Option<Type> {
        let (def, name) = (self.program.resolve_type_name(path, &self.type_scope)?, *path.last()?);
        let ty = match def {
            TypeDef::Class(class) if !self.classes[class].type_params.is_empty() => {
                self.generic_pattern(class, subject, span)?
            }
            _ => self.program.apply_type(def, name, Vec::new(), span, &self.type_scope),
        };
        if self.class_kind(ty).is_none() && ty != Type::ERROR {
            self.error(
                "pattern-mismatch",
                name.span,
                format!("`{name}` is not a class or an interface"),
            );
            return None;
        }
        let viewed = self.underlying(ty);
        let is_possible = self.types.members(self.bound_of(subject)).into_iter().any(|member| {
            let member = self.underlying(member);
            let is_open = self.types.as_param(member).is_some()
                || (self.is_interface(member) && viewed.primitive().is_none());
            is_open
                || (self.is_interface(ty) && self.is_reference(member) && member != Type::NULL)
                || self.is_assignable(viewed, member)
                || self.is_assignable(member, viewed)
        });
        if !is_possible || self.types.is_inline(subject) {
            self.cannot_match(&format!("`{}`", self.display(ty)), subject, span);
            return None;
        }
        Some(ty)
    }

    fn generic_pattern(&mut self, class: ClassId, subject: Type, span: Span) -> Option<Type> {
        let declared = &self.classes[class];
        let (name, own, on) =
            (declared.name, declared.own_type, declared.on.filter(|_| declared.is_final));
        let found = self.types.members(self.bound_of(subject)).into_iter().find_map(|member| {
            self.instantiate_to_match(class, own, member)
                .or_else(|| self.instantiate_to_match(class, on?, member))
        });
        if found.is_none() && subject != Type::ERROR {
            let message = format!(
                "`{name}` is generic, and `{}` does not say what its type arguments are",
                self.display(subject)
            );
            self.report(
                Diagnostic::error("pattern-mismatch", span, message)
                    .with_note("test with `is`, which takes type arguments"),
            );
        }
        found
    }

    fn field_pattern(
        &mut self,
        field: FieldSyntax<'a>,
        owner: &Expr,
        matcher: &mut Matcher,
    ) -> PatField {
        let access = self.value_member(owner.clone(), key_of(field.name.name), field.name);
        let read = match access {
            Access::Methods(..) => self.error(
                "unknown-member",
                field.name.span,
                format!("`{}` is a method, not a field", field.name),
            ),
            other => self.read(other, None, field.name.span),
        };
        let value = self.with_default(field, owner.ty, read, matcher);
        let (key, ty) = (Key::Field(field.name.name), value.ty);
        let pat = match field.pattern {
            None => {
                self.bind_name(field.alias.unwrap_or(field.name), value, matcher);
                Pat::Any
            }
            Some(ast::Pattern { kind: ast::PatternKind::Name(name), span })
                if matcher.is_irrefutable || !self.names_class(*name) =>
            {
                let error = Diagnostic::error(
                    "field-pattern-rename",
                    *span,
                    format!("`{name}` is not a class, and `:` does not rename a field"),
                );
                let renamed = format!("{} as {name}", field.name);
                self.report(error.with_fix(
                    format!("write `{renamed}`"),
                    field.name.span.to(*span),
                    renamed,
                ));
                self.bind_name(*name, value, matcher);
                Pat::Any
            }
            Some(pattern) => {
                let subject = self.part(value, matcher);
                self.pattern(pattern, &subject, matcher).0
            }
        };
        PatField { key, ty, pat }
    }

    /// An optional record field needs a default to be bound. On another field, one is never run.
    fn with_default(
        &mut self,
        field: FieldSyntax<'a>,
        owner: Type,
        read: Expr,
        matcher: &mut Matcher,
    ) -> Expr {
        let declared = self
            .record_fields(self.bound_of(owner))
            .iter()
            .find(|declared| declared.name == field.name.name);
        let optional = declared.filter(|declared| declared.optional).map(|declared| declared.ty);
        let before = self.flow.clone();
        let default = field.default.map(|default| self.check(default, optional.unwrap_or(read.ty)));
        self.merge_in(before);
        match (optional, default) {
            (Some(ty), Some(default)) => {
                let value = self.part(read, matcher).value;
                value.clone().null_test().choose(default, value.converted(ty))
            }
            (Some(ty), None) if field.pattern.is_none() => {
                let error = Diagnostic::error(
                    "optional-field-needs-default",
                    field.name.span,
                    format!("`{}` is optional, so binding it needs a default", field.name),
                );
                Expr { ty, ..self.fail(error.with_note(format!("write `{} = ...`", field.name))) }
            }
            _ => read,
        }
    }

    pub(super) fn destructure_parameter(
        &mut self,
        fields: &'a [ast::ParamField],
        value: Expr,
    ) -> Expr {
        let (span, mut matcher) =
            (value.span, Matcher { is_irrefutable: true, ..Matcher::default() });
        for field in fields {
            let syntax = FieldSyntax {
                name: field.name,
                alias: field.alias,
                pattern: None,
                default: field.default.as_ref(),
            };
            self.field_pattern(syntax, &value, &mut matcher);
        }
        matcher.bound.iter().for_each(|&(_, local)| self.variables[local].is_param = true);
        self.always_matches(matcher, Vec::new(), span)
    }

    /// A record or tuple pattern, which applies to each member of a union that has its shape.
    pub(super) fn shape_pattern(
        &mut self,
        pattern: &'a ast::Pattern,
        subject: &Subject,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        let (span, whole) = (pattern.span, subject.value.clone());
        if let (ast::PatternKind::Tuple(parts), false) = (&pattern.kind, subject.slots.is_empty()) {
            return self.inline_pattern(pattern, parts, subject, matcher);
        }
        let all = self.types.members(if self.types.as_param(whole.ty).is_some() {
            self.bound_of(whole.ty)
        } else {
            whole.ty
        });
        let mut members: Vec<Type> =
            all.iter().copied().filter(|&member| self.has_shape(member, pattern, true)).collect();
        if members.is_empty() {
            // Without a member that has every field, the first of the right kind names the missing one.
            members
                .extend(all.iter().copied().find(|&member| self.has_shape(member, pattern, false)));
        }
        if members.is_empty() {
            let what = if matches!(pattern.kind, ast::PatternKind::Tuple(_)) {
                "a tuple pattern"
            } else {
                "a record pattern"
            };
            let covered = self.cannot_match(what, whole.ty, span);
            return (covered, self.lost(pattern, matcher).1);
        }
        if matcher.is_irrefutable && members.len() < all.len() {
            let error = match self.types.has_null(whole.ty) {
                true => self.nullable_receiver(&whole, "??"),
                false => Diagnostic::error(
                    "refutable-pattern",
                    span,
                    format!("this pattern fits only some members of `{}`", self.display(whole.ty)),
                ),
            };
            self.report(Diagnostic { span, ..error });
        }
        let one = |checker: &mut Self, i: usize, matcher: &mut Matcher| {
            checker.shape_of(members[i], pattern, subject, matcher)
        };
        if members.len() == 1 {
            one(self, 0, matcher)
        } else {
            self.either(members.len(), whole, matcher, span, one)
        }
    }

    fn has_shape(&mut self, ty: Type, pattern: &ast::Pattern, is_exact: bool) -> bool {
        match (&pattern.kind, self.types.kind(ty).clone()) {
            (ast::PatternKind::Tuple(parts), TypeKind::Tuple(elements)) => {
                !is_exact || (parts.len() <= elements.len() && self.can_select(ty, parts))
            }
            (
                ast::PatternKind::Record { fields, .. },
                TypeKind::Record(_) | TypeKind::Class(..) | TypeKind::Array(_),
            ) => {
                let mut has = |name: Name| {
                    self.record_field(ty, name).is_some()
                        || !self.members_of_type(ty, key_of(name)).is_empty()
                };
                !is_exact
                    || (fields.iter().all(|field| has(field.name.name))
                        && fields.iter().all(|field| self.has_tag(ty, field)))
            }
            _ => false,
        }
    }

    fn shape_of(
        &mut self,
        ty: Type,
        pattern: &'a ast::Pattern,
        subject: &Subject,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        let is_bounded = self.types.as_param(subject.value.ty).is_some()
            && self.is_assignable(subject.value.ty, ty);
        let value = if is_bounded {
            subject.value.clone()
        } else {
            self.tested(subject, ty, matcher, true)
        };
        let fields = match (&pattern.kind, self.types.kind(ty).clone()) {
            (ast::PatternKind::Tuple(parts), TypeKind::Tuple(elements)) => {
                if parts.len() > elements.len() {
                    return self.wrong_length(pattern, parts.len(), ty, matcher);
                }
                let element = |(i, part): (usize, &'a ast::Pattern)| {
                    let read = ExprKind::Element(Box::new(value.clone().converted(ty)), i)
                        .at(elements[i], part.span);
                    self.element_pattern(i, part, read, matcher)
                };
                parts.iter().enumerate().map(element).collect()
            }
            (ast::PatternKind::Record { fields, .. }, _) => fields
                .iter()
                .map(|field| self.field_pattern(FieldSyntax::of(field), &value, matcher))
                .collect(),
            _ => Vec::new(),
        };
        (Pat::Shape(ty, fields), value)
    }

    fn element_pattern(
        &mut self,
        position: usize,
        pattern: &'a ast::Pattern,
        value: Expr,
        matcher: &mut Matcher,
    ) -> PatField {
        let ty = value.ty;
        let subject = match pattern.kind {
            ast::PatternKind::Wildcard | ast::PatternKind::Name(_) => {
                Subject { value, slots: Vec::new() }
            }
            _ => self.part(value, matcher),
        };
        PatField {
            key: Key::Element(position),
            ty,
            pat: self.pattern(pattern, &subject, matcher).0,
        }
    }

    fn wrong_length(
        &mut self,
        pattern: &ast::Pattern,
        length: usize,
        ty: Type,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        self.error(
            "tuple-pattern-length",
            pattern.span,
            format!(
                "this pattern has {length} elements, which does not suit `{}`",
                self.display(ty)
            ),
        );
        self.lost(pattern, matcher)
    }

    /// Literal elements select the members of a union of inline tuples, and so the types of the others.
    fn inline_pattern(
        &mut self,
        pattern: &ast::Pattern,
        parts: &'a [ast::Pattern],
        subject: &Subject,
        matcher: &mut Matcher,
    ) -> (Pat, Expr) {
        let whole = subject.value.ty;
        if parts.len() != subject.slots.len() {
            return self.wrong_length(pattern, parts.len(), whole, matcher);
        }
        let is_literal = |part: &ast::Pattern| {
            matches!(part.kind, ast::PatternKind::Literal(_) | ast::PatternKind::Or(_))
        };
        let members: Vec<Type> = self
            .types
            .members(whole)
            .into_iter()
            .filter(|&member| self.can_select(member, parts))
            .collect();
        let selected = if members.is_empty() { whole } else { self.types.union(&members) };
        let types = self.types.inline_slots(selected).unwrap_or_default();
        let mut order: Vec<usize> = (0..parts.len()).collect();
        order.sort_by_key(|&i| !is_literal(&parts[i]));
        let mut fields = Vec::new();
        for i in order {
            let slot = subject.slots[i].clone();
            let value = if is_literal(&parts[i]) { slot } else { slot.converted(types[i]) };
            let ty = self.slot_type(value.ty);
            fields.push(self.element_pattern(i, &parts[i], value.converted(ty), matcher));
        }
        let covered = self
            .types
            .members(selected)
            .into_iter()
            .map(|member| Pat::Shape(member, fields.clone()))
            .collect();
        (Pat::Or(covered), subject.value.clone())
    }

    /// A slot that has a type and its own literals, as `boolean` and `true`, is just that type.
    fn slot_type(&mut self, ty: Type) -> Type {
        let members = self.types.members(ty);
        if members.contains(&Type::HOLE) { ty } else { self.join(&members) }
    }

    fn can_select(&self, member: Type, parts: &[ast::Pattern]) -> bool {
        let (TypeKind::Inline(elements) | TypeKind::Tuple(elements)) = self.types.kind(member)
        else {
            return false;
        };
        parts.iter().zip(elements.iter()).all(|(part, &element)| self.may_equal(part, element))
    }

    /// A literal field selects among the members of a union of records, as a tag.
    fn has_tag(&mut self, member: Type, field: &ast::FieldPattern) -> bool {
        let tag = field.pattern.as_ref().zip(self.record_field(member, field.name.name));
        tag.is_none_or(|(pattern, (_, ty))| self.may_equal(pattern, ty))
    }

    /// False for a literal pattern whose value a literal type, or a union of them, does not have.
    fn may_equal(&self, pattern: &ast::Pattern, ty: Type) -> bool {
        match &pattern.kind {
            ast::PatternKind::Or(parts) => parts.iter().any(|part| self.may_equal(part, ty)),
            ast::PatternKind::Literal(literal) => {
                self.types.members(ty).into_iter().any(|member| match self.types.kind(member) {
                    TypeKind::Literal(value) => literal_value(literal) == Some(*value),
                    _ => true,
                })
            }
            _ => true,
        }
    }
}
