//! Code that tests a variable and then uses it at the narrower type.

use super::Generator;
use crate::fuzz::programs::model::{Node, Op, Pattern};
use crate::fuzz::programs::types::Type;

/// A test of a variable, and its type when the test holds and when it fails, if it has members.
struct Test {
    condition: Node,
    passed: Type,
    failed: Option<Type>,
}

impl Generator {
    /// A block that declares a variable and narrows it. It has a variable of its own because the
    /// compiler may know more about that variable afterwards than the generator does.
    pub fn narrow(&mut self, ty: &Type) -> Option<Node> {
        let declared = match self.rng.u32(..4) {
            0 => Type::Any,
            1 => self.named_type(),
            _ => self.union_type(1),
        };
        let (value, name, mutable) =
            (self.expression(&declared), self.fresh_name(), self.one_in(2));
        let variable = Node::variable(name, &declared);
        let Test { condition, passed, failed } = self.test(&variable)?;
        let pattern = Pattern::Bind(name);
        let declare = Op::Let { pattern, annotation: Some(declared.clone()), mutable };
        let mut statements = vec![Node::statement(declare, [value])];
        let branch = |g: &mut Self, known: Option<&Type>| {
            g.scoped(|g| {
                g.rebind(name, known);
                let seen = known.and_then(|known| g.scalar_from(Node::variable(name, known)));
                g.block_after(seen.map(|scalar| scalar.apply(Op::See)).into_iter().collect(), ty)
            })
        };
        let can_leave = self.context.in_loop || self.context.result.is_some();
        let otherwise = match self.rng.u32(..4) {
            0 if can_leave => Some(self.jump()),
            1 if mutable && failed.is_none() => {
                let assign = Node::statement(Op::Assign("="), [variable, self.exact(&passed)]);
                Some(Node::statement(Op::Block, [assign]))
            }
            _ => None,
        };
        if let Some(otherwise) = otherwise {
            statements.push(Node::statement(Op::If, [condition.apply(Op::Unary("!")), otherwise]));
            statements.extend(branch(self, Some(&passed)).args);
        } else {
            let (condition, failed) = match self.one_in(3) {
                true => (self.and_more(condition, &Node::variable(name, &passed)), None),
                false => (condition, failed),
            };
            let args = [condition, branch(self, Some(&passed)), branch(self, failed.as_ref())];
            statements.push(Node::new(Op::If, args, ty));
        }
        let block = Node::new(Op::Block, statements, ty);
        // A block is an expression only as a branch.
        Some(match ty {
            Type::Void => block,
            _ => {
                let other = Node::new(Op::Block, [self.construct(ty)], ty);
                Node::new(Op::If, [Node::boolean(true), block, other], ty)
            }
        })
    }

    fn test(&mut self, variable: &Node) -> Option<Test> {
        if let Some(present) = variable.ty.without_null()
            && (!matches!(present, Type::Named(..)) || self.one_in(2))
        {
            let operator = self.choose(["!=", "!=="]);
            let args = [variable.clone(), Node::null()];
            let condition = Node::new(Op::Binary(operator), args, &Type::Bool);
            return Some(Test { condition, passed: present.clone(), failed: None });
        }
        let passed = self.narrower(&variable.ty);
        let failed = match &variable.ty {
            Type::Either(first, _) if passed == Type::String => (**first).clone(),
            Type::Either(_, second) if **second == Type::String => Type::Any,
            other => other.clone(),
        };
        let condition = variable.clone().wrap(Op::Is(passed.clone()), &Type::Bool);
        // What is left of a union that loses its class is not worth working out.
        let failed = if failed.without_null().is_some() { Type::Any } else { failed };
        (passed != variable.ty).then_some(Test { condition, passed, failed: Some(failed) })
    }

    /// `condition && …`, where the right side uses the narrowed variable.
    fn and_more(&mut self, condition: Node, narrowed: &Node) -> Node {
        let Some(scalar) = self.scalar_from(narrowed.clone()) else { return condition };
        Node::new(Op::Binary("&&"), [condition, self.convert(scalar, &Type::Bool)], &Type::Bool)
    }
}
