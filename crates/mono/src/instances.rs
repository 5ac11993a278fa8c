//! Instances: the functions of the source, each with all its type arguments.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zenac_check::model::{ClassKind, Implementation, Linkage};
use zenac_check::{FuncId, Substitution, Type, tree};
use zenac_ir::{self as ir, Expr, FunctionKind, TrapCause};

use crate::captures::Captures;
use crate::frame::Value;
use crate::lowering::{Job, Lowering};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub function: FuncId,
    pub place: Option<Place>,
    pub substitution: Rc<Substitution>,
}

/// Where an instance member sits in a class hierarchy. See [`Implementation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub owner: Type,
    pub host: Type,
    pub link: u32,
}

impl From<Implementation> for Place {
    fn from(Implementation { owner, host, link, .. }: Implementation) -> Place {
        Place { owner, host, link }
    }
}

/// An instance with its code.
pub struct Source {
    pub instance: Instance,
    pub body: Rc<tree::Body>,
    pub captures: Rc<Captures>,
}

#[derive(Default)]
pub struct Instances {
    functions: FxHashMap<Instance, ir::FuncId>,
    captures: FxHashMap<FuncId, Rc<Captures>>,
}

impl Lowering<'_, '_> {
    pub fn instance(&mut self, function: FuncId, place: Option<Place>, args: &[Type]) -> Instance {
        let mut substitution = match place {
            Some(place) => self.program.member_substitution(place.owner, place.host),
            None => Substitution::default(),
        };
        if !args.is_empty() {
            substitution.bind(&self.program.signature(function).type_params, args);
        }
        Instance { function, place, substitution: substitution.into() }
    }

    pub fn own_place(&self, class: Type) -> Place {
        Place { owner: class, host: class, link: self.program.own_link(class) }
    }

    /// The receiver, if there is one, and the parameters; then the result.
    pub fn instance_signature(&mut self, instance: &Instance) -> (Vec<Type>, Type) {
        let signature = self.program.signature(instance.function);
        let mut params = Vec::with_capacity(1 + signature.params.len());
        params.extend(instance.place.map(|place| place.host));
        for param in &signature.params {
            params.push(self.program.instantiate(param.ty, &instance.substitution));
        }
        (params, self.program.instantiate(signature.result, &instance.substitution))
    }

    /// The IR function of an instance, which is thereby reached.
    pub fn function(&mut self, instance: &Instance) -> ir::FuncId {
        if let Some(&id) = self.instances.functions.get(instance) {
            return id;
        }
        let (params, result) = self.instance_signature(instance);
        let declared = &self.program.functions[instance.function];
        let (name, span) = (declared.name.clone(), declared.span);
        let linkage = declared.linkage.clone();
        let cause = self.count_instance(&name, span, &instance.substitution);

        let id = self.declare(name, FunctionKind::User, &params, result);
        self.module.functions[id].site = self.module.sites.add(span);
        self.instances.functions.insert(instance.clone(), id);
        if let Linkage::Import { module, name } = linkage {
            self.bindings.imports.push((id, instance.clone()));
            self.make_import(id, ir::Import { module, name }, &params, result);
            return id;
        }
        if instance.place.is_some_and(|place| self.has_object_receiver(place.host)) {
            let receiver = &mut self.module.functions[id].params[0];
            *receiver = receiver.with_nullable(false);
        }
        self.jobs.push((Job::Function(id, instance.clone()), cause));
        id
    }

    /// Whether a call checks that the receiver is set, so that the callee need not.
    pub fn has_object_receiver(&self, host: Type) -> bool {
        self.class_kind(host) == Some(ClassKind::Class)
    }

    pub fn define_instance(&mut self, id: ir::FuncId, instance: Instance) {
        let (params, result) = self.instance_signature(&instance);
        let source = self.source_of(instance);
        self.define(id, result, |this| {
            let Some(value) = &source.body.value else { return Expr::trap(TrapCause::Unreachable) };
            this.frame.source = Some(source.clone());
            this.frame.variables.reserve(source.body.locals.ids().count());
            let locals = source.body.receiver.into_iter();
            let locals = locals.chain(source.body.params.iter().map(|param| param.local));
            let mut steps = Vec::new();
            for (local, value) in locals.zip(this.parameters(0, &params)) {
                this.bind_parameter(&mut steps, local, value);
            }
            steps.push(this.lower_as(value, result));
            Expr::seq(steps)
        });
    }

    pub fn source_of(&mut self, instance: Instance) -> Rc<Source> {
        let body = self.program.body(instance.function);
        let captures = self.instances.captures.entry(instance.function);
        let captures = captures.or_insert_with(|| Rc::new(Captures::of(&body))).clone();
        Rc::new(Source { instance, body, captures })
    }

    /// Lowers a piece of another function, which uses no variables, into the current one.
    pub fn in_instance(
        &mut self,
        instance: Instance,
        lower: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let inner = self.source_of(instance);
        let outer = self.frame.source.replace(inner);
        let value = lower(self);
        self.frame.source = outer;
        value
    }

    pub fn source(&self) -> Rc<Source> {
        self.frame.source.clone().expect("a typed tree is lowered inside its function")
    }

    /// The place of the member being lowered.
    pub fn place(&self) -> Place {
        self.source().instance.place.expect("only members use `super` and fields")
    }

    /// What a type of the function being lowered is in this instance.
    pub fn concrete(&mut self, ty: Type) -> Type {
        match &self.frame.source {
            _ if ty <= Type::BOOLEAN => ty,
            Some(source) => self.program.instantiate(ty, &source.instance.substitution),
            None => self.plain(ty),
        }
    }

    pub fn concrete_list(&mut self, types: &[Type]) -> Vec<Type> {
        types.iter().map(|&ty| self.concrete(ty)).collect()
    }

    /// A type that mentions no parameters, less what does not affect its representation.
    pub fn plain(&mut self, ty: Type) -> Type {
        self.program.instantiate(ty, &Substitution::default())
    }
}
