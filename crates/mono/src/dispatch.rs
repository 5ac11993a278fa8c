//! Virtual calls: which classes can turn up behind each type, and the dispatchers that switch on them.
//!
//! A class inhabits its superclasses as soon as it is created. It inhabits an interface only if
//! some conversion can take it there, so implementing one costs nothing until it is used.

use std::cmp::Reverse;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use zenac_check::model::{ClassKind, Implementation, MemberKey};
use zenac_check::{ClassId, Type};
use zenac_ir::{self as ir, Expr, FunctionKind, TrapCause};

use crate::calls::{Callable, Selector};
use crate::frame::{Value, class_switch};
use crate::lowering::{Job, Lowering};
use crate::signatures::Action;

#[derive(Default)]
pub struct Dispatch {
    live: FxHashSet<Type>,
    populations: FxHashMap<Type, Population>,
    dispatchers: Vec<Dispatcher>,
    /// The members of each class that some subclass declares again. Found on first use.
    overridden: Option<FxHashSet<(ClassId, MemberKey)>>,
}

/// What is known about the values of one class or interface type.
#[derive(Default)]
struct Population {
    /// The live classes, and extension classes behind views, that are subtypes of it.
    subtypes: Vec<Type>,
    /// Those of them that a value of the type can have.
    inhabitants: IndexSet<Type, FxBuildHasher>,
    /// Whether that is all of them, because a cast or the host can produce any.
    is_open: bool,
    /// The interfaces that its values are converted to.
    feeds: IndexSet<Type, FxBuildHasher>,
    dispatchers: Vec<usize>,
}

struct Dispatcher {
    function: ir::FuncId,
    selector: Selector,
    params: Vec<Type>,
    result: Type,
    arms: IndexMap<Implementation, Arm>,
}

struct Arm {
    /// A call, or the use of a field.
    action: Action,
    /// The struct that the action needs.
    receiver: ir::TypeId,
    classes: Vec<ir::TypeId>,
}

impl Lowering<'_, '_> {
    /// Notes that objects of exactly this class, or views through this extension, are created.
    pub fn make_live(&mut self, class: Type) -> ir::TypeId {
        let id = self.receiver_struct(class);
        if self.dispatch.live.insert(class) {
            self.module.types[id].is_abstract = false;
            for &supertype in self.program.supertypes(class).iter() {
                let is_class = self.has_object_receiver(supertype);
                let population = self.population(supertype);
                population.subtypes.push(class);
                if is_class || population.is_open || supertype == class {
                    self.admit(class, supertype);
                }
            }
        }
        id
    }

    fn receiver_struct(&mut self, class: Type) -> ir::TypeId {
        if !self.has_object_receiver(class) {
            return self.view_slot(class).class;
        }
        self.class_slots(class);
        self.class_struct(class)
    }

    /// Notes that values of type `from` are converted to an interface.
    pub fn flow(&mut self, from: Type, interface: Type) {
        let population = self.population(from);
        if population.feeds.insert(interface) {
            population.inhabitants.clone().into_iter().for_each(|it| self.admit(it, interface));
        }
    }

    /// Notes that a value of the interface may be any object that implements it.
    pub fn open(&mut self, interface: Type) {
        let population = self.population(interface);
        if !std::mem::replace(&mut population.is_open, true) {
            population.subtypes.clone().into_iter().for_each(|it| self.admit(it, interface));
        }
    }

    fn admit(&mut self, class: Type, ty: Type) {
        let population = self.dispatch.populations.entry(ty).or_default();
        if population.inhabitants.insert(class) {
            let dispatchers = population.dispatchers.iter();
            self.jobs.extend(
                dispatchers.map(|&dispatcher| (Job::Arm { dispatcher, class }, self.frame.cause)),
            );
            population.feeds.clone().into_iter().for_each(|fed| self.admit(class, fed));
        }
    }

    fn population(&mut self, ty: Type) -> &mut Population {
        self.dispatch.populations.entry(ty).or_default()
    }

    /// The live classes and viewing extensions that a value of this type can have.
    pub fn inhabitants(&mut self, ty: Type) -> Vec<Type> {
        self.population(ty).inhabitants.iter().copied().collect()
    }

    pub fn build_implements(&mut self, reference: Expr, interface: Type) -> Expr {
        let subtypes = self.population(interface).subtypes.clone();
        let classes: Vec<_> = subtypes.into_iter().map(|it| self.receiver_struct(it)).collect();
        if classes.is_empty() { Expr::bool(false) } else { Expr::class_test(reference, &classes) }
    }

    /// The code that runs for every receiver of the selector's type, if declarations show that.
    pub fn sole_implementation(&mut self, selector: &Selector) -> Option<Implementation> {
        let class = self.program.types.class_id(selector.receiver)?;
        let key = self.program.members[selector.member].key;
        let is_fixed = match self.program.classes[class].kind {
            ClassKind::Interface | ClassKind::Mixin => false,
            ClassKind::Extension => true,
            ClassKind::Class => {
                matches!(key, MemberKey::Private(_)) || !self.is_overridden(class, key)
            }
        };
        let found = is_fixed.then(|| {
            self.program.implementation(selector.receiver, selector.member, selector.part)
        });
        found.flatten().filter(|it| !self.program.members[it.member].is_abstract)
    }

    fn is_overridden(&mut self, class: ClassId, key: MemberKey) -> bool {
        if self.dispatch.overridden.is_none() {
            self.dispatch.overridden = Some(self.find_overridden());
        }
        self.dispatch.overridden.as_ref().is_some_and(|all| all.contains(&(class, key)))
    }

    fn find_overridden(&mut self) -> FxHashSet<(ClassId, MemberKey)> {
        let mut overridden = FxHashSet::default();
        for id in self.program.classes.ids() {
            let class = &self.program.classes[id];
            let Some(superclass) = class.superclass else { continue };
            // A class also gets code from its mixins and from the defaults of its interfaces.
            let mut suppliers = vec![class.own_type];
            suppliers.extend(&class.mixins);
            for interface in class.interfaces.clone() {
                suppliers.extend(self.program.supertypes(interface).iter());
            }
            let ancestors = self.program.supertypes(superclass);
            let program = &*self.program;
            let suppliers = suppliers.iter().filter_map(|&it| program.types.class_id(it));
            for &member in suppliers.flat_map(|it| &program.classes[it].members) {
                let ancestors = ancestors.iter().filter_map(|&it| program.types.class_id(it));
                overridden.extend(ancestors.map(|it| (it, program.members[member].key)));
            }
        }
        overridden
    }

    pub fn dispatcher(&mut self, selector: &Selector, params: &[Type], result: Type) -> ir::FuncId {
        let name = self.callable_name(&Callable::Virtual(selector.clone()));
        let function =
            self.declare(format!("dispatch:{name}"), FunctionKind::Dispatcher, params, result);
        let dispatcher = self.dispatch.dispatchers.len();
        let (selector, params, arms) = (selector.clone(), params.to_vec(), IndexMap::new());
        let population = self.dispatch.populations.entry(selector.receiver).or_default();
        population.dispatchers.push(dispatcher);
        self.jobs.extend(
            population
                .inhabitants
                .iter()
                .map(|&class| (Job::Arm { dispatcher, class }, self.frame.cause)),
        );
        self.dispatch.dispatchers.push(Dispatcher { function, selector, params, result, arms });
        function
    }

    pub fn add_arm(&mut self, index: usize, class: Type) {
        let Selector { member, part, .. } = self.dispatch.dispatchers[index].selector;
        let Some(implementation) = self.program.implementation(class, member, part) else { return };
        if !self.dispatch.dispatchers[index].arms.contains_key(&implementation) {
            let arm = self.new_arm(index, implementation);
            self.dispatch.dispatchers[index].arms.insert(implementation, arm);
        }
        let class = self.receiver_struct(class);
        self.dispatch.dispatchers[index].arms[&implementation].classes.push(class);
    }

    fn new_arm(&mut self, index: usize, implementation: Implementation) -> Arm {
        let Dispatcher { selector, params, result, .. } = &self.dispatch.dispatchers[index];
        let (selector, params, result) = (selector.clone(), params[1..].to_vec(), *result);
        let callable = Callable::Exact(implementation, selector.part, selector.type_args.clone());
        let target = self.resolve_for_result(&callable, result);
        let host = implementation.host;

        let is_direct = self.has_object_receiver(host)
            && !matches!(target.action, Action::Intrinsic(_))
            && params.len() == target.params.len() - 1
            && params.iter().zip(&target.params[1..]).all(|(&a, &b)| self.form(a) == self.form(b))
            && self.form(result) == self.form(target.result);
        let receiver = self.receiver_struct(host);
        if is_direct {
            return Arm { action: target.action, receiver, classes: Vec::new() };
        }

        let member = self.callable_name(&Callable::Virtual(selector));
        let name = format!("trampoline:{}:{member}", self.class_name(host));
        let trampoline = self.declare(name, FunctionKind::Trampoline, &params, result);
        self.module.functions[trampoline].params.insert(0, ir::Type::non_null(receiver));
        self.define(trampoline, result, |this| {
            let object = this.parameter(0);
            let mut args = this.parameters(1, &params);
            let is_view = !this.has_object_receiver(host);
            args.insert(
                0,
                if is_view { this.open_view(host, object) } else { Value::new(object, host) },
            );
            let outcome = this.invoke_resolved(&target, args);
            this.convert(outcome, result)
        });
        Arm { action: Action::Call(trampoline), receiver, classes: Vec::new() }
    }

    pub fn finish_dispatchers(&mut self) {
        for dispatcher in std::mem::take(&mut self.dispatch.dispatchers) {
            let mut arms: Vec<_> = dispatcher.arms.into_values().collect();
            // An arm also takes the subclasses of those it lists, so overrides must come first.
            arms.sort_by_key(|arm| Reverse(self.module.types.ancestry(arm.receiver).count()));
            self.define(dispatcher.function, dispatcher.result, |this| {
                let arms = arms.into_iter().map(|arm| {
                    let code = this.run_arm(&arm, &dispatcher.params[1..]);
                    (arm.classes, code)
                });
                let arms = arms.collect();
                this.switch_on_receiver(arms)
            });
        }
    }

    fn run_arm(&mut self, arm: &Arm, params: &[Type]) -> Expr {
        // A cast to a class without subclasses is much the faster.
        let class = if let [only] = arm.classes[..] { only } else { arm.receiver };
        let object = self.receiver_as(class, arm.receiver);
        let mut args = self.parameters(1, params).into_iter().map(|arg| arg.expr);
        match arm.action {
            Action::Load(slot) => self.load(slot, object).expr,
            Action::Store(slot) => self.store(slot, object, args.next().unwrap_or_else(Expr::nop)),
            Action::Call(function) => {
                self.call(function, std::iter::once(object).chain(args).collect())
            }
            _ => Expr::trap(TrapCause::Unreachable),
        }
    }

    /// The first parameter, known to be a `class`, where a `needed` is needed.
    pub fn receiver_as(&self, class: ir::TypeId, needed: ir::TypeId) -> Expr {
        let object = self.parameter(0);
        match object.ty.def() {
            Some(known) if self.module.types.extends(known, needed) => {
                Expr::refine(object, ir::Type::non_null(known))
            }
            _ => Expr::refine(object, ir::Type::non_null(class)),
        }
    }

    /// The body of a dispatcher whose arms cover every class that its first parameter can have.
    pub fn switch_on_receiver(&mut self, arms: Vec<(Vec<ir::TypeId>, Expr)>) -> Expr {
        if arms.is_empty() {
            return Expr::trap(TrapCause::NullReference);
        }
        let result = self.repr(self.frame.result);
        class_switch(self.parameter(0), arms, Expr::unreachable(), result)
    }
}
