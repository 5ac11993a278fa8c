//! Default arguments. Literals are written into the call; anything else is evaluated by a wrapper
//! that takes the given arguments.

use zenac_check::Type;
use zenac_check::tree::{self, ExprKind};
use zenac_diagnostics::Span;
use zenac_ir::Expr;

use crate::calls::Callable;
use crate::captures::for_each_operand;
use crate::frame::Value;
use crate::helpers::Helper;
use crate::instances::Instance;
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    pub fn invoke_with_defaults(&mut self, callable: &Callable, mut args: Vec<Value>) -> Value {
        let instance = self.declaration(callable);
        let body = self.program.body(instance.function);
        let (mut params, mut result) = self.instance_signature(&instance);
        if let Callable::New(class, _) = *callable {
            params.remove(0);
            result = class;
        }
        let omitted = &body.params[body.params.len() - (params.len() - args.len())..];
        let defaults = || omitted.iter().filter_map(|param| param.default.as_ref());

        if defaults().all(is_literal) {
            for param in omitted {
                args.push(self.in_instance(instance.clone(), |this| this.default_value(param)));
            }
            return self.invoke(callable, args);
        }

        let needs_location = self.options.locations && defaults().any(mentions_location);
        let call = self.frame.call.filter(|_| needs_location);
        let key = Helper::Defaults(callable.clone(), args.len(), call);
        params.truncate(args.len());
        let wrapper = self.helper(key, &params, result, |this, given| {
            this.frame.call = call;
            this.complete_call(callable, instance, given)
        });
        let operands = self.arguments(args, &params);
        Value::new(self.call(wrapper, operands), result)
    }

    /// The body of a wrapper: each default sees the receiver and the parameters before it.
    fn complete_call(
        &mut self,
        callable: &Callable,
        instance: Instance,
        given: Vec<Value>,
    ) -> Expr {
        let declared = &self.program.functions[instance.function];
        let (name, span) = (declared.name.clone(), declared.span);
        self.frame.cause = self.count_instance(&name, span, &instance.substitution);
        let source = self.source_of(instance);
        self.frame.source = Some(source.clone());

        let (mut steps, mut args) = (Vec::new(), Vec::new());
        let mut given = given.into_iter();
        if source.instance.place.is_some() && !matches!(callable, Callable::New(..)) {
            args.extend(given.next());
            if let Some(receiver) = source.body.receiver {
                self.bind_parameter(&mut steps, receiver, args[0].clone());
            }
        }
        for param in &source.body.params {
            match given.next() {
                Some(value) => self.bind_parameter(&mut steps, param.local, value),
                None => steps.push(self.bind_default(param)),
            }
            args.push(self.read_local(param.local));
        }
        let result = self.invoke(callable, args);
        steps.push(self.convert(result, self.frame.result));
        Expr::seq(steps)
    }

    pub fn bind_default(&mut self, param: &tree::Param) -> Expr {
        let value = self.default_value(param);
        self.bind(param.local, value)
    }

    fn default_value(&mut self, param: &tree::Param) -> Value {
        match &param.default {
            Some(default) => self.lower(default),
            None => Value::new(Expr::null(), Type::NULL),
        }
    }

    /// `__LOCATION__`, written at `own`: the place of the call that omitted it, if there is one.
    pub fn caller_location(&mut self, own: Span) -> Value {
        if !self.options.locations {
            return Value::new(Expr::null(), Type::NULL);
        }
        let Span { file, start, .. } = self.frame.call.unwrap_or(own);
        let line = self.sources.position(file, start).line;
        self.string(&format!("{}:{line}", self.sources.path(file)))
    }
}

/// Whether an expression is as small as a call and needs nothing from the function it is in.
pub fn is_literal(expr: &tree::Expr) -> bool {
    match &expr.kind {
        ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::Boolean(_) | ExprKind::String(_) => true,
        ExprKind::Zero | ExprKind::CallerLocation => true,
        ExprKind::Convert(operand) => is_literal(operand),
        _ => false,
    }
}

fn mentions_location(expr: &tree::Expr) -> bool {
    let mut found = matches!(expr.kind, ExprKind::CallerLocation);
    for_each_operand(expr, &mut |operand| found = found || mentions_location(operand));
    found
}
