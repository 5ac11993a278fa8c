//! Types and type parameters.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;

impl Printer<'_> {
    pub fn ty(&mut self, ty: &TypeExpr) -> Doc {
        match &ty.kind {
            TypeKind::Named { path, args } => self.path(path) + self.type_args(args),
            TypeKind::Literal(_) | TypeKind::Error => {
                self.optional("-") + self.verbatim(ty.span.end)
            }
            TypeKind::Union(members) => self.alternatives("|", members, Self::ty),
            TypeKind::Function { params, result } => {
                let params = self.list(("(", ")"), params, Self::type_field);
                params.group() + self.spaced("=>") + self.ty(result)
            }
            TypeKind::Tuple { inline, elements } => {
                let inline = if *inline { self.keyword("inline") } else { nil() };
                inline + self.list(("(", ")"), elements, Self::ty).group()
            }
            TypeKind::Record(fields) => self.list(("{", "}"), fields, Self::type_field).group(),
            TypeKind::Paren(inner) => self.parenthesised(|printer| printer.ty(inner)),
        }
    }

    /// `: Type`, if there is one.
    pub fn annotation(&mut self, ty: Option<&TypeExpr>) -> Doc {
        ty.map_or_else(nil, |ty| self.keyword(":") + self.ty(ty))
    }

    pub fn type_args(&mut self, args: &[TypeExpr]) -> Doc {
        self.angle_brackets(args, Self::ty)
    }

    pub fn type_params(&mut self, params: &[TypeParam]) -> Doc {
        self.angle_brackets(params, |printer, param| {
            let name = printer.name(param.name);
            let mut clause = |token, ty: &Option<TypeExpr>| {
                ty.as_ref().map_or_else(nil, |ty| printer.spaced(token) + printer.ty(ty))
            };
            name + clause("extends", &param.bound) + clause("=", &param.default)
        })
    }

    pub fn path(&mut self, path: &Path) -> Doc {
        concat(path.segments.iter().map(|&segment| self.optional(".") + self.name(segment)))
    }

    /// `a | b | c`, with the operators first on their lines when it is broken.
    pub fn alternatives<T>(
        &mut self,
        operator: &str,
        items: &[T],
        print: fn(&mut Self, &T) -> Doc,
    ) -> Doc {
        let first = print(self, &items[0]);
        let rest = items[1..].iter().map(|item| {
            let start = self.trailing_comments() + line() + self.gap(true);
            start + self.keyword(operator) + print(self, item)
        });
        first + indent(concat(rest)).group()
    }

    fn type_field(&mut self, field: &TypeField) -> Doc {
        self.name(field.name) + self.optional("?") + self.annotation(Some(&field.ty))
    }
}
