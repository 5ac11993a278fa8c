//! Objects: construction, the lookup of members, and equality.

use super::value::{Object, Scope, Value};
use super::{Exit, Oracle, Outcome};
use crate::fuzz::programs::model::{Definition, Form, Kind, MemberId, Name};
use crate::fuzz::programs::types::{DeclId, Type};
use std::rc::Rc;

impl<'p> Oracle<'p> {
    pub(super) fn new_object(&mut self, ty: &Type, args: Vec<Value<'p>>) -> Outcome<'p> {
        let Type::Named(class, _) = ty else { return Err(Exit::Unknown) };
        let object = Rc::new(Object { ty: ty.clone(), fields: Default::default() });
        self.construct(&object, *class, args)?;
        Ok(Value::Object(object))
    }

    fn construct(
        &mut self,
        object: &Rc<Object<'p>>,
        id: DeclId,
        args: Vec<Value<'p>>,
    ) -> Outcome<'p, ()> {
        let class = &self.program.declarations[id];
        let (mut args, scope) = (args.into_iter(), &mut self.instance_scope(object));
        object.fields.borrow_mut().extend(class.stored.iter().copied().zip(&mut args));
        class.params.iter().zip(args).for_each(|((name, _), value)| scope.bind(*name, value));
        self.set_fields(object, id, Form::Listed, scope)?;
        if let Some(parent) = class.parent {
            let args = self.eval_all(&class.super_args, scope)?;
            self.construct(object, parent, args)?;
        }
        for &link in class.mixins.iter().chain([&id]) {
            self.set_fields(object, link, Form::Field, scope)?;
        }
        self.eval(&class.constructor, scope).map(drop)
    }

    fn set_fields(
        &mut self,
        object: &Object<'p>,
        owner: DeclId,
        form: Form,
        scope: &mut Scope<'p>,
    ) -> Outcome<'p, ()> {
        for field in self.program.declarations[owner].definitions.iter().filter(|d| d.form == form)
        {
            let value = self.eval(&field.code[0], scope)?;
            object.fields.borrow_mut().insert(field.member, value);
        }
        Ok(())
    }

    fn instance_scope(&self, object: &Rc<Object<'p>>) -> Scope<'p> {
        let mut scope = self.globals.clone();
        scope.bind(Name::THIS, Value::Object(object.clone()));
        if let Type::Named(_, Some(argument)) = &object.ty {
            scope.element = Some((**argument).clone());
        }
        scope
    }

    /// The definition that a member has for this receiver, or the first one `above` a declaration.
    fn look_up(
        &self,
        receiver: &Value<'p>,
        above: Option<DeclId>,
        member: MemberId,
    ) -> Outcome<'p, (Rc<Object<'p>>, &'p Definition)> {
        let Value::Object(object) = receiver else { return Err(Exit::Unknown) };
        let links = self.program.views(&object.ty);
        let start = links.iter().position(|&link| Some(link) == above).map_or(0, |at| at + 1);
        let mut found =
            links[start..].iter().filter_map(|&link| self.program.definition(link, member));
        Ok((object.clone(), found.find(|d| d.form != Form::Demand).ok_or(Exit::Unknown)?))
    }

    pub(super) fn get(
        &mut self,
        receiver: &Value<'p>,
        above: Option<DeclId>,
        id: MemberId,
    ) -> Outcome<'p> {
        let (object, definition) = self.look_up(receiver, above, id)?;
        let bound = || Value::closure(&definition.code[0], self.instance_scope(&object));
        match definition.form {
            Form::Method => Ok(bound()),
            Form::Accessor => self.call(&bound(), None, Vec::new()),
            _ => {
                let stored = object.fields.borrow().get(&id).cloned();
                stored.map_or_else(|| Value::zero(&self.program.members[id].ty), Ok)
            }
        }
    }

    pub(super) fn set(
        &mut self,
        receiver: &Value<'p>,
        above: Option<DeclId>,
        id: MemberId,
        value: Value<'p>,
    ) -> Outcome<'p, ()> {
        let (object, definition) = self.look_up(receiver, above, id)?;
        if definition.form == Form::Accessor {
            let setter = Value::closure(&definition.code[1], self.instance_scope(&object));
            return self.call(&setter, None, vec![value]).map(drop);
        }
        object.fields.borrow_mut().insert(id, value);
        Ok(())
    }

    /// `==`, which the static type decides.
    pub(super) fn equal(&mut self, ty: &Type, a: &Value<'p>, b: &Value<'p>) -> Outcome<'p, bool> {
        self.fuel = self.fuel.checked_sub(100).ok_or(Exit::Unknown)?;
        let ty = ty.without_null().unwrap_or(ty);
        let parts: Vec<_> = match (ty, a, b) {
            // Whether a box or an adapter is shared is left open.
            (Type::Any | Type::Function(..), ..) => return Err(Exit::Unknown),
            (_, Value::Null, Value::Null) => return Ok(true),
            (_, Value::Scalar(a), Value::Scalar(b)) => return Ok(a == b),
            (_, Value::Array(a), Value::Array(b)) => return Ok(Rc::ptr_eq(a, b)),
            (_, Value::Object(x), Value::Object(y)) if Rc::ptr_eq(x, y) => return Ok(true),
            (Type::Named(id, _), Value::Object(_), Value::Object(_))
                if self.program.declarations[*id].kind == Kind::Case =>
            {
                let program = self.program;
                let part = |&id: &MemberId| {
                    (&program.members[id].ty, self.get(a, None, id), self.get(b, None, id))
                };
                program.declarations[*id].stored.iter().map(part).collect()
            }
            (_, Value::Object(x), Value::Object(y)) => {
                return Ok(x.ty == y.ty && self.is_singleton(&x.ty));
            }
            (Type::Record(fields), Value::Record(_), Value::Record(_)) => {
                fields.iter().map(|(name, ty)| (ty, a.field(*name), b.field(*name))).collect()
            }
            (Type::Tuple(types), Value::Tuple(a), Value::Tuple(b)) => {
                let pairs = types.iter().zip(a.iter().zip(b.iter()));
                pairs.map(|(ty, (a, b))| (ty, Ok(a.clone()), Ok(b.clone()))).collect()
            }
            _ => return Ok(false),
        };
        for (ty, a, b) in parts {
            if !self.equal(ty, &a?, &b?)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_singleton(&self, ty: &Type) -> bool {
        let Type::Named(id, _) = ty else { return false };
        let class = &self.program.declarations[*id];
        class.kind == Kind::Case && class.parent.is_some() && class.stored.is_empty()
    }
}
