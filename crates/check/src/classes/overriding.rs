//! Adding a member to a class that may inherit one of its name (classes.md 2.2 and 5.2).

use zenac_diagnostics::Diagnostic;

use super::{Builder, Callable, Entry, PropertyCheck};
use crate::Program;
use crate::ids::{ClassId, MemberId, Type};
use crate::model::{ClassKind, Field, MemberKey, MemberKind, Mutability};
use crate::program::Source;
use crate::tree::Part;

impl Builder<'_, '_> {
    pub(super) fn add_method(&mut self, mut new: Entry) {
        let member = new.at.member;
        let mut entries = std::mem::take(self.entries(member));
        if let Some(property) =
            entries.iter().position(|old| !self.program.is_method(old.at.member))
        {
            let old = entries.remove(property);
            self.kind_conflict(&new, &old);
        }
        let overridden = entries.iter().position(|old| !old.is_hidden && self.overrides(&new, old));
        match overridden {
            Some(i) if self.is_satisfied_demand(&new, &entries[i]) => {
                self.check_result(&mut entries[i].clone(), &new);
                entries[i].absorb(&new.fulfils);
                *self.entries(member) = entries;
                return;
            }
            Some(i) => {
                let old = entries.remove(i);
                self.override_method(&mut new, &old);
            }
            None => {
                if let Some(i) = entries.iter().position(|old| self.narrows_input_this(&new, old)) {
                    let old = entries.remove(i);
                    self.report(self.program.binary_method(self.class, &new, &old));
                    new.absorb(&old.fulfils);
                }
            }
        }
        // A class's own overloads are tried before those that it inherits.
        let position = entries.iter().take_while(|old| same_link(old, &new)).count();
        entries.insert(position, new);
        *self.entries(member) = entries;
    }

    /// A mixin's abstract member asks for something, which the class may have already.
    fn is_satisfied_demand(&self, new: &Entry, old: &Entry) -> bool {
        let (new, old) =
            (&self.program.members[new.at.member], &self.program.members[old.at.member]);
        new.is_abstract && !old.is_abstract && new.class != self.class
    }

    fn overrides(&mut self, new: &Entry, old: &Entry) -> bool {
        let class = &self.program.classes[self.class];
        let (this, host, kind) = (class.this_type, class.self_type, class.kind);
        let own = self.program.method_view(new.at, this);
        let inherited = self.program.method_view(old.typed_by, this);
        if self.program.is_generated_equality(new.at.member) {
            return inherited.params.len() == 1
                && self.program.is_assignable(host, inherited.params[0]);
        }
        if self.program.same_params(&own, &inherited) {
            return true;
        }
        if same_link(old, new) {
            return false;
        }
        if kind == ClassKind::Interface {
            return self.program.callable_fits(&own, &inherited);
        }
        let spelled = self.program.method_view(old.typed_by, host);
        self.program.same_params(&own, &spelled)
    }

    fn override_method(&mut self, new: &mut Entry, old: &Entry) {
        new.absorb(&old.fulfils);
        new.overrides_this = self.program.this_use(old.typed_by.member).output;
        // Validation reports a member that is declared twice.
        if !same_link(old, new) && self.may_override(new, old) {
            self.check_result(new, old);
        }
    }

    fn check_result(&mut self, new: &mut Entry, old: &Entry) {
        let class = &self.program.classes[self.class];
        let (this, host, kind) = (class.this_type, class.self_type, class.kind);
        let own = self.program.method_view(new.at, this);
        let inherited = self.program.method_view(old.typed_by, this);
        if self.program.callable_fits(&Callable { required: 0, ..own.clone() }, &inherited) {
            return;
        }
        let own_spelled = Callable { required: 0, ..self.program.method_view(new.at, host) };
        let spelled = self.program.method_view(old.typed_by, host);
        if kind != ClassKind::Interface && self.program.callable_fits(&own_spelled, &spelled) {
            new.typed_by = old.typed_by;
            return;
        }
        let (name, base) =
            (self.program.member_name(new.at.member), self.program.member_name(old.at.member));
        let message = if self.program.is_assignable(own_spelled.result, spelled.result) {
            format!(
                "`{name}` overrides `{base}`, but asks more of its type arguments or guards another type"
            )
        } else {
            let (have, want) =
                (self.program.display(own.result), self.program.display(spelled.result));
            format!("`{name}` returns `{have}`, but overrides `{base}`, so it must return `{want}`")
        };
        let error = Diagnostic::error("override-mismatch", self.blame(new.at.member), message);
        self.report(
            error
                .with_label(self.program.members[old.typed_by.member].span, "the inherited method"),
        );
    }

    fn may_override(&mut self, new: &Entry, old: &Entry) -> bool {
        let inherited = &self.program.members[old.at.member];
        if !inherited.is_final {
            return true;
        }
        let message = format!(
            "cannot override `{}`, which is final",
            self.program.member_name(old.at.member)
        );
        let error = Diagnostic::error("overrides-final", self.blame(new.at.member), message);
        self.report(error.with_label(inherited.span, "declared final here"));
        false
    }

    /// Whether a subclass writes `other: this` again, which would accept less than the original.
    fn narrows_input_this(&mut self, new: &Entry, old: &Entry) -> bool {
        if old.at.host == new.at.host || !self.program.this_use(new.at.member).input {
            return false;
        }
        let (host, base) = (new.at.host, old.typed_by.host);
        let own = self.program.method_view(new.at, host);
        let inherited = self.program.method_view(old.typed_by, host);
        let widened = own
            .params
            .iter()
            .map(|&ty| self.program.replace_class(ty, host, base))
            .collect::<Vec<_>>();
        let wanted = inherited
            .params
            .iter()
            .map(|&ty| self.program.replace_class(ty, host, base))
            .collect::<Vec<_>>();
        self.program.this_use(old.typed_by.member).input && self.program.are_same(&widened, &wanted)
    }

    fn kind_conflict(&mut self, new: &Entry, old: &Entry) {
        if same_link(old, new) {
            return;
        }
        let (name, base) =
            (self.program.member_name(new.at.member), self.program.member_name(old.at.member));
        let message =
            format!("`{name}` and `{base}` share a name, but only one of them is a method");
        let error = Diagnostic::error("member-kind-conflict", self.blame(new.at.member), message);
        self.report(
            error.with_label(self.program.members[old.at.member].span, "the inherited member"),
        );
    }

    pub(super) fn add_property(&mut self, mut new: Entry) {
        let member = new.at.member;
        let (hidden, inherited): (Vec<_>, Vec<_>) =
            self.entries(member).drain(..).partition(|old| old.is_hidden);
        match inherited.first() {
            Some(old) if self.program.is_method(old.at.member) => self.kind_conflict(&new, old),
            Some(old) if self.is_satisfied_demand(&new, old) => {
                self.tables.checks.push(PropertyCheck {
                    new: old.clone(),
                    old: new.clone(),
                    is_demand: true,
                });
                new = Entry { setter: old.setter.or(new.setter), ..old.clone() };
                new.absorb(&[member]);
                *self.entries(member) = [vec![new], hidden].concat();
                return;
            }
            Some(old) if !same_link(old, &new) => self.override_property(&mut new, old),
            _ => {}
        }
        if let (Some(storage), MemberKind::Field(_)) =
            (new.storage, self.program.members[member].kind)
        {
            self.tables.fields.push((new.at, storage));
        }
        self.require_kept_halves(&new);
        *self.entries(member) = [vec![new], hidden].concat();
    }

    fn override_property(&mut self, new: &mut Entry, old: &Entry) {
        let (own, inherited) =
            (&self.program.members[new.at.member], &self.program.members[old.at.member]);
        let (name, span) = (self.program.member_name(old.at.member), inherited.span);
        let mut problem = None;
        if let (MemberKind::Field(field), MemberKind::Field(before)) = (own.kind, inherited.kind)
            && let (Some(_), Some(storage)) = (new.storage, old.storage)
        {
            new.storage = Some(storage);
            if self.program.member_state[new.at.member].is_case_param {
                problem = Some((
                    "duplicate-member",
                    format!("a case parameter cannot repeat the field `{name}`"),
                ));
            } else if before.mutability == Mutability::Var && field.mutability != Mutability::Var {
                problem = Some((
                    "property-override",
                    format!("`{name}` is `var`, so its override must be too"),
                ));
            }
        }
        new.absorb(&old.fulfils);
        new.getter = new.getter.or(old.getter);
        new.setter = new.setter.or(old.setter);
        new.overrides_this = self.program.this_use(old.typed_by.member).output;
        if new.overrides_this && !self.program.this_use(new.at.member).output {
            new.typed_by = old.typed_by;
        }
        if let Some((code, message)) = problem {
            let error = Diagnostic::error(code, self.blame(new.at.member), message);
            self.report(error.with_label(span, "the inherited field"));
        } else if self.may_override(new, old) && !self.is_quiet {
            self.tables.checks.push(PropertyCheck {
                new: new.clone(),
                old: old.clone(),
                is_demand: false,
            });
        }
    }

    /// `get;` keeps the inherited half, which must exist.
    fn require_kept_halves(&mut self, new: &Entry) {
        let MemberKind::Accessor { getter, setter } = self.program.members[new.at.member].kind
        else {
            return;
        };
        for (word, written, present) in [("get", getter, new.getter), ("set", setter, new.setter)] {
            if written.is_some() && present.is_none() {
                let message = format!("`{word};` keeps an inherited {word}ter, but there is none");
                let error =
                    Diagnostic::error("missing-accessor-body", self.blame(new.at.member), message);
                self.report(error.with_note("give it a body, or declare the accessor `abstract`"));
            }
        }
    }
}

pub(super) fn same_link(a: &Entry, b: &Entry) -> bool {
    (a.at.host, a.at.link, a.at.owner) == (b.at.host, b.at.link, b.at.owner)
}

impl Program<'_> {
    /// Whether a member is the `==` that a case class gets, which takes any reference.
    pub(crate) fn is_generated_equality(&self, member: MemberId) -> bool {
        matches!(self.members[member].kind,
            MemberKind::Method(f) if matches!(self.function_state[f].source, Source::CaseEquals))
    }

    fn replace_class(&mut self, ty: Type, class: Type, by: Type) -> Type {
        if ty == class {
            by
        } else {
            self.map_parts(ty, |program, part| program.replace_class(part, class, by))
        }
    }

    fn binary_method(&self, class: ClassId, new: &Entry, old: &Entry) -> Diagnostic {
        let (name, base) = (self.member_name(new.at.member), self.display(old.typed_by.host));
        let own = self.classes[class].name;
        let message = format!("`{name}` cannot narrow an input `this` from `{base}` to `{own}`");
        Diagnostic::error("binary-method", self.blame(class, new.at.member), message)
            .with_label(
                self.members[old.typed_by.member].span,
                format!("here an input `this` means `{base}`"),
            )
            .with_note(format!("callers that hold a `{base}` may pass any `{base}`"))
            .with_note(format!("take a `{base}`, and test it with `is {own}`"))
    }

    /// Compares the type of a property with that of the one it overrides or implements.
    pub(super) fn check_property(&mut self, class: ClassId, check: &PropertyCheck) {
        let PropertyCheck { new, old, is_demand } = check;
        let both_take_this =
            self.this_use(new.at.member).input && self.this_use(old.typed_by.member).input;
        if both_take_this && !is_demand && old.typed_by.host != new.at.host {
            return self.report(self.binary_method(class, new, old));
        }
        let is_exact = *is_demand || new.typed_by != new.at;
        let this =
            if is_exact { self.classes[class].self_type } else { self.classes[class].this_type };
        let have = self.property_view(new.at, Part::Get, this);
        let want = self.property_view(old.typed_by, Part::Get, this);
        let must_equal = !is_demand && (old.setter.is_some() || self.is_reassigned(old.at.member));
        let gets = old.getter.is_none() || self.is_assignable(have, want);
        let sets = match (new.setter, old.setter) {
            _ if must_equal => self.is_same(have, want),
            (Some(own), Some(demand)) => {
                let taken = self.property_view(own, Part::Set, this);
                let given = self.property_view(demand, Part::Set, this);
                self.is_assignable(given, taken)
            }
            _ => true,
        };
        if gets && sets {
            return;
        }
        let (name, base) = (self.member_name(new.at.member), self.member_name(old.at.member));
        let (have, want) = (self.display(have), self.display(want));
        let needs = if gets { "can be assigned, and has" } else { "has" };

        let message =
            format!("`{name}` has the type `{have}`, but `{base}` {needs} the type `{want}`");
        let error = match is_demand {
            true => self.misfit(class, new.at.member, message),
            false => {
                Diagnostic::error("property-override", self.blame(class, new.at.member), message)
            }
        };
        self.report(error.with_label(self.members[old.at.member].span, "declared here"));
    }

    /// Whether a bare field is assigned by its class, outside the constructor body proper.
    pub(crate) fn is_reassigned(&mut self, member: MemberId) -> bool {
        self.is_bare(member) && self.assigned_fields(member, |(_, elsewhere)| elsewhere)
    }

    pub(crate) fn is_assigned_in_constructor(&mut self, member: MemberId) -> bool {
        self.is_bare(member) && self.assigned_fields(member, |(in_constructor, _)| in_constructor)
    }

    fn is_bare(&self, member: MemberId) -> bool {
        matches!(
            self.members[member].kind,
            MemberKind::Field(Field { mutability: Mutability::Bare, .. })
        )
    }

    fn assigned_fields(
        &mut self,
        member: MemberId,
        pick: impl Fn(&(NameSet, NameSet)) -> &NameSet,
    ) -> bool {
        let (class, key) = (self.members[member].class, self.members[member].key);
        let state = &mut self.class_state[class];
        let Some(syntax) = state.syntax else { return false };
        let assigned =
            state.assigned.get_or_insert_with(|| crate::body::assigned_fields(syntax).into());
        let name = match key {
            MemberKey::Name(name) | MemberKey::Private(name) => name,
            MemberKey::Symbol(symbol) => self.symbols[symbol].name,
        };
        pick(assigned).contains(&name)
    }
}

type NameSet = rustc_hash::FxHashSet<zenac_syntax::Name>;
