//! Where a value meets a type: converting it, or saying why it does not fit.

use zenac_diagnostics::Diagnostic;

use super::{Checker, Expected};
use crate::declare::TypeDef;
use crate::ids::Type;
use crate::model::{ClassKind, Known, MemberKey};
use crate::program::Source;
use crate::tree::{Dispatch, Expr, ExprKind};
use crate::types::{Literal, TypeKind};

/// How a value that is not simply assignable still fits a type.
enum Detour {
    /// First convert it to this type: a constant's literal type, or an extension of an array.
    Through(Type),
    /// Use the path that was narrowed to it.
    Unnarrowed(Expr),
    /// Take the class for `this`, which makes the member exact.
    Exact,
}

impl Checker<'_, '_> {
    pub(super) fn coerce(&mut self, expr: Expr, to: Type) -> Expr {
        if self.is_assignable(expr.ty, to) {
            return expr.converted(to);
        }
        match self.detour(&expr, to) {
            Some(Detour::Through(ty)) => expr.converted(ty).converted(to),
            Some(Detour::Unnarrowed(declared)) => declared.converted(to),
            Some(Detour::Exact) => {
                self.this_facts.exact.get_or_insert(expr.span);
                expr.converted(to)
            }
            None if self.types.has_error(expr.ty) || self.types.has_error(to) => {
                Expr::error(expr.span)
            }
            None => {
                let error = self.mismatch(&expr, to);
                self.fail(error)
            }
        }
    }

    pub(super) fn fits(&mut self, expr: &Expr, to: Type) -> bool {
        self.is_assignable(expr.ty, to) || self.detour(expr, to).is_some()
    }

    fn detour(&mut self, expr: &Expr, to: Type) -> Option<Detour> {
        let literal = self.constant(expr).and_then(|value| self.literal_type(value, Some(to)));
        if let Some(ty) = literal
            .or_else(|| self.extension_for(expr.ty, to))
            .or_else(|| self.still_this(expr, to))
        {
            return Some(Detour::Through(ty));
        }
        if let Some(declared) =
            self.unnarrowed(expr).filter(|declared| self.is_assignable(declared.ty, to))
        {
            return Some(Detour::Unnarrowed(declared));
        }
        (self.may_be_exact() && self.fits_as_class(expr.ty, to)).then_some(Detour::Exact)
    }

    /// The value of a literal, or of an unannotated `let` that was given one.
    pub(super) fn constant(&self, expr: &Expr) -> Option<Literal> {
        match (&expr.kind, self.base(expr.ty)) {
            (ExprKind::Int(value), Type::I32) => Some(Literal::Int(*value as i32)),
            (ExprKind::Float(value), Type::F32) => Some(Literal::Float((*value as f32).to_bits())),
            (ExprKind::Boolean(value), _) => Some(Literal::Boolean(*value)),
            (ExprKind::String(text), ty) if ty == self.string => {
                Some(Literal::String((**text).into()))
            }
            (ExprKind::Local(local), _) => self.variables[*local].constant,
            (ExprKind::Global(global), _) => self.global_state[*global].constant,
            (kind, _) if let Some((read, _)) = kind.as_member_call() => {
                self.member_state[read.member].constant
            }
            _ => None,
        }
    }

    /// The member of the expected type that has exactly this value.
    pub(super) fn literal_type(&self, value: Literal, expected: Expected) -> Option<Type> {
        self.alternatives(expected)
            .into_iter()
            .find(|&ty| *self.types.kind(ty) == TypeKind::Literal(value))
    }

    /// Whether the expected type has literal types among its members.
    pub(super) fn expects_literals(&self, expected: Expected) -> bool {
        let is_literal = |ty: &Type| matches!(self.types.kind(*ty), TypeKind::Literal(_));
        expected.is_some_and(|ty| match self.types.kind(ty) {
            TypeKind::Union(members) => members.iter().any(is_literal),
            _ => is_literal(&ty),
        })
    }

    /// An extension in the module's scope through which an array implements an interface.
    fn extension_for(&mut self, from: Type, to: Type) -> Option<Type> {
        let element = self.array_element(from)?;
        let array = self.types.intern(TypeKind::Array(element));
        let in_scope =
            self.program.scopes[self.module].types.values().filter_map(|(def, _)| match *def {
                TypeDef::Class(class) if self.classes[class].kind == ClassKind::Extension => {
                    Some(class)
                }
                _ => None,
            });
        in_scope.collect::<Vec<_>>().into_iter().find_map(|class| {
            let on = self.classes[class].on?;
            let extension = self.instantiate_to_match(class, on, array)?;
            let views_it = self.wrapped(extension) == Some(array);
            let implements = self
                .types
                .members(to)
                .into_iter()
                .any(|ty| self.is_interface(ty) && self.is_assignable(extension, ty));
            (views_it && implements).then_some(extension)
        })
    }

    /// The `this` type, for what a narrowed instance gives as its `this`: narrowing takes nothing away.
    fn still_this(&mut self, expr: &Expr, to: Type) -> Option<Type> {
        let this = self.classes[self.class?].this_type;
        (self.is_assignable(this, to) && self.gives_this(expr)).then_some(this)
    }

    fn gives_this(&mut self, expr: &Expr) -> bool {
        match &expr.kind {
            kind if let Some((called, args)) = kind.as_member_call()
                && called.dispatch != Dispatch::Super
                && args[0].ty == expr.ty =>
            {
                let found = self.members_of_type(expr.ty, self.members[called.member].key);
                found
                    .iter()
                    .find(|found| found.member() == called.member)
                    .is_some_and(|found| self.results_in_this(found))
                    && self.gives_this(&args[0])
            }
            _ => self.is_instance(expr),
        }
    }

    /// Only a public member whose signature has an output `this` can be exact.
    fn may_be_exact(&mut self) -> bool {
        let (Source::Method(member, _) | Source::Getter(member, _)) =
            self.function_state[self.function].source
        else {
            return false;
        };
        !matches!(self.members[member].key, MemberKey::Private(_)) && self.this_use(member).output
    }

    fn fits_as_class(&mut self, from: Type, to: Type) -> bool {
        let Some(class) = self.class else { return false };
        let (this, own) = (self.classes[class].this_type, self.classes[class].self_type);
        let (from, to) = (self.replace(from, this, own), self.replace(to, this, own));
        self.is_assignable(from, to)
    }

    pub(super) fn mismatch(&mut self, expr: &Expr, to: Type) -> Diagnostic {
        let shown = match self.constant(expr).filter(|_| self.expects_literals(Some(to))) {
            Some(value) => value.to_string(),
            None => self.display(expr.ty),
        };
        let wanted = self.display(to);
        if self.fits_as_class(expr.ty, to) {
            let message = format!("expected `{wanted}`, but this is only known to be `{shown}`");
            return Diagnostic::error("not-this", expr.span, message)
                .with_note("`this` is the type of the receiver, which may be a subclass")
                .with_note("only a public member with an output `this` may take its class for it, and is then exact");
        }
        let error = Diagnostic::error(
            "type-mismatch",
            expr.span,
            format!("expected `{wanted}`, but this is `{shown}`"),
        );
        match self.mismatch_help(expr.ty, to) {
            Some(help) => error.with_note(help),
            None if shown == wanted => {
                error.with_note("these are different types that have the same name")
            }
            None => error,
        }
    }

    fn mismatch_help(&mut self, from: Type, to: Type) -> Option<String> {
        let non_null = self.types.without_null(from);
        let wanted = self.display(to);
        if non_null != from && non_null != Type::NEVER && self.is_assignable(non_null, to) {
            return Some(format!(
                "it may be null: test it first, give a default with `??`, or assert with `as {wanted}`"
            ));
        }
        match (self.represented_primitive(from), self.represented_primitive(to)) {
            (Some(a), Some(b)) if a.is_float() && b.is_integer() => {
                return Some(format!(
                    "convert it with `as {wanted}`; `/` always gives a float, and `div` from 'zena:math' an integer"
                ));
            }
            (Some(a), Some(b)) if a.is_numeric() && b.is_numeric() && self.base(to) == to => {
                return Some(format!("numbers are never converted silently: write `as {wanted}`"));
            }
            (Some(_), None) if to == self.string => {
                return Some("a template makes text of it: `${value}`".into());
            }
            _ => {}
        }
        match (self.types.kind(from), self.types.kind(to)) {
            (TypeKind::Record(have), TypeKind::Record(want)) => {
                let missing =
                    want.iter().find(|w| !w.optional && have.iter().all(|h| h.name != w.name))?;
                Some(format!("the field `{}` is missing", missing.name))
            }
            (TypeKind::Class(a, _), TypeKind::Class(b, _)) if a == b => {
                Some("type arguments must be exactly the same".into())
            }
            (TypeKind::Class(a, _), TypeKind::Class(b, _))
                if self.known.get(&Known::FixedArray) == Some(a)
                    && self.classes[*b].name == "Array" =>
            {
                Some(
                    "an array literal has a fixed length; `Array.from([...])` makes a growable one"
                        .into(),
                )
            }
            _ => None,
        }
    }

    /// Refuses a value that no variable, element or field can hold.
    pub(super) fn storable(&mut self, value: Expr) -> Expr {
        match self.not_storable(value.ty, value.span) {
            Some(error) => self.fail(error),
            None => value,
        }
    }

    /// Like [`Self::storable`], where a bound function forgets its receiver.
    pub(super) fn stored(&mut self, value: Expr) -> Expr {
        let value = self.storable(value);
        let ty = self.widen(value.ty);
        value.converted(ty)
    }
}
