//! Calls of functions, constructors and members.

use zenac_check::model::{Implementation, MemberKey};
use zenac_check::tree::{Callee, Dispatch, Part};
use zenac_check::{FuncId, MemberId, Type};
use zenac_ir::{self as ir, Expr, TrapCause};

use crate::frame::{Value, after, discard, require_object, then};
use crate::instances::Instance;
use crate::lowering::Lowering;
use crate::signatures::{Action, Resolved};

/// Something to call, with no type parameters left and independent of the calling function.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callable {
    /// A function without a receiver, and its type arguments.
    Function(FuncId, Vec<Type>),
    Instance(Instance),
    /// Creates an object of this class.
    New(Type, FuncId),
    /// Initialises an object that exists, as this class.
    Constructor(Type, FuncId),
    /// Chosen by the class of the receiver.
    Virtual(Selector),
    /// A member of a type parameter's bound, to be found on the actual type.
    Bound(Selector),
    /// One implementation of a member, whatever the receiver's class.
    Exact(Implementation, Part, Vec<Type>),
}

/// A use of a member through a receiver of some static type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Selector {
    pub receiver: Type,
    pub member: MemberId,
    pub part: Part,
    pub type_args: Vec<Type>,
}

impl Selector {
    pub fn method(receiver: Type, member: MemberId) -> Selector {
        Selector { receiver, member, part: Part::Call, type_args: Vec::new() }
    }
}

impl Lowering<'_, '_> {
    pub fn call_callee(&mut self, callee: &Callee, args: Vec<Value>) -> Value {
        let callable = self.callable(callee, args.first().map_or(Type::VOID, |arg| arg.ty));
        self.invoke(&callable, args)
    }

    /// What a callee of the function being lowered means, given its first argument's type.
    pub fn callable(&mut self, callee: &Callee, receiver: Type) -> Callable {
        let (reference, type_args) = match callee {
            Callee::Function(id, args) => return Callable::Function(*id, self.concrete_list(args)),
            Callee::Member(reference, args) => (*reference, self.concrete_list(args)),
        };
        let (member, part) = (reference.member, reference.part);
        if reference.dispatch == Dispatch::Super {
            let place = self.place();
            let inherited = self.program.super_implementation(place.host, place.link, member, part);
            return Callable::Exact(inherited.expect("`super` has a body"), part, type_args);
        }
        if let Some(own) = self.own_private_member(receiver, member) {
            return Callable::Exact(own, part, type_args);
        }
        let selector = Selector { receiver, member, part, type_args };
        if reference.dispatch == Dispatch::Bound || self.class_kind(receiver).is_none() {
            Callable::Bound(selector)
        } else {
            Callable::Virtual(selector)
        }
    }

    /// A mixin that is applied twice has two of each private member, and its code means its own.
    fn own_private_member(&self, receiver: Type, member: MemberId) -> Option<Implementation> {
        let declared = &self.program.members[member];
        let place = self.frame.source.as_ref()?.instance.place?;
        let is_own = matches!(declared.key, MemberKey::Private(_))
            && receiver == place.host
            && place.owner != place.host
            && self.program.types.class_id(place.owner) == Some(declared.class);
        is_own.then_some(Implementation {
            member,
            owner: place.owner,
            host: place.host,
            link: place.link,
        })
    }

    /// Calls a method that takes no type arguments. The receiver is the first argument.
    pub fn call_method(&mut self, member: MemberId, args: Vec<Value>) -> Value {
        self.invoke(&Callable::Virtual(Selector::method(args[0].ty, member)), args)
    }

    /// Calls anything: converts the arguments, drops surplus ones and supplies missing ones.
    pub fn invoke(&mut self, callable: &Callable, args: Vec<Value>) -> Value {
        if self.has_given_up {
            return Value::new(Expr::unreachable(), Type::NEVER);
        }
        if let Callable::Bound(selector) = callable {
            return self.invoke_bound(selector, args);
        }
        let resolved = self.resolve(callable);
        self.invoke_resolved(&resolved, args)
    }

    pub fn invoke_resolved(&mut self, resolved: &Resolved, args: Vec<Value>) -> Value {
        if args.len() < resolved.params.len() {
            return self.invoke_with_defaults(&resolved.declared_by, args);
        }
        let operands = self.arguments(args, &resolved.params);
        Value::new(self.perform(resolved, operands), resolved.result)
    }

    fn invoke_bound(&mut self, selector: &Selector, mut args: Vec<Value>) -> Value {
        let (receiver, member) = self.program.select(selector.receiver, selector.member);
        let given = args.remove(0);
        args.insert(0, Value::new(self.convert(given, receiver), receiver));
        let selector = Selector { receiver, ..selector.clone() };
        // The caller saw the bound's declaration, so that is where defaults come from.
        let declared = self.method_of(selector.member).map(|it| self.program.signature(it));
        if declared.is_some_and(|signature| args.len() <= signature.params.len()) {
            return self.invoke_with_defaults(&Callable::Bound(selector), args);
        }
        self.invoke(&Callable::Virtual(Selector { member, ..selector }), args)
    }

    /// Converts each argument to its parameter's type. One without a parameter is only evaluated.
    pub fn arguments(&mut self, args: Vec<Value>, params: &[Type]) -> Vec<Expr> {
        let (mut params, mut operands) = (params.iter(), Vec::with_capacity(args.len()));
        operands.extend(args.into_iter().map(|arg| match params.next() {
            Some(&param) => self.convert(arg, param),
            None => discard(arg.expr),
        }));
        operands
    }

    /// The operands fit the parameters.
    pub fn perform(&mut self, resolved: &Resolved, mut operands: Vec<Expr>) -> Expr {
        match resolved.action {
            Action::Call(function) => {
                let callee = &self.module.functions[function];
                let is_import = callee.import.is_some();
                if callee.params.first().is_some_and(|first| first.is_ref() && !first.is_nullable())
                {
                    operands[0] = require_object(operands[0].take());
                }
                let call = self.call(function, operands);
                if is_import { self.accept_from_host(call, resolved.result) } else { call }
            }
            Action::Load(slot) => self.load(slot, operands.swap_remove(0)).expr,
            Action::Store(slot) => self.store(slot, operands[0].take(), operands[1].take()),
            Action::Intrinsic(name) => {
                let surplus = operands.split_off(resolved.params.len());
                let args = operands.into_iter().zip(&resolved.params);
                let args = args.map(|(expr, &ty)| Value::new(expr, ty)).collect();
                self.with_surplus(args, surplus, |this, it| {
                    this.intrinsic(name, it, resolved.result)
                })
            }
            Action::Singleton(class) => self.singleton(class),
            Action::Ignore => operands.into_iter().rfold(Expr::nop(), |rest, it| then(it, rest)),
            Action::Trap => {
                let operands = operands.into_iter().map(|expr| Value::new(expr, Type::VOID));
                after(operands, Expr::trap(TrapCause::NullReference))
            }
        }
    }

    /// Runs the `surplus` after the arguments and before the operation.
    fn with_surplus(
        &mut self,
        mut args: Vec<Value>,
        surplus: Vec<Expr>,
        build: impl FnOnce(&mut Self, Vec<Value>) -> Expr,
    ) -> Expr {
        let mut steps = Vec::new();
        if !surplus.iter().all(Expr::is_nop) || args.iter().any(|it| it.expr.ty == ir::Type::NEVER)
        {
            for arg in &mut args {
                arg.expr = self.hold(&mut steps, arg.expr.take());
            }
            steps.extend(surplus);
        }
        let finishes = steps.iter().all(|step| step.ty != ir::Type::NEVER);
        steps.push(if finishes { build(self, args) } else { Expr::unreachable() });
        Expr::seq(steps)
    }

    pub fn member_name(&self, member: MemberId) -> &'static str {
        match self.program.members[member].key {
            MemberKey::Name(name) | MemberKey::Private(name) => name.as_str(),
            MemberKey::Symbol(symbol) => self.program.symbols[symbol].name.as_str(),
        }
    }

    pub fn callable_name(&self, callable: &Callable) -> String {
        let (class, member) = match *callable {
            Callable::Function(function, _)
            | Callable::Instance(Instance { function, .. })
            | Callable::New(_, function)
            | Callable::Constructor(_, function) => {
                return self.program.functions[function].name.clone();
            }
            Callable::Virtual(ref it) | Callable::Bound(ref it) => (it.receiver, it.member),
            Callable::Exact(implementation, ..) => (implementation.host, implementation.member),
        };
        format!("{}.{}", self.class_name(class), self.member_name(member))
    }
}
