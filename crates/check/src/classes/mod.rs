//! Classes, interfaces, mixins and extensions: which members each has, and whether they agree.

mod conformance;
mod constructors;
mod exact;
mod lookup;
mod overriding;
mod validate;

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};
use zenac_diagnostics::{Diagnostic, Span};

use crate::Program;
use crate::ids::{ClassId, MemberId, Type};
use crate::model::{ClassKind, Implementation, Linkage, MemberKey, MemberKind, Mutability};
use crate::program::Lazy;
use crate::tree::Part;
use crate::types::Substitution;

pub(crate) use constructors::{Constructor, ConstructorKind};
pub(crate) use lookup::{Callable, Found, TypeVar};

/// The public instance members of a class. Only methods can be several to a key.
pub(crate) type MemberTable = IndexMap<MemberKey, Vec<Entry>, FxBuildHasher>;

/// One member of a class, with everything that it overrides folded in.
#[derive(Clone)]
pub(crate) struct Entry {
    /// The last declaration.
    pub at: Implementation,
    /// The declaration whose type callers see: `at`, unless that spells out an inherited `this`.
    pub typed_by: Implementation,
    pub getter: Option<Implementation>,
    pub setter: Option<Implementation>,
    pub storage: Option<Implementation>,
    /// Every declaration through which this member can be reached.
    pub fulfils: SmallVec<[MemberId; 4]>,
    /// Whether it overrides a member with an output `this`.
    pub overrides_this: bool,
    /// A library default whose name the class uses for something else. Only the interface sees it.
    pub is_hidden: bool,
}

#[derive(Default)]
pub(crate) struct MemberTables {
    pub all: MemberTable,
    /// What each link inherits.
    pub before: Vec<MemberTable>,
    /// Each field of the class and of its mixins, and the field whose storage it uses.
    pub fields: Vec<(Implementation, Implementation)>,
    /// Where each field is in `fields`: more than once if its mixin is applied again.
    positions: FxHashMap<MemberId, Vec<usize>>,
    /// Comparisons of property types. They wait, since inferring a field's type needs the table.
    pub checks: Vec<PropertyCheck>,
    pub has_errors: bool,
}

#[derive(Clone)]
pub(crate) struct PropertyCheck {
    pub new: Entry,
    pub old: Entry,
    /// Whether `old` is a demand of an interface, rather than inherited.
    pub is_demand: bool,
}

impl MemberTables {
    /// The field whose storage `field` uses, as seen from a link.
    pub fn storage(&self, field: MemberId, link: u32) -> Option<Implementation> {
        let mut found = self.positions.get(&field)?.iter().map(|&position| self.fields[position]);
        found.rfind(|(own, _)| own.link <= link).map(|(_, storage)| storage)
    }
}

impl Entry {
    pub fn part(&self, part: Part) -> Option<Implementation> {
        match part {
            Part::Call => Some(self.at),
            Part::Get => self.getter,
            Part::Set => self.setter,
        }
    }

    fn absorb(&mut self, members: &[MemberId]) {
        for member in members {
            if !self.fulfils.contains(member) {
                self.fulfils.push(*member);
            }
        }
    }
}

/// Fills the tables of one class.
struct Builder<'p, 'a> {
    program: &'p mut Program<'a>,
    class: ClassId,
    tables: MemberTables,
    /// Set while applying a mixin whose mistakes have been reported where it is declared.
    is_quiet: bool,
}

impl<'a> Program<'a> {
    pub(crate) fn tables(&mut self, class: ClassId) -> Rc<MemberTables> {
        match &self.class_state[class].tables {
            Lazy::Known(tables) => return tables.clone(),
            Lazy::Working => return Rc::default(),
            Lazy::Unknown => self.class_state[class].tables = Lazy::Working,
        }
        let builder =
            Builder { program: self, class, tables: MemberTables::default(), is_quiet: false };
        let tables = Rc::new(builder.build());
        self.class_state[class].tables = Lazy::Known(tables.clone());
        tables
    }

    /// The entry of a member that overrides nothing.
    fn entry_for(&self, at: Implementation) -> Entry {
        let member = &self.members[at.member];
        let is_there = |half: Option<_>| {
            half.is_some_and(|f| {
                member.is_abstract || self.functions[f].linkage != Linkage::Abstract
            })
        };
        let (gets, sets, stores) = match member.kind {
            MemberKind::Method(_) => (false, false, false),
            MemberKind::Accessor { getter, setter } => (is_there(getter), is_there(setter), false),
            MemberKind::Field(field) => {
                let is_var =
                    matches!(field.mutability, Mutability::Var | Mutability::VarThrough(_));
                (true, is_var, !member.is_abstract)
            }
        };
        Entry {
            at,
            typed_by: at,
            getter: gets.then_some(at),
            setter: sets.then_some(at),
            storage: stores.then_some(at),
            fulfils: smallvec![at.member],
            overrides_this: false,
            is_hidden: false,
        }
    }

    pub(crate) fn substitute_place(
        &mut self,
        at: Implementation,
        with: &Substitution,
    ) -> Implementation {
        Implementation {
            owner: self.substitute(at.owner, with),
            host: self.substitute(at.host, with),
            ..at
        }
    }

    pub(crate) fn substitute_entry(&mut self, entry: &Entry, with: &Substitution) -> Entry {
        if with.0.is_empty() {
            return entry.clone();
        }
        let at = self.substitute_place(entry.at, with);
        let mut place =
            |other| if other == entry.at { at } else { self.substitute_place(other, with) };
        Entry {
            at,
            typed_by: place(entry.typed_by),
            getter: entry.getter.map(&mut place),
            setter: entry.setter.map(&mut place),
            storage: entry.storage.map(&mut place),
            ..entry.clone()
        }
    }

    pub(crate) fn is_method(&self, member: MemberId) -> bool {
        matches!(self.members[member].kind, MemberKind::Method(_))
    }

    /// The members that a class, mixin or interface declares for its instances.
    pub(crate) fn instance_members(&self, class: ClassId) -> Vec<MemberId> {
        let members = self.classes[class].members.iter().copied();
        members.filter(|&member| !self.members[member].is_static).collect()
    }
}

impl Builder<'_, '_> {
    fn build(mut self) -> MemberTables {
        let class = &self.program.classes[self.class];
        let (kind, own_type, mixins) = (class.kind, class.own_type, class.mixins.clone());
        let needed = class.on.filter(|_| kind == ClassKind::Mixin);
        if let Some(parent) = class.superclass.or(needed) {
            self.tables.all = self.inherited_table(parent);
        }
        if kind == ClassKind::Interface {
            self.extend_interfaces();
        }
        for mixin in mixins {
            let Some(id) = self.program.types.class_id(mixin) else { continue };
            self.is_quiet = self.program.tables(id).has_errors;
            self.add_link(id, mixin);
        }
        self.is_quiet = false;
        self.add_link(self.class, own_type);
        if kind != ClassKind::Interface {
            self.implement_interfaces();
        }
        for (position, (field, _)) in self.tables.fields.iter().enumerate() {
            self.tables.positions.entry(field.member).or_default().push(position);
        }
        self.tables
    }

    fn inherited_table(&mut self, parent: Type) -> MemberTable {
        let Some(id) = self.program.types.class_id(parent) else { return MemberTable::default() };
        let mut with = self.program.arguments_of(parent);
        if let Some(unknown) = self.program.types.as_param(self.program.classes[id].self_type) {
            with.0.push((unknown, self.host()));
        }
        let tables = self.program.tables(id);
        let mut copy = |entries: &[Entry]| {
            entries.iter().map(|e| self.program.substitute_entry(e, &with)).collect()
        };
        tables.all.iter().map(|(key, entries)| (*key, copy(entries))).collect()
    }

    fn add_link(&mut self, declarer: ClassId, owner: Type) {
        let link = self.tables.before.len() as u32;
        self.tables.before.push(self.tables.all.clone());
        for member in self.program.instance_members(declarer) {
            let entry =
                self.program.entry_for(Implementation { member, owner, host: self.host(), link });
            match self.program.members[member].key {
                MemberKey::Private(_) => {
                    self.tables.fields.extend(entry.storage.map(|own| (own, own)))
                }
                _ if self.program.is_method(member) => self.add_method(entry),
                _ => self.add_property(entry),
            }
        }
    }

    fn host(&self) -> Type {
        self.program.classes[self.class].self_type
    }

    fn entries(&mut self, member: MemberId) -> &mut Vec<Entry> {
        self.tables.all.entry(self.program.members[member].key).or_default()
    }

    fn blame(&self, member: MemberId) -> Span {
        self.program.blame(self.class, member)
    }

    fn report(&mut self, error: Diagnostic) {
        self.tables.has_errors = true;
        if !self.is_quiet {
            self.program.report(error);
        }
    }
}

impl Program<'_> {
    /// Where to report a problem that `class` has with a member: there, if it is its own.
    fn blame(&self, class: ClassId, member: MemberId) -> Span {
        let member = &self.members[member];
        if member.class == class { member.span } else { self.classes[class].span }
    }
}
