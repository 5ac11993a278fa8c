//! Finding the members of a value, and their types as that value's receiver sees them.

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use super::{Entry, MemberTable};
use crate::Program;
use crate::ids::{ClassId, FuncId, MemberId, ParamId, Type};
use crate::model::{
    Field, Implementation, MemberKey, MemberKind, Mutability, Signature, TypeParam,
};
use crate::tree::{Dispatch, MemberRef, Part};
use crate::types::{FunctionState, FunctionType, Substitution};

/// A signature at one use. Its type parameters are replaced by open ones, ready for inference.
#[derive(Clone)]
pub(crate) struct Callable {
    pub vars: Vec<TypeVar>,
    pub params: Vec<Type>,
    pub required: usize,
    pub result: Type,
    pub guard: Option<Type>,
    /// Where it is declared, if anywhere.
    pub span: Option<Span>,
}

#[derive(Clone, Copy)]
pub(crate) struct TypeVar {
    pub declared: ParamId,
    pub open: ParamId,
    pub bound: Option<Type>,
    pub default: Option<Type>,
}

/// A member of one receiver.
#[derive(Clone)]
pub(crate) struct Found {
    pub entry: Entry,
    /// What an output `this` means, unless the member has turned plain.
    pub this: Type,
    pub dispatch: Dispatch,
}

impl Callable {
    pub fn of(function: &FunctionType) -> Callable {
        let FunctionType { required, result, .. } = *function;
        Callable {
            vars: Vec::new(),
            params: function.params.clone(),
            required,
            result,
            guard: None,
            span: None,
        }
    }

    pub fn takes(&self, arguments: usize) -> bool {
        (self.required..=self.params.len()).contains(&arguments)
    }

    pub fn function_type(&self, state: FunctionState) -> FunctionType {
        FunctionType {
            params: self.params.clone(),
            required: self.required,
            result: self.result,
            state,
        }
    }
}

impl Found {
    pub fn member(&self) -> MemberId {
        self.entry.at.member
    }

    pub fn reference(&self, part: Part) -> MemberRef {
        MemberRef { member: self.member(), part, dispatch: self.dispatch }
    }
}

impl Program<'_> {
    /// The public members of that name that a value of type `receiver` shows.
    pub(crate) fn find_members(&mut self, receiver: Type, key: MemberKey) -> Vec<Found> {
        let mut found = self.all_members(receiver, key);
        found.retain(|found| !found.entry.is_hidden);
        found
    }

    pub(crate) fn members_named(&mut self, receiver: Type, name: &str) -> Vec<Found> {
        self.find_members(receiver, MemberKey::Name(Name::new(name)))
    }

    pub(super) fn all_members(&mut self, receiver: Type, key: MemberKey) -> Vec<Found> {
        let holder = self.member_holder(receiver);
        let Some(class) = self.types.class_id(holder) else { return Vec::new() };
        let tables = self.tables(class);
        let entries = self.entries_in(&tables.all, key);
        self.seen_by(receiver, holder, entries)
    }

    /// The entries under a key, which may be the name through which a `var(:key)` field is set.
    fn entries_in<'t>(&self, table: &'t MemberTable, key: MemberKey) -> &'t [Entry] {
        let may_be_setter = self.setter_keys.contains(&key);
        let is_setter = |entries: &&Vec<Entry>| {
            let setter = entries.first().and_then(|entry| entry.setter);
            setter.is_some_and(|setter| self.setter_key(setter.member) == Some(key))
        };
        table
            .get(&key)
            .or_else(|| table.values().take_while(|_| may_be_setter).find(is_setter))
            .map_or(&[], Vec::as_slice)
    }

    /// The other name of a `var(name)` field.
    pub(crate) fn setter_key(&self, member: MemberId) -> Option<MemberKey> {
        match self.members[member].kind {
            MemberKind::Field(Field { mutability: Mutability::VarThrough(key), .. }) => Some(key),
            _ => None,
        }
    }

    /// The members under a private name of `class`, if `receiver` is one.
    pub(crate) fn private_members(
        &mut self,
        class: ClassId,
        receiver: Type,
        key: MemberKey,
    ) -> Vec<Found> {
        let Some(owner) = self.as_supertype(receiver, class) else { return Vec::new() };
        let declared = &self.classes[class];
        let (own, host, link) =
            (declared.own_type, declared.self_type, declared.mixins.len() as u32);
        let members = self.class_state[class].own.get(&key).into_iter().flatten().copied();
        let entries: Vec<Entry> = members
            .filter(|&member| !self.members[member].is_static)
            .map(|member| self.entry_for(Implementation { member, owner: own, host, link }))
            .collect();
        let mut found = self.seen_by(receiver, owner, &entries);
        found.iter_mut().for_each(|found| found.dispatch = Dispatch::Virtual);
        found
    }

    /// The members that `super` reaches in the code of `class`.
    pub(crate) fn super_members(&mut self, class: ClassId, key: MemberKey) -> Vec<Found> {
        let tables = self.tables(class);
        let entries = tables.before.last().map_or(&[][..], |table| self.entries_in(table, key));
        let see = |entry: &Entry| {
            let this =
                if self.is_exact(entry) { entry.at.host } else { self.classes[class].this_type };
            Found { entry: entry.clone(), this, dispatch: Dispatch::Super }
        };
        entries.iter().filter(|entry| !entry.is_hidden).map(see).collect()
    }

    /// Entries of `holder`'s class, for a receiver that has `holder`'s members.
    fn seen_by(&mut self, receiver: Type, holder: Type, entries: &[Entry]) -> Vec<Found> {
        let (Some(class), false) = (self.types.class_id(holder), entries.is_empty()) else {
            return Vec::new();
        };
        let is_param = self.types.as_param(receiver).is_some();
        let mut with = self.arguments_of(holder);
        let mut this =
            if is_param || self.class_kind(receiver).is_some() { receiver } else { holder };
        if let Some(unknown) = self.types.as_param(self.classes[class].self_type) {
            let implementer = self.last_param(receiver).unwrap_or(this);
            with.0.push((unknown, implementer));
            if self.types.as_param(this).is_some_and(|param| self.params[param].name != "this") {
                this = implementer;
            }
        }
        let dispatch = if is_param { Dispatch::Bound } else { Dispatch::Virtual };
        entries
            .iter()
            .map(|entry| Found { entry: self.substitute_entry(entry, &with), this, dispatch })
            .collect()
    }

    /// For `S extends T` and `T extends I`, both give `T`: only it is known to satisfy the bound.
    fn last_param(&self, ty: Type) -> Option<Type> {
        let bound = self.params[self.types.as_param(ty)?].bound;
        bound.and_then(|bound| self.last_param(bound)).or(Some(ty))
    }

    /// Whether a member takes a `this` that is only known to be some implementer of an interface.
    pub(crate) fn takes_unknown_this(&mut self, found: &Found) -> bool {
        let at = found.entry.typed_by;
        self.is_interface(at.host) && self.this_use(at.member).input
    }

    pub(crate) fn found_method(&mut self, found: &Found) -> Callable {
        let this = self.output_this(found);
        let mut callable = self.method_view(found.entry.typed_by, this);
        if let MemberKind::Method(function) = self.members[found.member()].kind {
            callable.required = self.head(function).required;
        }
        callable
    }

    pub(crate) fn found_property(&mut self, found: &Found, part: Part) -> Type {
        let this = self.output_this(found);
        let entry = &found.entry;
        let at = if part == Part::Set { entry.setter.unwrap_or(entry.at) } else { entry.typed_by };
        self.property_view(at, part, this)
    }

    /// Whether a method's result, or a getter's, is the receiver's own type.
    pub(crate) fn results_in_this(&mut self, found: &Found) -> bool {
        let member = found.entry.typed_by.member;
        let result = match self.members[member].kind {
            MemberKind::Method(function) => self.head(function).result,
            _ => self.property_type(member),
        };
        result == self.classes[self.members[member].class].this_type && !self.is_plain(&found.entry)
    }

    fn output_this(&mut self, found: &Found) -> Type {
        let host = found.entry.at.host;
        if found.this != host && self.is_plain(&found.entry) { host } else { found.this }
    }

    /// What the type parameters and `this` types of a member's declaration stand for at `at`.
    pub(crate) fn view(&self, owner: Type, host: Type, this: Type) -> Substitution {
        let mut with = self.arguments_of(owner);
        if let Some(class) = self.types.class_id(owner) {
            let class = &self.classes[class];
            with.0.extend(self.types.as_param(class.self_type).map(|unknown| (unknown, host)));
            with.0.extend(self.types.as_param(class.this_type).map(|marker| (marker, this)));
        }
        with
    }

    pub(crate) fn method_view(&mut self, at: Implementation, this: Type) -> Callable {
        match self.members[at.member].kind {
            MemberKind::Method(function) => {
                self.function_callable(function, self.view(at.owner, at.host, this))
            }
            _ => self.callable(&Signature::simple(&[], Type::ERROR), Substitution::default()),
        }
    }

    pub(crate) fn property_view(&mut self, at: Implementation, part: Part, this: Type) -> Type {
        let ty = if part == Part::Set {
            self.setter_type(at.member)
        } else {
            self.property_type(at.member)
        };
        self.substitute(ty, &self.view(at.owner, at.host, this))
    }

    pub(crate) fn function_callable(&mut self, function: FuncId, outer: Substitution) -> Callable {
        let signature = self.signature(function);
        Callable { span: Some(self.functions[function].span), ..self.callable(&signature, outer) }
    }

    pub(crate) fn callable(&mut self, signature: &Signature, mut with: Substitution) -> Callable {
        let open: Vec<ParamId> =
            (0..signature.type_params.len()).map(|i| self.open_param(i)).collect();
        let open_types: Vec<Type> = open.iter().map(|&param| self.types.param(param)).collect();
        with.bind(&signature.type_params, &open_types);
        let mut vars = Vec::new();
        for (&declared, open) in signature.type_params.iter().zip(open) {
            let bound = self.params[declared].bound.map(|bound| self.substitute(bound, &with));
            let default =
                self.param_default(declared).map(|default| self.substitute(default, &with));
            vars.push(TypeVar { declared, open, bound, default });
        }
        Callable {
            vars,
            params: signature.params.iter().map(|param| self.substitute(param.ty, &with)).collect(),
            required: signature.required,
            result: self.substitute(signature.result, &with),
            guard: signature.guard.map(|guard| self.substitute(guard, &with)),
            span: None,
        }
    }

    fn open_param(&mut self, position: usize) -> ParamId {
        while self.open_params.len() <= position {
            let param = self.params.push(TypeParam {
                name: Name::new("?"),
                span: Span::default(),
                bound: None,
            });
            self.types.open_param(param);
            self.open_params.push(param);
        }
        self.open_params[position]
    }

    /// A callable with its open type parameters replaced.
    pub(crate) fn close(&mut self, callable: &Callable, args: &[Type]) -> Callable {
        let with = Substitution(
            callable.vars.iter().map(|var| var.open).zip(args.iter().copied()).collect(),
        );
        Callable {
            vars: Vec::new(),
            params: callable.params.iter().map(|&param| self.substitute(param, &with)).collect(),
            result: self.substitute(callable.result, &with),
            guard: callable.guard.map(|guard| self.substitute(guard, &with)),
            ..*callable
        }
    }

    /// The callable as it was declared, for messages.
    pub(crate) fn as_declared(&mut self, callable: &Callable) -> Callable {
        let declared: Vec<Type> =
            callable.vars.iter().map(|var| self.types.param(var.declared)).collect();
        self.close(callable, &declared)
    }

    pub(crate) fn same_params(&mut self, a: &Callable, b: &Callable) -> bool {
        a.vars.len() == b.vars.len() && self.are_same(&a.params, &b.params)
    }

    /// Whether a method can stand in for another, after renaming their type parameters.
    pub(crate) fn callable_fits(&mut self, have: &Callable, want: &Callable) -> bool {
        let implied =
            |program: &mut Self, have: Option<Type>, want: Option<Type>| match (have, want) {
                (None, _) => true,
                (Some(have), Some(want)) => program.is_assignable(want, have),
                (Some(_), None) => false,
            };
        have.vars.len() == want.vars.len()
            && have
                .vars
                .iter()
                .zip(&want.vars)
                .all(|(have, want)| implied(self, have.bound, want.bound))
            && (have.guard.is_none() || implied(self, want.guard, have.guard))
            && self.function_fits(
                &have.function_type(FunctionState::Frozen),
                &want.function_type(FunctionState::Frozen),
            )
    }

    /// A member as a class would declare it: `name(a: A): R`, or `name: T`.
    pub(crate) fn declaration(&mut self, at: Implementation, this: Type) -> String {
        let name = self.key_text(self.members[at.member].key);
        let MemberKind::Method(function) = self.members[at.member].kind else {
            let ty = self.property_view(at, Part::Get, this);
            let word = if self.entry_for(at).setter.is_some() { "var " } else { "" };
            return format!("{word}{name}: {}", self.display(ty));
        };
        let callable = self.method_view(at, this);
        format!("{name}{}", self.signature_text(&callable, Some(function)))
    }

    /// `<T>(a: A): R`
    pub(crate) fn signature_text(
        &mut self,
        callable: &Callable,
        function: Option<FuncId>,
    ) -> String {
        let vars: Vec<&str> =
            callable.vars.iter().map(|var| self.params[var.declared].name.as_str()).collect();
        let vars = if vars.is_empty() { String::new() } else { format!("<{}>", vars.join(", ")) };
        let declared = self.as_declared(callable);
        let head = function.map(|function| self.head(function));
        let param = |(i, &ty): (usize, &Type)| {
            let name =
                head.as_ref().and_then(|head| head.params.get(i)).map_or("_", |p| p.name.as_str());
            format!("{name}{}: {}", if i < declared.required { "" } else { "?" }, self.display(ty))
        };
        let params: Vec<String> = declared.params.iter().enumerate().map(param).collect();
        format!("{vars}({}): {}", params.join(", "), self.display(declared.result))
    }

    /// The static members under a key, of a class or else of the nearest superclass that has any.
    pub(crate) fn static_members(&self, class: ClassId, key: MemberKey) -> Vec<MemberId> {
        let own = self.class_state[class].own.get(&key).into_iter().flatten().copied();
        let own: Vec<MemberId> = own.filter(|&member| self.members[member].is_static).collect();
        let parent = self.classes[class].superclass.and_then(|parent| self.types.class_id(parent));
        match parent {
            Some(parent) if own.is_empty() && !matches!(key, MemberKey::Private(_)) => {
                self.static_members(parent, key)
            }
            _ => own,
        }
    }

    /// The names of a value's members, to suggest one.
    pub(crate) fn member_names(&mut self, receiver: Type) -> Vec<Name> {
        let holder = self.member_holder(receiver);
        if let crate::TypeKind::Record(fields) = self.types.kind(holder) {
            return fields.iter().map(|field| field.name).collect();
        }
        let Some(class) = self.types.class_id(holder) else { return Vec::new() };
        let tables = self.tables(class);
        let keys = tables.all.keys().chain(self.class_state[class].own.keys());
        keys.filter_map(|key| match key {
            MemberKey::Name(name) | MemberKey::Private(name) => Some(*name),
            MemberKey::Symbol(_) => None,
        })
        .collect()
    }
}
