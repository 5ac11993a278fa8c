//! Templates, plain and tagged (expressions.md 5).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::arguments::Argument;
use super::calls::{Site, SiteKind};
use super::{Checker, Expected};
use crate::ids::Type;
use crate::model::Known;
use crate::tree::{Expr, ExprKind};
use crate::types::TypeKind;

impl<'a> Checker<'_, 'a> {
    pub(super) fn template(
        &mut self,
        template: &'a ast::Template,
        expected: Expected,
        span: Span,
    ) -> Expr {
        if let Some(tag) = &template.tag {
            return self.tagged_template(tag, template, expected, span);
        }
        if let [only] = &template.pieces[..] {
            let text = self.text(&only.cooked, span);
            return self.with_expected_literal(text, expected);
        }
        let mut parts = Vec::new();
        for (i, piece) in template.pieces.iter().enumerate() {
            if !piece.cooked.is_empty() {
                parts.push(self.text(&piece.cooked, piece.span));
            }
            parts.extend(template.values.get(i).map(|value| self.substitution(value)));
        }
        ExprKind::Template(parts).at(self.string, span)
    }

    fn substitution(&mut self, syntax: &'a ast::Expr) -> Expr {
        let value = self.expr(syntax, None);
        if self.has_text(value.ty) {
            return value;
        }
        let inner = self.underlying(value.ty);
        if self.is_extension(value.ty) && self.has_text(inner) {
            return value.converted(inner);
        }
        if let Some(declared) =
            self.unnarrowed(&value).filter(|declared| self.has_text(declared.ty))
        {
            return declared;
        }
        let error = Diagnostic::error(
            "no-text",
            syntax.span,
            format!("`{}` has no text", self.display(value.ty)),
        );
        self.fail(error.with_note(
            "a template takes strings, numbers, booleans, and objects with `toString(): String`",
        ))
    }

    fn has_text(&mut self, ty: Type) -> bool {
        let (present, string) = (self.program.types.without_null(ty), self.string);
        let present = self.base(present);
        match self.types.kind(present) {
            TypeKind::Error
            | TypeKind::Never
            | TypeKind::Primitive(_)
            | TypeKind::Enum(_)
            | TypeKind::Param(_) => true,
            TypeKind::Distinct(..) => {
                let inner = self.underlying(present);
                self.has_text(inner)
            }
            _ => present == string || self.plain_method(present, "toString", string).is_some(),
        }
    }

    fn tagged_template(
        &mut self,
        tag: &'a ast::Expr,
        template: &'a ast::Template,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let pieces = template
            .pieces
            .iter()
            .map(|piece| (piece.cooked.as_str().into(), piece.raw.as_str().into()));
        let strings = ExprKind::TemplateStrings(pieces.collect())
            .at(self.known_type(Known::TemplateStringsArray, &[]), span);
        let args =
            vec![Argument::checked(strings), Argument::substitutions(&template.values, span)];
        let callee = self.access(tag, Some(2));
        self.call_access(
            callee,
            args,
            Site { kind: SiteKind::Tag, expected, callee: tag.span, ..Site::operator(span) },
        )
    }
}
