//! Enum declarations and the values of their members (types.md 9).

use rustc_hash::FxHashMap;
use zenac_diagnostics::Diagnostic;
use zenac_syntax::{Name, ast};

use crate::Program;
use crate::body::plain_number;
use crate::ids::EnumId;
use crate::index::Target;
use crate::model::{Enum, EnumMember};
use crate::types::Literal;

impl Program<'_> {
    pub(super) fn declare_enum(&mut self, syntax: &ast::Enum) -> EnumId {
        let (id, name) = (self.enums.next_id(), syntax.name);
        if syntax.members.is_empty() {
            self.error(
                "empty-enum",
                name.span,
                format!("the enum `{name}` needs at least one member"),
            );
        }
        let is_string = syntax.members.first().and_then(string_value).is_some();
        let mut members: Vec<EnumMember> = Vec::new();
        let mut seen = FxHashMap::default();
        let mut next = Some(0);
        for member in &syntax.members {
            let value = if is_string {
                self.string_member(member)
            } else {
                self.integer_member(member, &mut next)
            };
            let ast::Ident { name, span } = member.name;
            if let Some(earlier) = seen.insert(name, span) {
                let message = format!("the enum already has a member `{name}`");
                let error = Diagnostic::error("duplicate-enum-member", span, message);
                self.report(error.with_label(earlier, "first declared here"));
                continue;
            }
            self.record(span, Target::EnumMember(id, members.len()), None);
            members.push(EnumMember { name, span, value });
        }
        self.enums.push(Enum { name: name.name, span: name.span, is_string, members })
    }

    fn string_member(&mut self, member: &ast::EnumMember) -> Literal {
        let text = string_value(member).unwrap_or_else(|| {
            let (code, span) = match &member.value {
                Some(value) => ("enum-initializer", value.span),
                None => ("enum-needs-string", member.name.span),
            };
            self.error(code, span, "every member of a string enum needs a string literal");
            member.name.name
        });
        Literal::String(text)
    }

    /// `next` is the value of a member without an initialiser, unless that would overflow.
    fn integer_member(&mut self, member: &ast::EnumMember, next: &mut Option<i32>) -> Literal {
        let written = member.value.as_ref().map(|value| (value.span, plain_number(value)));
        let value = match written {
            None => *next,
            Some((_, Some(number))) if !number.is_float => crate::body::int32(number),
            Some((span, _)) => {
                let message = "a member of this enum needs an integer literal, or no initialiser";
                self.error("enum-initializer", span, message);
                Some(0)
            }
        };
        if value.is_none() {
            let message = format!("the value of `{}` does not fit `i32`", member.name);
            self.error("number-out-of-range", member.name.span, message);
        }
        let value = value.unwrap_or(0);
        *next = value.checked_add(1);
        Literal::Int(value)
    }
}

fn string_value(member: &ast::EnumMember) -> Option<Name> {
    match &member.value.as_ref()?.without_parens().kind {
        ast::ExprKind::Literal(ast::Literal::String(text)) => Some(Name::new(text)),
        _ => None,
    }
}
