//! Classes and their members, enums, aliases and declared functions.

use zenac_syntax::ast::*;

use crate::cursor::Printer;
use crate::doc::*;

impl Printer<'_> {
    pub fn class(&mut self, class: &Class) -> Doc {
        let name = self.words_before(class.name.span.start) + self.name(class.name);
        let head = name + self.type_params(&class.type_params) + self.case_params(&class.params);
        let clauses = [class.on.as_slice(), &class.extends, &class.with, &class.implements];
        let heritage = clauses.into_iter().filter(|types| !types.is_empty()).map(|types| {
            let keyword = self.trailing_comments() + line() + self.word() + space();
            keyword + indent(self.commas(types, || line().group(), Self::ty))
        });
        let head = head + indent(concat(heritage)).group();
        if class.body_span.is_none() {
            return head + self.optional(";");
        }
        head + space() + self.braces(&class.members, class.members.len() <= 1, Self::member).group()
    }

    pub fn enumeration(&mut self, declaration: &Enum) -> Doc {
        let head = self.keyword("enum") + self.name(declaration.name) + space();
        let mut remaining = declaration.members.len();
        let members = self.braces(&declaration.members, true, |printer, member| {
            let member = printer.name(member.name) + printer.initializer(member.value.as_ref());
            let member = member + printer.inline_comments();
            printer.skip(",");
            remaining -= 1;
            member + if remaining == 0 { if_broken(text(",")) } else { text(",") }
        });
        head + members.group()
    }

    pub fn type_alias(&mut self, alias: &Alias) -> Doc {
        let name = self.words_before(alias.name.span.start) + self.name(alias.name);
        let head = name + self.type_params(&alias.type_params) + self.spaced("=");
        head + self.ty(&alias.ty) + self.token(";")
    }

    pub fn declare(&mut self, declare: &Declare) -> Doc {
        let name = self.words_before(declare.name.span.start) + self.name(declare.name);
        name + self.signature(&declare.function) + self.token(";")
    }

    pub fn symbol(&mut self, name: Ident) -> Doc {
        self.keyword("symbol") + self.name(name) + self.token(";")
    }

    pub fn decorators(&mut self, decorators: &[Decorator]) -> Doc {
        concat(decorators.iter().map(|decorator| {
            let mut doc = self.token("@") + self.name(decorator.name);
            if self.next_is("(") {
                let argument = |printer: &mut Self, arg: &StringLit| printer.verbatim(arg.span.end);
                doc += self.list(("(", ")"), &decorator.args, argument).group();
            }
            doc + self.trailing_comments() + hardline()
        }))
    }

    /// The modifiers and keywords before a name, in the order written.
    fn words_before(&mut self, name: u32) -> Doc {
        let mut doc = nil();
        while self.offset() < name as usize && !self.next_word().is_empty() {
            doc += self.word() + space();
        }
        doc
    }

    fn case_params(&mut self, params: &Option<Vec<CaseParam>>) -> Doc {
        let Some(params) = params else { return nil() };
        let list = self.list(("(", ")"), params, |printer, param| {
            let name = printer.words_before(param.name.span.start) + printer.name(param.name);
            name + printer.optional("?") + printer.annotation(Some(&param.ty))
        });
        list.group()
    }

    fn member(&mut self, member: &Member) -> Doc {
        let decorators = self.decorators(&member.decorators);
        let Modifiers { is_abstract, is_declare, is_final, is_sealed, is_static } =
            member.modifiers;
        let present = [is_abstract, is_declare, is_final, is_sealed, is_static];
        let modifiers = concat(present.iter().filter(|&&is| is).map(|_| self.word() + space()));
        let rest = match &member.kind {
            MemberKind::Field(field) => self.field(field),
            MemberKind::Accessor(accessor) => self.accessor(accessor),
            MemberKind::Method(method) => {
                let head = self.member_name(&method.name) + self.signature(&method.function);
                head + self.member_body(&method.function)
            }
            MemberKind::Constructor(constructor) => self.constructor(constructor),
            MemberKind::Symbol(name) => self.symbol(*name),
            MemberKind::Variants(variants) => {
                let keyword = self.keyword("case");
                keyword + self.variants(variants)
            }
            MemberKind::Error => nil(),
        };
        decorators + modifiers + rest
    }

    fn variants(&mut self, variants: &[Variant]) -> Doc {
        let list = self.commas(
            variants,
            || line().group(),
            |printer, variant| printer.name(variant.name) + printer.case_params(&variant.params),
        );
        if variants.len() > 1 { indent(list) } else { list }
    }

    fn member_name(&mut self, name: &MemberName) -> Doc {
        match name {
            MemberName::Ident(_) => self.word(),
            MemberName::Symbol(path) => self.token(":") + self.path(path),
            MemberName::Operator(Operator::Index, _) => self.index_operator(),
            MemberName::Operator(Operator::IndexSet, _) => self.index_operator() + self.token("="),
            MemberName::Operator(operator, _) => {
                self.keyword("operator") + self.token(operator.as_str())
            }
        }
    }

    fn index_operator(&mut self) -> Doc {
        self.keyword("operator") + self.token("[") + self.token("]")
    }

    fn field(&mut self, field: &Field) -> Doc {
        let mut doc = nil();
        if field.mutability.is_some() {
            doc += self.word();
            if let Some(setter) = &field.setter {
                doc += self.parenthesised(|printer| printer.setter_name(setter));
            }
            doc += space();
        }
        let name = doc + self.member_name(&field.name) + self.optional("?");
        let typed = name + self.annotation(field.ty.as_ref());
        typed + self.initializer(field.init.as_ref()) + self.token(";")
    }

    fn setter_name(&mut self, setter: &MemberName) -> Doc {
        let is_labelled = self.next_word() == "set" && self.offset() < setter.span().start as usize;
        let label = if is_labelled { self.word() + self.keyword(":") } else { nil() };
        label + self.member_name(setter)
    }

    fn accessor(&mut self, accessor: &Accessor) -> Doc {
        let head = self.member_name(&accessor.name) + self.annotation(Some(&accessor.ty)) + space();
        let mut parts: Vec<_> = accessor.getter.iter().chain(&accessor.setter).collect();
        parts.sort_by_key(|part| part.span);
        let parts = self.braces(&parts, true, |printer, part| {
            let mut doc = printer.word();
            if let Some(param) = part.param {
                doc += printer.parenthesised(|printer| printer.name(param));
            }
            match &part.body {
                Some(body) => doc + space() + printer.block(body).group(),
                None => doc + printer.token(";"),
            }
        });
        head + parts.group()
    }

    fn constructor(&mut self, constructor: &Constructor) -> Doc {
        let head = self.word() + self.signature(&constructor.function);
        // `None` stands for the `super(...)` that ends the list.
        let entries = constructor.initializers.iter().map(Some);
        let entries: Vec<_> = entries.chain(constructor.super_call.iter().map(|_| None)).collect();
        if entries.is_empty() {
            return head + self.member_body(&constructor.function);
        }
        let colon = self.trailing_comments() + line() + self.keyword(":");
        let list = self.commas(&entries, line, |printer, entry| match entry {
            Some(entry) => printer.name(entry.name) + printer.initializer(Some(&entry.value)),
            None => {
                let args = constructor.super_call.as_ref().map_or(&[][..], |call| &call.args);
                printer.token("super") + printer.arguments("(", args).doc
            }
        });
        self.skip(",");
        head + indent(colon + indent(list).group()).group()
            + self.member_body(&constructor.function)
    }

    fn member_body(&mut self, function: &Function) -> Doc {
        match &function.body {
            Some(body) => space() + self.expr(body),
            None => self.token(";"),
        }
    }
}
