//! The parameters and result of a function, and the bodies that the compiler writes itself.

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::numbers::plain_number;
use super::{Checker, DROPPED, Expected};
use crate::declare::{ValueDef, distinct_names};
use crate::ids::{GlobalId, LocalId, MemberId, Type};
use crate::index::Target;
use crate::model::{Linkage, MemberKind, Mutability};
use crate::program::{Lazy, Source};
use crate::resolve::param_name;
use crate::tree::{BinaryOp, Expr, ExprKind, Param};

/// What `return` means in a function.
#[derive(Clone)]
pub(super) enum Returns {
    /// Top-level code and field initialisers have nothing to return from.
    Never,
    Known(Type),
    Inferred {
        hint: Expected,
        found: Vec<Return>,
    },
    /// The constructor of an extension, which gives its instance.
    Instance(LocalId),
}

#[derive(Clone)]
pub(super) struct Return {
    ty: Type,
    number: Option<ast::Number>,
    span: Span,
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn check_function(&mut self) {
        let span = self.functions[self.function].span;
        if let (true, Some(class)) = (self.has_instance, self.class) {
            self.body.receiver =
                Some(self.add_local(self.this_name, span, self.classes[class].this_type));
        }
        let source = self.function_state[self.function].source.clone();
        let whole = match &source {
            Source::Plain(syntax) | Source::Method(_, syntax) => syntax.span,
            Source::Constructor(syntax) => syntax.function.span,
            Source::Setter(_, part) => part.span,
            _ => span,
        };
        let value = self.scoped(whole, |checker| checker.source_value(source, span));
        self.body.value =
            value.filter(|_| self.functions[self.function].linkage == Linkage::Defined);
    }

    fn source_value(&mut self, source: Source<'a>, span: Span) -> Option<Expr> {
        let head = self.program.head(self.function);
        Some(match source {
            Source::Plain(syntax) | Source::Method(_, syntax) => {
                return self.written_function(syntax);
            }
            Source::Getter(_, part) => self.block_result(part?.body.as_ref()?, head.result),
            Source::Setter(_, part) => {
                let name = part.param.unwrap_or(Ident { name: Name::new("_"), span });
                let local = self.parameter(name, head.params[0].ty);
                self.body.params.push(Param { local, default: None });
                self.block_result(part.body.as_ref()?, Type::VOID)
            }
            Source::FieldValue(field, value) => {
                self.flow.unset = self.fields_not_yet_set(field, value);
                let value = self.field_value(field, value);
                let ty = self.property_type(field);
                self.program.set_result(self.function, ty);
                value
            }
            Source::Static(field, value) => self.static_initializer(field, value),
            Source::Constructor(syntax) => self.declared_constructor_body(syntax),
            Source::ImplicitConstructor => self.implicit_constructor_body(span),
            Source::CaseEquals => self.case_equals(span),
            Source::CaseHash => self.case_hash(span),
            Source::Variable(variable, globals) => self.module_variable(variable, &globals, span),
            Source::Statement(stmt) => self.statement(stmt, DROPPED).dropped(),
            Source::Forward(global) => {
                let args = self.unnamed_parameters(span);
                let function = ExprKind::Global(global).at(self.global_type(global), span);
                ExprKind::CallValue(Box::new(function), args.into()).at(head.result, span)
            }
        })
    }

    /// Declares the parameters of a function that has no text, and gives their values.
    pub(super) fn unnamed_parameters(&mut self, span: Span) -> Vec<Expr> {
        let head = self.program.head(self.function);
        let mut values = Vec::new();
        for (i, param) in head.params.iter().enumerate() {
            let local = self.add_local(param.name, span, param.ty);
            let default = (i >= head.required).then(|| ExprKind::Zero.at(param.ty, span));
            self.body.params.push(Param { local, default });
            values.push(self.local(local, span));
        }
        values
    }

    fn written_function(&mut self, syntax: &'a ast::Function) -> Option<Expr> {
        let (function, head) = (self.function, self.program.head(self.function));
        let (params, prologue) = self.parameters(&syntax.params, &head.param_types());
        self.body.params = params;
        let is_inferred = self.function_state[function].infers_result;
        let body =
            syntax.body.as_ref().filter(|_| self.functions[function].linkage == Linkage::Defined);
        let Some(body) = body else {
            self.set_result(function, head.result);
            return None;
        };
        let (value, result) =
            self.function_body(body, Some(head.result).filter(|_| !is_inferred), None);
        self.set_result(function, result);
        Some(value.after(prologue))
    }

    pub(super) fn parameter(&mut self, name: Ident, ty: Type) -> LocalId {
        let local = self.declare(name, ty);
        self.variables[local].is_param = true;
        local
    }

    /// Declares parameters. Also gives the code that destructures them.
    pub(super) fn parameters(
        &mut self,
        syntax: &'a [ast::Param],
        types: &[Type],
    ) -> (Vec<Param>, Vec<Expr>) {
        let (mut params, mut prologue) = (Vec::new(), Vec::<Expr>::new());
        for (param, &ty) in syntax.iter().zip(types) {
            // A default runs before the body does, and may use what earlier parameters bind.
            let before = self.flow.clone();
            let default =
                param.default.as_ref().map(|value| self.check(value, ty).after(prologue.clone()));
            self.flow = before;
            let default = default.or(param.optional.then(|| ExprKind::Zero.at(ty, param.span)));
            let local = match &param.binder {
                ast::Binder::Name(name) | ast::Binder::Field(name) => self.parameter(*name, ty),
                ast::Binder::Record(..) | ast::Binder::Tuple(_) => {
                    self.add_local(param_name(param), param.span, ty)
                }
            };
            let value = self.local(local, param.span);
            match &param.binder {
                ast::Binder::Name(_) | ast::Binder::Field(_) => {}
                ast::Binder::Record(fields, _) => {
                    prologue.push(self.destructure_parameter(fields, value))
                }
                ast::Binder::Tuple(pattern) => {
                    prologue.push(self.destructure(pattern, value, false))
                }
            }
            self.describe_variables(
                param.span,
                false,
                param.ty.is_some() || matches!(param.binder, ast::Binder::Field(_)),
            );
            params.push(Param { local, default });
        }
        (params, prologue)
    }

    fn block_result(&mut self, block: &'a ast::Block, result: Type) -> Expr {
        self.frame().returns = Returns::Known(result);
        let value = self.block(block, Some(result));
        self.result_value(value, result, true)
    }

    /// Checks the body of a function or an arrow function, and gives it with the result type.
    pub(super) fn function_body(
        &mut self,
        body: &'a ast::Expr,
        result: Option<Type>,
        hint: Expected,
    ) -> (Expr, Type) {
        match (&body.kind, result) {
            (ast::ExprKind::Block(block), Some(result)) => {
                (self.block_result(block, result), result)
            }
            (ast::ExprKind::Block(block), None) => self.infer_result(block, hint),
            (_, Some(result)) => {
                self.frame().returns = Returns::Known(result);
                let value = self.expr(body, Some(result));
                (self.result_value(value, result, false), result)
            }
            (_, None) => self.infer_from_expression(body, hint),
        }
    }

    fn result_value(&mut self, value: Expr, result: Type, is_block: bool) -> Expr {
        if result == Type::VOID {
            return value.dropped();
        }
        if !is_block || value.ty != Type::VOID || result == Type::ERROR {
            return self.coerce(value, result);
        }
        let end = Span { start: value.span.end.saturating_sub(1), ..value.span };
        let message = format!(
            "this function must return `{}`, but can end without a value",
            self.display(result)
        );
        self.fail(
            Diagnostic::error("missing-result", value.span, message)
                .with_label(end, "it can get here"),
        )
    }

    fn infer_from_expression(&mut self, body: &'a ast::Expr, hint: Expected) -> (Expr, Type) {
        let (mark, flow) = (self.diagnostics.len(), self.flow.clone());
        self.frame().returns = Returns::Inferred { hint, found: Vec::new() };
        let value = self.expr(body, hint);
        let ty = self.widen(value.ty);
        let mut found = self.take_returns();
        found.push(Return { ty, number: None, span: body.span });
        match self.result_of(&found, hint, body.span) {
            (result, true) if self.may_retry(body.span) => {
                self.diagnostics.truncate(mark);
                self.flow = flow;
                self.function_body(body, Some(result), None)
            }
            (result, _) => (value.converted(result), result),
        }
    }

    fn infer_result(&mut self, block: &'a ast::Block, hint: Expected) -> (Expr, Type) {
        let (mark, flow) = (self.diagnostics.len(), self.flow.clone());
        self.frame().returns = Returns::Inferred { hint, found: Vec::new() };
        let value = self.block(block, DROPPED);
        let found = self.take_returns();
        let is_value = |ret: &&Return| !matches!(ret.ty, Type::VOID | Type::NEVER | Type::ERROR);
        if let Some(first) = found.iter().find(is_value) {
            let bare = found.iter().find(|ret| ret.ty == Type::VOID).map(|ret| ret.span);
            if let Some(span) = bare.or((value.ty != Type::NEVER).then_some(block.span)) {
                let error = Diagnostic::error(
                    "missing-result",
                    span,
                    "this function can end both with and without a value",
                );
                return (
                    self.fail(error.with_label(first.span, "here it returns one")),
                    Type::ERROR,
                );
            }
        }
        if found.is_empty() {
            return (value, Type::VOID);
        }
        match self.result_of(&found, hint, block.span) {
            (Type::NEVER, _) if value.ty != Type::NEVER => (value, Type::VOID),
            // Each `return` must convert to the result, which only now is known.
            (result, true) if self.may_retry(block.span) => {
                self.diagnostics.truncate(mark);
                self.flow = flow;
                (self.block_result(block, result), result)
            }
            (result, _) => (value, result),
        }
    }

    fn take_returns(&mut self) -> Vec<Return> {
        match std::mem::replace(&mut self.frame().returns, Returns::Never) {
            Returns::Inferred { found, .. } => found,
            _ => Vec::new(),
        }
    }

    /// The join of what a function returns, and whether any of that needs converting to it.
    fn result_of(&mut self, found: &[Return], hint: Expected, span: Span) -> (Type, bool) {
        let literals: Vec<ast::Number> = found.iter().filter_map(|ret| ret.number).collect();
        let mut types: Vec<Type> =
            found.iter().filter(|ret| ret.number.is_none()).map(|ret| ret.ty).collect();
        if !literals.is_empty() {
            let hinted: Vec<Type> = types.iter().copied().chain(self.settled(hint)).collect();
            types.push(self.unify_numbers(&literals, &hinted));
        }
        let result = if types.contains(&Type::VOID) { Type::VOID } else { self.join(&types) };
        if let Some(illegal) = self.illegal_join(result, &types, span) {
            self.report(illegal);
            return (Type::ERROR, false);
        }
        (
            result,
            result != Type::ERROR
                && found.iter().any(|ret| ret.ty != result && ret.ty != Type::NEVER),
        )
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a ast::Expr>, span: Span) -> Expr {
        let returns = match &self.frame().returns {
            Returns::Inferred { hint, .. } => Returns::Inferred { hint: *hint, found: Vec::new() },
            other => other.clone(),
        };
        let value = match (returns, value) {
            (Returns::Never, _) => {
                return self.error(
                    "return-outside-function",
                    span,
                    "there is no function here to return from",
                );
            }
            (Returns::Instance(instance), None) => self.local(instance, span),
            (Returns::Known(Type::VOID | Type::ERROR), None) => Expr::nothing(span),
            (Returns::Known(ty), None) => self.error(
                "missing-result",
                span,
                format!("this function must return `{}`", self.display(ty)),
            ),
            (Returns::Known(Type::VOID) | Returns::Instance(_), Some(value)) => {
                let value = self.expr(value, None);
                self.coerce(value, Type::VOID)
            }
            (Returns::Known(ty), Some(value)) => self.check(value, ty),
            (Returns::Inferred { hint, .. }, _) => self.inferred_return(value, hint, span),
        };
        if self.frames.len() == 1 {
            self.require_fields_set(span);
        }
        self.flow.is_dead = true;
        ExprKind::Return(Box::new(value)).at(Type::NEVER, span)
    }

    fn inferred_return(
        &mut self,
        syntax: Option<&'a ast::Expr>,
        hint: Expected,
        span: Span,
    ) -> Expr {
        let value = syntax.map_or(Expr::nothing(span), |syntax| self.expr(syntax, hint));
        let (ty, number) = (self.widen(value.ty), syntax.and_then(plain_number));
        if let Returns::Inferred { found, .. } = &mut self.frame().returns {
            found.push(Return { ty, number, span });
        }
        value.converted(ty)
    }

    /// The initialiser of a field, which gives the field its type if none is written.
    fn field_value(&mut self, field: MemberId, syntax: &'a ast::Expr) -> Expr {
        if self.member_state[field].written.is_some() {
            let ty = self.property_type(field);
            return self.check(syntax, ty);
        }
        let value = self.expr(syntax, None);
        let value = self.storable(value);
        let ty = self.reify(value.ty);
        self.member_state[field].this_use.input = ty != self.widen(value.ty);
        self.member_state[field].ty = Lazy::Known(ty);
        let is_let = matches!(self.members[field].kind, MemberKind::Field(declared) if declared.mutability == Mutability::Let);
        if is_let && !self.is_set_first(field) {
            self.member_state[field].constant = self.constant(&value);
        }
        value.converted(ty)
    }

    fn static_initializer(&mut self, field: MemberId, syntax: &'a ast::Expr) -> Expr {
        let value = self.field_value(field, syntax);
        let MemberKind::Field(crate::model::Field { global: Some(global), .. }) =
            self.members[field].kind
        else {
            return value;
        };
        if !self.globals[global].is_mutable && self.member_state[field].written.is_none() {
            self.global_state[global].constant = self.constant(&value);
        }
        value.statement(|value| ExprKind::SetGlobal(global, value))
    }

    fn module_variable(
        &mut self,
        variable: &'a ast::Variable,
        globals: &[GlobalId],
        span: Span,
    ) -> Expr {
        if let (ast::PatternKind::Name(_), &[global]) = (&variable.pattern.kind, globals) {
            return self.single_variable(variable, global, span);
        }
        let mut steps = vec![self.variable(variable)];
        for (name, &global) in distinct_names(&variable.pattern).into_iter().zip(globals) {
            let value = match self.scopes.get(name.name) {
                Some((super::scopes::Meaning::Local(local), ..)) => self.local(local, name.span),
                _ => Expr::error(name.span),
            };
            self.global_state[global].ty = Some(value.ty);
            self.record(name.span, Target::Global(global), Some(value.ty));
            steps.push(value.statement(|value| ExprKind::SetGlobal(global, value)));
        }
        Expr::sequence(steps, span)
    }

    fn single_variable(
        &mut self,
        variable: &'a ast::Variable,
        global: GlobalId,
        span: Span,
    ) -> Expr {
        if self.through_aliases(ValueDef::Global(global)) != ValueDef::Global(global) {
            self.access(variable.init.without_parens(), None);
            return Expr::nothing(span);
        }
        let declared = variable.ty.as_ref().map(|_| self.global_type(global));
        let value = self.initial_value(variable, declared);
        let (ty, constant) = (declared.unwrap_or(value.ty), self.constant_of(variable, &value));
        let state = &mut self.global_state[global];
        (state.ty, state.constant) = (Some(ty), constant);
        self.record(variable.pattern.span, Target::Global(global), Some(ty));
        if self.input.build_index && declared.is_none() {
            let (name, span) = (self.globals[global].name, variable.pattern.span);
            let (visible, is_mutable) = (span.at_end(), variable.mutable);
            self.index.variables.push(crate::index::Variable {
                name,
                span,
                visible,
                ty,
                is_mutable,
                is_annotated: false,
            });
        }
        value.statement(|value| ExprKind::SetGlobal(global, value))
    }

    /// Reads each parameter of the enclosing case class from `object`.
    fn case_fields(&mut self, object: &Expr) -> Vec<Expr> {
        let members = self.class.map(|class| self.instance_members(class)).unwrap_or_default();
        let params: Vec<MemberId> =
            members.into_iter().filter(|&member| self.member_state[member].is_case_param).collect();
        let read = |field: MemberId| {
            let name = Name::new(&self.key_text(self.members[field].key));
            self.quietly(|checker| {
                checker.read_field(object.clone(), Ident { name, span: object.span })
            })
            .0
        };
        params.into_iter().map(read).collect()
    }

    fn case_equals(&mut self, span: Span) -> Expr {
        let (this, other) = (self.instance(span), self.unnamed_parameters(span).remove(0));
        let mut steps = Vec::new();
        let same_class = self.save(other.clone().converted(this.ty), &mut steps);
        let pairs = self.case_fields(&this).into_iter().zip(self.case_fields(&same_class));
        let equal =
            pairs.map(|(a, b)| a.equals(b)).reduce(Expr::and).unwrap_or(Expr::boolean(true, span));
        let by_fields = other.clone().type_test(this.ty).and(equal.after(steps));
        ExprKind::Identical(Box::new([this, other])).at(Type::BOOLEAN, span).or(by_fields)
    }

    fn case_hash(&mut self, span: Span) -> Expr {
        let this = self.instance(span);
        let binary = |op, a, b| ExprKind::Binary(op, Box::new([a, b])).at(Type::I32, span);
        let hashes = self
            .case_fields(&this)
            .into_iter()
            .map(|field| ExprKind::Hash(Box::new(field)).at(Type::I32, span));
        let mix = |hash, next| {
            binary(BinaryOp::Add, binary(BinaryOp::Multiply, hash, Expr::int(31, span)), next)
        };
        hashes.reduce(mix).unwrap_or(Expr::int(0, span))
    }
}
