//! Meeting the demands of interfaces, and receiving their default methods (classes.md 8, this.md 1.3).

use zenac_diagnostics::Diagnostic;

use super::{Builder, Entry, PropertyCheck};
use crate::ids::{ClassId, MemberId, Type};
use crate::model::{Field, Implementation, MemberKind, Mutability};
use crate::tree::Part;
use crate::{Origin, Program};

impl Builder<'_, '_> {
    /// Gives an interface the members of those that it extends.
    pub(super) fn extend_interfaces(&mut self) {
        for parent in self.program.classes[self.class].interfaces.clone() {
            for new in self.inherited_table(parent).into_values().flatten() {
                let mut entries = std::mem::take(self.entries(new.at.member));
                let member = new.at.member;
                match entries.iter().position(|old| self.is_same_demand(old, &new)) {
                    Some(i) => self.merge_demands(&mut entries[i], new),
                    None => entries.push(new),
                }
                *self.entries(member) = entries;
            }
        }
    }

    fn is_same_demand(&mut self, a: &Entry, b: &Entry) -> bool {
        match (self.program.is_method(a.at.member), self.program.is_method(b.at.member)) {
            (true, true) => {
                let this = self.host();
                let (x, y) =
                    (self.program.method_view(a.at, this), self.program.method_view(b.at, this));
                a.fulfils.iter().any(|m| b.fulfils.contains(m)) || self.program.same_params(&x, &y)
            }
            (a, b) => a == b,
        }
    }

    /// Of two demands for one member, the interface shows that of the more derived interface.
    fn merge_demands(&mut self, kept: &mut Entry, mut other: Entry) {
        if self.program.is_assignable(other.at.owner, kept.at.owner) {
            std::mem::swap(kept, &mut other);
        }
        kept.absorb(&other.fulfils);
        kept.getter = kept.getter.or(other.getter);
        kept.setter = kept.setter.or(other.setter);
    }

    pub(super) fn implement_interfaces(&mut self) {
        let mut interfaces: Vec<Type> = Vec::new();
        for listed in self.program.classes[self.class].interfaces.clone() {
            for &interface in self.program.supertypes(listed).iter() {
                let id = self.program.types.class_id(interface);
                if !interfaces.iter().any(|&other| self.program.types.class_id(other) == id) {
                    interfaces.push(interface);
                }
            }
        }
        // An interface has more supertypes than any that it extends, so its defaults come first.
        interfaces.sort_by_cached_key(|&interface| {
            std::cmp::Reverse(self.program.supertypes(interface).len())
        });
        let (host, link) = (self.host(), self.tables.before.len() as u32 - 1);
        let mut demands = Vec::new();
        for owner in interfaces {
            let members =
                self.program.types.class_id(owner).map(|id| self.program.instance_members(id));
            demands.extend(members.into_iter().flatten().map(|member| Implementation {
                member,
                owner,
                host,
                link,
            }));
        }
        demands.sort_by_key(|demand| self.program.members[demand.member].is_abstract);
        let mut missing = Vec::new();
        for demand in demands {
            let demand = self.program.entry_for(demand);
            let is_met = if self.program.is_method(demand.at.member) {
                self.meet_method(&demand)
            } else {
                self.meet_property(&demand)
            };
            if !is_met {
                missing.push(demand);
            }
        }
        self.report_missing(&missing);
        self.settle_inherited_demands();
    }

    /// False if the class has nothing of that name.
    fn meet_method(&mut self, demand: &Entry) -> bool {
        let member = demand.at.member;
        let entries = self.entries(member).clone();
        if let Some(i) = self.program.best_fit(&entries, demand.at, self.host()) {
            self.refuse_rival_defaults(&entries[i], demand);
            self.entries(member)[i].absorb(&[member]);
            return true;
        }
        let rival = entries.iter().find(|entry| self.takes_place_of(entry, demand));
        let declared = &self.program.members[member];
        let is_default = !declared.is_abstract;
        let is_library =
            self.program.origin(self.program.classes[declared.class].module) == Origin::Library;
        let may_wait = self.program.classes[self.class].is_abstract;
        match (rival, entries.first()) {
            (Some(_), _) if is_default && is_library => {
                self.entries(member).push(Entry { is_hidden: true, ..demand.clone() });
            }
            (None, _) if is_default || may_wait => self.entries(member).push(demand.clone()),
            (Some(entry), _) | (None, Some(entry)) => self.mismatch(entry, demand),
            (None, None) => return false,
        }
        true
    }

    /// Whether the two cannot stand side by side as overloads.
    fn takes_place_of(&mut self, entry: &Entry, demand: &Entry) -> bool {
        let this = self.host();
        !self.program.is_method(entry.at.member) || {
            let (own, wanted) = (
                self.program.method_view(entry.typed_by, this),
                self.program.method_view(demand.at, this),
            );
            self.program.same_params(&own, &wanted)
        }
    }

    fn refuse_rival_defaults(&mut self, chosen: &Entry, other: &Entry) {
        let is_default = |at: Implementation| {
            !self.program.members[at.member].is_abstract
                && self.program.class_kind(at.owner) == Some(crate::model::ClassKind::Interface)
        };
        if chosen.at.host != other.at.host
            || !(is_default(chosen.at) && is_default(other.at))
            || self.program.is_assignable(chosen.at.owner, other.at.owner)
        {
            return;
        }
        let class = &self.program.classes[self.class];
        let (a, b) =
            (self.program.member_name(chosen.at.member), self.program.member_name(other.at.member));
        let message = format!("`{}` receives two defaults, `{a}` and `{b}`", class.name);
        let error = Diagnostic::error("conflicting-defaults", class.span, message)
            .with_label(self.program.members[chosen.at.member].span, "one default")
            .with_label(self.program.members[other.at.member].span, "the other");
        self.report(error.with_note("declare the method in the class"));
    }

    fn mismatch(&mut self, entry: &Entry, demand: &Entry) {
        let (name, wanted) =
            (self.program.member_name(entry.at.member), self.program.member_name(demand.at.member));
        let message = format!("`{name}` does not fit `{wanted}`");
        let (this, class) = (self.host(), self.program.classes[self.class].name);
        let (have, want) = (
            self.program.declaration(entry.typed_by, this),
            self.program.declaration(demand.at, this),
        );
        let mut error = self
            .program
            .misfit(self.class, entry.at.member, message)
            .with_label(
                self.program.members[demand.at.member].span,
                "the interface demands it here",
            )
            .with_note(format!("the interface needs `{want}`, but the class has `{have}`"));
        let this_use = self.program.this_use(demand.at.member);
        if this_use.input || this_use.output {
            error = error.with_note(format!(
                "for `{class}`, the interface's `this` is `{class}` and no other class"
            ));
        }
        self.report(error);
    }

    fn meet_property(&mut self, demand: &Entry) -> bool {
        let member = demand.at.member;
        let may_wait = self.program.classes[self.class].is_abstract;
        let Some(mut entry) = self.entries(member).first().cloned() else {
            if may_wait {
                self.entries(member).push(demand.clone());
            }
            return may_wait;
        };
        if may_wait {
            entry.getter = entry.getter.or(demand.getter);
            entry.setter = entry.setter.or(demand.setter);
        }
        let sets = entry.setter.is_some_and(|setter| {
            let kind = self.program.members[setter.member].kind;
            !matches!(kind, MemberKind::Field(Field { mutability: Mutability::VarThrough(_), .. }))
        });
        let lacks = (demand.getter.is_some() && entry.getter.is_none())
            || (demand.setter.is_some() && !sets);
        if lacks || self.program.is_method(entry.at.member) {
            self.mismatch(&entry, demand);
            return true;
        }
        entry.absorb(&[member]);
        self.tables.checks.push(PropertyCheck {
            new: entry.clone(),
            old: demand.clone(),
            is_demand: true,
        });
        self.entries(member)[0] = entry;
        true
    }

    fn report_missing(&mut self, missing: &[Entry]) {
        let Some(first) = missing.first() else { return };
        let members: Vec<Implementation> = missing.iter().map(|demand| demand.at).collect();
        let interface = self.program.display(first.at.owner);
        let error = self.program.missing_members("missing-interface-member", self.class, &members);
        self.report(
            error.with_note(format!(
                "a class that implements `{interface}` must have all its members"
            )),
        );
    }

    /// A demand that an abstract superclass left open is met by any method that fits it.
    fn settle_inherited_demands(&mut self) {
        let keys: Vec<_> =
            self.tables.all.iter().filter(|(_, e)| e.len() > 1).map(|(key, _)| *key).collect();
        for key in keys {
            let is_open = |entry: &Entry| {
                self.program.members[entry.at.member].is_abstract
                    && self.program.is_interface(entry.at.owner)
            };
            let (open, mut rest): (Vec<_>, Vec<_>) =
                self.tables.all[&key].iter().cloned().partition(is_open);
            if open.is_empty() || rest.is_empty() {
                continue;
            }
            let concrete = rest.len();
            for demand in open {
                let this = self.program.classes[self.class].this_type;
                match self.program.best_fit(&rest[..concrete], demand.at, this) {
                    Some(i) => rest[i].absorb(&demand.fulfils),
                    None => rest.push(demand),
                }
            }
            self.tables.all[&key] = rest;
        }
    }
}

impl Program<'_> {
    /// The error for a member that breaks its class's promise to implement an interface. Either
    /// could be the mistake, so it reaches from the class's name to the member's.
    pub(super) fn misfit(&self, class: ClassId, member: MemberId, message: String) -> Diagnostic {
        let span = self.classes[class].span.to(self.blame(class, member));
        Diagnostic::error("interface-member-mismatch", span, message)
    }

    /// The overload that meets a demand: the one with its parameters, or else the first that fits.
    fn best_fit(&mut self, entries: &[Entry], demand: Implementation, this: Type) -> Option<usize> {
        let wanted = self.method_view(demand, this);
        let mut first = None;
        for (i, entry) in entries.iter().enumerate() {
            if !self.is_method(entry.at.member) {
                continue;
            }
            let own = self.method_view(entry.typed_by, this);
            if self.callable_fits(&own, &wanted) {
                if self.same_params(&own, &wanted) {
                    return Some(i);
                }
                // One overload of an interface does not stand in for its sibling's default.
                if entry.at.owner != demand.owner {
                    first.get_or_insert(i);
                }
            }
        }
        first
    }

    /// Whether `ty` can be the argument of a type parameter with this bound (this.md 1.3).
    pub fn satisfies(&mut self, ty: Type, bound: Type) -> bool {
        self.is_assignable(ty, bound) && self.this_misfit(ty, bound).is_none()
    }

    /// A member of the bound that mentions `this`, and that `ty` has nothing to fit.
    pub(crate) fn this_misfit(&mut self, ty: Type, bound: Type) -> Option<MemberId> {
        if !self.is_interface(bound) || matches!(ty, Type::ERROR | Type::NEVER) {
            return None;
        }
        let tables = self.tables(self.types.class_id(bound)?);
        for entry in tables.all.values().flatten() {
            let (member, this_use) = (entry.at.member, self.this_use(entry.at.member));
            if (this_use.input || this_use.output) && self.is_interface(entry.at.owner) {
                let owner = self.as_supertype(bound, self.members[member].class)?;
                if self.member_fitting(ty, member, owner).is_none() {
                    return Some(member);
                }
            }
        }
        None
    }

    /// The member of `ty` that fits an interface's, with `ty` for every `this`.
    pub(crate) fn member_fitting(
        &mut self,
        ty: Type,
        member: MemberId,
        owner: Type,
    ) -> Option<Entry> {
        let ty = self.base(ty);
        let demand = Implementation { member, owner, host: ty, link: 0 };
        if self.types.members(ty).len() > 1 && !self.this_use(member).input {
            return None;
        }
        self.all_members(ty, self.members[member].key).into_iter().find_map(|found| {
            let fits = match (self.is_method(member), self.is_method(found.entry.at.member)) {
                _ if self.takes_unknown_this(&found) => false,
                (true, true) => {
                    let (own, wanted) = (self.found_method(&found), self.method_view(demand, ty));
                    let is_sibling =
                        found.entry.at.owner == owner && !found.entry.fulfils.contains(&member);
                    !is_sibling && self.callable_fits(&own, &wanted)
                }
                (false, false) => {
                    let (own, wanted) = (
                        self.found_property(&found, Part::Get),
                        self.property_view(demand, Part::Get, ty),
                    );
                    self.is_assignable(own, wanted)
                }
                _ => false,
            };
            fits.then_some(found.entry)
        })
    }
}
