//! The rules that a class declaration must keep, beyond those that building its table checks.

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use crate::Program;
use crate::ids::{ClassId, MemberId, Type};
use crate::model::*;

impl Program<'_> {
    pub(crate) fn validate_class(&mut self, class: ClassId) {
        self.validate_header(class);
        self.validate_constructors(class);
        for member in self.classes[class].members.clone() {
            self.validate_member(member);
        }
        let tables = self.tables(class);
        tables.checks.iter().for_each(|check| self.check_property(class, check));
        let declared = &self.classes[class];
        if declared.kind == ClassKind::Class {
            if !declared.is_abstract {
                self.require_implementations(class);
                self.refuse_inherited_exact(class);
            }
            self.refuse_exact_supers(class);
        }
    }

    fn validate_header(&mut self, id: ClassId) {
        let class = &self.classes[id];
        let (name, span, own_type) = (class.name, class.span, class.own_type);
        if class.is_abstract && class.is_final {
            let what = if class.is_case { "a case class" } else { "final" };
            self.error(
                "invalid-modifier",
                span,
                format!("`{name}` is {what}, so it cannot be abstract or sealed"),
            );
        }
        for variant in self.classes[id].variants.clone() {
            let variant = &self.classes[variant];
            if variant.superclass.and_then(|parent| self.types.class_id(parent)) != Some(id) {
                let message = format!(
                    "`{name}` lists `{}` as a case, so it must extend `{name}` directly",
                    variant.name
                );
                let error = Diagnostic::error("variant-not-subclass", variant.span, message);
                self.report(error.with_label(span, "the sealed class"));
            }
        }
        self.validate_mixin_needs(id);
        self.refuse_two_instantiations(id, own_type);
    }

    fn refuse_two_instantiations(&mut self, id: ClassId, own_type: Type) {
        let supertypes = self.supertypes(own_type);
        let generic: Vec<Type> =
            supertypes.iter().copied().filter(|&ty| self.types.depth(ty) > 0).collect();
        for (i, &later) in generic.iter().enumerate() {
            let same_class =
                |&earlier: &Type| self.types.class_id(earlier) == self.types.class_id(later);
            let Some(earlier) = generic[..i].iter().copied().find(same_class) else { continue };
            if !self.is_same(earlier, later) {
                let (name, a, b) =
                    (self.classes[id].name, self.display(earlier), self.display(later));
                let message = format!("`{name}` cannot be both `{a}` and `{b}`");
                return self.error("conflicting-type-arguments", self.classes[id].span, message);
            }
        }
    }

    /// Each mixin's `on` type must be a supertype of the link before it.
    fn validate_mixin_needs(&mut self, id: ClassId) {
        let class = &self.classes[id];
        let (name, span, base) = (class.name, class.span, class.superclass.or(class.on));
        for mixin in class.mixins.clone() {
            let Some(declared) = self.types.class_id(mixin).map(|mixin| &self.classes[mixin])
            else {
                continue;
            };
            let (Some(on), at) = (declared.on, declared.span) else { continue };
            let needed = self.substitute(on, &self.arguments_of(mixin));
            if !base.is_some_and(|base| self.is_assignable(base, needed)) {
                let (mixin, needed) = (self.display(mixin), self.display(needed));
                let message = format!(
                    "`{name}` cannot apply `{mixin}`, which applies only to subclasses of `{needed}`"
                );
                let error = Diagnostic::error("mixin-needs-class", span, message);
                return self.report(error.with_label(at, format!("declared `on {needed}`")));
            }
        }
    }

    fn validate_constructors(&mut self, id: ClassId) {
        let (kind, is_case) = (self.classes[id].kind, self.classes[id].is_case);
        for (i, constructor) in
            self.class_state[id].declared_constructors.clone().into_iter().enumerate()
        {
            let (code, message) = match kind {
                ClassKind::Mixin => {
                    ("mixin-constructor", "a mixin has no constructor: arguments pass through it")
                }
                ClassKind::Interface => {
                    ("invalid-interface-member", "an interface has no constructor")
                }
                _ if is_case => {
                    ("duplicate-constructor", "a case class's parameters are its only constructor")
                }
                _ if i > 0 => ("duplicate-constructor", "a class has at most one constructor"),
                _ => continue,
            };
            self.error(code, constructor.keyword, message);
        }
        self.constructor_list(id);
    }

    fn validate_member(&mut self, id: MemberId) {
        self.refuse_duplicate(id);
        let member = &self.members[id];
        let (span, name) = (member.span, self.member_name(id));
        if let Some((code, problem)) = self.member_problem(id) {
            self.error(code, span, format!("`{name}` {problem}"));
        }
        let member = &self.members[id];
        match (member.kind, member.key) {
            (MemberKind::Method(_), MemberKey::Name(name)) if name == "constructor" => {
                let warning = Diagnostic::warning(
                    "method-named-constructor",
                    span,
                    "this is an ordinary method",
                );
                self.report(warning.with_fix("write `new` for a constructor", span, "new"));
            }
            (MemberKind::Method(function), MemberKey::Name(name)) => {
                self.validate_operator(function, name.as_str(), span)
            }
            (MemberKind::Method(_), _) => {}
            _ => self.validate_property(id, span),
        }
    }

    fn member_problem(&self, id: MemberId) -> Option<(&'static str, &'static str)> {
        let member = &self.members[id];
        let class = &self.classes[member.class];
        let is_private = matches!(member.key, MemberKey::Private(_));
        let has_code =
            |half: Option<_>| half.is_some_and(|f| self.functions[f].linkage == Linkage::Defined);
        let (is_field, has_value) = match member.kind {
            MemberKind::Field(field) => (true, field.initializer.is_some()),
            MemberKind::Accessor { getter, setter } => {
                (false, has_code(getter) || has_code(setter))
            }
            MemberKind::Method(_) => (false, false),
        };
        Some(match class.kind {
            ClassKind::Interface if has_value && !member.is_static => (
                "invalid-interface-member",
                "is in an interface, where only methods have bodies or values",
            ),
            ClassKind::Interface if is_private || (member.is_static && self.lacks_code(id)) => {
                ("invalid-interface-member", "cannot be private or static in an interface")
            }
            ClassKind::Interface => return None,
            ClassKind::Extension if is_field && !member.is_static => {
                ("extension-field", "needs storage, but an extension class is only a view")
            }
            _ if !member.is_abstract && (member.is_static || is_private) && self.lacks_code(id) => {
                ("missing-accessor-body", "inherits nothing, so each of its parts needs a body")
            }
            _ if !member.is_abstract => return None,
            _ if is_private || member.is_static || member.is_final || has_value => (
                "invalid-modifier",
                "is abstract, so it cannot be private, static or final, or have a body",
            ),
            ClassKind::Mixin => return None,
            _ if class.is_abstract => return None,
            _ => (
                "abstract-in-concrete-class",
                "is abstract, so its class must be `abstract` or `sealed`",
            ),
        })
    }

    fn lacks_code(&self, id: MemberId) -> bool {
        let halves = match self.members[id].kind {
            MemberKind::Method(function) => [Some(function), None],
            MemberKind::Accessor { getter, setter } => [getter, setter],
            MemberKind::Field(_) => [None, None],
        };
        halves
            .into_iter()
            .flatten()
            .any(|function| self.functions[function].linkage == Linkage::Abstract)
    }

    fn validate_operator(&mut self, function: crate::FuncId, name: &str, span: Span) {
        let operands = match name {
            "[]" | "+" | "==" => 1,
            "[]=" => 2,
            _ => return,
        };
        let head = self.head(function);
        if head.required > operands
            || head.params.len() < operands
            || !self.functions[function].has_receiver
        {
            let message = format!(
                "`operator {name}` is an instance method with {}",
                crate::program::count(operands, "parameter")
            );
            self.error("operator-signature", span, message);
        } else if name == "==" && !self.is_assignable(head.result, Type::BOOLEAN) {
            self.error("operator-signature", span, "`operator ==` must return `boolean`");
        }
    }

    fn validate_property(&mut self, id: MemberId, span: Span) {
        let ty = self.property_type(id);
        let member = &self.members[id];
        let (class, name) = (member.class, self.member_name(id));
        if matches!(member.key, MemberKey::Name(name) if name == "this")
            && matches!(ty, Type::ANY | Type::ANYREF)
        {
            self.report(crate::body::this_without_members(span));
        }
        let MemberKind::Field(Field { global: Some(global), .. }) = self.members[id].kind else {
            return;
        };
        if self.classes[class].type_params.clone().into_iter().any(|param| self.mentions(ty, param))
        {
            let message = format!(
                "there is one `{name}` for all type arguments, so its type cannot mention them"
            );
            self.error("generic-static-field", span, message);
        } else if self.globals[global].initializer.is_none() && !self.may_be_null(ty) {
            self.error(
                "field-not-set",
                span,
                format!("the static field `{name}` needs an initialiser or a nullable type"),
            );
        }
    }

    fn refuse_duplicate(&mut self, id: MemberId) {
        let member = &self.members[id];
        let keys = [Some(member.key), self.setter_key(id)];
        let same_key =
            keys.iter().flatten().flat_map(|key| &self.class_state[member.class].own[key]).copied();
        let earlier: Vec<MemberId> = same_key
            .filter(|&other| other < id && self.members[other].is_static == member.is_static)
            .collect();
        for other in earlier {
            let code = match (self.members[other].kind, self.members[id].kind) {
                (MemberKind::Method(a), MemberKind::Method(b)) if !self.same_parameters(a, b) => {
                    continue;
                }
                _ if self.is_method(other) != self.is_method(id) => "member-kind-conflict",
                _ => "duplicate-member",
            };
            let message = format!("`{}` is already declared", self.member_name(id));
            let error = Diagnostic::error(code, self.members[id].span, message);
            return self.report(error.with_label(self.members[other].span, "first declared here"));
        }
    }

    fn require_implementations(&mut self, class: ClassId) {
        let mut missing = Vec::new();
        for entry in self.tables(class).all.values().flatten() {
            let parts = if self.is_method(entry.at.member) {
                [Some(entry.at), None]
            } else {
                [entry.setter, entry.getter]
            };
            let is_missing = |at: &Implementation| {
                self.members[at.member].is_abstract && self.members[at.member].class != class
            };
            missing.extend(parts.into_iter().flatten().find(is_missing));
        }
        if !missing.is_empty() {
            let error = self.missing_members("abstract-not-implemented", class, &missing);
            self.report(error);
        }
    }

    /// The error for members that a class lacks, with a fix that adds them.
    pub(super) fn missing_members(
        &mut self,
        code: &'static str,
        class: ClassId,
        missing: &[Implementation],
    ) -> Diagnostic {
        let names: Vec<String> =
            missing.iter().map(|at| format!("`{}`", self.member_name(at.member))).collect();
        let message =
            format!("`{}` does not implement {}", self.classes[class].name, names.join(", "));
        let mut error = Diagnostic::error(code, self.classes[class].span, message);
        let mut stubs = String::new();
        for &at in missing {
            error = error.with_label(self.members[at.member].span, "demanded here");
            stubs += &self.stub(class, at);
        }
        let syntax = self.class_state[class].syntax;
        match syntax.and_then(|syntax: &ast::Class| syntax.body_span) {
            Some(body) => {
                let end = Span { start: body.end - 1, end: body.end - 1, ..body };
                let is_empty = syntax.is_some_and(|syntax| syntax.members.is_empty())
                    && body.end - body.start <= 3;
                error.with_fix(
                    "add the missing members",
                    end,
                    if is_empty { format!("\n{stubs}") } else { stubs },
                )
            }
            None => error,
        }
    }

    fn stub(&mut self, class: ClassId, at: Implementation) -> String {
        const BODY: &str = "throw new Error('Not implemented');";
        let mut text = self.declaration(at, self.classes[class].this_type);
        if let MemberKey::Symbol(symbol) = self.members[at.member].key {
            let owner = self.members[at.member].class;
            if self.class_state[owner].symbols.iter().any(|(_, own)| *own == symbol) {
                text = text.replacen(':', &format!(":{}.", self.classes[owner].name), 1);
            }
        }
        match text.strip_prefix("var ") {
            _ if self.is_method(at.member) => format!("  {text} {{\n    {BODY}\n  }}\n"),
            Some(text) => {
                format!("  {text} {{\n    get {{ {BODY} }}\n    set(value) {{ {BODY} }}\n  }}\n")
            }
            None => format!("  {text} {{\n    get {{ {BODY} }}\n  }}\n"),
        }
    }
}
