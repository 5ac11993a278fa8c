//! Function values. Each is an object of its own final class, whose fields are what it captures,
//! under one abstract class for each signature. A call switches on the class.
//!
//! If a function type has optional parameters, calls pass zero for those that are omitted, and
//! then the number of arguments that were given.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};
use zenac_check::tree::{self, BinaryOp, Callee};
use zenac_check::{FunctionType, LambdaId, Primitive, Substitution, Type};
use zenac_ir::{self as ir, Expr, FunctionKind, TrapCause};

use crate::calls::Callable;
use crate::forms::Form;
use crate::frame::{Value, after, require_object};
use crate::instances::{Instance, Source};
use crate::layout::Slot;
use crate::lowering::Lowering;
use crate::numbers::{arithmetic, equal_numbers};
use crate::variables::Variable;

#[derive(Default)]
pub struct Closures {
    /// The abstract class for the forms of the parameters and result, and the required count.
    by_shape: FxHashMap<(Vec<Form>, usize), ir::TypeId>,
    by_type: FxHashMap<Type, ir::TypeId>,
    /// The function types whose shape is being worked out.
    unfinished: FxHashSet<Type>,
    families: IndexMap<ir::TypeId, Family>,
    classes: FxHashMap<Origin, ir::TypeId>,
    /// The function that a closure of each class runs.
    code: FxHashMap<ir::TypeId, ir::FuncId>,
    cells: FxHashMap<Type, ir::TypeId>,
}

/// The closures of one signature.
#[derive(Default)]
struct Family {
    classes: Vec<ir::TypeId>,
    /// With the result type. None until a closure is called through its type.
    dispatcher: Option<(ir::FuncId, Type)>,
}

/// Where a class of closures comes from. The last type is always the one that it has.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Origin {
    Lambda(Instance, LambdaId, Type),
    Function(Callable, Type),
    Adapter(Type, Type),
    Bound(Type, Type),
}

/// What a closure's code is called with.
struct Entry {
    closure: Expr,
    args: Vec<Value>,
    required: usize,
    /// How many of the arguments were given, if that can vary.
    count: Option<Expr>,
}

impl Lowering<'_, '_> {
    /// The abstract class of a function type.
    pub fn function_class(&mut self, ty: Type) -> ir::TypeId {
        if let Some(&class) = self.closures.by_type.get(&ty) {
            return class;
        }
        // A type that mentions itself cannot wait for its own shape, and gets a class of its own.
        let shape = self.closures.unfinished.insert(ty).then(|| {
            let function = self.function_type(ty);
            let parts = function.params.iter().chain([&function.result]);
            (parts.map(|&part| self.form(part)).collect::<Vec<_>>(), function.required)
        });
        let known = self.closures.by_type.get(&ty);
        let known = known.or_else(|| self.closures.by_shape.get(shape.as_ref()?)).copied();
        let class = known.unwrap_or_else(|| {
            let class = self.module.types.add_struct(self.type_name(ty), None, Vec::new());
            self.module.types[class].is_abstract = true;
            class
        });
        if let Some(shape) = shape {
            self.closures.by_shape.entry(shape).or_insert(class);
        }
        self.closures.by_type.insert(ty, class);
        class
    }

    fn function_type(&mut self, ty: Type) -> FunctionType {
        let present = self.present_type(ty);
        let base = self.program.underlying(present);
        let declared = self.program.types.as_function(base).expect("the type is a function's");
        let params = declared.params.iter().map(|&param| self.plain(param)).collect();
        FunctionType { params, result: self.plain(declared.result), ..*declared }
    }

    /// The class of the cells that hold shared variables of a type.
    pub fn cell_class(&mut self, ty: Type) -> ir::TypeId {
        let field = ir::Field::new("value", self.repr(ty));
        let types = &mut self.module.types;
        *self
            .closures
            .cells
            .entry(ty)
            .or_insert_with(|| types.add_struct("cell", None, vec![field]))
    }

    pub fn call_value(&mut self, callee: Value, args: Vec<Value>) -> Value {
        let function = self.function_type(callee.ty);
        let count = args.len().min(function.params.len());
        if count < function.required {
            let trap =
                after(std::iter::once(callee).chain(args), Expr::trap(TrapCause::FailedCast));
            return Value::new(trap, Type::NEVER);
        }
        let known = callee.expr.ty.def().and_then(|class| self.closures.code.get(&class)).copied();
        let (code, closure) = match known {
            Some(code) => (code, require_object(callee.expr)),
            None => (self.closure_dispatcher(callee.ty, &function), callee.expr),
        };
        let mut operands = vec![closure];
        operands.extend(self.arguments(args, &function.params));
        operands.extend(function.params[count..].iter().map(|&omitted| self.zero(omitted)));
        if function.required < function.params.len() {
            operands.push(Expr::i32(count as i32));
        }
        Value::new(self.call(code, operands), function.result)
    }

    fn closure_dispatcher(&mut self, ty: Type, function: &FunctionType) -> ir::FuncId {
        let class = self.object_class(ty);
        if let Some((dispatcher, _)) = self.closures.families.entry(class).or_default().dispatcher {
            return dispatcher;
        }
        let name = format!("dispatch:{}", self.module.types[class].name);
        let receiver = ir::Type::nullable(class);
        let dispatcher = self.declare_code(name, FunctionKind::Dispatcher, receiver, function);
        self.closures.families[&class].dispatcher = Some((dispatcher, function.result));
        dispatcher
    }

    pub fn finish_closure_dispatchers(&mut self) {
        for family in std::mem::take(&mut self.closures.families).into_values() {
            let Some((dispatcher, result)) = family.dispatcher else { continue };
            let count = self.module.functions[dispatcher].params.len();
            self.define(dispatcher, result, |this| {
                let arms = family.classes.iter().map(|&class| {
                    let mut args = vec![this.receiver_as(class, class)];
                    args.extend((1..count).map(|index| this.parameter(index)));
                    (vec![class], this.module.call(this.closures.code[&class], args))
                });
                this.switch_on_receiver(arms.collect())
            });
        }
    }

    fn declare_code(
        &mut self,
        name: String,
        kind: FunctionKind,
        closure: ir::Type,
        function: &FunctionType,
    ) -> ir::FuncId {
        let id = self.declare(name, kind, &function.params, function.result);
        let params = &mut self.module.functions[id].params;
        params.insert(0, closure);
        if function.required < function.params.len() {
            params.push(ir::Type::I32);
        }
        id
    }

    /// The class of the closures of type `ty` that come from `origin`, built on first use.
    fn closure_class(
        &mut self,
        origin: Origin,
        ty: Type,
        fields: Vec<ir::Type>,
        build: impl FnOnce(&mut Self, ir::TypeId, Entry) -> Expr,
    ) -> ir::TypeId {
        if let Some(&class) = self.closures.classes.get(&origin) {
            return class;
        }
        let (name, kind) = self.describe_origin(&origin);
        let field = |ty| ir::Field { mutable: false, ..ir::Field::new("captured", ty) };
        let (parent, fields) = (self.object_class(ty), fields.into_iter().map(field).collect());
        let class = self.module.types.add_struct(name.as_str(), Some(parent), fields);
        let function = self.function_type(ty);
        let code = self.declare_code(name, kind, ir::Type::non_null(class), &function);
        self.closures.classes.insert(origin, class);
        self.closures.code.insert(class, code);
        self.closures.families.entry(parent).or_default().classes.push(class);

        self.define(code, function.result, |this| {
            let (closure, args) = (this.parameter(0), this.parameters(1, &function.params));
            let last = this.module.functions[code].params.len() - 1;
            let count = (function.required < args.len()).then(|| this.parameter(last));
            build(this, class, Entry { closure, args, required: function.required, count })
        });
        class
    }

    fn describe_origin(&self, origin: &Origin) -> (String, FunctionKind) {
        let adapter = |name| (name, FunctionKind::Adapter);
        match *origin {
            Origin::Lambda(ref instance, lambda, _) => {
                let outer = &self.program.functions[instance.function].name;
                let name =
                    self.source().body.lambdas[lambda].name.map_or("<closure>", |it| it.as_str());
                (format!("{outer}.{name}"), FunctionKind::User)
            }
            Origin::Function(ref callable, _) => {
                adapter(format!("value:{}", self.callable_name(callable)))
            }
            Origin::Adapter(from, to) => {
                adapter(format!("adapter:{} as {}", self.type_name(from), self.type_name(to)))
            }
            Origin::Bound(_, ty) => adapter(format!("bound:{}", self.type_name(ty))),
        }
    }

    /// A closure that captures nothing is a constant.
    fn new_closure(&mut self, class: ir::TypeId, captured: Vec<Expr>) -> Expr {
        self.apply(captured, |this, fields| match fields[..] {
            [] => this.constant_object(class),
            _ => Expr::new_struct(class, fields),
        })
    }

    /// Creates the closure of an arrow function as a `ty`, to which its own type is assignable.
    pub fn lower_closure(&mut self, id: LambdaId, type_args: &[Type], ty: Type) -> Expr {
        let source = self.lambda_source(id, type_args);
        let captured: Vec<_> =
            source.captures.captured_by(id).map(|it| (it, self.capture(it))).collect();
        let (mut fields, mut values) = (Vec::new(), Vec::new());
        for (_, Variable { ty, storage, cell }) in &captured {
            let repr = cell.map_or_else(|| self.repr(*ty), ir::Type::nullable);
            if repr.is_value() {
                fields.push(repr);
                values.push(storage.clone());
            }
        }
        let origin = Origin::Lambda(source.instance.clone(), id, ty);
        let class = self.closure_class(origin, ty, fields, |this, class, entry| {
            let lambda = &source.body.lambdas[id];
            let code = this.closures.code[&class];
            this.module.functions[code].site = this.module.sites.add(lambda.span);
            let name = this.module.functions[code].name.clone();
            this.frame.cause =
                this.count_instance(&name, lambda.span, &source.instance.substitution);
            this.frame.source = Some(source.clone());

            let mut fields = 0..;
            for (local, mut variable) in captured {
                if variable.storage.ty.is_value()
                    && let Some(index) = fields.next()
                {
                    variable.storage =
                        this.module.types.field_get(class, index, entry.closure.clone());
                }
                this.frame.variables.insert(local, variable);
            }
            if let Some(own_name) = source.captures.own_name(id) {
                let itself = Variable { ty, storage: entry.closure.clone(), cell: None };
                this.frame.variables.insert(own_name, itself);
            }
            this.lambda_body(lambda, entry)
        });
        self.new_closure(class, values)
    }

    /// The current source, with the type arguments of a generic arrow function.
    fn lambda_source(&mut self, id: LambdaId, type_args: &[Type]) -> Rc<Source> {
        let source = self.source();
        if type_args.is_empty() {
            return source;
        }
        let params = &source.body.lambdas[id].type_params;
        let outer = source.instance.substitution.0.iter().filter(|(it, _)| !params.contains(it));
        let mut substitution = Substitution(outer.copied().collect());
        substitution.bind(params, &self.concrete_list(type_args));
        self.source_of(Instance { substitution: substitution.into(), ..source.instance.clone() })
    }

    fn lambda_body(&mut self, lambda: &tree::Lambda, entry: Entry) -> Expr {
        let mut steps = Vec::new();
        let mut args = entry.args.into_iter();
        for (position, param) in lambda.params.iter().enumerate() {
            match (args.next(), &entry.count) {
                (None, _) => steps.push(self.bind_default(param)),
                (Some(arg), Some(count)) if position >= entry.required => {
                    let position = Expr::i32(position as i32);
                    let is_given =
                        arithmetic(BinaryOp::Less, Primitive::I32, position, count.clone());
                    let (given, omitted) = (self.bind(param.local, arg), self.bind_default(param));
                    steps.push(Expr::if_else(is_given, given, omitted, ir::Type::VOID));
                }
                (Some(arg), _) => self.bind_parameter(&mut steps, param.local, arg),
            }
        }
        steps.push(self.lower_as(&lambda.value, self.frame.result));
        Expr::seq(steps)
    }

    /// A declared function or member, whose own type is `own`, as a value of type `ty`.
    pub fn function_value(&mut self, callee: &Callee, own: Type, ty: Type) -> Expr {
        let own = self.function_type(own);
        let callable = self.callable(callee, own.params.first().copied().unwrap_or(Type::VOID));
        let origin = Origin::Function(callable.clone(), ty);
        let class = self.closure_class(origin, ty, Vec::new(), |this, _, entry| {
            this.forward(entry, |this, mut args| {
                args.truncate(own.params.len());
                let args = args.into_iter().zip(&own.params);
                let args = args.map(|(arg, &ty)| Value::new(this.convert(arg, ty), ty)).collect();
                this.invoke(&callable, args)
            })
        });
        self.constant_object(class)
    }

    /// Wraps a function that is not null in one of another signature.
    pub fn adapt(&mut self, function: Value, to: Type) -> Expr {
        let from = self.present_type(function.ty);
        let fields = vec![self.repr(from)];
        let class =
            self.closure_class(Origin::Adapter(from, to), to, fields, |this, class, entry| {
                let inner =
                    Value::new(this.module.types.field_get(class, 0, entry.closure.clone()), from);
                this.forward(entry, |this, args| this.call_value(inner.clone(), args))
            });
        self.new_closure(class, vec![function.expr])
    }

    pub fn bind_receiver(&mut self, receiver: Value, function: Value) -> Value {
        let (class, receiver_type, ty) = self.bound_class(function.ty);
        let receiver = self.convert(receiver, receiver_type);
        Value::new(self.new_closure(class, vec![receiver, function.expr]), ty)
    }

    /// The function of type `unbound` inside a closure that `bind_receiver` made.
    pub fn unbind(&mut self, bound: Expr, unbound: Type) -> Value {
        let (class, ..) = self.bound_class(unbound);
        Value::new(
            self.unbound_function(class, Expr::cast(bound, ir::Type::non_null(class))),
            unbound,
        )
    }

    fn unbound_function(&self, class: ir::TypeId, bound: Expr) -> Expr {
        let last = self.module.types[class].fields().len() - 1;
        self.module.types.field_get(class, last as u32, bound)
    }

    /// The class, receiver type and function type of an `unbound` with its first argument fixed.
    fn bound_class(&mut self, unbound: Type) -> (ir::TypeId, Type, Type) {
        let mut rest = self.function_type(unbound);
        let receiver_type = rest.params.remove(0);
        rest.required = rest.required.saturating_sub(1);
        let ty = self.program.types.function_of(rest);
        let fields = self.stored_reprs(&[receiver_type, unbound]);
        let has_receiver = fields.len() == 2;
        let class =
            self.closure_class(Origin::Bound(unbound, ty), ty, fields, |this, class, entry| {
                let function =
                    Value::new(this.unbound_function(class, entry.closure.clone()), unbound);
                let index = has_receiver.then_some(0);
                let slot = Slot { class, index, ty: receiver_type };
                let receiver = this.load(slot, entry.closure.clone());
                this.forward(entry, |this, mut args| {
                    args.insert(0, receiver.clone());
                    this.call_value(function.clone(), args)
                })
            });
        (class, receiver_type, ty)
    }

    /// The body of a closure that passes on as many arguments as it was given.
    fn forward(&mut self, entry: Entry, call: impl Fn(&mut Self, Vec<Value>) -> Value) -> Expr {
        let result = self.frame.result;
        let pass = |this: &mut Self, count: usize| {
            let outcome = call(this, entry.args[..count].to_vec());
            this.convert(outcome, result)
        };
        let mut code = pass(self, entry.args.len());
        if let Some(given) = &entry.count {
            for count in (entry.required..entry.args.len()).rev() {
                let is_count =
                    equal_numbers(Primitive::I32, given.clone(), Expr::i32(count as i32));
                code = Expr::if_else(is_count, pass(self, count), code, self.repr(result));
            }
        }
        code
    }
}
