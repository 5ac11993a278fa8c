//! Works out, once for each callable, what it takes and gives and what calling it comes down to.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zenac_check::model::{Implementation, Linkage, MemberKind};
use zenac_check::tree::Part;
use zenac_check::{FuncId, MemberId, Type};
use zenac_ir as ir;
use zenac_syntax::Name;

use crate::calls::{Callable, Selector};
use crate::host::RUNNER_MODULE;
use crate::instances::{Instance, Place};
use crate::layout::Slot;
use crate::lowering::Lowering;

pub struct Resolved {
    /// The receiver comes first.
    pub params: Vec<Type>,
    pub result: Type,
    pub action: Action,
    /// What to call when arguments are missing: the callable whose declaration has the defaults.
    pub declared_by: Callable,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Action {
    Call(ir::FuncId),
    Load(Slot),
    Store(Slot),
    Intrinsic(Name),
    Singleton(Type),
    /// A note for the runner, in a module that is not built for it.
    Ignore,
    /// An abstract member that no class implements, so the receiver must be unset.
    Trap,
}

#[derive(Default)]
pub struct Signatures(FxHashMap<Callable, Rc<Resolved>>);

impl Lowering<'_, '_> {
    /// Whatever the callable runs is thereby reached.
    pub fn resolve(&mut self, callable: &Callable) -> Rc<Resolved> {
        if let Some(resolved) = self.signatures.0.get(callable) {
            return resolved.clone();
        }
        let resolved = self.resolve_anew(callable, None);
        self.signatures.0.insert(callable.clone(), resolved.clone());
        resolved
    }

    /// Like [`Self::resolve`], but a field is read from the slot that suits the `wanted` type.
    pub fn resolve_for_result(&mut self, callable: &Callable, wanted: Type) -> Rc<Resolved> {
        match *callable {
            Callable::Exact(field, ..) if self.is_field(field.member) => {
                self.resolve_anew(callable, Some(wanted))
            }
            _ => self.resolve(callable),
        }
    }

    fn resolve_anew(&mut self, callable: &Callable, wanted: Option<Type>) -> Rc<Resolved> {
        let (params, result, action) = match *callable {
            Callable::Virtual(ref selector) | Callable::Bound(ref selector) => {
                if let Some(only) = self.sole_implementation(selector) {
                    let type_args = selector.type_args.clone();
                    return self.resolve(&Callable::Exact(only, selector.part, type_args));
                }
                let (params, result) = self.selector_signature(selector);
                let dispatcher = self.dispatcher(selector, &params, result);
                (params, result, Action::Call(dispatcher))
            }
            Callable::New(class, constructor) => self.resolve_new(class, constructor),
            Callable::Exact(implementation, part, _) if self.is_field(implementation.member) => {
                self.resolve_field(implementation, part, wanted)
            }
            _ => {
                let instance = self.declaration(callable);
                let (params, result) = self.instance_signature(&instance);
                (params, result, self.action(&instance))
            }
        };
        Rc::new(Resolved { params, result, action, declared_by: callable.clone() })
    }

    fn selector_signature(&mut self, selector: &Selector) -> (Vec<Type>, Type) {
        let Selector { receiver, member, part, ref type_args } = *selector;
        let signature = self.program.member_signature(receiver, member, part, type_args);
        (std::iter::once(receiver).chain(signature.params).collect(), signature.result)
    }

    fn resolve_new(&mut self, class: Type, constructor: FuncId) -> (Vec<Type>, Type, Action) {
        let instance = self.instance(constructor, Some(self.own_place(class)), &[]);
        let params = self.instance_signature(&instance).0.split_off(1);
        let id = self.program.types.class_id(class);
        let action = if id.is_some_and(|id| self.program.is_singleton(id)) {
            Action::Singleton(class)
        } else {
            Action::Call(self.factory(class, constructor, &params))
        };
        (params, class, action)
    }

    fn resolve_field(
        &mut self,
        field: Implementation,
        part: Part,
        wanted: Option<Type>,
    ) -> (Vec<Type>, Type, Action) {
        if part == Part::Set {
            let (action, ty) = self.field_writer(field);
            return (vec![field.host, ty], Type::VOID, action);
        }
        let (action, ty) = self.field_reader(field, wanted);
        (vec![field.host], ty, action)
    }

    fn action(&mut self, instance: &Instance) -> Action {
        match &self.program.functions[instance.function].linkage {
            Linkage::Intrinsic(name) => Action::Intrinsic(*name),
            Linkage::Abstract => Action::Trap,
            Linkage::Import { module, .. }
                if module == RUNNER_MODULE && self.options.runner.is_none() =>
            {
                Action::Ignore
            }
            Linkage::Defined | Linkage::Import { .. } => Action::Call(self.function(instance)),
        }
    }

    /// The function that a callable names. For a virtual call that need not be the one that runs.
    pub fn declaration(&mut self, callable: &Callable) -> Instance {
        match *callable {
            Callable::Function(function, ref type_args) => self.instance(function, None, type_args),
            Callable::Instance(ref instance) => instance.clone(),
            Callable::New(class, function) | Callable::Constructor(class, function) => {
                self.instance(function, Some(self.own_place(class)), &[])
            }
            Callable::Virtual(ref selector) | Callable::Bound(ref selector) => {
                let owner = self.program.member_owner(selector.receiver, selector.member);
                let place = Place { owner, ..self.own_place(selector.receiver) };
                let function = self.function_of(selector.member, selector.part);
                self.instance(function, Some(place), &selector.type_args)
            }
            Callable::Exact(implementation, part, ref type_args) => {
                let function = self.function_of(implementation.member, part);
                self.instance(function, Some(implementation.into()), type_args)
            }
        }
    }

    fn function_of(&self, member: MemberId, part: Part) -> FuncId {
        let function = match (self.program.members[member].kind, part) {
            (MemberKind::Accessor { setter, .. }, Part::Set) => setter,
            (MemberKind::Accessor { getter, .. }, _) => getter,
            _ => self.method_of(member),
        };
        function.expect("the member has code for this part")
    }

    pub fn method_of(&self, member: MemberId) -> Option<FuncId> {
        match self.program.members[member].kind {
            MemberKind::Method(function) => Some(function),
            MemberKind::Field(_) | MemberKind::Accessor { .. } => None,
        }
    }

    fn is_field(&self, member: MemberId) -> bool {
        matches!(self.program.members[member].kind, MemberKind::Field(_))
    }
}
