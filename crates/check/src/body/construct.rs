//! The bodies of constructors: the five steps of initialisation (classes.md 3).

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::arguments::Argument;
use super::assignments::member_names;
use super::calls::Site;
use super::functions::Returns;
use super::{Checker, DROPPED};
use crate::classes::{Constructor, ConstructorKind};
use crate::declare::key_of;
use crate::ids::{ClassId, MemberId, Type};
use crate::index::Target;
use crate::model::{ClassKind, Field, Implementation, MemberKind};
use crate::program::Source;
use crate::tree::{Expr, ExprKind, FieldRef, Part};

impl<'a> Checker<'_, 'a> {
    pub(super) fn declared_constructor_body(&mut self, syntax: &'a ast::Constructor) -> Expr {
        let (Some(class), head) = (self.class, self.program.head(self.function)) else {
            return Expr::error(syntax.keyword);
        };
        self.has_instance = false;
        let (params, mut steps) = self.parameters(&syntax.function.params, &head.param_types());
        self.body.params = params;
        if self.classes[class].kind == ClassKind::Extension {
            return self.extension_constructor(class, syntax, steps);
        }
        let set = self.initializer_list(class, syntax, &mut steps);
        let open = self.super_call(class, syntax.super_call.as_ref(), syntax.keyword, &mut steps);
        self.has_instance = true;
        self.run_initializers(class, &set, syntax.keyword, &mut steps);
        let own = self.uninitialized_fields(class);
        let needed = own.into_iter().chain(open).filter(|field| !set.contains(field));
        self.flow.unset = needed
            .collect::<Vec<_>>()
            .into_iter()
            .filter(|&field| !self.may_stay_unset(field))
            .collect();
        self.frame().returns = Returns::Known(Type::VOID);
        steps.extend(syntax.function.body.as_ref().map(|body| self.expr(body, DROPPED)));
        self.require_fields_set(syntax.keyword);
        if self.diagnostics.iter().any(|error| error.code == "super-call-in-body") {
            self.diagnostics.retain(|error| error.code != "missing-super-call");
        }
        Expr::sequence(steps, syntax.keyword)
    }

    fn extension_constructor(
        &mut self,
        class: ClassId,
        syntax: &'a ast::Constructor,
        mut steps: Vec<Expr>,
    ) -> Expr {
        let (own, span) = (self.classes[class].own_type, syntax.keyword);
        let viewed = self.wrapped(own).unwrap_or(Type::ERROR);
        let sets_fields = !syntax.initializers.is_empty()
            || syntax.function.params.iter().any(|p| matches!(p.binder, ast::Binder::Field(_)));
        let value = match syntax.super_call.as_ref().map(|call| (&call.args[..], call.span)) {
            Some(([value], _)) if !sets_fields => self.check(value, viewed).cast(own),
            other => {
                let message = format!(
                    "an extension's constructor only calls `super(value)`, with one `{}`",
                    self.display(viewed)
                );
                self.error("extension-constructor", other.map_or(span, |(_, span)| span), message)
            }
        };
        let instance = self.add_local(self.this_name, span, own);
        steps.push(value.let_into(instance));
        (self.body.receiver, self.has_instance) = (Some(instance), true);
        self.frame().returns = Returns::Instance(instance);
        steps.extend(syntax.function.body.as_ref().map(|body| self.expr(body, DROPPED)));
        self.body.receiver = None;
        self.local(instance, span).after(steps)
    }

    /// Step 1: stores the `this.f` parameters and the list's entries, and says which fields those are.
    fn initializer_list(
        &mut self,
        class: ClassId,
        syntax: &'a ast::Constructor,
        steps: &mut Vec<Expr>,
    ) -> Vec<MemberId> {
        let params = syntax.function.params.iter().zip(self.body.params.clone());
        let params: Vec<_> = params
            .filter_map(|(param, checked)| match param.binder {
                ast::Binder::Field(name) => Some((name, Ok(checked.local))),
                _ => None,
            })
            .collect();
        let entries = syntax.initializers.iter().map(|entry| (entry.name, Err(&entry.value)));
        let mut set = Vec::new();
        for (name, source) in params.into_iter().chain(entries) {
            let found = self.settable_field(class, name);
            let ty = found.map_or(Type::ERROR, |(_, ty)| ty);
            let value = match source {
                Ok(local) => self.local(local, name.span),
                Err(value) => self.expr(value, Some(ty)),
            };
            let Some((field, _)) = found else { continue };
            self.record(name.span, Target::Member(field), Some(ty));
            let value = self.coerce(value, ty);
            steps.push(self.store_field(FieldRef { field, link: None }, value));
            set.push(field);
        }
        set
    }

    /// Step 2: runs the superclass's constructor, and gives the fields that it leaves open.
    fn super_call(
        &mut self,
        class: ClassId,
        call: Option<&'a ast::SuperCall>,
        keyword: Span,
        steps: &mut Vec<Expr>,
    ) -> Vec<MemberId> {
        let args: Vec<Argument> =
            call.iter().flat_map(|call| &call.args).map(Argument::written).collect();
        let span = call.map_or(keyword, |call| call.span);
        let declared = &self.classes[class];
        let (name, has_mixins) = (declared.name, !declared.mixins.is_empty());
        let Some((parent, id)) =
            declared.superclass.and_then(|ty| Some((ty, self.types.class_id(ty)?)))
        else {
            let has_clause =
                self.class_state[class].syntax.is_some_and(|syntax| !syntax.extends.is_empty());
            if call.is_some() && !has_clause && !(has_mixins && args.is_empty()) {
                self.error(
                    "misplaced-super",
                    span,
                    format!("`{name}` has no superclass whose constructor could be called"),
                );
            }
            self.discard(args);
            return Vec::new();
        };
        if call.is_none()
            && !(self.classes[id].is_sealed && self.declared_constructor(id).is_none())
        {
            let message =
                format!("the constructor of `{name}` must call that of `{}`", self.display(parent));
            self.report(
                Diagnostic::error("missing-super-call", span, message)
                    .with_note("end its initializer list with `super(...)`"),
            );
            return Vec::new();
        }
        let Some(constructor) = self.constructor_for(id, args.len()) else { return Vec::new() };
        let with = self.view(parent, parent, parent);
        let callable = self.function_callable(constructor.function, with);
        if let Some(resolved) = self.resolve_call(&[callable], args, &Site::operator(span)) {
            steps.push(self.construct_parent(&constructor, parent, resolved.args, span));
        }
        self.open_after(class, &constructor.open)
    }

    fn construct_parent(
        &mut self,
        constructor: &Constructor,
        parent: Type,
        mut args: Vec<Expr>,
        span: Span,
    ) -> Expr {
        let instance =
            self.body.receiver.map_or(Expr::error(span), |receiver| self.local(receiver, span));
        args.insert(0, instance.converted(parent));
        ExprKind::Construct(constructor.function, args).at(Type::VOID, span)
    }

    /// Steps 3 and 4: the initialisers of the mixins' fields, then of the class's own.
    fn run_initializers(
        &mut self,
        class: ClassId,
        set: &[MemberId],
        span: Span,
        steps: &mut Vec<Expr>,
    ) {
        let (own, mixins) = (self.classes[class].own_type, self.classes[class].mixins.clone());
        let links = mixins.into_iter().enumerate().map(|(link, mixin)| (Some(link as u32), mixin));
        for (link, owner) in links.chain([(None, own)]) {
            let fields =
                self.types.class_id(owner).map(|id| self.stored_fields(id)).unwrap_or_default();
            for (member, _) in fields
                .into_iter()
                .filter(|(member, field)| field.initializer.is_some() && !set.contains(member))
            {
                let ty = self.property_view(
                    Implementation { member, owner, host: own, link: 0 },
                    Part::Get,
                    own,
                );
                let (field, instance) = (FieldRef { field: member, link }, self.instance(span));
                let value = ExprKind::FieldInitializer(field, Box::new(instance))
                    .at(ty, self.members[member].span);
                steps.push(self.store_field(field, value));
            }
        }
    }

    /// Where a constructor ends normally, it must have set every field.
    pub(super) fn require_fields_set(&mut self, end: Span) {
        if self.flow.is_dead
            || !matches!(self.function_state[self.function].source, Source::Constructor(_))
        {
            return;
        }
        for field in self.flow.unset.clone() {
            self.field_not_set(field, end);
        }
    }

    fn field_not_set(&mut self, field: MemberId, end: Span) {
        let (declared, name) = (&self.members[field], self.member_name(field));
        let message = format!("the constructor can end without setting `{name}`");
        let error = match Some(declared.class) == self.class {
            true => Diagnostic::error("field-not-set", declared.span, message)
                .with_label(end, "this leaves it unset"),
            false => Diagnostic::error("field-not-set", end, message)
                .with_label(declared.span, "this field has no initialiser"),
        };
        if !self.diagnostics.iter().any(|earlier| earlier.message == error.message) {
            self.report(error.with_note("give it an initialiser, a `this.name` parameter or an entry in the initializer list"));
        }
    }

    pub(super) fn implicit_constructor_body(&mut self, span: Span) -> Expr {
        let (Some(class), function) = (self.class, self.function) else { return Expr::error(span) };
        let list = self.constructor_list(class);
        let Some(constructor) = list.iter().find(|constructor| constructor.function == function)
        else {
            return Expr::error(span);
        };
        let mut passed = self.unnamed_parameters(span);
        let values = passed.split_off(constructor.parent.map_or(0, |(_, count)| count));
        let store = |(&field, value)| self.store_field(FieldRef { field, link: None }, value);
        let mut steps: Vec<Expr> = constructor.fields.iter().zip(values).map(store).collect();
        if let (Some(parent), Some(inherited)) =
            (self.classes[class].superclass, self.parent_constructor(class, constructor))
        {
            steps.push(self.construct_parent(&inherited, parent, passed, span));
            if constructor.kind == ConstructorKind::Case {
                self.check_case_parent(class, &inherited, span);
            }
        }
        self.run_initializers(class, &constructor.fields, span, &mut steps);
        if constructor.kind == ConstructorKind::Case {
            for field in self.uninitialized_fields(class) {
                if !constructor.fields.contains(&field) && !self.may_stay_unset(field) {
                    self.field_not_set(field, span);
                }
            }
        }
        Expr::sequence(steps, span)
    }

    fn parent_constructor(
        &mut self,
        class: ClassId,
        constructor: &Constructor,
    ) -> Option<Rc<Constructor>> {
        let (parent, (function, _)) =
            (self.types.class_id(self.classes[class].superclass?)?, constructor.parent?);
        self.constructor_list(parent)
            .iter()
            .find(|inherited| inherited.function == function)
            .cloned()
    }

    /// A case class calls `super()`, so that must do all that the superclass needs.
    fn check_case_parent(&mut self, class: ClassId, inherited: &Constructor, span: Span) {
        if self.head(inherited.function).required > 0 {
            let message = format!(
                "the case class `{}` cannot pass arguments to its superclass",
                self.classes[class].name
            );
            let error = Diagnostic::error("argument-count", span, message);
            return self.report(error.with_label(
                self.functions[inherited.function].span,
                "this constructor needs some",
            ));
        }
        for field in self.open_after(class, &inherited.open) {
            self.field_not_set(field, span);
        }
    }

    /// Whether a `this.f` parameter or the initializer list sets a field.
    pub(super) fn is_set_first(&self, field: MemberId) -> bool {
        let member = &self.members[field];
        let is_it = |name: ast::Ident| key_of(name.name) == member.key;
        self.declared_constructor(member.class).is_some_and(|syntax| {
            syntax.initializers.iter().any(|entry| is_it(entry.name))
                || syntax
                    .function
                    .params
                    .iter()
                    .any(|param| matches!(param.binder, ast::Binder::Field(name) if is_it(name)))
        })
    }

    /// The fields that have no value yet while the initialiser of `field` runs, of those that it names.
    pub(super) fn fields_not_yet_set(
        &mut self,
        field: MemberId,
        initializer: &ast::Expr,
    ) -> Vec<MemberId> {
        let class = self.members[field].class;
        let (tables, is_implicit) =
            (self.tables(class), self.declared_constructor(class).is_none());
        let own = &self.class_state[class].own;
        let named = member_names(initializer)
            .into_iter()
            .filter_map(|name| own.get(&key_of(name)))
            .flatten();
        let is_later = |&member: &MemberId| {
            let is_new =
                tables.storage(member, u32::MAX).is_some_and(|storage| storage.member == member);
            let is_memberwise = is_implicit
                && matches!(
                    self.members[member].kind,
                    MemberKind::Field(Field { initializer: None, .. })
                );
            member >= field && is_new && !is_memberwise && !self.is_set_first(member)
        };
        named.copied().filter(is_later).collect()
    }
}
