//! Members whose output `this` is only ever one class: exact ones, which subclasses must override,
//! and plain ones, whose type says so (this.md 1.2 to 1.4).

use zenac_diagnostics::Diagnostic;

use super::Entry;
use crate::Program;
use crate::ids::{ClassId, MemberId};
use crate::model::{ClassKind, MemberKind};
use crate::program::ThisFacts;

impl Program<'_> {
    /// Whether a default or a mixin's member has its class, not the receiver's type, for `this`.
    pub(crate) fn is_plain(&mut self, entry: &Entry) -> bool {
        !entry.overrides_this && self.loses_this(entry, &mut Vec::new())
    }

    /// Whether callers see `this`, although the member only ever gives the class that has it.
    pub(super) fn is_exact(&mut self, entry: &Entry) -> bool {
        if entry.typed_by != entry.at {
            return true;
        }
        let runs = entry.getter.unwrap_or(entry.at);
        if self.is_interface(runs.owner) {
            return entry.overrides_this && self.loses_this(entry, &mut Vec::new());
        }
        self.this_use(runs.member).output && self.this_facts(runs.member).exact.is_some()
    }

    /// Whether a body that was checked for an unknown class cannot give a subclass of this one.
    fn loses_this(&mut self, entry: &Entry, seen: &mut Vec<MemberId>) -> bool {
        let at = entry.at;
        let is_class = self.class_kind(at.host) == Some(ClassKind::Class);
        if !is_class
            || !self.is_interface(at.owner)
            || seen.contains(&at.member)
            || !self.this_use(at.member).output
        {
            return false;
        }
        seen.push(at.member);
        let facts = self.this_facts(at.member);
        facts.exact.is_some()
            || facts.uses.iter().any(|&used| {
                self.entry_of(at.host, used).is_some_and(|used| {
                    !self.this_use(used.typed_by.member).output
                        || (!used.overrides_this && self.loses_this(&used, seen))
                })
            })
    }

    fn this_facts(&mut self, member: MemberId) -> ThisFacts {
        let function = match self.members[member].kind {
            MemberKind::Method(function) | MemberKind::Accessor { getter: Some(function), .. } => {
                function
            }
            _ => return ThisFacts::default(),
        };
        if !matches!(self.function_state[function].body, crate::program::Lazy::Working) {
            self.body(function);
        }
        self.function_state[function].this_facts.clone()
    }

    pub(super) fn refuse_inherited_exact(&mut self, class: ClassId) {
        let (own, name, span) =
            (self.classes[class].own_type, self.classes[class].name, self.classes[class].span);
        for entry in self.tables(class).all.values().flatten() {
            let runs = entry.getter.unwrap_or(entry.at);
            if runs.host == own || self.members[runs.member].is_abstract || !self.is_exact(entry) {
                continue;
            }
            let (member, base) = (self.member_name(runs.member), self.display(runs.host));
            let message =
                format!("`{name}` must override `{member}`, whose `this` is always a `{base}`");
            let cause =
                self.this_facts(runs.member).exact.unwrap_or(self.members[runs.member].span);
            let error = Diagnostic::error("exact-member-inherited", span, message)
                .with_label(
                    cause,
                    format!("this makes the member exact: it hands out a `{base}` as `this`"),
                )
                .with_note(format!("callers that hold a `{name}` expect a `{name}`"));
            self.report(error);
        }
    }

    /// A mixin's body takes `super.m()` for a `this`, which not every class's `m` gives.
    pub(super) fn refuse_exact_supers(&mut self, class: ClassId) {
        let tables = self.tables(class);
        for (mixin, inherited) in self.classes[class].mixins.clone().into_iter().zip(&tables.before)
        {
            let members = self.types.class_id(mixin).map(|id| self.instance_members(id));
            let uses: Vec<_> =
                members.into_iter().flatten().flat_map(|m| self.this_facts(m).super_uses).collect();
            for (used, at) in uses {
                let mut entries = inherited.get(&self.members[used].key).into_iter().flatten();
                let Some(entry) = entries.find(|entry| entry.fulfils.contains(&used)) else {
                    continue;
                };
                if entry.at.host == self.classes[class].own_type && self.classes[class].is_final {
                    continue;
                }
                if self.is_exact(entry) || self.is_plain(entry) {
                    let (member, base) =
                        (self.member_name(entry.at.member), self.display(entry.at.host));
                    let (name, span) = (self.classes[class].name, self.classes[class].span);
                    let message = format!(
                        "`{name}` cannot apply `{}`: `{member}` gives a `{base}`, not `this`",
                        self.display(mixin)
                    );
                    let error = Diagnostic::error("mixin-super-exact", span, message);
                    self.report(
                        error.with_label(at, "the mixin takes this for the receiver's own type"),
                    );
                }
            }
        }
    }
}
