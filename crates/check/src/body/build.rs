//! Shorthands for building the typed tree.

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use super::Checker;
use crate::ids::{Label, LocalId, Type};
use crate::tree::{Expr, ExprKind, UnaryOp};

impl ExprKind {
    pub(super) fn at(self, ty: Type, span: Span) -> Expr {
        Expr { kind: self, ty, span }
    }
}

impl Expr {
    pub(super) fn error(span: Span) -> Expr {
        ExprKind::Error.at(Type::ERROR, span)
    }

    pub(super) fn nothing(span: Span) -> Expr {
        ExprKind::Block(Vec::new()).at(Type::VOID, span)
    }

    pub(super) fn boolean(value: bool, span: Span) -> Expr {
        ExprKind::Boolean(value).at(Type::BOOLEAN, span)
    }

    pub(super) fn int(value: i32, span: Span) -> Expr {
        ExprKind::Int(value.into()).at(Type::I32, span)
    }

    /// Runs `steps`, then gives this expression's value.
    pub(super) fn after(self, mut steps: Vec<Expr>) -> Expr {
        if steps.is_empty() {
            return self;
        }
        let diverges = steps.iter().any(|step| step.ty == Type::NEVER);
        let (ty, span) = (if diverges { Type::NEVER } else { self.ty }, self.span);
        steps.push(self);
        ExprKind::Block(steps).at(ty, span)
    }

    /// Runs `steps` for their effects.
    pub(super) fn sequence(steps: Vec<Expr>, span: Span) -> Expr {
        let diverges = steps.iter().any(|step| step.ty == Type::NEVER);
        ExprKind::Block(steps).at(if diverges { Type::NEVER } else { Type::VOID }, span)
    }

    pub(super) fn dropped(self) -> Expr {
        let span = self.span;
        if matches!(self.ty, Type::VOID | Type::NEVER) {
            self
        } else {
            Expr::sequence(vec![self], span)
        }
    }

    /// The same value as another type, which it is known to have.
    pub(super) fn converted(self, ty: Type) -> Expr {
        let span = self.span;
        if self.ty == ty || self.ty == Type::NEVER {
            self
        } else {
            ExprKind::Convert(Box::new(self)).at(ty, span)
        }
    }

    pub(super) fn cast(self, ty: Type) -> Expr {
        let span = self.span;
        if self.ty == ty || self.ty == Type::NEVER {
            self
        } else {
            ExprKind::Cast(Box::new(self)).at(ty, span)
        }
    }

    pub(super) fn choose(self, then: Expr, otherwise: Expr) -> Expr {
        let (ty, span) = (if then.ty == Type::NEVER { otherwise.ty } else { then.ty }, self.span);
        ExprKind::If(Box::new([self, then, otherwise])).at(ty, span)
    }

    pub(super) fn and(self, other: Expr) -> Expr {
        let span = self.span;
        self.choose(other, Expr::boolean(false, span))
    }

    pub(super) fn or(self, other: Expr) -> Expr {
        let span = self.span;
        self.choose(Expr::boolean(true, span), other)
    }

    pub(super) fn negated(self) -> Expr {
        self.test(|operand| ExprKind::Unary(UnaryOp::Not, operand))
    }

    pub(super) fn null_test(self) -> Expr {
        self.test(ExprKind::IsNull)
    }

    pub(super) fn type_test(self, ty: Type) -> Expr {
        self.test(|operand| ExprKind::Is(operand, ty))
    }

    pub(super) fn equals(self, other: Expr) -> Expr {
        self.test(|left| ExprKind::Equal(Box::new([*left, other])))
    }

    fn test(self, kind: impl FnOnce(Box<Expr>) -> ExprKind) -> Expr {
        let span = self.span;
        kind(Box::new(self)).at(Type::BOOLEAN, span)
    }

    /// Makes this value a new variable's.
    pub(super) fn let_into(self, local: LocalId) -> Expr {
        self.statement(|value| ExprKind::Let(local, value))
    }

    /// An operation on this value that has no result.
    pub(super) fn statement(self, kind: impl FnOnce(Box<Expr>) -> ExprKind) -> Expr {
        let (ty, span) = (if self.ty == Type::NEVER { Type::NEVER } else { Type::VOID }, self.span);
        kind(Box::new(self)).at(ty, span)
    }
}

impl Checker<'_, '_> {
    pub(super) fn local(&self, local: LocalId, span: Span) -> Expr {
        ExprKind::Local(local).at(self.body.locals[local].ty, span)
    }

    /// A variable that the program cannot name.
    pub(super) fn temporary(&mut self, ty: Type, span: Span) -> LocalId {
        static NAME: std::sync::LazyLock<Name> = std::sync::LazyLock::new(|| Name::new("$"));
        self.add_local(*NAME, span, ty)
    }

    /// Evaluates `value` now, among `steps`, and gives an expression that can be repeated for it.
    pub(super) fn save(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Expr {
        if self.is_repeatable(&value) {
            return value;
        }
        let (local, span) = (self.temporary(value.ty, value.span), value.span);
        steps.push(value.let_into(local));
        self.local(local, span)
    }

    fn is_repeatable(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Local(local) => !self.variables[*local].is_mutable,
            ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Boolean(_) | ExprKind::Error => true,
            _ => false,
        }
    }

    /// Saves each slot of an inline tuple.
    pub(super) fn unpack(&mut self, value: Expr, steps: &mut Vec<Expr>) -> Vec<Expr> {
        let span = value.span;
        let slots = self.types.inline_slots(value.ty).unwrap_or_default();
        let locals: Vec<LocalId> = slots.iter().map(|&ty| self.temporary(ty, span)).collect();
        let values = locals.iter().map(|&local| self.local(local, span)).collect();
        steps.push(value.statement(|value| ExprKind::Unpack(locals.into(), value)));
        values
    }

    pub(super) fn new_label(&mut self) -> Label {
        self.labels += 1;
        Label(self.labels)
    }

    pub(super) fn text(&self, text: &str, span: Span) -> Expr {
        ExprKind::String(text.into()).at(self.string, span)
    }
}
