//! Using values: from a variable, a function or a new object, through fields, indexes and calls.
//! A path is planned on types alone, and its code is made once it is known to lead somewhere.

use super::Generator;
use crate::fuzz::programs::model::{MemberId, Node, Op, Role};
use crate::fuzz::programs::types::{Number, Type};

pub enum Start {
    Node(Node),
    /// Any expression of that type.
    Value(Type),
}

pub enum Step {
    /// An operation with no other operand.
    Select(Op),
    Index,
    /// A call with those parameter types and that type argument.
    Call(Vec<Type>, Option<Type>),
    Map(Type),
    /// `?? fallback`.
    OrElse,
}

pub struct Path {
    start: Start,
    /// Each step with the type that it leads to.
    steps: Vec<(Step, Type)>,
}

impl Path {
    pub fn ty(&self) -> &Type {
        match (self.steps.last(), &self.start) {
            (Some((_, ty)), _) | (None, Start::Node(Node { ty, .. }) | Start::Value(ty)) => ty,
        }
    }

    /// Whether it ends in something that can be assigned.
    fn is_place(&self, generator: &Generator) -> bool {
        match self.steps.last() {
            Some((Step::Index, _)) => true,
            Some((Step::Select(Op::Member { id, .. }), _)) => {
                generator.program.members[*id].role == Role::Var
            }
            _ => false,
        }
    }
}

impl Generator {
    pub fn path_to(&mut self, ty: &Type) -> Option<Node> {
        let converts = ty.is_scalar() && *ty != Type::Enum;
        let path = self.plan(ty, |g, path| {
            g.program.assignable(path.ty(), ty) || converts && path.ty().is_scalar()
        })?;
        let node = self.follow(path);
        Some(if converts && node.ty != *ty { self.convert(node, ty) } else { node })
    }

    /// A path whose type passes the test.
    pub fn path_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Node> {
        let path = self.plan(&Type::I32, |_, path| test(path.ty()))?;
        Some(self.follow(path))
    }

    /// A `var` property or an array element whose type passes the test.
    pub fn place_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Node> {
        let path = self.plan(&Type::I32, |g, path| path.is_place(g) && test(path.ty()))?;
        Some(self.follow(path))
    }

    /// A scalar that depends on `value`.
    pub fn scalar_from(&mut self, value: Node) -> Option<Node> {
        let mut path = Path { start: Start::Node(value), steps: Vec::new() };
        while !path.ty().is_scalar() {
            if path.steps.len() > 5 {
                return None;
            }
            self.extend(&mut path, &Type::I32)?;
        }
        Some(self.follow(path))
    }

    fn plan(&mut self, wanted: &Type, is_done: impl Fn(&Self, &Path) -> bool) -> Option<Path> {
        (0..12).find_map(|_| {
            let mut path = self.start(wanted)?;
            for _ in 0..4 {
                let is_function =
                    matches!(path.start, Start::Node(Node { op: Op::Function(_), .. }));
                if (is_function || !path.steps.is_empty()) && is_done(self, &path) {
                    return Some(path);
                }
                self.extend(&mut path, wanted)?;
            }
            None
        })
    }

    fn start(&mut self, wanted: &Type) -> Option<Path> {
        let start = match self.rng.u32(..8) {
            0 | 1 => return self.start_at_function(wanted),
            2 => Start::Value(self.named_type()),
            3 if self.one_in(2) => Start::Value(self.union_type(0)),
            3 => Start::Value(self.compound_type(0)),
            _ => Start::Node(self.local(|_, local| !local.ty.is_scalar())?),
        };
        Some(Path { start, steps: Vec::new() })
    }

    fn start_at_function(&mut self, wanted: &Type) -> Option<Path> {
        let members = self.program.members.iter().enumerate();
        let callable = members.filter(|(_, m)| m.owner.is_none() && m.rank < self.context.rank);
        let (id, member) = self.rng.choice(callable.collect::<Vec<_>>())?;
        let ty = member.ty.clone();
        let start = Start::Node(Node::new(Op::Function(id), [], &ty));
        let mut path = Path { start, steps: Vec::new() };
        self.call_if_generic(&mut path, id, wanted)?;
        Some(path)
    }

    /// The members that the current code may use on a value of this type.
    pub fn usable_members(&self, ty: &Type) -> Vec<MemberId> {
        let mut ids = self.program.members_of(ty);
        ids.retain(|&id| {
            let member = &self.program.members[id];
            let is_own = member.owner == self.context.owner && matches!(ty, Type::This(_));
            member.rank < self.context.rank && (is_own || !member.private)
        });
        ids
    }

    fn extend(&mut self, path: &mut Path, wanted: &Type) -> Option<()> {
        let step = match path.ty().clone() {
            Type::Record(fields) => {
                self.pick(&fields).map(|(name, ty)| (Step::Select(Op::Field(name)), ty))?
            }
            Type::Tuple(items) | Type::Inline(items) => {
                let index = self.rng.usize(..items.len());
                (Step::Select(Op::Item(index)), items[index].clone())
            }
            Type::Array(item) => match self.rng.u32(..10) {
                0 => (Step::Select(Op::Length), Type::I32),
                1 if item.is_closed() => {
                    let mapped = self.scalar_type();
                    let params = vec![(*item).clone(), Type::I32];
                    let callback = Type::Function(params, mapped.clone().into());
                    (Step::Map(callback), Type::Array(mapped.into()))
                }
                _ => (Step::Index, (*item).clone()),
            },
            Type::Error => (Step::Select(Op::Message), Type::String),
            Type::Function(params, result) => (Step::Call(params, None), (*result).clone()),
            ty @ Type::Either(..) => return self.extend_nullable(path, ty.without_null()?),
            ty => {
                let id = self.rng.choice(self.usable_members(&ty))?;
                let select = Step::Select(Op::Member { id, optional: false });
                path.steps.push((select, self.program.member_type(&ty, id)?));
                return self.call_if_generic(path, id, wanted);
            }
        };
        path.steps.push(step);
        Some(())
    }

    /// Adds `?? fallback`, perhaps after `?.property` or `?.method()`.
    fn extend_nullable(&mut self, path: &mut Path, present: &Type) -> Option<()> {
        let mut ty = present.clone();
        if let Some(id) = self.rng.choice(self.usable_members(present))
            && self.program.members[id].type_param().is_none()
        {
            ty = self.program.member_type(present, id)?;
            path.steps.push((Step::Select(Op::Member { id, optional: true }), ty.clone()));
            if let Type::Function(params, result) = ty {
                ty = (*result).clone();
                path.steps.push((Step::Call(params, None), ty.clone()));
            }
        }
        let may_be_null = matches!(ty, Type::Either(..) | Type::Any);
        (ty.is_storable() && ty.is_closed() && !may_be_null)
            .then(|| path.steps.push((Step::OrElse, ty)))
    }

    /// A generic function or method is no value, so the path must go on to call it.
    fn call_if_generic(&mut self, path: &mut Path, id: MemberId, wanted: &Type) -> Option<()> {
        let Some(param) = self.program.members[id].type_param().cloned() else { return Some(()) };
        // The receiver's own `T` could not be told from the method's.
        let receiver = path.steps.iter().rev().nth(1).map(|(_, ty)| ty);
        let (Start::Node(Node { ty: start, .. }) | Start::Value(start)) = &path.start;
        let receiver = receiver.unwrap_or(start);
        if !path.steps.is_empty() && !receiver.is_closed() && !matches!(receiver, Type::This(_)) {
            return None;
        }
        let argument = self.type_argument(&param, wanted)?;
        let instance = path.ty().replace(&|ty| (*ty == param).then(|| argument.clone()));
        let Type::Function(params, result) = instance else { return None };
        path.steps.push((Step::Call(params, Some(argument)), (*result).clone()));
        Some(())
    }

    fn follow(&mut self, path: Path) -> Node {
        let mut node = match path.start {
            Start::Node(node) => node,
            Start::Value(ty @ Type::Named(..)) if self.one_in(2) => self.construct(&ty),
            Start::Value(ty) => self.exact(&ty),
        };
        for (step, ty) in path.steps {
            node = match step {
                Step::Select(op) => node.wrap(op, &ty),
                Step::Index => Node::new(Op::Index, [node, self.index()], &ty),
                Step::Map(callback) => Node::new(Op::Map, [node, self.expression(&callback)], &ty),
                Step::OrElse => {
                    let either = Node::new(Op::Binary("??"), [node, self.expression(&ty)], &ty);
                    if ty.is_scalar() { either } else { either.apply(Op::Id) }
                }
                Step::Call(mut params, argument) => {
                    if self.has_default(&node) && self.one_in(2) {
                        params.pop();
                    }
                    let args = [node].into_iter().chain(self.arguments(&params));
                    Node::new(Op::Call(argument), args, &ty)
                }
            };
        }
        node
    }

    fn has_default(&self, callee: &Node) -> bool {
        let Op::Function(id) = callee.op else { return false };
        self.program
            .functions
            .iter()
            .any(|found| found.member == id && found.code[0].args.len() > 1)
    }

    /// An index that is seldom out of range: every array has at least two elements.
    fn index(&mut self) -> Node {
        match self.rng.u32(..40) {
            0 => self.expression(&Type::I32),
            1..20 => Node::number(Number::I32, self.rng.i128(0..2)),
            _ => {
                let args = [self.expression(&Type::I32), Node::number(Number::I32, 1)];
                Node::new(Op::Binary("&"), args, &Type::I32)
            }
        }
    }

    /// `super.member`, for the member that the current code overrides.
    pub fn super_member(&mut self) -> Option<Node> {
        let (owner, id) = (self.context.owner?, self.context.overriding?);
        let receiver = Node::new(Op::Super(owner), [], &Type::This(owner));
        let ty = self.program.member_type(&receiver.ty, id)?;
        Some(receiver.wrap(Op::Member { id, optional: false }, &ty))
    }

    pub fn super_use(&mut self, ty: &Type) -> Option<Node> {
        let (member, id) = (self.super_member()?, self.context.overriding?);
        let mut path = Path { start: Start::Node(member), steps: Vec::new() };
        self.call_if_generic(&mut path, id, ty)?;
        if self.program.members[id].role == Role::Method && path.steps.is_empty() {
            self.extend(&mut path, ty)?;
        }
        self.program.assignable(path.ty(), ty).then(|| self.follow(path))
    }
}
