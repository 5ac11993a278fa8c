//! Expressions of any type: choices, constructions and functions.

use super::{Generator, Production};
use crate::fuzz::programs::model::{Name, Node, Op, Role};
use crate::fuzz::programs::types::Type;

const EXPRESSIONS: &[Production] = &[
    (8, |g, ty| Some(g.leaf(ty))),
    (24, Generator::arithmetic),
    (16, Generator::path_to),
    (8, Generator::super_use),
    (8, |g, ty| Some(g.construct(ty))),
    (8, |g, ty| ty.is_scalar().then(|| g.expression(ty).apply(Op::See))),
    (3, Generator::conditional),
    (2, Generator::if_else),
    (2, Generator::if_let),
    (3, Generator::match_),
    (3, Generator::narrow),
    (2, Generator::try_),
    (1, Generator::pipeline),
    (2, |g, ty| g.round_trip(ty, 20)),
    (3, |g, ty| g.assignment_of(ty)),
    (6, Generator::unbound_method),
];

impl Generator {
    /// An expression that is assignable to `ty` where `ty` is the expected type.
    pub fn expression(&mut self, ty: &Type) -> Node {
        self.produce(EXPRESSIONS, 0, ty).unwrap_or_else(|| self.leaf(ty))
    }

    /// An expression that has exactly that type, wherever it stands.
    pub fn exact(&mut self, ty: &Type) -> Node {
        let node = self.expression(ty);
        if ty.is_scalar() { node } else { node.wrap(Op::Id, ty) }
    }

    pub fn arguments(&mut self, params: &[Type]) -> Vec<Node> {
        params.iter().map(|ty| self.expression(ty)).collect()
    }

    fn leaf(&mut self, ty: &Type) -> Node {
        let variable = self.local(|program, local| program.assignable(&local.ty, ty));
        if let Some(variable) = variable.filter(|_| !self.one_in(4)) {
            return variable;
        }
        // A constant condition would leave half of the code dead.
        let converts = *ty == Type::Bool || matches!(ty, Type::Number(_)) && self.one_in(2);
        match self.local(|_, local| converts && local.ty.is_scalar() && local.ty != Type::Bool) {
            Some(variable) if variable.ty != *ty && !self.one_in(8) => self.convert(variable, ty),
            _ => self.construct(ty),
        }
    }

    /// A new value of the type.
    pub fn construct(&mut self, ty: &Type) -> Node {
        match ty {
            Type::Void => Node::default(),
            Type::Null => Node::null(),
            Type::Bool | Type::Number(_) | Type::String | Type::Enum => self.constant(ty),
            Type::Error => self.expression(&Type::String).wrap(Op::Error, ty),
            Type::Any => {
                let content = self.narrower(ty);
                self.exact(&content).wrap(Op::Cast, ty)
            }
            Type::Named(..) => self.new_object(ty),
            Type::Either(first, second) => {
                // This is where a class that holds another of its kind ends.
                let is_barred =
                    matches!(**first, Type::Named(id, _) if self.constructible(id).is_empty());
                let member = if is_barred || self.one_in(3) { second } else { first };
                self.expression(member)
            }
            Type::Record(fields) => self.record(fields, ty),
            Type::Tuple(items) | Type::Inline(items) => {
                Node::new(Op::Tuple, self.arguments(items), ty)
            }
            Type::Found(item) => {
                let found = !self.one_in(3);
                let value =
                    if found { self.expression(item) } else { Node::statement(Op::Hole, []) };
                Node::new(Op::Tuple, [Node::boolean(found), value], ty)
            }
            Type::Array(item) => {
                let items = vec![(**item).clone(); self.rng.usize(2..=3)];
                Node::new(Op::Array, self.arguments(&items), ty)
            }
            Type::Function(params, result) => self.closure(params, result),
            Type::This(_) | Type::Peer | Type::Param(_) | Type::Element => {
                let sample = self.context.samples.iter().find(|sample| sample.ty == *ty);
                sample.expect("code that mentions an open type has a value of it").clone()
            }
        }
    }

    fn new_object(&mut self, ty: &Type) -> Node {
        let Type::Named(id, argument) = ty else { unreachable!("only classes are made by `new`") };
        let classes = self.program.concrete(*id);
        let Some(class) = self.pick(&self.constructible(*id)).or(classes.first().copied()) else {
            unreachable!("only types with instances are used")
        };
        let ty = if argument.is_some() { ty.clone() } else { self.instantiate(class) };
        let params = self.program.constructor_params(&ty);
        self.scoped(|g| {
            g.context.classes = g.context.classes.min(class);
            Node::new(Op::New, g.arguments(&params), &ty)
        })
    }

    /// A literal with the fields in any order, and perhaps a spread or a field too many.
    fn record(&mut self, fields: &[(char, Type)], ty: &Type) -> Node {
        let mut entries: Vec<_> =
            fields.iter().map(|(name, ty)| (Some(*name), self.expression(ty))).collect();
        if self.one_in(4) {
            let extra = self.scalar_type();
            entries.push((Some('z'), self.expression(&extra)));
        }
        if self.budget > 0 && self.one_in(4) {
            self.budget -= 2;
            entries.push((None, self.exact(&Type::Record(fields[..1].to_vec()))));
        }
        self.rng.shuffle(&mut entries);
        let (names, values): (_, Vec<_>) = entries.into_iter().unzip();
        Node::new(Op::Record(names), values, ty)
    }

    /// A lambda that may need an adapter: fewer or wider parameters, or a narrower result.
    fn closure(&mut self, params: &[Type], result: &Type) -> Node {
        let mut params = params.to_vec();
        if self.one_in(3) {
            params.truncate(self.rng.usize(..=params.len()));
        }
        for param in &mut params {
            if self.one_in(5) {
                *param = self.wider(param);
            }
        }
        let narrow = self.budget > 0 && self.one_in(4);
        let result = if narrow { self.narrower(result) } else { result.clone() };
        self.lambda(&Type::Function(params, result.into()))
    }

    pub fn lambda(&mut self, ty: &Type) -> Node {
        let Type::Function(params, result) = ty else { unreachable!("a lambda is a function") };
        self.scoped(|g| {
            let names: Vec<_> = params.iter().map(|param| g.bind(param)).collect();
            if let Some(param @ Type::Param(_)) = params.first() {
                g.context.samples.push(Node::variable(names[0], param));
            }
            (g.context.result, g.context.in_loop) = (Some((**result).clone()), false);
            let mut body = g.block(result);
            if **result != Type::Void && g.one_in(2) {
                let value = body.args.pop();
                body.args.push(Node::statement(Op::Return, value));
            }
            body.wrap(Op::Lambda(names), ty)
        })
    }

    /// A top-level function, whose last parameter may have a default that uses the others.
    pub fn function_with_defaults(&mut self, ty: &Type) -> Node {
        let mut function = self.lambda(ty);
        if let (Type::Function(params, _), Op::Lambda(names)) = (ty, &function.op)
            && let Some((last, earlier)) = params.split_last()
            && last.is_closed()
            && self.one_in(2)
        {
            // Out here there is no sample of the function's type parameter.
            let usable = names.iter().zip(earlier).filter(|(_, ty)| ty.is_closed());
            usable.for_each(|(name, ty)| self.rebind(*name, Some(ty)));
            self.budget = 2;
            function.args.push(self.expression(last));
        }
        function
    }

    fn conditional(&mut self, ty: &Type) -> Option<Node> {
        let (condition, first) = (self.expression(&Type::Bool), self.expression(ty));
        let second = if self.one_in(8) { self.throw(ty) } else { self.expression(ty) };
        Some(Node::new(Op::If, [condition, first, second], ty))
    }

    fn pipeline(&mut self, ty: &Type) -> Option<Node> {
        if !ty.is_storable() {
            return None;
        }
        let piped = self.any_type();
        let source = self.exact(&piped);
        self.scoped(|g| {
            g.rebind(Name::PIPED, Some(&piped));
            Some(Node::new(Op::Pipe, [source, g.expression(ty)], ty))
        })
    }

    /// Widens a value and casts it back. One time in `odds` it is another value, and may trap.
    pub fn round_trip(&mut self, ty: &Type, odds: u32) -> Option<Node> {
        let can_cast = ty.is_scalar() || matches!(ty, Type::Named(..) | Type::Element);
        let wide = if can_cast { self.wider(ty) } else { return None };
        let value = if self.one_in(odds) { self.expression(&wide) } else { self.expression(ty) };
        Some(value.wrap(Op::Id, &wide).wrap(Op::Cast, ty))
    }

    /// Calls a method as `C.m`, through a variable.
    fn unbound_method(&mut self, ty: &Type) -> Option<Node> {
        let receiver = self.named_type();
        let Type::Named(class, None) = receiver else { return None };
        let id = self.rng.choice(self.usable_members(&receiver))?;
        let member = &self.program.members[id];
        let is_plain =
            member.role == Role::Method && !member.private && member.type_param().is_none();
        let Type::Function(mut params, result) = self.program.member_type(&receiver, id)? else {
            return None;
        };
        if !is_plain || !self.program.assignable(&result, ty) {
            return None;
        }
        params.insert(0, receiver);
        let args = self.arguments(&params);
        let method = Node::new(Op::Unbound(class, id), [], &Type::Function(params, result.clone()));
        Some(Node::new(Op::Call(None), [method.apply(Op::Id)].into_iter().chain(args), &result))
    }
}
