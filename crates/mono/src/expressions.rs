//! Lowers one node of a typed tree, mostly by handing it to the module for its concept.

use zenac_check::Type;
use zenac_check::tree::{self, ExprKind};
use zenac_diagnostics::Span;
use zenac_ir::{self as ir, Expr, Op, Site, TrapCause};

use crate::calls::Callable;
use crate::forms::Form;
use crate::frame::{Value, after, then};
use crate::lowering::Lowering;
use crate::optionals::split_parts;

impl Lowering<'_, '_> {
    pub fn lower(&mut self, node: &tree::Expr) -> Value {
        let ty = self.concrete(node.ty);
        let value = self.lower_node(node, ty);
        let mut expr = self.convert(value, ty);
        if ty == Type::NEVER && expr.ty != ir::Type::NEVER {
            expr = Expr::seq(vec![expr, Expr::trap(TrapCause::Unreachable)]);
        }
        self.locate(&mut expr, node.span);
        Value::new(expr, ty)
    }

    pub fn lower_as(&mut self, node: &tree::Expr, ty: Type) -> Expr {
        let value = self.lower(node);
        self.convert(value, ty)
    }

    pub fn lower_all(&mut self, nodes: &[tree::Expr]) -> Vec<Value> {
        nodes.iter().map(|node| self.lower(node)).collect()
    }

    /// The result need not have the node's type `ty`: it is converted to that afterwards.
    fn lower_node(&mut self, node: &tree::Expr, ty: Type) -> Value {
        let typed = |expr| Value::new(expr, ty);
        let void = |expr| Value::new(expr, Type::VOID);
        let span = node.span;
        match &node.kind {
            ExprKind::Error => typed(Expr::trap(TrapCause::Unreachable)),
            ExprKind::Int(bits) => self.integer(*bits, ty),
            ExprKind::Float(value) => self.float(*value, ty),
            ExprKind::Boolean(value) => boolean(Expr::bool(*value)),
            ExprKind::String(text) => self.string(text),
            ExprKind::Zero => typed(self.zero(ty)),
            ExprKind::CallerLocation => self.caller_location(span),

            ExprKind::Local(local) => self.read_local(*local),
            ExprKind::Let(local, value) => void(self.lower_let(*local, value)),
            ExprKind::Unpack(locals, tuple) => void(self.lower_unpack(locals, tuple)),
            ExprKind::Assign(local, value) => void(self.lower_assign(*local, value)),
            ExprKind::Global(global) => self.read_global(*global),
            ExprKind::SetGlobal(global, value) => void(self.lower_set_global(*global, value)),

            ExprKind::Block(items) => typed(self.lower_block(items, ty)),
            ExprKind::If(parts) => typed(self.lower_if(parts, ty)),
            ExprKind::Loop(body) => typed(self.lower_loop(body)),
            ExprKind::Labeled(label, body) => void(self.lower_labeled(*label, body)),
            ExprKind::Break(label) => typed(self.lower_break(*label)),
            ExprKind::Return(value) => typed(self.lower_return(value)),
            ExprKind::Throw(error) => typed(self.lower_throw(error)),
            ExprKind::Try(parts) => typed(self.lower_try(parts, ty)),
            ExprKind::Unmatched => typed(Expr::trap(TrapCause::NoMatch)),

            ExprKind::Unary(op, operand) => {
                self.with_one(operand, |this, operand| this.unary(*op, operand))
            }
            ExprKind::Binary(op, operands) => {
                self.with_two(operands, |this, a, b| this.binary(*op, a, b, span))
            }
            ExprKind::Equal(pair) => self.with_two(pair, |this, a, b| boolean(this.equal(a, b))),
            ExprKind::Identical(pair) => {
                self.with_two(pair, |this, a, b| boolean(this.identical(a, b)))
            }
            ExprKind::IsNull(value) => self.with_one(value, |_, it| boolean(is_null(it.expr))),
            ExprKind::Hash(value) => {
                self.with_one(value, |this, value| Value::new(this.hash(value), Type::I32))
            }
            ExprKind::Template(parts) => self.lower_template(parts),
            ExprKind::TemplateStrings(pieces) => self.template_strings(pieces, span),
            ExprKind::Convert(operand) => self.lower_conversion(operand, ty),
            ExprKind::Cast(value) => self.with_one(value, |this, it| typed(this.cast(it, ty))),
            ExprKind::Is(value, target) => {
                let target = self.concrete(*target);
                self.with_one(value, |this, value| boolean(this.test(value, target)))
            }

            ExprKind::Record(entries) => typed(self.lower_record(entries, ty)),
            ExprKind::Tuple(items) => typed(self.lower_tuple(items, ty)),
            ExprKind::Element(product, position) => self.with_one(product, |this, product| {
                let Form::Product(shape) = this.form(product.ty) else {
                    unreachable!("only records and tuples have elements")
                };
                let slot = this.product_slots(shape)[*position];
                this.load(slot, product.expr)
            }),
            ExprKind::Array(items) => {
                let element = self.array_element(ty);
                let items = items.iter().map(|item| self.lower_as(item, element)).collect();
                typed(self.new_array(ty, items))
            }
            ExprKind::ArrayLength(array) => self.with_one(array, |_, array| {
                Value::new(Expr::new(Op::ArrayLen, vec![array.expr], ir::Type::I32), Type::I32)
            }),
            ExprKind::ArrayGet(operands) => {
                self.with_two(operands, |this, array, index| this.array_get(array, index.expr))
            }

            ExprKind::Call(callee, args) => {
                self.with_arguments(args, span, |this, args| this.call_callee(callee, args))
            }
            ExprKind::New(constructor, args) => self.with_arguments(args, span, |this, args| {
                this.invoke(&Callable::New(ty, *constructor), args)
            }),
            ExprKind::Construct(constructor, args) => {
                self.with_arguments(args, span, |this, args| {
                    this.invoke(&Callable::Constructor(args[0].ty, *constructor), args)
                })
            }
            ExprKind::Store(field, operands) => void(self.lower_store(*field, operands)),
            ExprKind::FieldInitializer(field, object) => {
                self.lower_field_initializer(*field, object)
            }

            ExprKind::Closure(lambda, type_args) => {
                typed(self.lower_closure(*lambda, type_args, ty))
            }
            ExprKind::FunctionValue(callee) => typed(self.function_value(callee, ty, ty)),
            ExprKind::CallValue(function, args) => self.with_one(function, |this, function| {
                let args = this.lower_all(args);
                this.call_value(function, args)
            }),
            ExprKind::Bind(operands) => self.with_two(operands, Self::bind_receiver),
            ExprKind::Unbind(bound) => self.with_one(bound, |this, it| this.unbind(it.expr, ty)),
        }
    }

    /// A closure or function that is converted on the spot is made in the form that is wanted,
    /// and so needs no adapter.
    fn lower_conversion(&mut self, operand: &tree::Expr, to: Type) -> Value {
        if matches!(operand.kind, ExprKind::Closure(..) | ExprKind::FunctionValue(_)) {
            let (own, wanted) = (self.concrete(operand.ty), self.present_type(to));
            if self.program.types.as_function(wanted).is_some() && self.form(own) != self.form(to) {
                let expr = match &operand.kind {
                    ExprKind::Closure(lambda, args) => self.lower_closure(*lambda, args, wanted),
                    ExprKind::FunctionValue(callee) => self.function_value(callee, own, wanted),
                    _ => unreachable!("tested above"),
                };
                return Value::new(expr, wanted);
            }
        }
        self.lower(operand)
    }

    // An operand that does not finish may have no usable type, so these three skip the operation.

    fn with_one(
        &mut self,
        node: &tree::Expr,
        build: impl FnOnce(&mut Self, Value) -> Value,
    ) -> Value {
        let operand = self.lower(node);
        if diverges(&operand) { never([operand]) } else { build(self, operand) }
    }

    fn with_two(
        &mut self,
        [left, right]: &[tree::Expr; 2],
        build: impl FnOnce(&mut Self, Value, Value) -> Value,
    ) -> Value {
        self.with_one(left, |this, left| {
            let right = this.lower(right);
            if diverges(&right) { never([left, right]) } else { build(this, left, right) }
        })
    }

    fn with_arguments(
        &mut self,
        nodes: &[tree::Expr],
        call: Span,
        build: impl FnOnce(&mut Self, Vec<Value>) -> Value,
    ) -> Value {
        let args = self.lower_all(nodes);
        if args.iter().any(diverges) {
            return never(args);
        }
        let outer = self.frame.call.replace(call);
        let result = build(self, args);
        self.frame.call = outer;
        result
    }

    /// Gives a place in the source to the nodes that have none yet.
    fn locate(&mut self, expr: &mut Expr, span: Span) {
        fn lacks_site(expr: &Expr) -> bool {
            expr.site == Site::NONE && !matches!(expr.op, Op::Get(_) | Op::Const(_))
        }
        fn fill(expr: &mut Expr, site: Site) {
            expr.site = site;
            expr.args.iter_mut().filter(|arg| lacks_site(arg)).for_each(|arg| fill(arg, site));
        }
        if lacks_site(expr) {
            fill(expr, self.module.sites.add(span));
        }
    }
}

pub fn boolean(expr: Expr) -> Value {
    Value::new(expr, Type::BOOLEAN)
}

/// Accepts a value of any type.
pub fn is_null(mut expr: Expr) -> Expr {
    match expr.ty {
        _ if split_parts(&expr).is_some() => Expr::negate(expr.args[0].take()),
        ir::Type::NULL => then(expr, Expr::bool(true)),
        ty if ty.is_nullable() => Expr::null_test(expr),
        _ => then(expr, Expr::bool(false)),
    }
}

fn diverges(value: &Value) -> bool {
    value.expr.ty == ir::Type::NEVER
}

fn never(operands: impl IntoIterator<Item = Value, IntoIter: DoubleEndedIterator>) -> Value {
    Value::new(after(operands, Expr::unreachable()), Type::NEVER)
}
