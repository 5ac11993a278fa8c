//! The oracle's values and variables. `'p` is the life of the program that closures point into.

use super::{Exit, Outcome};
use crate::fuzz::programs::model::{MemberId, Name, Node, Scalar};
use crate::fuzz::programs::types::{Number, Type};
use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Clone)]
pub enum Value<'p> {
    /// Also stands for no value.
    Null,
    Scalar(Scalar),
    Record(Rc<[(char, Value<'p>)]>),
    Tuple(Rc<[Value<'p>]>),
    Array(Rc<RefCell<Vec<Value<'p>>>>),
    Object(Rc<Object<'p>>),
    Function(Rc<Callable<'p>>),
    /// An `Error` with that message.
    Error(Rc<Value<'p>>),
}

pub struct Object<'p> {
    pub ty: Type,
    /// The fields that have been set.
    pub fields: RefCell<HashMap<MemberId, Value<'p>>>,
}

pub enum Callable<'p> {
    Closure(&'p Node, Scope<'p>),
    Unbound(MemberId),
}

impl<'p> Value<'p> {
    pub fn boolean(value: bool) -> Self {
        Value::Scalar(Scalar::Bool(value))
    }

    pub fn count(value: usize) -> Self {
        Value::Scalar(Scalar::Int(Number::I32, value as i128))
    }

    pub fn closure(lambda: &'p Node, scope: Scope<'p>) -> Self {
        Value::Function(Rc::new(Callable::Closure(lambda, scope)))
    }

    /// What a field holds before it is set. When an unset reference traps is left open.
    pub fn zero(ty: &Type) -> Outcome<'p> {
        Ok(match *ty {
            Type::Number(number) if number.is_float() => Value::Scalar(Scalar::Float(number, 0.0)),
            Type::Number(number) => Value::Scalar(Scalar::Int(number, 0)),
            Type::Enum => Value::count(0),
            Type::Bool => Value::boolean(false),
            _ if ty.without_null().is_some() => Value::Null,
            _ => return Err(Exit::Unknown),
        })
    }

    pub fn scalar(&self) -> Outcome<'p, &Scalar> {
        if let Value::Scalar(scalar) = self { Ok(scalar) } else { Err(Exit::Unknown) }
    }

    pub fn truth(&self) -> Outcome<'p, bool> {
        if let Scalar::Bool(value) = self.scalar()? { Ok(*value) } else { Err(Exit::Unknown) }
    }

    /// A negative index becomes one that is too large.
    pub fn index(&self) -> Outcome<'p, usize> {
        if let Scalar::Int(_, value) = self.scalar()? {
            Ok(*value as usize)
        } else {
            Err(Exit::Unknown)
        }
    }

    pub fn field(&self, name: char) -> Outcome<'p> {
        let Value::Record(fields) = self else { return Err(Exit::Unknown) };
        Ok(fields.iter().find(|field| field.0 == name).ok_or(Exit::Unknown)?.1.clone())
    }
}

/// The variables and type arguments in scope. A copy shares the variables.
#[derive(Clone, Default)]
pub struct Scope<'p> {
    variables: Vec<(Name, Rc<RefCell<Value<'p>>>)>,
    pub param: Option<Type>,
    pub element: Option<Type>,
}

impl<'p> Scope<'p> {
    pub fn bind(&mut self, name: Name, value: Value<'p>) {
        self.variables.push((name, Rc::new(RefCell::new(value))));
    }

    pub fn cell(&self, name: Name) -> Outcome<'p, Rc<RefCell<Value<'p>>>> {
        let found = self.variables.iter().rev().find(|variable| variable.0 == name);
        Ok(found.ok_or(Exit::Unknown)?.1.clone())
    }

    /// A type with the arguments in place of the type parameters.
    pub fn resolve(&self, ty: &Type) -> Type {
        ty.replace(&|part| match part {
            Type::Param(_) => self.param.clone(),
            Type::Element => self.element.clone(),
            _ => None,
        })
    }
}
