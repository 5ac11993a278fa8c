//! Works out what a generated program prints by interpreting its model. Conversions between types
//! change nothing that a program can see, so values carry no static types.

mod control;
mod numbers;
mod objects;
mod value;

use super::model::{Name, Node, Op, Program, Scalar};
use super::types::{Number, Type};
use std::cell::RefCell;
use std::rc::Rc;
use value::{Callable, Scope, Value};

/// How a program's run went.
#[derive(PartialEq, Debug)]
pub struct Behaviour {
    pub output: String,
    /// Whether it ended in a trap or an uncaught exception.
    pub failed: bool,
}

/// None for a program that runs too long or does something that the language leaves open.
pub fn run(program: &Program) -> Option<Behaviour> {
    let globals = Scope::default();
    let mut oracle = Oracle { program, globals, output: String::new(), fuel: 20_000, depth: 0 };
    let initialise = |global| oracle.initialise(global);
    program.globals.iter().try_for_each(initialise).ok()?;
    // A JavaScript host cannot read what the start function prints.
    if !oracle.output.is_empty() {
        return None;
    }
    let failed = match oracle.eval(&program.main, &mut oracle.globals.clone()) {
        Ok(_) => false,
        Err(Exit::Trap | Exit::Throw(_)) => true,
        Err(_) => return None,
    };
    Some(Behaviour { output: oracle.output, failed })
}

const MAX_STRING: usize = 2_000;
const MAX_DEPTH: u32 = 300;

struct Oracle<'p> {
    program: &'p Program,
    globals: Scope<'p>,
    output: String,
    fuel: u32,
    depth: u32,
}

/// Why evaluation did not yield a value.
enum Exit<'p> {
    Return(Value<'p>),
    Break,
    Continue,
    Throw(Value<'p>),
    Trap,
    /// The program has no one right answer, or the shrinker has broken it.
    Unknown,
}

type Outcome<'p, T = Value<'p>> = Result<T, Exit<'p>>;

impl<'p> Oracle<'p> {
    fn initialise(&mut self, global: &'p Node) -> Outcome<'p, ()> {
        let mut scope = self.globals.clone();
        self.eval(global, &mut scope)?;
        self.globals = scope;
        Ok(())
    }

    fn eval(&mut self, node: &'p Node, scope: &mut Scope<'p>) -> Outcome<'p> {
        self.fuel =
            self.fuel.checked_sub(1).filter(|_| self.depth < MAX_DEPTH).ok_or(Exit::Unknown)?;
        self.depth += 1;
        let outcome = self.control(node, scope);
        self.depth -= 1;
        outcome
    }

    fn eval_all(
        &mut self,
        nodes: &'p [Node],
        scope: &mut Scope<'p>,
    ) -> Outcome<'p, Vec<Value<'p>>> {
        nodes.iter().map(|node| self.eval(node, scope)).collect()
    }

    /// Applies a node's operation to the values of its arguments.
    fn operate(&mut self, node: &'p Node, args: Vec<Value<'p>>, scope: &Scope<'p>) -> Outcome<'p> {
        Ok(match (&node.op, args.as_slice()) {
            (Op::Constant(constant), _) => Value::Scalar(constant.clone()),
            (Op::Null | Op::Hole, _) => Value::Null,
            (Op::Variable(name), _) => scope.cell(*name)?.borrow().clone(),
            (Op::Super(_), _) => scope.cell(Name::THIS)?.borrow().clone(),
            (Op::Function(id), _) => {
                let function = self.program.functions.iter().find(|found| found.member == *id);
                Value::closure(&function.ok_or(Exit::Unknown)?.code[0], self.globals.clone())
            }
            (Op::Unbound(_, id), _) => Value::Function(Rc::new(Callable::Unbound(*id))),
            (Op::Unary(operator), [Value::Scalar(a)]) => {
                Value::Scalar(numbers::unary(operator, a)?)
            }
            (Op::Binary(operator), [a, b]) => binary(operator, a, b)?,
            (Op::Math(name), _) => {
                let args: Outcome<Vec<_>> = args.iter().map(Value::scalar).collect();
                Value::Scalar(numbers::math(name, &args?)?)
            }
            (Op::Equal(ty), [a, b]) => Value::boolean(self.equal(&scope.resolve(ty), a, b)?),
            (Op::Is(ty), [a]) => Value::boolean(self.is(a, &scope.resolve(ty))?),
            (Op::Cast, [a]) => self.cast(a, &node.args[0].ty, &scope.resolve(&node.ty))?,
            (Op::Id, [a]) => a.clone(),
            (Op::See, [Value::Scalar(a)]) => {
                self.output += &(numbers::seen(a)? + "\n");
                args[0].clone()
            }
            (Op::Template, [Value::Scalar(a), Value::Scalar(b)]) => {
                string(format!("{}:{}", numbers::text(a)?, numbers::text(b)?))?
            }
            (Op::Record(names), _) => record(names, &node.args, args)?,
            (Op::Tuple, _) => Value::Tuple(args.into()),
            (Op::Array, _) => Value::Array(Rc::new(RefCell::new(args))),
            (Op::New, _) => self.new_object(&scope.resolve(&node.ty), args)?,
            (Op::Error, [message]) => Value::Error(Rc::new(message.clone())),
            (Op::Field(name), [record]) => record.field(*name)?,
            (Op::Item(index), [Value::Tuple(items)]) => {
                items.get(*index).ok_or(Exit::Unknown)?.clone()
            }
            (Op::Index, [Value::Array(items), index]) => {
                items.borrow().get(index.index()?).ok_or(Exit::Trap)?.clone()
            }
            (Op::Length, [Value::Array(items)]) => Value::count(items.borrow().len()),
            (Op::Length, [Value::Scalar(Scalar::String(text))]) => Value::count(text.len()),
            (Op::Message, [Value::Error(message)]) => (**message).clone(),
            (Op::Map, [Value::Array(items), callback]) => self.map(items, callback)?,
            (Op::Member { optional: true, .. }, [Value::Null]) => Value::Null,
            (Op::Member { id, .. }, [receiver]) => self.get(receiver, above(&node.args[0]), *id)?,
            (Op::Throw, [error]) => return Err(Exit::Throw(error.clone())),
            (Op::Return, _) => {
                return Err(Exit::Return(args.into_iter().next().unwrap_or(Value::Null)));
            }
            (Op::Break, _) => return Err(Exit::Break),
            (Op::Continue, _) => return Err(Exit::Continue),
            _ => return Err(Exit::Unknown),
        })
    }

    fn map(&mut self, items: &RefCell<Vec<Value<'p>>>, callback: &Value<'p>) -> Outcome<'p> {
        let count = items.borrow().len();
        let mut mapped = Vec::new();
        for index in 0..count {
            let item = items.borrow()[index].clone();
            mapped.push(self.call(callback, None, vec![item, Value::count(index)])?);
        }
        Ok(Value::Array(Rc::new(RefCell::new(mapped))))
    }

    fn cast(&self, value: &Value<'p>, from: &Type, to: &Type) -> Outcome<'p> {
        match (value, to) {
            (Value::Scalar(scalar), Type::Number(number)) if from.is_scalar() => {
                Ok(Value::Scalar(numbers::convert(scalar, *number)?))
            }
            _ if self.is(value, to)? => Ok(value.clone()),
            _ => Err(Exit::Trap),
        }
    }

    fn is(&self, value: &Value<'p>, ty: &Type) -> Outcome<'p, bool> {
        Ok(match (value, ty) {
            (_, Type::Any) => true,
            (Value::Scalar(Scalar::Int(has, _) | Scalar::Float(has, _)), Type::Number(wanted)) => {
                has == wanted
            }
            (Value::Scalar(Scalar::Int(Number::I32, _)), Type::Enum) => true,
            (Value::Scalar(Scalar::Bool(_)), Type::Bool) => true,
            (Value::Scalar(Scalar::String(_)), Type::String) => true,
            (Value::Object(object), Type::Named(..)) => self.program.assignable(&object.ty, ty),
            _ if ty.is_scalar() || matches!(ty, Type::Named(..)) => false,
            // The answer depends on the shape that the value was last converted to.
            _ => return Err(Exit::Unknown),
        })
    }
}

/// The declaration above which a member of this receiver is looked up, if it is `super`.
fn above(receiver: &Node) -> Option<usize> {
    if let Op::Super(owner) = receiver.op { Some(owner) } else { None }
}

fn string<'p>(text: String) -> Outcome<'p> {
    if text.len() > MAX_STRING {
        return Err(Exit::Unknown);
    }
    Ok(Value::Scalar(Scalar::String(text.into())))
}

fn binary<'p>(operator: &str, left: &Value<'p>, right: &Value<'p>) -> Outcome<'p> {
    match (left, operator, right) {
        (_, "!=" | "!==", Value::Null) => Ok(Value::boolean(!matches!(left, Value::Null))),
        (Value::Scalar(Scalar::String(a)), "+", Value::Scalar(Scalar::String(b))) => {
            string(format!("{a}{b}"))
        }
        _ => Ok(Value::Scalar(numbers::binary(operator, left.scalar()?, right.scalar()?)?)),
    }
}

/// Later entries come first, so that they hide earlier ones of the same name.
fn record<'p>(names: &[Option<char>], nodes: &[Node], values: Vec<Value<'p>>) -> Outcome<'p> {
    let mut fields = Vec::new();
    for ((name, node), value) in names.iter().zip(nodes).zip(values).rev() {
        match (name, &node.ty) {
            (Some(name), _) => fields.push((*name, value)),
            (None, Type::Record(spread)) => {
                for (name, _) in spread {
                    fields.push((*name, value.field(*name)?));
                }
            }
            (None, _) => return Err(Exit::Unknown),
        }
    }
    Ok(Value::Record(fields.into()))
}
