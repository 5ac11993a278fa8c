//! Which unions are legal, and the join of branches (types.md 5).

use zenac_diagnostics::{Diagnostic, Span};

use super::TypeKind;
use crate::Program;
use crate::ids::Type;
use crate::model::ClassKind;

/// Why a union cannot exist.
pub(crate) struct IllegalUnion {
    code: &'static str,
    pub reason: String,
    help: Option<String>,
}

impl IllegalUnion {
    fn new(code: &'static str, reason: String, help: Option<String>) -> Option<Self> {
        Some(IllegalUnion { code, reason, help })
    }

    pub fn at(self, span: Span) -> Diagnostic {
        let error = Diagnostic::error(self.code, span, self.reason);
        self.help.into_iter().fold(error, Diagnostic::with_note)
    }
}

impl Program<'_> {
    /// The union of those types that are not assignable to another of them.
    pub(crate) fn join(&mut self, types: &[Type]) -> Type {
        let mut kept: Vec<Type> = Vec::new();
        for &ty in types {
            let ty = self.widen(ty);
            for member in self.types.members(ty) {
                if member == Type::ERROR {
                    return Type::ERROR;
                }
                if !kept.iter().any(|&other| self.is_assignable(member, other)) {
                    kept.retain(|&other| !self.is_assignable(other, member));
                    kept.push(member);
                }
            }
        }
        self.types.union(&kept)
    }

    pub(crate) fn illegal_union(&mut self, ty: Type) -> Option<IllegalUnion> {
        let TypeKind::Union(members) = self.types.kind(ty).clone() else { return None };
        if members.contains(&Type::VOID) {
            let reason = "`void` cannot be a member of a union".into();
            return IllegalUnion::new("void-in-union", reason, None);
        }
        if self.types.is_inline(ty) {
            return self.illegal_inline_union(&members);
        }
        self.indistinguishable(&members).or_else(|| self.mixed_representations(&members))
    }

    fn illegal_inline_union(&self, members: &[Type]) -> Option<IllegalUnion> {
        let length = |&member: &Type| match self.types.kind(member) {
            TypeKind::Inline(elements) => Some(elements.len()),
            _ => None,
        };
        if members.iter().all(|member| length(member) == length(&members[0])) {
            return None;
        }
        let reason = "an inline tuple can share a union only with inline tuples of its length";
        IllegalUnion::new("inline-tuple-union", reason.into(), None)
    }

    fn indistinguishable(&mut self, members: &[Type]) -> Option<IllegalUnion> {
        let mut seen: Vec<(u8, Type, Type)> = Vec::new();
        for &member in members {
            let sort = match self.types.kind(member) {
                TypeKind::Distinct(..) => 0,
                TypeKind::Enum(_) => 1,
                _ if self.class_kind(member) == Some(ClassKind::Extension) => 2,
                _ => continue,
            };
            let inner = self.underlying(member);
            if let Some(&(.., other)) = seen.iter().find(|(s, i, _)| (*s, *i) == (sort, inner)) {
                let [a, b, inner] = [other, member, inner].map(|ty| self.display(ty));
                let reason =
                    format!("`{a}` and `{b}` cannot share a union: at run time both are `{inner}`");
                return IllegalUnion::new("indistinguishable-union", reason, None);
            }
            seen.push((sort, inner, member));
        }
        None
    }

    fn mixed_representations(&mut self, members: &[Type]) -> Option<IllegalUnion> {
        // Programs do write `E | null` for an enum.
        if let [only, Type::NULL] = members
            && matches!(self.types.kind(*only), TypeKind::Enum(_))
        {
            return None;
        }
        let (mut primitive, mut reference, mut unknown) = (None, None, None);
        for &member in members {
            if let Some(base) = self.represented_primitive(member) {
                let (first, first_base) = *primitive.get_or_insert((member, base));
                if first_base != base {
                    let (a, b) = (self.display(first), self.display(member));
                    let reason = format!("a union cannot mix the primitives `{a}` and `{b}`");
                    return IllegalUnion::new("union-of-primitives", reason, None);
                }
            } else if self.is_reference(member) {
                reference.get_or_insert(member);
            } else {
                unknown.get_or_insert(member);
            }
        }
        let reference = self.display(reference?);
        if let Some((member, base)) = primitive {
            let (member, base) = (self.display(member), self.display(base.ty()));
            let reason = format!("a union cannot mix the primitive `{member}` with `{reference}`");
            let help = format!("use `Box<{base}>` to make a reference of it");
            return IllegalUnion::new("union-with-primitive", reason, Some(help));
        }
        let param = self.display(unknown?);
        let reason = format!("`{param}` may be a primitive, which cannot mix with `{reference}`");
        let help = format!("declare it as `{param} extends anyref`");
        IllegalUnion::new("union-with-type-parameter", reason, Some(help))
    }
}
