//! What the monomorphiser asks about types that have no type parameters left.

use zenac_syntax::Name;

use crate::Program;
use crate::classes::{Entry, MemberTable};
use crate::declare::{TypeDef, ValueDef};
use crate::ids::{ClassId, FuncId, Id, MemberId, ModuleId, Type};
use crate::model::{ClassKind, Implementation, Known, MemberKey, MemberKind, Slot};
use crate::tree::Part;
use crate::types::{FunctionState, FunctionType, Substitution};

impl Program<'_> {
    /// Panics if the library lacks the class, which would be a bug in zenac.
    pub fn known(&self, known: Known) -> ClassId {
        self.known[&known]
    }

    pub fn string_type(&self) -> Type {
        self.string
    }

    fn library_module(&self, name: &str) -> Option<ModuleId> {
        self.input.modules.iter().position(|module| module.name == name).map(ModuleId::new)
    }

    /// A function that a library module declares, imports or exports: the first, if it is overloaded.
    pub fn library_function(&mut self, module: &str, name: &str) -> Option<FuncId> {
        let (module, name) = (self.library_module(module)?, Name::new(name));
        match self.module_value(module, name).or_else(|| self.export(module, name).value)? {
            ValueDef::Functions(set) => Some(set[0]),
            _ => None,
        }
    }

    pub fn library_class(&mut self, module: &str, name: &str) -> Option<ClassId> {
        let (module, name) = (self.library_module(module)?, Name::new(name));
        match self.own_binding(module, name).ty.or_else(|| self.export(module, name).ty)? {
            TypeDef::Class(class) => Some(class),
            _ => None,
        }
    }

    /// What the type parameters and `this` types mean in the code of a member of `owner` that
    /// `host` holds. For a constructor the two are the same.
    pub fn member_substitution(&mut self, owner: Type, host: Type) -> Substitution {
        self.view(owner, host, host)
    }

    /// The fields with storage that a class and its mixins declare.
    pub fn stored_field_types(&mut self, class: Type) -> Vec<Slot> {
        let Some(id) = self.types.class_id(class) else { return Vec::new() };
        let (tables, with) = (self.tables(id), self.arguments_of(class));
        let slot = |&(field, storage): &(Implementation, Implementation)| {
            let overrides = field != storage;
            let field = self.substitute_place(field, &with);
            let ty = self.property_view(field, Part::Get, class);
            Slot { field, ty: self.instantiate(ty, &Substitution::default()), overrides }
        };
        tables.fields.iter().map(slot).collect()
    }

    /// The field whose slot `field` uses, as seen from one link of `host`.
    pub fn storage(&mut self, host: Type, link: u32, field: MemberId) -> Implementation {
        let tables = self.types.class_id(host).map(|class| self.tables(class)).unwrap_or_default();
        match tables.storage(field, link) {
            Some(storage) => self.substitute_place(storage, &self.arguments_of(host)),
            None => match self.superclass(host) {
                Some(parent) => self.storage(parent, u32::MAX, field),
                None => Implementation { member: field, owner: host, host, link },
            },
        }
    }

    pub fn own_link(&self, class: Type) -> u32 {
        self.types.class_id(class).map_or(0, |class| self.classes[class].mixins.len() as u32)
    }

    pub fn mixin_at(&mut self, class: Type, link: u32) -> Type {
        let mixin = self
            .types
            .class_id(class)
            .map_or(Type::ERROR, |id| self.classes[id].mixins[link as usize]);
        self.substitute(mixin, &self.arguments_of(class))
    }

    /// For a member of a type parameter's bound: the type that has it, given the actual type of
    /// the receiver, and the member to call on that.
    pub fn select(&mut self, receiver: Type, member: MemberId) -> (Type, MemberId) {
        let class = self.members[member].class;
        let mut holder = self.member_holder(receiver);
        while self.as_supertype(holder, class).is_none() {
            let inner = self.wrapped(holder).or_else(|| self.common_supertype(holder, class));
            let Some(inner) = inner else { return (holder, member) };
            holder = self.member_holder(inner);
        }
        let (owner, this_use) = (self.member_owner(holder, member), self.this_use(member));
        if !(this_use.input || this_use.output) || !self.is_interface(owner) {
            return (holder, member);
        }
        let fitting = self
            .member_fitting(holder, member, owner)
            .filter(|entry| !entry.fulfils.contains(&member));
        (holder, fitting.map_or(member, |entry| entry.at.member))
    }

    /// A union can satisfy a bound, and then has the bound's members.
    fn common_supertype(&mut self, union: Type, class: ClassId) -> Option<Type> {
        let first = self.types.members(union)[0];
        self.as_supertype(first, class)
    }

    /// The supertype of `receiver` that declares a member.
    pub fn member_owner(&mut self, receiver: Type, member: MemberId) -> Type {
        self.as_supertype(receiver, self.members[member].class).unwrap_or(receiver)
    }

    /// A member's type as a receiver of this type sees it, without the receiver.
    pub fn member_signature(
        &mut self,
        receiver: Type,
        member: MemberId,
        part: Part,
        type_args: &[Type],
    ) -> FunctionType {
        let owner = self.member_owner(receiver, member);
        let entry = self.entry_of(receiver, member).filter(|entry| entry.at.member == member);
        let host = entry.as_ref().map_or(receiver, |entry| entry.at.host);
        let is_plain = entry.as_ref().is_some_and(|entry| self.is_plain(entry));
        let this = if is_plain { host } else { receiver };
        let at = Implementation { member, owner, host, link: 0 };
        let mut function = match part {
            Part::Call => {
                let callable = self.method_view(at, this);
                self.close(&callable, type_args).function_type(FunctionState::Frozen)
            }
            Part::Get | Part::Set => {
                let ty = self.property_view(at, part, this);
                let (params, result) =
                    if part == Part::Get { (vec![], ty) } else { (vec![ty], Type::VOID) };
                FunctionType {
                    required: params.len(),
                    params,
                    result,
                    state: FunctionState::Frozen,
                }
            }
        };
        let none = Substitution::default();
        function.params.iter_mut().for_each(|ty| *ty = self.instantiate(*ty, &none));
        function.result = self.instantiate(function.result, &none);
        function
    }

    /// The entry of a class that a declaration, its own or a supertype's, stands for.
    pub(crate) fn entry_of(&mut self, class: Type, member: MemberId) -> Option<Entry> {
        let tables = self.tables(self.types.class_id(class)?);
        self.entry_in(&tables.all, class, member)
    }

    fn entry_in(&mut self, table: &MemberTable, class: Type, member: MemberId) -> Option<Entry> {
        let entries = table.get(&self.members[member].key)?;
        // Where a subclass says `implements` again, its own overload comes first and wins.
        let entry = entries.iter().find(|entry| entry.fulfils.contains(&member))?;
        Some(self.substitute_entry(entry, &self.arguments_of(class)))
    }

    /// What runs for an object of exactly this class, or for a value of this extension.
    pub fn implementation(
        &mut self,
        class: Type,
        member: MemberId,
        part: Part,
    ) -> Option<Implementation> {
        match self.members[member].key {
            MemberKey::Private(_) => self.private_implementation(class, member),
            _ => self.entry_of(class, member)?.part(part),
        }
    }

    fn private_implementation(&mut self, host: Type, member: MemberId) -> Option<Implementation> {
        let (id, declarer) = (self.types.class_id(host)?, self.members[member].class);
        if id == declarer {
            return Some(Implementation { member, owner: host, host, link: self.own_link(host) });
        }
        match self.classes[id]
            .mixins
            .iter()
            .rposition(|&mixin| self.types.class_id(mixin) == Some(declarer))
        {
            Some(link) => Some(Implementation {
                member,
                owner: self.mixin_at(host, link as u32),
                host,
                link: link as u32,
            }),
            None => {
                let parent = self.superclass(host)?;
                self.private_implementation(parent, member)
            }
        }
    }

    /// What `super` reaches from one link of `host`.
    pub fn super_implementation(
        &mut self,
        host: Type,
        link: u32,
        member: MemberId,
        part: Part,
    ) -> Option<Implementation> {
        let tables = self.tables(self.types.class_id(host)?);
        self.entry_in(tables.before.get(link as usize)?, host, member)?.part(part)
    }

    /// The `operator ==` of `left` that takes a `right`, if there is one. Neither includes null.
    pub fn equality_operator(&mut self, left: Type, right: Type) -> Option<MemberId> {
        let usable = self.members_named(left, "==").into_iter().find(|found| {
            let callable = self.found_method(found);
            !self.takes_unknown_this(found)
                && callable.vars.is_empty()
                && callable.params.first().is_some_and(|&param| self.is_assignable(right, param))
        });
        usable.map(|found| found.member())
    }

    pub fn has_equality_operator(&mut self, ty: Type) -> bool {
        !self.members_named(ty, "==").is_empty()
    }

    /// A method that can be called without arguments and gives `result`, such as `toString`.
    pub fn plain_method(&mut self, receiver: Type, name: &str, result: Type) -> Option<MemberId> {
        let usable = self.members_named(receiver, name).into_iter().find(|found| {
            self.is_method(found.member()) && {
                let callable = self.found_method(found);
                callable.required == 0
                    && callable.vars.is_empty()
                    && self.is_assignable(callable.result, result)
            }
        });
        usable.map(|found| found.member())
    }

    /// The first overload of a method.
    pub fn method_named(&mut self, receiver: Type, name: &str) -> Option<MemberId> {
        let first = self.members_named(receiver, name).first()?.member();
        matches!(self.members[first].kind, MemberKind::Method(_)).then_some(first)
    }

    pub(crate) fn is_extension(&self, ty: Type) -> bool {
        self.class_kind(ty) == Some(ClassKind::Extension)
    }
}
