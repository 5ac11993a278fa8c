//! The constructs that decide what is evaluated and when: branches, loops, calls and assignments.

use super::value::{Callable, Scope, Value};
use super::{Exit, Oracle, Outcome, above, binary};
use crate::fuzz::programs::model::{Name, Node, Op, Pattern};
use crate::fuzz::programs::types::Type;

impl<'p> Oracle<'p> {
    pub(super) fn control(&mut self, node: &'p Node, scope: &mut Scope<'p>) -> Outcome<'p> {
        match (&node.op, node.args.as_slice()) {
            (Op::Binary(operator @ ("&&" | "||" | "??")), [left, right]) => {
                let value = self.eval(left, scope)?;
                let is_decided = match *operator {
                    "??" => !matches!(value, Value::Null),
                    _ => value.truth()? == (*operator == "||"),
                };
                if is_decided { Ok(value) } else { self.eval(right, scope) }
            }
            (Op::Lambda(_), _) => Ok(Value::closure(node, scope.clone())),
            (Op::Call(argument), [callee, args @ ..]) => match self.eval(callee, scope)? {
                // The callee is an optional chain that has been cut short.
                Value::Null => Ok(Value::Null),
                function => {
                    let args = self.eval_all(args, scope)?;
                    self.call(&function, argument.as_ref().map(|ty| scope.resolve(ty)), args)
                }
            },
            (Op::Pipe, [source, body]) => {
                let value = self.eval(source, scope)?;
                self.eval_with(body, scope, Name::PIPED, value)
            }
            (Op::Assign(operator), [target, value]) => self.assign(operator, target, value, scope),
            (Op::Block, statements) => {
                Ok(self.eval_all(statements, &mut scope.clone())?.pop().unwrap_or(Value::Null))
            }
            (Op::Let { pattern, .. }, [value]) => {
                let value = self.eval(value, scope)?;
                self.matches(pattern, &value, scope).map(|_| Value::Null)
            }
            (Op::If, [condition, branches @ ..]) => {
                let taken = usize::from(!self.eval(condition, scope)?.truth()?);
                branches.get(taken).map_or(Ok(Value::Null), |branch| self.eval(branch, scope))
            }
            (Op::IfLet(pattern), [value, matched, otherwise]) => {
                let (value, inner) = (self.eval(value, scope)?, &mut scope.clone());
                let branch =
                    if self.matches(pattern, &value, inner)? { matched } else { otherwise };
                self.eval(branch, inner)
            }
            (Op::Match, [scrutinee, arms @ ..]) => self.match_(scrutinee, arms, scope),
            (Op::Try(name), [body, clauses @ ..]) => self.try_(*name, body, clauses, scope),
            (Op::While, [condition, body]) => {
                while self.eval(condition, scope)?.truth()? && self.round(body, scope)? {}
                Ok(Value::Null)
            }
            (Op::For(name), [condition, body]) => self.for_loop(*name, condition, body, scope),
            (Op::ForIn(pattern), [array, body]) => self.for_in_loop(pattern, array, body, scope),
            (_, args) => {
                let args = self.eval_all(args, scope)?;
                self.operate(node, args, scope)
            }
        }
    }

    fn eval_with(
        &mut self,
        node: &'p Node,
        scope: &Scope<'p>,
        name: Name,
        value: Value<'p>,
    ) -> Outcome<'p> {
        let mut inner = scope.clone();
        inner.bind(name, value);
        self.eval(node, &mut inner)
    }

    /// Arguments beyond the function's parameters are dropped, as an adapter would.
    pub(super) fn call(
        &mut self,
        function: &Value<'p>,
        argument: Option<Type>,
        args: Vec<Value<'p>>,
    ) -> Outcome<'p> {
        let Value::Function(callable) = function else { return Err(Exit::Unknown) };
        let (lambda, mut scope) = match &**callable {
            Callable::Closure(lambda, scope) => (*lambda, scope.clone()),
            Callable::Unbound(id) => {
                let method = self.get(args.first().ok_or(Exit::Unknown)?, None, *id)?;
                return self.call(&method, None, args[1..].to_vec());
            }
        };
        let Op::Lambda(names) = &lambda.op else { return Err(Exit::Unknown) };
        scope.param = argument.or(scope.param);
        let mut args = args.into_iter();
        for name in names {
            let value = match args.next() {
                Some(value) => value,
                None => self.eval(lambda.args.get(1).ok_or(Exit::Unknown)?, &mut scope)?,
            };
            scope.bind(*name, value);
        }
        match self.eval(&lambda.args[0], &mut scope) {
            Err(Exit::Return(value)) => Ok(value),
            outcome => outcome,
        }
    }

    fn assign(
        &mut self,
        operator: &str,
        target: &'p Node,
        value: &'p Node,
        scope: &mut Scope<'p>,
    ) -> Outcome<'p> {
        let parts = self.eval_all(&target.args, scope)?;
        let value = if operator == "=" {
            self.eval(value, scope)?
        } else {
            match self.operate(target, parts.clone(), scope)? {
                Value::Null => self.eval(value, scope)?,
                old if operator == "??=" => return Ok(old),
                old => binary(&operator[..1], &old, &self.eval(value, scope)?)?,
            }
        };
        match (&target.op, parts.as_slice()) {
            (Op::Variable(name), _) => *scope.cell(*name)?.borrow_mut() = value.clone(),
            (Op::Index, [Value::Array(items), index]) => {
                *items.borrow_mut().get_mut(index.index()?).ok_or(Exit::Trap)? = value.clone();
            }
            (Op::Member { id, .. }, [receiver]) => {
                self.set(receiver, above(&target.args[0]), *id, value.clone())?;
            }
            _ => return Err(Exit::Unknown),
        }
        Ok(value)
    }

    fn match_(
        &mut self,
        scrutinee: &'p Node,
        arms: &'p [Node],
        scope: &mut Scope<'p>,
    ) -> Outcome<'p> {
        let value = self.eval(scrutinee, scope)?;
        for arm in arms {
            let Op::Arm(pattern) = &arm.op else { return Err(Exit::Unknown) };
            let inner = &mut scope.clone();
            if self.matches(pattern, &value, inner)?
                && arm.args.get(1).map_or(Ok(true), |guard| self.eval(guard, inner)?.truth())?
            {
                return self.eval(&arm.args[0], inner);
            }
        }
        Err(Exit::Unknown)
    }

    fn matches(
        &mut self,
        pattern: &'p Pattern,
        value: &Value<'p>,
        scope: &mut Scope<'p>,
    ) -> Outcome<'p, bool> {
        let parts: Vec<_> = match (pattern, value) {
            (Pattern::Wildcard, _) => return Ok(true),
            (Pattern::Bind(name), _) => {
                scope.bind(*name, value.clone());
                return Ok(true);
            }
            (Pattern::As(whole, name), _) => {
                scope.bind(*name, value.clone());
                return self.matches(whole, value, scope);
            }
            (Pattern::Or(first, second), _) => {
                return Ok(
                    self.matches(first, value, scope)? || self.matches(second, value, scope)?
                );
            }
            (Pattern::Literal(literal), _) => {
                return Ok(match (&literal.op, value) {
                    (Op::Constant(constant), Value::Scalar(scalar)) => constant == scalar,
                    (op, _) => matches!((op, value), (Op::Null, Value::Null)),
                });
            }
            (Pattern::Class(class, fields), _) if self.is(value, &Type::Named(*class, None))? => {
                fields.iter().map(|(id, part)| (part, self.get(value, None, *id))).collect()
            }
            (Pattern::Record(fields), _) => {
                fields.iter().map(|(name, part)| (part, value.field(*name))).collect()
            }
            (Pattern::Tuple(parts), Value::Tuple(items)) => {
                parts.iter().zip(items.iter().cloned().map(Ok)).collect()
            }
            _ => return Ok(false),
        };
        for (part, value) in parts {
            if !self.matches(part, &value?, scope)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn try_(
        &mut self,
        name: Option<Name>,
        body: &'p Node,
        clauses: &'p [Node],
        scope: &mut Scope<'p>,
    ) -> Outcome<'p> {
        let pending = match (self.eval(body, scope), name) {
            (Err(Exit::Throw(error)), Some(name)) => {
                self.eval_with(&clauses[0], scope, name, error)
            }
            (outcome, _) => outcome,
        };
        if let Some(finally) = clauses.get(usize::from(name.is_some()))
            && !matches!(pending, Err(Exit::Trap | Exit::Unknown))
        {
            self.eval(finally, scope)?;
        }
        pending
    }

    /// Runs a loop's body once, and says whether the loop goes on.
    fn round(&mut self, body: &'p Node, scope: &mut Scope<'p>) -> Outcome<'p, bool> {
        match self.eval(body, scope) {
            Ok(_) | Err(Exit::Continue) => Ok(true),
            Err(Exit::Break) => Ok(false),
            Err(exit) => Err(exit),
        }
    }

    fn for_loop(
        &mut self,
        name: Name,
        condition: &'p Node,
        body: &'p Node,
        scope: &Scope<'p>,
    ) -> Outcome<'p> {
        for count in 0.. {
            let inner = &mut scope.clone();
            inner.bind(name, Value::count(count));
            if !(self.eval(condition, inner)?.truth()? && self.round(body, inner)?) {
                break;
            }
        }
        Ok(Value::Null)
    }

    fn for_in_loop(
        &mut self,
        pattern: &'p Pattern,
        array: &'p Node,
        body: &'p Node,
        scope: &mut Scope<'p>,
    ) -> Outcome<'p> {
        let Value::Array(items) = self.eval(array, scope)? else { return Err(Exit::Unknown) };
        let count = items.borrow().len();
        for index in 0..count {
            let (item, inner) = (items.borrow()[index].clone(), &mut scope.clone());
            if !(self.matches(pattern, &item, inner)? && self.round(body, inner)?) {
                break;
            }
        }
        Ok(Value::Null)
    }
}
