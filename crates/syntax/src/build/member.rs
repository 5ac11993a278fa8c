//! Builds the members of classes.

use zenac_diagnostics::{Diagnostic, Span};

use super::{Builder, FunctionResult, Owner, block_expr, with_result};
use crate::ast::*;
use crate::token::{Contextual, Kind, Reserved};

/// What stands between a method's parameters and its body.
pub enum MethodTail {
    None,
    Result(Box<FunctionResult>),
    Initializers(Vec<ListEntry>),
}

/// An entry of a constructor's initializer list.
pub enum ListEntry {
    Field(Initializer),
    Super(SuperCall),
}

impl ListEntry {
    fn span(&self) -> Span {
        match self {
            ListEntry::Field(field) => field.name.span.to(field.value.span),
            ListEntry::Super(call) => call.span,
        }
    }
}

impl Builder<'_> {
    pub fn member(
        &mut self,
        decorators: Vec<Decorator>,
        words: &[(Kind, Span)],
        kind: MemberKind,
        span: Span,
    ) -> Member {
        let modifiers = self.modifiers(words);
        let kind = match kind {
            MemberKind::Constructor(constructor) if modifiers.is_static => {
                self.static_new(*constructor)
            }
            kind => kind,
        };
        match &kind {
            MemberKind::Field(field) if modifiers.is_abstract => self.check_abstract_field(field),
            MemberKind::Method(method) => self.check_params(&method.function.params, Owner::Other),
            MemberKind::Constructor(new) => {
                self.check_params(&new.function.params, Owner::Constructor)
            }
            MemberKind::Symbol(name) if !modifiers.is_static => {
                let error = Diagnostic::error(
                    "invalid-member",
                    name.span,
                    "a symbol member must be `static`",
                );
                self.errors.push(error.with_fix("add `static`", span.at_start(), "static "));
            }
            _ => {}
        }
        Member { decorators, modifiers, kind, span }
    }

    pub(super) fn modifiers(&mut self, words: &[(Kind, Span)]) -> Modifiers {
        for (index, &(word, span)) in words.iter().enumerate() {
            if words[..index].iter().rev().any(|&(earlier, _)| earlier == word) {
                let message = format!("`{}` is written twice", self.snippet(span));
                let error = Diagnostic::error("repeated-modifier", span, message);
                self.errors.push(error.with_fix("remove this one", span, ""));
            }
        }
        let has = |wanted| words.iter().any(|&(word, _)| word == wanted);
        Modifiers {
            is_abstract: has(Kind::Contextual(Contextual::Abstract)),
            is_declare: has(Kind::Contextual(Contextual::Declare)),
            is_final: has(Kind::Contextual(Contextual::Final)),
            is_sealed: has(Kind::Reserved(Reserved::Sealed)),
            is_static: has(Kind::Contextual(Contextual::Static)),
        }
    }

    pub fn field(
        &mut self,
        head: Option<(Mutability, Option<MemberName>)>,
        name: MemberName,
        (optional, ty): (bool, Option<TypeExpr>),
        init: Option<Expr>,
    ) -> MemberKind {
        if ty.is_none() && init.is_none() {
            let message = format!("the field `{name}` needs a type or an initial value");
            self.error("invalid-member", name.span(), message);
        }
        let (mutability, setter) = head.unzip();
        MemberKind::Field(Box::new(Field {
            mutability,
            setter: setter.flatten(),
            name,
            optional,
            ty,
            init,
        }))
    }

    /// The name in `var(name)` or `var(set: name)`.
    pub fn setter(&mut self, label: Option<Ident>, name: MemberName) -> MemberName {
        if let Some(label) = label.filter(|label| label.name != "set") {
            let error =
                Diagnostic::error("invalid-member", label.span, "only `set:` can stand here");
            self.errors.push(error.with_fix("write `set`", label.span, "set"));
        }
        name
    }

    fn check_abstract_field(&mut self, field: &Field) {
        if let Some(init) = &field.init {
            self.error(
                "invalid-member",
                init.span,
                "an abstract field cannot have an initial value",
            );
        }
        if let Some(setter) = &field.setter {
            self.error("invalid-member", setter.span(), "an abstract field cannot name its setter");
        }
    }

    pub fn accessor(
        &mut self,
        name: MemberName,
        ty: TypeExpr,
        parts: Vec<(Ident, AccessorPart)>,
    ) -> MemberKind {
        let mut accessor = Accessor { name, ty, getter: None, setter: None };
        for (word, part) in parts {
            let message = match (word.as_str(), part.param, &part.body) {
                ("get", ..) if accessor.getter.is_some() => "this accessor already has a `get`",
                ("set", ..) if accessor.setter.is_some() => "this accessor already has a `set`",
                ("get", Some(_), _) => "`get` takes no parameter",
                ("set", None, Some(_)) => {
                    "`set` needs a parameter for the new value, as in `set(value)`"
                }
                ("get", ..) => {
                    accessor.getter = Some(part);
                    continue;
                }
                ("set", ..) => {
                    accessor.setter = Some(part);
                    continue;
                }
                _ => "an accessor can only contain `get` and `set`",
            };
            self.error("invalid-accessor", word.span, message);
        }
        MemberKind::Accessor(Box::new(accessor))
    }

    /// A method, or a constructor if it is named `new`.
    pub fn method(
        &mut self,
        name: MemberName,
        mut function: Box<Function>,
        tail: MethodTail,
        (body, end): (Option<Block>, Span),
    ) -> MemberKind {
        function.span = function.span.to(end);
        function.body = body.map(block_expr);
        let (function, entries) = match tail {
            MethodTail::None => (*function, Vec::new()),
            MethodTail::Result(result) => (*with_result(function, Some(result)), Vec::new()),
            MethodTail::Initializers(entries) => (*function, entries),
        };
        match name {
            MemberName::Ident(word) if word.name == "new" => {
                self.constructor(word.span, function, entries)
            }
            _ => {
                self.refuse_initializers(entries.first().map(ListEntry::span));
                MemberKind::Method(Box::new(Method { name, function }))
            }
        }
    }

    fn constructor(
        &mut self,
        keyword: Span,
        function: Function,
        entries: Vec<ListEntry>,
    ) -> MemberKind {
        let mut new = Constructor { keyword, function, initializers: Vec::new(), super_call: None };
        let count = entries.len();
        for (index, entry) in entries.into_iter().enumerate() {
            match entry {
                ListEntry::Field(field) => new.initializers.push(field),
                ListEntry::Super(call) => {
                    if index + 1 < count {
                        let message = "`super(...)` must come last in the initializer list";
                        self.error("invalid-initializer-list", call.span, message);
                    }
                    new.super_call = Some(call);
                }
            }
        }
        MemberKind::Constructor(Box::new(new))
    }

    /// `static new` is an ordinary method.
    fn static_new(&mut self, new: Constructor) -> MemberKind {
        let first_field = new.initializers.first().map(|field| field.name.span);
        self.refuse_initializers(first_field.or(new.super_call.map(|call| call.span)));
        let name = MemberName::Ident(Ident { name: Name::new("new"), span: new.keyword });
        MemberKind::Method(Box::new(Method { name, function: new.function }))
    }

    fn refuse_initializers(&mut self, first: Option<Span>) {
        if let Some(span) = first {
            self.error(
                "invalid-initializer-list",
                span,
                "only a constructor can have an initializer list",
            );
        }
    }
}
