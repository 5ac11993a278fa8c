//! The questions that an editor asks: where a name is declared, and what else goes with it.

mod describe;
mod suggest;

use zenac_diagnostics::Span;
use zenac_syntax::{Name, ast};

use crate::declare::ValueDef;
use crate::ids::*;
use crate::index::Target;
use crate::model::{MemberKey, MemberKind};
use crate::program::Source;
use crate::{Input, Program};

pub use describe::Overload;
pub use suggest::Suggestion;

/// Like [`crate::check`], for only the modules whose flag in `checked` is set.
pub fn check_for_editor<'a>(input: &'a Input<'a>, checked: &[bool]) -> Program<'a> {
    let mut program = Program::new(input);
    program.declare_all();
    program.check_modules(checked);
    program.record_export_aliases();
    program.record_setter_names();
    program
}

impl Program<'_> {
    /// The `b` of `export {a as b}` means what `a` does.
    fn record_export_aliases(&mut self) {
        for module in self.scopes.ids() {
            for item in &self.input.modules[module.index()].syntax.items {
                let ast::ItemKind::ExportNames { names, .. } = &item.kind else { continue };
                for alias in names.iter().filter_map(|name| name.alias) {
                    if let Some(target) = self.export(module, alias.name).target() {
                        self.record(alias.span, target, None);
                    }
                }
            }
        }
    }

    /// The `#n` of `var(#n) count` means the field.
    fn record_setter_names(&mut self) {
        for class in self.classes.ids() {
            for member in
                self.class_state[class].syntax.into_iter().flat_map(|syntax| &syntax.members)
            {
                if let ast::MemberKind::Field(field) = &member.kind
                    && let Some(ast::MemberName::Ident(setter)) = &field.setter
                    && let Some(&id) = self.classes[class]
                        .members
                        .iter()
                        .find(|&&id| self.members[id].span == field.name.span())
                {
                    self.record(setter.span, Target::Member(id), None);
                }
            }
        }
    }

    /// The name in the declaration. A record's field has none.
    pub fn definition(&self, target: Target) -> Option<Span> {
        Some(match target {
            Target::Local(span) => span,
            Target::Instance(id) | Target::ThisType(id) | Target::Class(id) => {
                self.classes[id].span
            }
            Target::Global(id) => self.globals[id].span,
            Target::Function(id) => self.functions[id].span,
            Target::Member(id) => self.members[id].span,
            Target::Enum(id) => self.enums[id].span,
            Target::EnumMember(id, index) => self.enums[id].members.get(index)?.span,
            Target::Alias(id) => self.aliases[id].syntax.name.span,
            Target::TypeParam(id) => self.params[id].span,
            Target::Symbol(id) => self.symbols[id].span,
            Target::Module(id) => Span::new(self.input.modules[id.index()].file, 0, 0),
            Target::RecordField(_) => return None,
        })
    }

    /// The classes below a class, interface or mixin, or the members that stand in for a member.
    pub fn implementers(&mut self, target: Target) -> Vec<Target> {
        let mut found = Vec::new();
        for class in self.classes.ids() {
            match target {
                Target::Class(base) if class != base => {
                    let own = self.classes[class].own_type;
                    found.extend(self.as_supertype(own, base).map(|_| Target::Class(class)));
                }
                Target::Member(member) => {
                    let tables = self.tables(class);
                    let entries = tables.all.get(&self.members[member].key).into_iter().flatten();
                    for entry in entries.filter(|entry| entry.fulfils.contains(&member)) {
                        let other = Target::Member(entry.at.member);
                        if other != target && !found.contains(&other) {
                            found.push(other);
                        }
                    }
                }
                _ => {}
            }
        }
        found
    }

    /// The declarations that must keep one name: overloads, overrides and what they override.
    pub fn namesakes(&mut self, target: Target) -> Vec<Target> {
        match target {
            Target::Function(function) => {
                self.overload_set(function).into_iter().map(Target::Function).collect()
            }
            Target::Member(member) => {
                self.member_family(member).into_iter().map(Target::Member).collect()
            }
            // A type parameter is declared anew each time that the code round it is tried.
            Target::TypeParam(param) => {
                let same =
                    self.params.iter().filter(|(_, other)| other.span == self.params[param].span);
                same.map(|(other, _)| Target::TypeParam(other)).collect()
            }
            _ => vec![target],
        }
    }

    fn overload_set(&self, function: FuncId) -> Vec<FuncId> {
        let declared = &self.functions[function];
        match self.scopes[declared.module].values.get(&Name::new(&declared.name)) {
            Some((ValueDef::Functions(set), _)) if set.contains(&function) => set.to_vec(),
            _ => vec![function],
        }
    }

    fn member_family(&mut self, member: MemberId) -> Vec<MemberId> {
        let (key, class) = (self.members[member].key, self.members[member].class);
        if self.members[member].is_static || matches!(key, MemberKey::Private(_)) {
            return self.own_overloads(member);
        }
        // For each class, the declarations that meet in it under this name.
        let mut groups: Vec<Vec<MemberId>> = Vec::new();
        for class in self.classes.ids() {
            let tables = self.tables(class);
            let entries =
                tables.all.get(&key).into_iter().flatten().filter(|entry| !entry.is_hidden);
            groups.push(entries.flat_map(|entry| entry.fulfils.clone()).collect());
        }
        let mut family = groups.swap_remove(class.index());
        family.push(member);
        while let Some(next) =
            groups.iter().position(|group| group.iter().any(|m| family.contains(m)))
        {
            family.extend(groups.swap_remove(next));
            family.sort();
            family.dedup();
        }
        family
    }

    /// The members that a member's own class declares under its name, static if it is.
    fn own_overloads(&self, member: MemberId) -> Vec<MemberId> {
        let declared = &self.members[member];
        let all = self.class_state[declared.class].own.get(&declared.key).into_iter().flatten();
        all.copied().filter(|&other| self.members[other].is_static == declared.is_static).collect()
    }

    /// Each place in a module where an annotation could go, and the type that was inferred there.
    pub fn inferred_types(&mut self, module: ModuleId) -> Vec<(Span, Type)> {
        let variables = self.index.variables.iter().rev().filter(|variable| !variable.is_annotated);
        let written = variables
            .filter(|variable| variable.span.range().len() == variable.name.as_str().len());
        let mut found: Vec<_> = written.map(|variable| (variable.span, variable.ty)).collect();
        for global in self.globals.ids() {
            let is_bare =
                self.global_state[global].variable.is_some_and(|variable| variable.ty.is_none());
            if is_bare && self.globals[global].module == module {
                found.push((self.globals[global].span, self.global_type(global)));
            }
        }
        for member in self.members.ids() {
            let declared = &self.members[member];
            let is_bare = matches!(declared.kind, MemberKind::Field(_))
                && self.member_state[member].written.is_none();
            if is_bare && self.classes[declared.class].module == module {
                found.push((declared.span, self.property_type(member)));
            }
        }
        // A function's type is there to read in its parameters.
        found.retain(|&(_, ty)| self.types.as_function(ty).is_none());
        for function in self.functions.ids() {
            if let Source::Plain(syntax) | Source::Method(_, syntax) =
                self.function_state[function].source
                && syntax.result.is_none()
                && self.functions[function].module == module
            {
                found.push((syntax.params_span, self.signature(function).result));
            }
        }
        let file = self.input.modules[module.index()].file;
        found.sort_by_key(|&(span, _)| span);
        found.dedup_by_key(|&mut (span, _)| span);
        found.retain(|&(span, ty)| span.file == file && !self.types.summary(ty).has_error);
        found
    }
}
