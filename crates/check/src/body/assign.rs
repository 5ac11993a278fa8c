//! Assignment, plain and compound (expressions.md 4.2, classes.md 2).

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::ast;

use super::access::{Access, Property};
use super::arguments::Argument;
use super::calls::Site;
use super::flow::Root;
use super::{Checker, DROPPED, Expected};
use crate::classes::Found;
use crate::ids::{FuncId, GlobalId, LocalId, MemberId, Type};
use crate::index::Target;
use crate::model::{MemberKey, MemberKind, Mutability};
use crate::tree::{Callee, Expr, ExprKind, FieldRef, Part};

/// Something that can be assigned. Its operands can be repeated when it is read too.
enum Place {
    Local(LocalId),
    Global(GlobalId),
    StaticAccessor(MemberId, FuncId),
    /// True for a bare field that its own class writes, without a setter.
    Property(Box<Property>, bool),
    Index {
        receiver: Expr,
        getters: Vec<Found>,
        setters: Vec<Found>,
        index: Expr,
    },
}

impl<'a> Checker<'_, 'a> {
    pub(super) fn assign(
        &mut self,
        op: Option<ast::BinaryOp>,
        target: &'a ast::Expr,
        value: &'a ast::Expr,
        expected: Expected,
        span: Span,
    ) -> Expr {
        let (target, is_used) = (target.without_parens(), expected != DROPPED);
        let (mut steps, chains) = (Vec::new(), self.chain.len());
        let is_repeated = op.is_some() || is_used;
        let place = match &target.kind {
            ast::ExprKind::Index { object, index, .. } if !is_repeated => {
                return self.assign_index(object, index, value, span);
            }
            ast::ExprKind::Index { object, index, .. } => {
                self.index_place(object, index, op.is_some(), &mut steps)
            }
            _ => self.place(target, is_repeated, &mut steps),
        };
        // The parser has refused an optional chain as the target.
        self.chain.truncate(chains);
        let Some(place) = place else {
            self.expr(value, Some(Type::ERROR));
            return steps
                .pop()
                .filter(|target| target.ty == Type::NEVER)
                .unwrap_or(Expr::error(span));
        };
        let declared = self.place_type(&place);
        let value = match op {
            None => self.expr(value, Some(declared)),
            Some(ast::BinaryOp::Coalesce) => {
                return self.assign_if_null(place, value, is_used, span).after(steps);
            }
            Some(op) => {
                let old = self.read_place(&place, target.span);
                self.binary_with(op, old, value, span)
            }
        };
        self.store(place, value, is_used, span).after(steps)
    }

    /// Writes a place. The result is the value, if it is used.
    fn store(&mut self, place: Place, value: Expr, is_used: bool, span: Span) -> Expr {
        if !is_used {
            return Expr { span, ..self.write(place, value, span) };
        }
        let mut steps = Vec::new();
        let value = self.storable(value);
        let value = self.save(value, &mut steps);
        steps.push(self.write(place, value.clone(), span));
        Expr { span, ..value }.after(steps)
    }

    fn assign_if_null(
        &mut self,
        place: Place,
        value: &'a ast::Expr,
        is_used: bool,
        span: Span,
    ) -> Expr {
        let (declared, mut steps) = (self.place_type(&place), Vec::new());
        let old = self.read_place(&place, span);
        self.warn_if_never_null(&old, "??=");
        let test = self.null_condition(old.clone());
        let old = self.save(old, &mut steps);
        self.flow = test.when_true;
        let value = self.expr(value, Some(declared));
        let ty =
            if self.may_be_null(value.ty) { declared } else { self.types.without_null(declared) };
        let stored = self.store(place, value, is_used, span);
        self.merge_in(test.when_false);
        let (stored, kept) = if is_used {
            (stored.converted(ty), old.clone().converted(ty))
        } else {
            (stored, Expr::nothing(span))
        };
        Expr { span, ..old.null_test().choose(stored, kept) }.after(steps)
    }

    fn assign_index(
        &mut self,
        object: &'a ast::Expr,
        index: &'a ast::Expr,
        value: &'a ast::Expr,
        span: Span,
    ) -> Expr {
        let owner = self.owner(object, false);
        match self.index_operator(owner, "[]=", object.span) {
            Ok((receiver, setters)) => {
                let args = vec![Argument::written(index), Argument::written(value)];
                self.call_methods(receiver, setters, args, Site::index(span)).dropped()
            }
            Err(result) => {
                [index, value]
                    .into_iter()
                    .for_each(|operand| _ = self.expr(operand, Some(Type::ERROR)));
                result
            }
        }
    }

    fn index_place(
        &mut self,
        object: &'a ast::Expr,
        index: &'a ast::Expr,
        is_read: bool,
        steps: &mut Vec<Expr>,
    ) -> Option<Place> {
        let owner = self.owner(object, false);
        let is_super = matches!(owner, Access::Super);
        let (receiver, setters) = self
            .index_operator(owner, "[]=", object.span)
            .map_err(|result| steps.push(result))
            .ok()?;
        let receiver =
            if self.is_instance(&receiver) { receiver } else { self.save(receiver, steps) };
        let again = if is_super { Access::Super } else { Access::Value(receiver.clone()) };
        let getters = if is_read {
            self.index_operator(again, "[]", object.span).ok()?.1
        } else {
            Vec::new()
        };
        let hint = self.found_method(&setters[0]).params.first().copied();
        let index = self.expr(index, hint);
        let index = self.storable(index);
        Some(Place::Index { receiver, getters, setters, index: self.save(index, steps) })
    }

    /// A receiver that is repeated is saved among `steps`, so that it is evaluated once.
    fn place(
        &mut self,
        target: &'a ast::Expr,
        is_repeated: bool,
        steps: &mut Vec<Expr>,
    ) -> Option<Place> {
        let span = target.span;
        let access = self.access(target, None);
        let is_let = match access {
            Access::Local(local) => self.variables[local].is_let,
            Access::Global(global, _) => self.globals[global].module == self.module,
            _ => false,
        };
        let (what, declared) = match access {
            Access::Local(local) => {
                let declared = &self.body.locals[local];
                let (name, at, ty) = (declared.name, declared.span, declared.ty);
                self.record(span, Target::Local(at), Some(ty));
                match self.variables[local] {
                    variable if variable.is_mutable => return Some(Place::Local(local)),
                    variable if variable.is_param => (format!("the parameter `{name}`"), Some(at)),
                    _ => (format!("`{name}`, which is not a `var`"), Some(at)),
                }
            }
            Access::Global(global, _) => match &self.globals[global] {
                found if found.module != self.module => {
                    (format!("the import `{}`", found.name), Some(found.span))
                }
                found if !found.is_mutable => {
                    (format!("`{}`, which is not a `var`", found.name), Some(found.span))
                }
                _ => {
                    return (self.global(global, span).ty != Type::ERROR)
                        .then_some(Place::Global(global));
                }
            },
            Access::Static(member, key, _) => return self.static_place(member, key, span),
            Access::Property(mut property) => {
                let is_direct = self.may_write(&property, span)?;
                if is_repeated && !self.is_instance(&property.receiver) {
                    property.receiver = self.save(property.receiver, steps);
                }
                return Some(Place::Property(property, is_direct));
            }
            Access::Value(value) if matches!(value.ty, Type::ERROR | Type::NEVER) => {
                steps.push(value);
                return None;
            }
            Access::Value(value) if is_element(&value) => ("a field of a record".to_owned(), None),
            Access::Methods(..) | Access::Unbound(..) => ("a method".to_owned(), None),
            Access::Functions(..) | Access::Generic(..) => ("a function".to_owned(), None),
            _ => ("something that is not a variable".to_owned(), None),
        };
        let error =
            Diagnostic::error("assignment-to-immutable", span, format!("cannot assign to {what}"));
        let label = if is_let {
            "declare it with `var` rather than `let` to allow that"
        } else {
            "declared here"
        };
        self.report(declared.into_iter().fold(error, |error, at| error.with_label(at, label)));
        None
    }

    fn static_place(&mut self, member: MemberId, key: MemberKey, span: Span) -> Option<Place> {
        match self.members[member].kind {
            MemberKind::Accessor { setter: Some(setter), .. } => {
                return Some(Place::StaticAccessor(member, setter));
            }
            MemberKind::Field(field)
                if field.mutability == Mutability::Var || self.setter_key(member) == Some(key) =>
            {
                return field.global.map(Place::Global);
            }
            _ => self.refuse_write(member, span),
        }
        None
    }

    /// Whether a property is written directly rather than by its setter. None if it cannot be.
    fn may_write(&mut self, property: &Property, span: Span) -> Option<bool> {
        let (member, entry) = (property.found.member(), &property.found.entry);
        let declared = &self.members[member];
        let is_own_bare = matches!(declared.kind, MemberKind::Field(field) if field.mutability == Mutability::Bare)
            && !declared.is_abstract
            && self.class == Some(declared.class)
            && self.is_instance(&property.receiver);
        match entry.setter {
            _ if is_own_bare => return Some(true),
            Some(setter)
                if self.setter_key(setter.member).is_none_or(|key| key == property.key) =>
            {
                return self.may_use(&property.found, Part::Set, span).then_some(false);
            }
            _ => self.refuse_write(member, span),
        }
        None
    }

    fn refuse_write(&mut self, member: MemberId, span: Span) {
        let declared = &self.members[member];
        let message = format!("cannot assign to `{}`", self.member_name(member));
        let error = match declared.kind {
            MemberKind::Field(field) if !declared.is_abstract => {
                let reason = match field.mutability {
                    Mutability::VarThrough(key) => {
                        format!("it is assigned only as `{}`", self.key_text(key))
                    }
                    Mutability::Bare if !declared.is_static => {
                        "only its own class can, through `this`; declare it `var` to let others"
                            .into()
                    }
                    _ => "it is immutable; declare it `var` to change that".into(),
                };
                Diagnostic::error("field-not-assignable", span, message)
                    .with_label(declared.span, reason)
            }
            _ => Diagnostic::error("no-setter", span, message)
                .with_label(declared.span, "it has no setter"),
        };
        self.report(error);
    }

    fn place_type(&mut self, place: &Place) -> Type {
        match place {
            Place::Local(local) => self.body.locals[*local].ty,
            Place::Global(global) => self.global_type(*global),
            Place::StaticAccessor(member, _) => self.setter_type(*member),
            Place::Property(property, true) => self.property_type(property.found.member()),
            Place::Property(property, false) => self.found_property(&property.found, Part::Set),
            Place::Index { setters, index, .. } => {
                let params: Vec<Vec<Type>> =
                    setters.iter().map(|setter| self.found_method(setter).params).collect();
                let chosen = params
                    .iter()
                    .find(|params| params.first().is_some_and(|&ty| self.fits(index, ty)));
                chosen.unwrap_or(&params[0]).get(1).copied().unwrap_or(Type::ERROR)
            }
        }
    }

    fn read_place(&mut self, place: &Place, span: Span) -> Expr {
        let read = match place {
            Place::Local(local) => self.local(*local, span),
            Place::Global(global) => self.global(*global, span),
            Place::StaticAccessor(member, _) => self.read_static(*member, span),
            Place::Property(property, _) => self.read_property((**property).clone(), span),
            Place::Index { receiver, getters, index, .. } => self.call_methods(
                receiver.clone(),
                getters.clone(),
                vec![Argument::checked(index.clone())],
                Site::index(span),
            ),
        };
        self.narrowed(read)
    }

    fn write(&mut self, place: Place, value: Expr, span: Span) -> Expr {
        let (declared, given) = (self.place_type(&place), value.ty);
        match place {
            Place::Local(local) => {
                let value = self.coerce(value, declared);
                self.body.locals[local].is_assigned = true;
                self.body.locals[local].is_counter = false;
                self.assigned(Root::Local(local), declared, given);
                value.statement(|value| ExprKind::Assign(local, value))
            }
            Place::Global(global) => {
                let value = self.coerce(value, declared);
                self.assigned(Root::Global(global), declared, given);
                value.statement(|value| ExprKind::SetGlobal(global, value))
            }
            Place::StaticAccessor(_, setter) => self.call_access(
                Access::Functions(Rc::new([setter]), span),
                vec![Argument::checked(value)],
                Site::operator(span),
            ),
            Place::Index { receiver, setters, index, .. } => {
                let args = vec![Argument::checked(index), Argument::checked(value)];
                self.call_methods(receiver, setters, args, Site::index(span)).dropped()
            }
            Place::Property(property, is_direct) => {
                let Property { receiver, found, span: name, .. } = *property;
                let (value, field) = (self.coerce(value, declared), found.member());
                self.record_use(name, Target::Member(field), declared);
                if self.is_instance(&receiver) {
                    self.flow.unset.retain(|&unset| unset != field);
                }
                if is_direct {
                    return self.store_field(FieldRef { field, link: None }, value);
                }
                let receiver = self.as_receiver(receiver, &found);
                ExprKind::call(
                    Callee::Member(found.reference(Part::Set), Vec::new()),
                    [receiver, value],
                )
                .at(Type::VOID, span)
            }
        }
    }

    /// Writes the storage of a field of the instance.
    pub(super) fn store_field(&mut self, field: FieldRef, value: Expr) -> Expr {
        let span = value.span;
        let instance =
            self.body.receiver.map_or(Expr::error(span), |receiver| self.local(receiver, span));
        value.statement(|value| ExprKind::Store(field, Box::new([instance, *value])))
    }
}

fn is_element(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Convert(inner) => is_element(inner),
        kind => matches!(kind, ExprKind::Element(..)),
    }
}
