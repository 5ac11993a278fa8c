//! The signatures of functions and the types of variables and properties, worked out on first use.

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Name, ast};

use super::{Deferred, Position, ThisScope, ThisUse, TypeScope};
use crate::Program;
use crate::ids::{ClassId, FuncId, GlobalId, MemberId, ParamId, Type};
use crate::model::{ClassKind, Field, MemberKind, Mutability, Parameter, Signature};
use crate::program::{Lazy, Source};
use crate::types::{RecordField, Substitution};

impl Signature {
    pub(crate) fn simple(params: &[(&str, Type)], result: Type) -> Signature {
        let params: Vec<_> =
            params.iter().map(|&(name, ty)| Parameter { name: Name::new(name), ty }).collect();
        Signature { type_params: Vec::new(), required: params.len(), params, result, guard: None }
    }
}

impl<'a> Program<'a> {
    pub fn signature(&mut self, function: FuncId) -> Rc<Signature> {
        let head = self.head(function);
        let state = &self.function_state[function];
        if !state.infers_result {
            return head;
        }
        if let Lazy::Working = state.body {
            let declared = &self.functions[function];
            let message =
                format!("`{}` needs a result type: inferring it depends on itself", declared.name);
            let error = Diagnostic::error("recursive-inference", declared.span, message);
            self.report(
                error.with_note("write it after the parameters, as in `(n: i32): i32 => ...`"),
            );
            return head;
        }
        self.body(function);
        self.head(function)
    }

    /// The signature, without waiting for a result that must be inferred.
    pub(crate) fn head(&mut self, function: FuncId) -> Rc<Signature> {
        if let Some(head) = &self.function_state[function].head {
            return head.clone();
        }
        let head = Rc::new(self.resolve_head(function));
        self.function_state[function].head = Some(head.clone());
        if self.is_checked(self.functions[function].module) {
            self.validate_intrinsic(function, &head);
        }
        head
    }

    pub(crate) fn set_result(&mut self, function: FuncId, result: Type) {
        let head = self.head(function);
        let state = &mut self.function_state[function];
        if head.result != result {
            state.head = Some(Rc::new(Signature { result, ..(*head).clone() }));
        }
        state.infers_result = false;
    }

    /// The type names that a function's signature and body can use.
    pub(crate) fn function_scope(&self, function: FuncId) -> TypeScope {
        let (declared, state) = (&self.functions[function], &self.function_state[function]);
        match (&state.scope, declared.class) {
            (Some(scope), _) => scope.clone(),
            (None, Some(class)) => {
                let is_constructor = matches!(state.source, Source::Constructor(_));
                self.member_scope(class, !declared.has_receiver && !is_constructor)
            }
            (None, None) => TypeScope::of_module(declared.module),
        }
    }

    fn member_scope(&self, class: ClassId, is_static: bool) -> TypeScope {
        let this = if is_static { ThisScope::Static } else { ThisScope::Member(class) };
        TypeScope { this, ..self.class_state[class].scope.clone() }
    }

    pub(crate) fn is_generic(&self, function: FuncId) -> bool {
        matches!(self.function_state[function].source, Source::Plain(syntax) if !syntax.type_params.is_empty())
    }

    fn resolve_head(&mut self, function: FuncId) -> Signature {
        let mut signature = match self.function_state[function].source.clone() {
            Source::Plain(syntax) => {
                self.function_state[function].infers_result = syntax.result.is_none();
                self.written_signature(function, syntax, Type::ERROR).0
            }
            Source::Method(member, syntax) => {
                let (signature, this_use) = self.written_signature(function, syntax, Type::VOID);
                self.member_state[member].this_use = this_use;
                signature
            }
            Source::Constructor(syntax) => return self.constructor_signature(function, syntax),
            Source::Getter(member, _) => Signature::simple(&[], self.property_type(member)),
            Source::Setter(member, _) => {
                Signature::simple(&[("value", self.setter_type(member))], Type::VOID)
            }
            Source::FieldValue(member, _) if self.member_state[member].written.is_none() => {
                self.function_state[function].infers_result = true;
                Signature::simple(&[], Type::ERROR)
            }
            Source::FieldValue(member, _) => Signature::simple(&[], self.property_type(member)),
            Source::CaseEquals => Signature::simple(&[("other", Type::ANYREF)], Type::BOOLEAN),
            Source::CaseHash => Signature::simple(&[], Type::I32),
            Source::Forward(global) => return self.forwarded_signature(global),
            Source::Static(..)
            | Source::Variable(..)
            | Source::Statement(_)
            | Source::ImplicitConstructor => {
                return Signature::simple(&[], Type::VOID);
            }
        };
        let declared = &self.functions[function];
        if let (Some(class), false) = (declared.class, declared.has_receiver) {
            let borrowed = self.class_params_used(class, function, &signature);
            signature.type_params.splice(0..0, borrowed);
        }
        signature
    }

    fn forwarded_signature(&mut self, global: GlobalId) -> Signature {
        let ty = self.global_type(global);
        let Some(function) = self.types.as_function(ty) else {
            return Signature::simple(&[], Type::ERROR);
        };
        let params: Vec<_> = function.params.iter().map(|&ty| ("value", ty)).collect();
        Signature::simple(&params, function.result)
    }

    /// The type parameters of its class that a static member mentions, and so is generic over.
    fn class_params_used(
        &mut self,
        class: ClassId,
        function: FuncId,
        signature: &Signature,
    ) -> Vec<ParamId> {
        let mut params = self.classes[class].type_params.clone();
        if params.is_empty() {
            return params;
        }
        let mut types = [signature.param_types(), vec![signature.result]].concat();
        types.extend(signature.type_params.iter().filter_map(|&param| self.params[param].bound));
        let in_body = crate::body::type_names(&self.function_state[function].source);
        let own: Vec<Name> =
            signature.type_params.iter().map(|&param| self.params[param].name).collect();
        params.retain(|&param| {
            let name = self.params[param].name;
            types.iter().any(|&ty| self.mentions(ty, param))
                || (in_body.contains(&name) && !own.contains(&name))
        });
        params
    }

    fn written_signature(
        &mut self,
        function: FuncId,
        syntax: &'a ast::Function,
        missing: Type,
    ) -> (Signature, ThisUse) {
        let (type_params, scope) =
            self.declare_type_params(&syntax.type_params, &self.function_scope(function));
        self.resolve_bounds(&syntax.type_params, &type_params, &scope);
        self.function_state[function].scope = Some(scope.clone());
        let mut found = ThisUse::default();
        let mut place = |program: &mut Self, ty, position| match scope.this {
            ThisScope::Member(class) => program.place_this(class, ty, position, &mut found),
            _ => ty,
        };
        let mut params = Vec::new();
        for param in &syntax.params {
            let ty = self.written_param_type(param, &scope).unwrap_or_else(|| {
                self.report(untyped_param(param));
                Type::ERROR
            });
            params
                .push(Parameter { name: param_name(param), ty: place(self, ty, Position::Input) });
        }
        let required = required_count(&syntax.params);
        let mut signature =
            Signature { type_params, params, required, result: missing, guard: None };
        if let Some(written) = &syntax.result {
            let ty = self.resolve_type(written, &scope);
            if syntax.this_is {
                signature.guard = self
                    .guard_type(written.span, &scope)
                    .then(|| place(self, ty, Position::Invariant));
                signature.result = Type::BOOLEAN;
            } else {
                signature.result = place(self, ty, Position::Output);
                if let ThisScope::Member(class) = scope.this
                    && self.types.as_param(ty) == Some(self.class_state[class].this_marker)
                {
                    self.refuse_changing_this(class, &signature, written.span);
                }
            }
        }
        (signature, found)
    }

    fn guard_type(&mut self, span: Span, scope: &TypeScope) -> bool {
        let is_instance = matches!(scope.this, ThisScope::Member(_));
        if !is_instance {
            self.report(misplaced_guard(span));
        }
        is_instance
    }

    /// The type of a parameter as far as it is written, with `| null` if it has `?`.
    pub(crate) fn written_param_type(
        &mut self,
        param: &ast::Param,
        scope: &TypeScope,
    ) -> Option<Type> {
        let ty = match (&param.ty, &param.binder) {
            (Some(written), _) => self.resolve_value_type(written, scope),
            (None, ast::Binder::Record(fields, _))
                if fields.iter().all(|field| field.ty.is_some()) =>
            {
                let mut typed = Vec::new();
                for field in fields {
                    let ty = self.resolve_value_type(field.ty.as_ref()?, scope);
                    typed.push((
                        field.name,
                        RecordField {
                            name: field.name.name,
                            ty,
                            optional: field.default.is_some(),
                        },
                    ));
                }
                self.record_type(typed)
            }
            (None, _) => return None,
        };
        Some(self.optional_param_type(param, ty, scope))
    }

    pub(crate) fn optional_param_type(
        &mut self,
        param: &ast::Param,
        ty: Type,
        scope: &TypeScope,
    ) -> Type {
        if !param.optional || param.default.is_some() {
            return ty;
        }
        self.defer(
            scope,
            Deferred::Optional { ty, span: param.span, code: "optional-primitive-parameter" },
        );
        self.types.nullable(ty)
    }

    /// Whether two functions take the same types, the names of their type parameters aside.
    pub(crate) fn same_parameters(&mut self, a: FuncId, b: FuncId) -> bool {
        let (a, b) = (self.head(a), self.head(b));
        let args: Vec<Type> = a.type_params.iter().map(|&param| self.types.param(param)).collect();
        let renaming = Substitution::of(&b.type_params, &args);
        let renamed: Vec<Type> =
            b.params.iter().map(|param| self.substitute(param.ty, &renaming)).collect();
        a.type_params.len() == b.type_params.len()
            && !renamed.iter().chain(&a.param_types()).any(|&ty| self.types.has_error(ty))
            && self.are_same(&a.param_types(), &renamed)
    }

    pub fn global_type(&mut self, global: GlobalId) -> Type {
        let state = &self.global_state[global];
        match (state.ty, state.field, state.variable) {
            (Some(ty), ..) => return ty,
            (None, Some(field), _) => return self.property_type(field),
            (None, None, Some(ast::Variable { ty: Some(written), pattern, .. }))
                if matches!(pattern.kind, ast::PatternKind::Name(_)) =>
            {
                let scope = TypeScope::of_module(self.globals[global].module);
                self.global_state[global].ty = Some(self.resolve_value_type(written, &scope));
            }
            _ => {
                let declared = &self.globals[global];
                self.infer_from(declared.initializer, &declared.name.to_string(), declared.span);
            }
        }
        self.global_state[global].ty.unwrap_or(Type::ERROR)
    }

    /// Checks the initialiser that gives something its type, unless that is what is asking.
    fn infer_from(&mut self, initializer: Option<FuncId>, name: &str, span: Span) {
        let Some(function) = initializer else { return };
        if let Lazy::Working = self.function_state[function].body {
            let message = format!("the type of `{name}` depends on itself");
            self.report(
                Diagnostic::error("circular-type", span, message)
                    .with_note("give it a type annotation"),
            );
        } else {
            self.body(function);
        }
    }

    /// The type of a field, or of an accessor as its getter gives it.
    pub fn property_type(&mut self, member: MemberId) -> Type {
        if let Lazy::Known(ty) = self.member_state[member].ty {
            return ty;
        }
        let declared = &self.members[member];
        if let (None, MemberKind::Field(field)) = (self.member_state[member].written, declared.kind)
        {
            let initializer =
                field.initializer.or(field.global.and_then(|id| self.globals[id].initializer));
            self.infer_from(initializer, &self.member_name(member), declared.span);
            return if let Lazy::Known(ty) = self.member_state[member].ty {
                ty
            } else {
                Type::ERROR
            };
        }
        let is_demand =
            declared.is_abstract || self.classes[declared.class].kind == ClassKind::Interface;
        let position = match declared.kind {
            MemberKind::Field(Field { mutability: Mutability::Var, .. }) => Position::Invariant,
            MemberKind::Field(_) if !is_demand => Position::Invariant,
            MemberKind::Accessor { getter: None, .. } => Position::Input,
            _ => Position::Output,
        };
        let ty = self.written_property_type(member, position);
        self.member_state[member].ty = Lazy::Known(ty);
        ty
    }

    /// The type that a property's setter takes.
    pub(crate) fn setter_type(&mut self, member: MemberId) -> Type {
        let ty = self.property_type(member);
        match self.members[member].kind {
            MemberKind::Accessor { getter: Some(_), .. }
                if self.member_state[member].this_use.output =>
            {
                let before = self.member_state[member].this_use;
                let ty = self.written_property_type(member, Position::Input);
                self.member_state[member].this_use = before;
                ty
            }
            _ => ty,
        }
    }

    fn written_property_type(&mut self, member: MemberId, position: Position) -> Type {
        let (declared, state) = (&self.members[member], &self.member_state[member]);
        let Some(written) = state.written else { return Type::ERROR };
        let (class, is_optional, is_case_param) =
            (declared.class, state.is_optional, state.is_case_param);
        let scope = self.member_scope(class, declared.is_static);
        let ty = self.resolve_value_type(written, &scope);
        let mut found = ThisUse::default();
        let ty = self.place_this(class, ty, position, &mut found);
        self.member_state[member].this_use = found;
        if is_optional && !is_case_param {
            self.defer(
                &scope,
                Deferred::Optional { ty, span: written.span, code: "optional-primitive-field" },
            );
        }
        if is_optional { self.types.nullable(ty) } else { ty }
    }

    /// Where a member's written signature mentions `this`.
    pub(crate) fn this_use(&mut self, member: MemberId) -> ThisUse {
        match self.members[member].kind {
            MemberKind::Method(function) => _ = self.head(function),
            _ if self.member_state[member].written.is_some() => _ = self.property_type(member),
            _ => {}
        }
        self.member_state[member].this_use
    }
}

pub(crate) fn required_count(params: &[ast::Param]) -> usize {
    params
        .iter()
        .rposition(|param| !param.optional && param.default.is_none())
        .map_or(0, |last| last + 1)
}

pub(crate) fn param_name(param: &ast::Param) -> Name {
    match param.binder {
        ast::Binder::Name(name) | ast::Binder::Field(name) => name.name,
        ast::Binder::Record(..) | ast::Binder::Tuple(_) => Name::new("_"),
    }
}

pub(crate) fn untyped_param(param: &ast::Param) -> Diagnostic {
    let name = param_name(param);
    Diagnostic::error(
        "untyped-parameter",
        param.span,
        format!("the parameter `{name}` needs a type"),
    )
    .with_note("nothing here says what kind of function is expected")
}

pub(crate) fn misplaced_guard(span: Span) -> Diagnostic {
    Diagnostic::error(
        "misplaced-guard",
        span,
        "only an instance method can have the result `this is T`",
    )
}
