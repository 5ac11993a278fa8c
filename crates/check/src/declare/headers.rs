//! Heritage clauses: what each class extends, applies and implements (classes.md 1, 7 and 9).

use zenac_diagnostics::Diagnostic;
use zenac_syntax::ast;

use crate::Program;
use crate::ids::{ClassId, Id, Type};
use crate::model::ClassKind;

/// The longest chain of supertypes, and the most mixin applications in one class.
const MAX_INHERITANCE: usize = 500;

#[derive(Clone, Copy, PartialEq)]
enum Visit {
    No,
    Open,
    /// With the length of the longest chain of supertypes.
    Done(usize),
}

impl Program<'_> {
    pub(super) fn resolve_headers(&mut self) {
        for class in self.classes.ids() {
            self.resolve_header(class);
        }
        let mut visits: Vec<Visit> = self.classes.ids().map(|_| Visit::No).collect();
        for class in self.classes.ids() {
            self.finish_header(class, &mut visits);
        }
        for class in self.classes.ids() {
            self.break_extension_cycle(class);
        }
    }

    fn resolve_header(&mut self, id: ClassId) {
        let Some(syntax) = self.class_state[id].syntax else { return };
        let scope = self.class_state[id].scope.clone();
        self.resolve_bounds(&syntax.type_params, &self.classes[id].type_params.clone(), &scope);
        let kind = self.classes[id].kind;
        let each = |program: &mut Self, list: &[ast::TypeExpr], want| -> Vec<Type> {
            list.iter().filter_map(|ty| program.heritage(id, ty, want)).collect()
        };
        self.classes[id].mixins = each(self, &syntax.with, ClassKind::Mixin);
        let listed =
            if kind == ClassKind::Interface { &syntax.extends } else { &syntax.implements };
        self.classes[id].interfaces = each(self, listed, ClassKind::Interface);
        match (kind, &syntax.on, syntax.extends.first()) {
            (ClassKind::Class, _, Some(parent)) => {
                self.classes[id].superclass = self.superclass_clause(id, parent);
            }
            (ClassKind::Mixin, Some(on), _) => {
                self.classes[id].on = self.heritage(id, on, ClassKind::Class)
            }
            (ClassKind::Extension, Some(on), _) => {
                self.classes[id].on = Some(self.resolve_value_type(on, &scope));
            }
            _ => {}
        }
    }

    fn heritage(&mut self, id: ClassId, syntax: &ast::TypeExpr, want: ClassKind) -> Option<Type> {
        let ty = self.resolve_type(syntax, &self.class_state[id].scope.clone());
        if self.class_kind(ty) == Some(want) {
            return Some(ty);
        }
        if ty != Type::ERROR {
            let (code, what) = match want {
                ClassKind::Mixin => ("not-a-mixin", "a mixin"),
                ClassKind::Interface => ("invalid-heritage", "an interface"),
                ClassKind::Class | ClassKind::Extension => ("invalid-heritage", "a class"),
            };
            let error = Diagnostic::error(
                code,
                syntax.span,
                format!("`{}` is not {what}", self.display(ty)),
            );
            self.report(match self.class_kind(ty) {
                Some(ClassKind::Interface) => {
                    error.with_note("a class lists its interfaces after `implements`")
                }
                Some(ClassKind::Mixin) => error.with_note("a mixin is applied after `with`"),
                Some(ClassKind::Extension) => {
                    error.with_note("an extension class has no subclasses")
                }
                _ => error,
            });
        }
        None
    }

    fn superclass_clause(&mut self, id: ClassId, syntax: &ast::TypeExpr) -> Option<Type> {
        let ty = self.heritage(id, syntax, ClassKind::Class)?;
        let parent = &self.classes[self.types.class_id(ty)?];
        let (name, own) = (parent.name, self.classes[id].name);
        let (code, message) = if parent.is_case {
            ("extends-final", format!("cannot extend `{name}`: case classes are final"))
        } else if parent.is_final {
            ("extends-final", format!("cannot extend the final class `{name}`"))
        } else if parent.is_sealed
            && !parent.variants.contains(&id)
            && !self.class_state[id].is_misnamed
        {
            ("unlisted-subclass", format!("the sealed class `{name}` does not list `case {own}`"))
        } else {
            return Some(ty);
        };
        let error = Diagnostic::error(code, syntax.span, message);
        self.report(error.with_label(parent.span, "declared here"));
        Some(ty)
    }

    /// Cuts cycles out of the hierarchy and flattens composed mixins. Gives the class's depth.
    fn finish_header(&mut self, id: ClassId, visits: &mut [Visit]) -> Option<usize> {
        match visits[id.index()] {
            Visit::Done(depth) => return Some(depth),
            Visit::Open => return None,
            Visit::No => visits[id.index()] = Visit::Open,
        }
        let mut depth = 0;
        for parent in self.direct_supertypes(id) {
            let Some(parent_id) = self.types.class_id(parent) else { continue };
            let (name, span) = (self.classes[id].name, self.classes[id].span);
            match self.finish_header(parent_id, visits) {
                Some(above) if above < MAX_INHERITANCE => {
                    depth = depth.max(above + 1);
                    continue;
                }
                Some(_) => self.too_deep(id),
                None => self.error(
                    "circular-inheritance",
                    span,
                    format!("`{name}` inherits from itself"),
                ),
            }
            let class = &mut self.classes[id];
            class.superclass.take_if(|ty| *ty == parent);
            class.on.take_if(|ty| *ty == parent);
            class.mixins.retain(|ty| *ty != parent);
            class.interfaces.retain(|ty| *ty != parent);
        }
        self.flatten_mixins(id);
        visits[id.index()] = Visit::Done(depth);
        Some(depth)
    }

    /// Whether an `extends` on the way up from the class was refused, so that its members are not
    /// all known.
    pub(crate) fn lacks_an_ancestor(&self, class: ClassId) -> bool {
        let parent = |&id: &ClassId| self.types.class_id(self.classes[id].superclass?);
        let top = std::iter::successors(Some(class), parent).last().unwrap_or(class);
        self.classes[top].kind == ClassKind::Class
            && self.class_state[top].syntax.is_some_and(|syntax| !syntax.extends.is_empty())
    }

    fn too_deep(&mut self, id: ClassId) {
        if std::mem::replace(&mut self.has_cut_inheritance, true) {
            return;
        }
        let class = &self.classes[id];
        let message =
            format!("`{}` inherits through more than {MAX_INHERITANCE} types", class.name);
        self.error("inheritance-too-deep", class.span, message);
    }

    fn flatten_mixins(&mut self, id: ClassId) {
        let mut chain = Vec::new();
        for mixin in std::mem::take(&mut self.classes[id].mixins) {
            let Some(mixin_id) = self.types.class_id(mixin) else { continue };
            let arguments = self.arguments_of(mixin);
            for composed in self.classes[mixin_id].mixins.clone() {
                chain.push(self.substitute(composed, &arguments));
            }
            chain.push(mixin);
        }
        if chain.len() > MAX_INHERITANCE {
            self.too_deep(id);
            chain.clear();
        }
        self.classes[id].mixins = chain;
    }

    fn break_extension_cycle(&mut self, id: ClassId) {
        let class = &self.classes[id];
        let (Some(on), ClassKind::Extension) = (class.on, class.kind) else { return };
        let (name, span) = (class.name, class.span);
        let inner = self.underlying(on);
        let viewable =
            !matches!(self.types.kind(inner), crate::TypeKind::Union(_) | crate::TypeKind::Error);
        if !viewable && on != Type::ERROR {
            let message =
                format!("the extension `{name}` must be on a class, an array or a primitive");
            self.error("invalid-heritage", span, message);
            self.classes[id].on = Some(Type::ERROR);
        }
    }
}
