//! Patterns and parameters.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;

impl Printer<'_> {
    pub fn pattern(&mut self, pattern: &Pattern) -> Doc {
        match &pattern.kind {
            PatternKind::Wildcard => self.optional("_"),
            PatternKind::Name(name) => self.name(*name),
            PatternKind::Path(path) => self.path(path),
            PatternKind::Literal(_) | PatternKind::Error => {
                self.optional("-") + self.verbatim(pattern.span.end)
            }
            PatternKind::Tuple(elements) => self.tuple_pattern(elements),
            PatternKind::Paren(inner) => self.tuple_pattern(std::slice::from_ref(inner)),
            PatternKind::Record { class, fields } => {
                let class = class.as_ref().map_or_else(nil, |class| self.path(class) + space());
                class + self.list(("{", "}"), fields, Self::field_pattern).group()
            }
            PatternKind::As(inner, name) => self.pattern(inner) + self.alias(Some(*name)),
            PatternKind::Or(parts) => self.alternatives("|", parts, Self::pattern),
            PatternKind::And(parts) => self.alternatives("&", parts, Self::pattern),
        }
    }

    /// The type parameters, parameters and result of a function.
    pub fn signature(&mut self, function: &Function) -> Doc {
        let type_params = self.type_params(&function.type_params);
        let params = self.list(("(", ")"), &function.params, Self::param).ungrouped();
        let result = match &function.result {
            Some(ty) if function.this_is => {
                self.keyword(":") + self.token("this") + self.spaced("is") + self.ty(ty)
            }
            result => self.annotation(result.as_ref()),
        };
        // The parameters break before anything in the result does.
        (type_params + params + result).group()
    }

    /// ` as name`, if there is one.
    pub fn alias(&mut self, alias: Option<Ident>) -> Doc {
        alias.map_or_else(nil, |alias| self.spaced("as") + self.name(alias))
    }

    fn tuple_pattern(&mut self, elements: &[Pattern]) -> Doc {
        let list = self.list(("(", ")"), elements, Self::pattern);
        let ends_in_empty_slot = elements.last().is_some_and(|last| last.span.range().is_empty());
        if ends_in_empty_slot { list.with_last_comma_as_written() } else { list.group() }
    }

    fn field_pattern(&mut self, field: &FieldPattern) -> Doc {
        let name = self.name(field.name) + self.alias(field.alias);
        let inner = field.pattern.as_ref();
        let inner = inner.map_or_else(nil, |inner| self.keyword(":") + self.pattern(inner));
        name + inner + self.initializer(field.default.as_ref())
    }

    fn param(&mut self, param: &Param) -> Doc {
        let binder = match &param.binder {
            Binder::Name(name) => self.name(*name),
            Binder::Field(name) => self.token("this") + self.token(".") + self.name(*name),
            Binder::Record(fields, _) => self.list(("{", "}"), fields, Self::param_field).group(),
            Binder::Tuple(pattern) => self.pattern(pattern),
        };
        let typed = binder + self.optional("?") + self.annotation(param.ty.as_ref());
        typed + self.initializer(param.default.as_ref())
    }

    fn param_field(&mut self, field: &ParamField) -> Doc {
        let name = self.name(field.name) + self.alias(field.alias);
        name + self.annotation(field.ty.as_ref()) + self.initializer(field.default.as_ref())
    }
}
