//! Builds classes, interfaces and mixins, and checks what each of them may contain.

use zenac_diagnostics::{Diagnostic, Span};

use super::Builder;
use crate::ast::*;
use crate::token::{Contextual, Kind};

pub struct ClassParts {
    pub words: Vec<(Kind, Span)>,
    pub name: Ident,
    pub type_params: Vec<TypeParam>,
    pub params: Option<Vec<CaseParam>>,
    pub heritage: Vec<Heritage>,
    pub body: Option<(Vec<Member>, Span)>,
}

pub struct Heritage {
    pub keyword: (Clause, Span),
    pub types: Vec<TypeExpr>,
}

/// In the order in which they must be written.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Clause {
    On,
    Extends,
    With,
    Implements,
}

impl Builder<'_> {
    pub fn class(&mut self, kind: ClassKind, parts: ClassParts, span: Span) -> Box<Class> {
        let ClassParts { words, name, type_params, params, heritage, body } = parts;
        let is_extension =
            words.iter().any(|&(word, _)| word == Kind::Contextual(Contextual::Extension));
        let (members, body_span) = body.unzip();
        let mut class = Box::new(Class {
            kind: if is_extension { ClassKind::Extension } else { kind },
            modifiers: self.modifiers(&words),
            name,
            type_params,
            params,
            on: None,
            extends: Vec::new(),
            with: Vec::new(),
            implements: Vec::new(),
            members: members.unwrap_or_default(),
            body_span,
            span,
        });
        self.add_heritage(&mut class, heritage);
        self.check_shape(&class);
        class.members.iter().for_each(|member| self.check_member(&class, member));
        class
    }

    fn add_heritage(&mut self, class: &mut Class, heritage: Vec<Heritage>) {
        let mut previous = None;
        for Heritage { keyword: (clause, span), types } in heritage {
            let word = self.snippet(span);
            if let Some(message) = clause_fault(class.kind, clause, types.len()) {
                self.error("invalid-heritage", span, message);
                continue;
            }
            if previous == Some(clause) {
                self.error("invalid-heritage", span, format!("`{word}` is written twice"));
            } else if previous > Some(clause) {
                let error =
                    Diagnostic::error("invalid-heritage", span, format!("`{word}` comes too late"));
                self.errors
                    .push(error.with_note("the order is `on`, `extends`, `with`, `implements`"));
            }
            previous = Some(clause);
            match clause {
                Clause::On => class.on = types.into_iter().next(),
                Clause::Extends => class.extends = types,
                Clause::With => class.with.extend(types),
                Clause::Implements => class.implements.extend(types),
            }
        }
    }

    fn check_shape(&mut self, class: &Class) {
        let name = class.name;
        let is_extension = class.kind == ClassKind::Extension;
        let message = if is_extension && class.params.is_some() {
            "an extension class cannot have parameters".to_owned()
        } else if is_extension && class.on.is_none() {
            format!("an extension class must say what it extends: `extension class {name} on Type`")
        } else if class.params.is_none() && class.body_span.is_none() {
            format!("the class `{name}` needs a body in braces, or parameters")
        } else {
            return;
        };
        self.error("invalid-class", name.span, message);
    }

    fn check_member(&mut self, class: &Class, member: &Member) {
        match &member.kind {
            MemberKind::Variants(_) if !class.modifiers.is_sealed => {
                let error = Diagnostic::error(
                    "invalid-member",
                    member.span,
                    "only a sealed class can list cases",
                );
                self.errors.push(error.with_label(class.name.span, "this is not `sealed`"));
            }
            MemberKind::Method(method) => self.check_body(class, member.modifiers, method),
            _ => {}
        }
    }

    fn check_body(
        &mut self,
        class: &Class,
        modifiers: Modifiers,
        Method { name, function }: &Method,
    ) {
        let bodyless = modifiers.is_abstract || modifiers.is_declare;
        let message = match function.body {
            Some(_) if modifiers.is_abstract => {
                format!("the abstract method `{name}` cannot have a body")
            }
            Some(_) if modifiers.is_declare => {
                format!("the declared method `{name}` cannot have a body")
            }
            None if !bodyless && class.kind != ClassKind::Interface => {
                format!("the method `{name}` needs a body, or the word `abstract`")
            }
            _ => return,
        };
        self.error("invalid-member", name.span(), message);
    }
}

fn clause_fault(kind: ClassKind, clause: Clause, types: usize) -> Option<&'static str> {
    match (kind, clause) {
        (ClassKind::Interface, Clause::Extends) => None,
        (ClassKind::Interface, _) => Some("an interface can only have `extends`"),
        (ClassKind::Mixin, Clause::Extends | Clause::Implements) => {
            Some("a mixin can only have `on` and `with`")
        }
        (ClassKind::Class, Clause::On) => Some("only an extension class or a mixin can have `on`"),
        (ClassKind::Extension, Clause::Extends) => Some("an extension class cannot have `extends`"),
        (_, Clause::On) if types > 1 => Some("`on` takes one type"),
        (_, Clause::Extends) if types > 1 => Some("a class can extend only one class"),
        _ => None,
    }
}
