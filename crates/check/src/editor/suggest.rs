//! The names that can be written at a place, in the order in which they are looked up.

use std::cmp::Reverse;

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use crate::declare::TypeDef;
use crate::ids::*;
use crate::index::Target;
use crate::model::MemberKey;
use crate::program::Source;
use crate::tree::Part;
use crate::{Program, TypeKind};

/// A name may be suggested twice. The first hides the second.
pub struct Suggestion {
    pub name: Name,
    /// None for a built-in type.
    pub target: Option<Target>,
    /// The type of a variable or property, as it is seen from this place.
    pub ty: Option<Type>,
}

fn declared(name: Name, target: Option<Target>) -> Suggestion {
    Suggestion { name, target, ty: None }
}

impl Program<'_> {
    /// Variables, the members that a bare name reaches, and the names of the module.
    pub fn names_at(&mut self, module: ModuleId, offset: u32) -> Vec<Suggestion> {
        let place = self.place(module, offset);
        let mut variables: Vec<_> =
            self.index.variables.iter().rev().filter(|v| v.visible.contains(place)).collect();
        variables.sort_by_key(|variable| Reverse(variable.visible.start));
        let declared_this =
            variables.iter().find(|variable| variable.name == "this").map(|variable| variable.ty);
        let locals = variables.iter().map(|variable| Suggestion {
            name: variable.name,
            target: Some(Target::Local(variable.span)),
            ty: Some(variable.ty),
        });
        let mut found: Vec<_> = locals.collect();

        // What the module declares hides a member, but is less likely to be wanted.
        let mut outer = self.type_params_at(place);
        for name in self.names_in_scope(module) {
            let value = self.find_value(module, name).and_then(|value| value.target());
            outer.push(declared(
                name,
                value.or_else(|| self.find_type(module, name).and_then(TypeDef::target)),
            ));
        }
        let mut members = self.bare_members(place, declared_this);
        members.retain(|member| {
            !member.name.is_private() && outer.iter().all(|other| other.name != member.name)
        });
        found.extend(members.into_iter().chain(outer));
        found
    }

    /// What can follow a `.` after the expression or name that ends at `end`.
    pub fn names_after_dot(&mut self, module: ModuleId, end: u32) -> Vec<Suggestion> {
        let place = self.place(module, end);
        let ends_here = |span: Span| span.file == place.file && span.end == end;
        let inside = self.class_round(place);
        match self
            .index
            .occurrences
            .iter()
            .rfind(|found| ends_here(found.span))
            .map(|found| found.target)
        {
            Some(Target::Module(from)) => self.exports_of(from),
            Some(Target::Enum(id)) => {
                let members = self.enums[id].members.iter().enumerate();
                members
                    .map(|(index, member)| {
                        declared(member.name, Some(Target::EnumMember(id, index)))
                    })
                    .collect()
            }
            Some(Target::Class(class)) => {
                let mut found = self.statics_of(class, inside);
                let instance = (inside == Some(class)).then_some(Target::Instance(class));
                found.extend(instance.map(|target| declared(Name::new("this"), Some(target))));
                found
            }
            _ => match self.index.receivers.iter().rfind(|(span, _)| ends_here(*span)) {
                Some(&(_, receiver)) => self.members_of(receiver, inside),
                None => Vec::new(),
            },
        }
    }

    pub fn exports_of(&mut self, module: ModuleId) -> Vec<Suggestion> {
        let names = self.exported_names(module).into_iter();
        names.map(|name| declared(name, self.export(module, name).target())).collect()
    }

    /// The members of the enclosing class, then those of the innermost declared `this`.
    fn bare_members(&mut self, place: Span, mut declared_this: Option<Type>) -> Vec<Suggestion> {
        let (inside, mut found) = (self.class_round(place), Vec::new());
        if let Some(class) = inside {
            let members = self.class_state[class].syntax.iter().flat_map(|syntax| &syntax.members);
            let is_static = members
                .filter(|member| member.span.contains(place))
                .any(|member| member.modifiers.is_static);
            if !is_static {
                found = self.members_of(self.classes[class].this_type, inside);
                let delegate = self.class_state[class].own.get(&MemberKey::Name(Name::new("this")));
                if let (None, Some(&delegate)) =
                    (declared_this, delegate.and_then(|all| all.first()))
                {
                    declared_this = Some(self.property_type(delegate));
                }
            }
            found.extend(self.statics_of(class, inside));
        }
        found.extend(declared_this.map(|ty| self.members_of(ty, inside)).unwrap_or_default());
        found
    }

    /// The members of a value, with the private ones of the class `inside` which it is used.
    fn members_of(&mut self, receiver: Type, inside: Option<ClassId>) -> Vec<Suggestion> {
        let receiver = self.types.without_null(receiver);
        if let TypeKind::Record(fields) = self.types.kind(self.bound_of(receiver)) {
            let field = |name, ty| Suggestion {
                name,
                target: Some(Target::RecordField(name)),
                ty: Some(ty),
            };
            return fields.iter().map(|each| field(each.name, each.ty)).collect();
        }
        let mut names = self.member_names(receiver);
        names.extend(inside.map(|class| self.own_names(class)).unwrap_or_default());
        // Operators and the delegate cannot be selected by name.
        names.retain(|name| *name != "this" && !name.as_str().starts_with(['[', '+', '=']));
        let mut suggestions = Vec::new();
        for name in names {
            let found = match inside {
                Some(class) if name.is_private() => {
                    self.private_members(class, receiver, MemberKey::Private(name))
                }
                _ => self.find_members(receiver, MemberKey::Name(name)),
            };
            if let Some(found) = found.first() {
                let ty = (!self.is_method(found.member()))
                    .then(|| self.found_property(found, Part::Get));
                suggestions.push(Suggestion {
                    name,
                    target: Some(Target::Member(found.member())),
                    ty,
                });
            }
        }
        suggestions
    }

    fn statics_of(&self, class: ClassId, inside: Option<ClassId>) -> Vec<Suggestion> {
        let parent = |&class: &ClassId| self.types.class_id(self.classes[class].superclass?);
        let members = std::iter::successors(Some(class), parent)
            .flat_map(|class| &self.classes[class].members);
        let statics = members.filter_map(|&id| match &self.members[id] {
            member if !member.is_static => None,
            member => match member.key {
                MemberKey::Name(name) => Some(declared(name, Some(Target::Member(id)))),
                MemberKey::Private(name) if inside == Some(member.class) => {
                    Some(declared(name, Some(Target::Member(id))))
                }
                MemberKey::Private(_) | MemberKey::Symbol(_) => None,
            },
        });
        statics.collect()
    }

    fn own_names(&self, class: ClassId) -> Vec<Name> {
        let names = self.class_state[class].own.keys().filter_map(|key| match key {
            MemberKey::Name(name) | MemberKey::Private(name) => Some(*name),
            MemberKey::Symbol(_) => None,
        });
        names.collect()
    }

    fn type_params_at(&mut self, place: Span) -> Vec<Suggestion> {
        let mut params = Vec::new();
        for function in self.functions.ids() {
            if let Source::Plain(syntax) | Source::Method(_, syntax) =
                self.function_state[function].source
                && syntax.span.contains(place)
            {
                params.extend(&self.head(function).type_params);
            }
        }
        params.extend(
            self.class_round(place).iter().flat_map(|&class| &self.classes[class].type_params),
        );
        params
            .into_iter()
            .map(|param: ParamId| declared(self.params[param].name, Some(Target::TypeParam(param))))
            .collect()
    }

    fn class_round(&self, place: Span) -> Option<ClassId> {
        let holds_place = |&class: &ClassId| {
            self.class_state[class].syntax.is_some_and(|syntax| syntax.span.contains(place))
        };
        self.classes.ids().find(holds_place)
    }

    fn place(&self, module: ModuleId, offset: u32) -> Span {
        Span::new(self.input.modules[module.index()].file, offset, offset)
    }
}
