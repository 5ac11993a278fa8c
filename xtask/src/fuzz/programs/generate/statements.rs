//! Blocks, declarations, assignments, loops, jumps and `try`.

use super::{Generator, Local, Production};
use crate::fuzz::programs::model::{Node, Op, Pattern, Role};
use crate::fuzz::programs::types::{Number, Type};

const STATEMENTS: &[Production] = &[
    (12, |g, _| g.assignment(|_| true)),
    (12, |g, _| Some(g.path_where(Type::is_scalar)?.apply(Op::See))),
    (4, |g, _| Some(g.local(|_, local| local.ty.is_scalar())?.apply(Op::See))),
    (4, |g, _| g.path_where(|ty| *ty == Type::Void)),
    (6, |g, _| g.guarded_jump()),
    (4, Generator::if_else),
    (2, Generator::if_let),
    (3, Generator::match_),
    (4, Generator::narrow),
    (6, Generator::try_),
    (4, |g, _| Some(g.scoped(Generator::for_loop))),
    (2, |g, _| Some(g.scoped(Generator::while_loop))),
    (2, |g, _| Some(g.scoped(Generator::for_in_loop))),
    (4, |g, _| g.scoped(Generator::tour)),
    (3, |g, _| Some(g.unused_value())),
];

impl Generator {
    /// Two sections, so that one exception does not end the whole program.
    pub fn main(&mut self) -> Node {
        let mut sections = Vec::new();
        for section in 0..2 {
            let body = self.scoped(|g| {
                let mut statements = Vec::new();
                for _ in 0..3 {
                    g.budget = 4;
                    g.statement(&mut statements);
                }
                statements.extend((section == 0).then(|| g.scoped(Self::tour)).flatten());
                g.observe_variables(0, &mut statements);
                Node::statement(Op::Block, statements)
            });
            let name = self.fresh_name();
            let message = Node::variable(name, &Type::Error).wrap(Op::Message, &Type::String);
            let handler = Node::statement(Op::Block, [message.apply(Op::See)]);
            sections.push(Node::statement(Op::Try(Some(name)), [body, handler]));
        }
        Node::statement(Op::Block, sections)
    }

    /// A block whose value has that type.
    pub fn block(&mut self, ty: &Type) -> Node {
        self.block_after(Vec::new(), ty)
    }

    pub fn block_after(&mut self, mut statements: Vec<Node>, ty: &Type) -> Node {
        self.scoped(|g| {
            let outer = g.scope.len();
            let is_void = *ty == Type::Void;
            for _ in 0..g.rng.usize(..=2) + usize::from(is_void) {
                if g.budget > 0 && g.context.depth > 0 {
                    g.statement(&mut statements);
                }
            }
            if is_void && statements.is_empty() {
                statements.push(g.expression(&Type::I32).apply(Op::See));
            }
            g.observe_variables(outer, &mut statements);
            statements.extend((!is_void).then(|| g.expression(ty)));
            Node::new(Op::Block, statements, ty)
        })
    }

    fn statement(&mut self, statements: &mut Vec<Node>) {
        if self.one_in(3) {
            self.budget -= 1;
            let ty = self.any_type();
            let destructuring = if self.one_in(4) { self.destructuring() } else { None };
            statements.push(destructuring.unwrap_or_else(|| self.declare_variable(&ty)));
        } else {
            statements.extend(self.produce(STATEMENTS, 32, &Type::Void));
        }
    }

    /// Prints something of the variables from that index of the scope on, so that they matter.
    fn observe_variables(&mut self, first: usize, statements: &mut Vec<Node>) {
        for index in first..self.scope.len() {
            let local = self.scope[index].clone();
            let scalar = self.scalar_from(Node::variable(local.name, &local.ty));
            statements.extend(scalar.map(|scalar| scalar.apply(Op::See)));
        }
    }

    pub fn declare_variable(&mut self, ty: &Type) -> Node {
        let (value, name, mutable) = (self.expression(ty), self.fresh_name(), !self.one_in(3));
        self.scope.push(Local { name, ty: ty.clone(), mutable });
        let annotation = Some(ty.clone());
        Node::statement(Op::Let { pattern: Pattern::Bind(name), annotation, mutable }, [value])
    }

    /// Its effects and its traps must happen all the same.
    fn unused_value(&mut self) -> Node {
        let ty = self.any_type();
        let cast = if self.one_in(2) { self.round_trip(&ty, 3) } else { None };
        let value = cast.unwrap_or_else(|| self.expression(&ty));
        Node::statement(
            Op::Let { pattern: Pattern::Wildcard, annotation: Some(ty), mutable: false },
            [value],
        )
    }

    fn destructuring(&mut self) -> Option<Node> {
        let value =
            self.path_where(|ty| matches!(ty, Type::Inline(_) | Type::Tuple(_) | Type::Record(_)))?;
        let pattern = self.parts_pattern(&value.ty, Generator::irrefutable_pattern)?;
        Some(Node::statement(Op::Let { pattern, annotation: None, mutable: false }, [value]))
    }

    /// An assignment used for its value.
    pub fn assignment_of(&mut self, ty: &Type) -> Option<Node> {
        if ty.is_scalar() { self.assignment(|target| target == ty) } else { None }
    }

    fn assignment(&mut self, test: impl Fn(&Type) -> bool) -> Option<Node> {
        let overrides_var =
            self.context.overriding.is_some_and(|id| self.program.members[id].role == Role::Var);
        let target = match self.rng.u32(..5) {
            0..3 if overrides_var => self.super_member().filter(|member| test(&member.ty))?,
            0..3 => self.local(|_, local| local.mutable && test(&local.ty))?,
            _ => self.place_where(test)?,
        };
        let ty = target.ty.clone();
        let operator = match ty {
            Type::Number(number) if number.is_float() => self.choose(["=", "+=", "-=", "*=", "/="]),
            Type::Number(_) => self.choose(["=", "=", "+=", "+=", "-=", "*=", "%="]),
            Type::String => self.choose(["=", "+="]),
            _ if ty.without_null().is_some() => self.choose(["=", "??="]),
            _ => "=",
        };
        let value = match ty {
            Type::Number(number) if operator == "%=" => self.divisor(number),
            _ => self.expression(&ty),
        };
        Some(Node::new(Op::Assign(operator), [target, value], &ty))
    }

    pub fn if_else(&mut self, ty: &Type) -> Option<Node> {
        let mut args = vec![self.expression(&Type::Bool), self.block(ty)];
        if *ty != Type::Void || self.one_in(2) {
            args.push(self.block(ty));
        }
        Some(Node::new(Op::If, args, ty))
    }

    /// An exception, standing where a value of that type is wanted.
    pub fn throw(&mut self, ty: &Type) -> Node {
        self.expression(&Type::Error).wrap(Op::Throw, ty)
    }

    /// A block that cannot complete.
    pub fn jump(&mut self) -> Node {
        let jump = match (self.rng.u32(..6), self.context.result.clone()) {
            (0 | 1, _) if self.context.in_loop => Node::statement(Op::Break, []),
            (2 | 3, _) if self.context.in_loop => Node::statement(Op::Continue, []),
            (0..5, Some(Type::Void)) => Node::statement(Op::Return, []),
            (0..5, Some(result)) => Node::statement(Op::Return, [self.expression(&result)]),
            _ => self.throw(&Type::Void),
        };
        Node::statement(Op::Block, [jump])
    }

    fn guarded_jump(&mut self) -> Option<Node> {
        // Elsewhere it would be a `throw` that ends much of the program.
        let can_leave = self.context.in_loop || self.context.result.is_some();
        can_leave.then(|| Node::statement(Op::If, [self.expression(&Type::Bool), self.jump()]))
    }

    pub fn try_(&mut self, ty: &Type) -> Option<Node> {
        if *ty != Type::Void && !ty.is_storable() {
            return None;
        }
        let catches = !self.one_in(3);
        let mut args = vec![self.block_with_exit(ty, catches)];
        let name = catches.then(|| {
            self.scoped(|g| {
                let name = g.bind(&Type::Error);
                args.push(g.block_with_exit(ty, false));
                name
            })
        });
        if !catches || self.one_in(2) {
            args.push(match self.one_in(4) {
                true => self.block_with_exit(&Type::Void, false),
                false => self.block(&Type::Void),
            });
        }
        Some(Node::new(Op::Try(name), args, ty))
    }

    /// A block that is often left early: by an exception if one is `caught`, or by a jump.
    fn block_with_exit(&mut self, ty: &Type, caught: bool) -> Node {
        let mut block = self.block(ty);
        let exit = if caught && !self.one_in(3) {
            let throw = Node::statement(Op::Block, [self.throw(&Type::Void)]);
            Some(Node::statement(Op::If, [self.expression(&Type::Bool), throw]))
        } else {
            self.guarded_jump()
        };
        let last = block.args.len() - usize::from(*ty != Type::Void);
        block.args.splice(last..last, exit);
        block
    }

    fn loop_body(&mut self, first: Vec<Node>) -> Node {
        self.context.in_loop = true;
        self.block_after(first, &Type::Void)
    }

    fn below_limit(&mut self, counter: &Node) -> Node {
        let limit = Node::number(Number::I32, self.rng.i128(0..=4));
        Node::new(Op::Binary("<"), [counter.clone(), limit], &Type::Bool)
    }

    fn for_loop(&mut self) -> Node {
        let name = self.bind(&Type::I32);
        let condition = self.below_limit(&Node::variable(name, &Type::I32));
        Node::statement(Op::For(name), [condition, self.loop_body(Vec::new())])
    }

    fn while_loop(&mut self) -> Node {
        let name = self.bind(&Type::I32);
        let counter = Node::variable(name, &Type::I32);
        let declare = Op::Let { pattern: Pattern::Bind(name), annotation: None, mutable: true };
        let start = Node::statement(declare, [Node::number(Number::I32, 0)]);
        self.context.in_loop = false;
        let tests = [self.below_limit(&counter), self.expression(&Type::Bool)];
        let condition = Node::new(Op::Binary("&&"), tests, &Type::Bool);
        let count =
            Node::new(Op::Assign("+="), [counter, Node::number(Number::I32, 1)], &Type::I32);
        let body = self.loop_body(vec![count]);
        Node::statement(Op::Block, [start, Node::statement(Op::While, [condition, body])])
    }

    /// Uses an object of each class of a type through that type, so that calls must dispatch.
    fn tour(&mut self) -> Option<Node> {
        let types = [self.named_type(), self.named_type()];
        let classes = |ty: &Type| match ty {
            Type::Named(id, None) => self.constructible(*id),
            _ => Vec::new(),
        };
        let ty = types.iter().max_by_key(|ty| classes(ty).len())?;
        let classes = Some(classes(ty)).filter(|classes| classes.len() > 1)?;
        self.budget = 0;
        let objects = classes.into_iter().map(|class| {
            let class = self.instantiate(class);
            self.construct(&class)
        });
        let array = Node::new(Op::Array, objects, &Type::Array(ty.clone().into())).apply(Op::Id);
        let name = self.bind(ty);
        let uses =
            (0..3).filter_map(|_| Some(self.scalar_from(Node::variable(name, ty))?.apply(Op::See)));
        let body = Node::statement(Op::Block, uses);
        Some(Node::statement(Op::ForIn(Pattern::Bind(name)), [array, body]))
    }

    fn for_in_loop(&mut self) -> Node {
        let item = self.any_type();
        self.context.in_loop = false;
        let array = self.exact(&Type::Array(item.clone().into()));
        let pattern = self.irrefutable_pattern(&item);
        Node::statement(Op::ForIn(pattern), [array, self.loop_body(Vec::new())])
    }
}
