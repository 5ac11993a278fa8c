//! Checks the code of one function, and turns it into the typed tree.

mod access;
mod arguments;
mod assign;
mod assignments;
mod branches;
mod build;
mod calls;
mod casts;
mod coerce;
mod collections;
mod construct;
mod equality;
mod exhaustive;
mod flow;
mod function_values;
mod functions;
mod inference;
mod lambdas;
mod local_functions;
mod loops;
mod matches;
mod members;
mod names;
mod numbers;
mod operators;
mod patterns;
mod records;
mod scopes;
mod shapes;
mod statements;
mod templates;

use std::ops::{Deref, DerefMut};
use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use crate::Program;
use crate::ids::{ClassId, FuncId, LambdaId, LocalId, ModuleId, Table, Type};
use crate::program::{Lazy, ThisFacts};
use crate::resolve::{Position, TypeScope};
use crate::tree::{Body, Expr, ExprKind};

pub(crate) use assignments::{assigned_fields, type_names};
pub(crate) use names::this_without_members;
pub(crate) use numbers::{int32, plain_number};

/// How often one function's code may be checked again, for another overload or result type.
const MAX_RETRIES: u32 = 20_000;

/// The type that the place of an expression expects. `void` means that the value is dropped.
/// It only steers, and may mention type arguments that are still being inferred.
type Expected = Option<Type>;

const DROPPED: Expected = Some(Type::VOID);

struct Checker<'p, 'a> {
    program: &'p mut Program<'a>,
    function: FuncId,
    module: ModuleId,
    class: Option<ClassId>,
    body: Body,
    /// Kept apart from the program's, since an attempt that fails takes its own back.
    diagnostics: Vec<Diagnostic>,
    type_scope: TypeScope,
    scopes: scopes::Scopes<'a>,
    variables: Table<LocalId, scopes::Variable>,
    /// The function and the arrow functions round the current place.
    frames: Vec<Frame>,
    flow: flow::Flow,
    assignments: Option<Rc<assignments::Assignments>>,
    /// The null tests of the optional chains that are being checked.
    chain: Vec<access::NullTest>,
    /// What the latest call of a type guard says when it is true.
    guard: Option<(Span, Expr, Type)>,
    /// False in a constructor until the initializer list has run.
    has_instance: bool,
    this_facts: ThisFacts,
    labels: u32,
    retries: u32,
}

struct Frame {
    lambda: Option<LambdaId>,
    returns: functions::Returns,
    loops: Vec<loops::Loop>,
}

impl<'a> Deref for Checker<'_, 'a> {
    type Target = Program<'a>;
    fn deref(&self) -> &Program<'a> {
        self.program
    }
}

impl DerefMut for Checker<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.program
    }
}

impl Program<'_> {
    /// The typed tree of a function, checked on first use.
    pub fn body(&mut self, function: FuncId) -> Rc<Body> {
        match &self.function_state[function].body {
            Lazy::Known(body) => return body.clone(),
            Lazy::Working => return Rc::default(),
            Lazy::Unknown => {}
        }
        self.head(function);
        self.function_state[function].body = Lazy::Working;
        let mut checker = Checker::new(self, function);
        checker.check_function();
        let Checker { body, diagnostics, this_facts, .. } = checker;
        diagnostics.into_iter().for_each(|diagnostic| self.report(diagnostic));
        let body = Rc::new(body);
        self.function_state[function].this_facts = this_facts;
        self.function_state[function].body = Lazy::Known(body.clone());
        body
    }
}

impl<'p, 'a> Checker<'p, 'a> {
    fn new(program: &'p mut Program<'a>, function: FuncId) -> Self {
        let declared = &program.functions[function];
        Checker {
            function,
            module: declared.module,
            class: declared.class,
            body: Body::default(),
            diagnostics: Vec::new(),
            type_scope: program.function_scope(function),
            scopes: Default::default(),
            variables: Table::default(),
            frames: vec![Frame {
                lambda: None,
                returns: functions::Returns::Never,
                loops: Vec::new(),
            }],
            flow: Default::default(),
            assignments: None,
            chain: Vec::new(),
            guard: None,
            has_instance: declared.has_receiver,
            this_facts: ThisFacts::default(),
            labels: 0,
            retries: 0,
            program,
        }
    }

    /// Checks an expression and converts its value to `ty`.
    fn check(&mut self, syntax: &'a ast::Expr, ty: Type) -> Expr {
        let expr = self.expr(syntax, Some(ty));
        self.coerce(expr, ty)
    }

    /// Checks an expression whose value is dropped.
    fn effect(&mut self, syntax: &'a ast::Expr) -> Expr {
        self.expr(syntax, DROPPED).dropped()
    }

    fn expr(&mut self, syntax: &'a ast::Expr, expected: Expected) -> Expr {
        use ast::ExprKind::*;
        let span = syntax.span;
        let expr = match &syntax.kind {
            Literal(literal) => self.literal(literal, expected, span),
            Paren(inner) => self.expr(inner, expected),
            Name(_)
            | Super
            | Member { .. }
            | SymbolMember { .. }
            | Index { .. }
            | Call(_)
            | Template(_) => self.chain(syntax, expected),
            Tuple(elements) => self.tuple(elements, expected, span),
            Array(elements) => self.array(elements, expected, span),
            Record(properties) => self.record_literal(properties, expected, span),
            Map(entries) => self.map(entries, expected, span),
            Range { start, end } => self.range(start.as_deref(), end.as_deref(), span),
            New(new) => self.new_object(new, expected, span),
            Unary { op, operand } => self.unary(syntax, *op, operand, expected),
            Binary { op, left, right, .. } => self.binary(syntax, *op, left, right, expected),
            Assign { op, target, value } => self.assign(*op, target, value, expected, span),
            Cast { value, ty } => self.cast(value, ty, span),
            Is { .. } => self.condition_value(syntax),
            Arrow(function) => self.arrow(function, expected),
            If(choice) => self.choice(choice, expected, span),
            Match(choice) => self.match_expr(choice, expected, span),
            Try(attempt) => self.attempt(attempt, expected, span),
            Throw(error) => self.throw(error, span),
            Block(block) => self.block(block, expected),
            Error => Expr::error(span),
        };
        if expr.ty == Type::NEVER {
            self.flow.is_dead = true;
        }
        expr
    }

    /// The type in an annotation inside the body.
    fn annotation(&mut self, syntax: &ast::TypeExpr) -> Type {
        let ty = self.program.resolve_value_type(syntax, &self.type_scope);
        self.place_local(ty)
    }

    fn place_local(&mut self, ty: Type) -> Type {
        self.program.place_in(self.type_scope.this, ty, Position::Local)
    }

    /// Generics are reified and `this` is not, so a type argument has the class in its place.
    fn reify(&mut self, ty: Type) -> Type {
        let ty = self.widen(ty);
        self.program.place_in(self.type_scope.this, ty, Position::Invariant)
    }

    /// The expected type, if it is one that a value can be converted to.
    fn settled(&self, expected: Expected) -> Option<Type> {
        expected.filter(|&ty| ty != Type::VOID && !self.types.is_open(ty))
    }

    /// The members of the expected type.
    fn alternatives(&self, expected: Expected) -> Vec<Type> {
        expected.map_or_else(Vec::new, |ty| self.types.members(ty))
    }

    fn frame(&mut self) -> &mut Frame {
        let innermost = self.frames.len() - 1;
        &mut self.frames[innermost]
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// Reports an error, and gives the expression that stands for it.
    fn fail(&mut self, error: Diagnostic) -> Expr {
        let span = error.span;
        self.report(error);
        Expr::error(span)
    }

    fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) -> Expr {
        self.fail(Diagnostic::error(code, span, message))
    }

    /// Runs `check`, and gives what it reports instead of keeping it.
    fn quietly<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> (T, Vec<Diagnostic>) {
        let mark = self.diagnostics.len();
        let result = check(self);
        (result, self.diagnostics.split_off(mark))
    }

    /// Whether code may be checked once more. Nested retries multiply, so there is a limit.
    fn may_retry(&mut self, span: Span) -> bool {
        self.retries += 1;
        if self.retries == MAX_RETRIES {
            let error = Diagnostic::error(
                "too-complex",
                span,
                "this function takes too many attempts to check",
            );
            self.program.report(
                error.with_note("write the types of nested functions, or name their values"),
            );
        }
        self.retries < MAX_RETRIES
    }

    /// What an operation gives when an operand is faulty, or never finishes.
    fn absorbed(&self, operands: &[&Expr], span: Span) -> Option<Expr> {
        if operands.iter().any(|operand| self.types.has_error(operand.ty)) {
            return Some(Expr::error(span));
        }
        let diverges = operands.iter().any(|operand| operand.ty == Type::NEVER);
        diverges.then(|| {
            ExprKind::Block(operands.iter().map(|&e| e.clone()).collect()).at(Type::NEVER, span)
        })
    }
}
