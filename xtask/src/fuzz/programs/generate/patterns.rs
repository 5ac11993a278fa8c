//! Patterns, and the constructs that match them. Making a pattern brings its names into scope.

use super::Generator;
use crate::fuzz::programs::model::{Kind, Node, Op, Pattern, Role};
use crate::fuzz::programs::types::{DeclId, Type};

const DEEPEST_PATTERN: u32 = 4;

impl Generator {
    pub fn match_(&mut self, ty: &Type) -> Option<Node> {
        let subject = self.scrutinee_type();
        let mut args = vec![self.exact(&subject)];
        for _ in 0..self.rng.usize(1..=3) {
            args.push(self.scoped(|g| {
                let pattern = g.pattern(&subject);
                // After arms that name every value, or one that takes all, another is an error.
                let may_cover = matches!(subject, Type::Bool | Type::Enum) && args.len() > 1
                    || matches!(subject, Type::Bool)
                    || takes_all(&pattern);
                let guard = (may_cover || g.one_in(3)).then(|| g.expression(&Type::Bool));
                g.arm(pattern, guard, ty)
            }));
        }
        match subject {
            Type::Named(id, _) if self.program.declarations[id].kind == Kind::Sealed => {
                for variant in self.program.concrete(id) {
                    args.push(self.scoped(|g| {
                        let pattern =
                            g.class_pattern(&Type::Named(variant, None), variant, Self::binding);
                        g.arm(pattern, None, ty)
                    }));
                }
            }
            _ => args.push(self.arm(Pattern::Wildcard, None, ty)),
        }
        Some(Node::new(Op::Match, args, ty))
    }

    fn scrutinee_type(&mut self) -> Type {
        match self.rng.u32(..6) {
            0 | 1 => self.named_type(),
            2 => Type::Tuple(self.closed_types(2, 2, 1)),
            3 => self.union_type(0),
            _ => self.closed_type(1),
        }
    }

    fn arm(&mut self, pattern: Pattern, guard: Option<Node>, ty: &Type) -> Node {
        let body =
            if *ty == Type::Void || self.one_in(3) { self.block(ty) } else { self.expression(ty) };
        Node::statement(Op::Arm(pattern), [body].into_iter().chain(guard))
    }

    pub fn if_let(&mut self, ty: &Type) -> Option<Node> {
        let value = self.path_where(|ty| matches!(ty, Type::Found(_))).unwrap_or_else(|| {
            let subject = self.scrutinee_type();
            self.exact(&subject)
        });
        let (pattern, matched) = self.scoped(|g| (g.pattern_for_value(&value.ty), g.block(ty)));
        Some(Node::new(Op::IfLet(pattern), [value, matched, self.block(ty)], ty))
    }

    fn pattern_for_value(&mut self, ty: &Type) -> Pattern {
        let Type::Found(item) = ty else { return self.pattern(ty) };
        Pattern::Tuple(vec![Pattern::Literal(Node::boolean(true).into()), self.binding(item)])
    }

    fn pattern(&mut self, ty: &Type) -> Pattern {
        let literal = |node: Node| Pattern::Literal(node.into());
        match ty {
            _ if self.one_in(6) => self.binding(ty),
            Type::Number(number) if number.is_float() => self.binding(ty),
            _ if ty.is_scalar() && self.one_in(4) => {
                Pattern::Or(literal(self.constant(ty)).into(), literal(self.constant(ty)).into())
            }
            _ if ty.is_scalar() => literal(self.constant(ty)),
            Type::Either(_, second) if self.one_in(3) => literal(self.construct(second)),
            Type::Either(first, _) if matches!(**first, Type::Named(..)) => {
                self.instance_pattern(first)
            }
            Type::Named(..) => self.instance_pattern(ty),
            _ => self.parts_pattern(ty, Self::pattern).unwrap_or_else(|| self.binding(ty)),
        }
    }

    fn instance_pattern(&mut self, ty: &Type) -> Pattern {
        // A generic class takes its argument from the scrutinee's type.
        let class = match self.narrower(ty) {
            Type::Named(_, Some(_)) => ty.clone(),
            class => class,
        };
        let Type::Named(id, _) = class else { return Pattern::Wildcard };
        // A class with several fields of its own kind would otherwise never end.
        let part = if self.pattern_depth < DEEPEST_PATTERN { Self::pattern } else { Self::binding };
        self.pattern_depth += 1;
        let pattern = self.class_pattern(&class, id, part);
        self.pattern_depth -= 1;
        if self.one_in(2) { Pattern::As(pattern.into(), self.bind(&class)) } else { pattern }
    }

    /// Only immutable fields are mentioned: when a pattern calls a getter is not specified.
    fn class_pattern(
        &mut self,
        class: &Type,
        id: DeclId,
        part: fn(&mut Self, &Type) -> Pattern,
    ) -> Pattern {
        let mut fields = Vec::new();
        for field in self.program.members_of(class) {
            let member = &self.program.members[field];
            let kind = member.owner.map(|owner| self.program.declarations[owner].kind);
            if member.role == Role::Let
                && kind != Some(Kind::Interface)
                && let Some(ty) = self.program.member_type(class, field)
                && !self.one_in(3)
            {
                fields.push((field, part(self, &ty)));
            }
        }
        Pattern::Class(id, fields)
    }

    /// The pattern of a record or tuple, with `part` making those of its parts.
    pub fn parts_pattern(
        &mut self,
        ty: &Type,
        part: fn(&mut Self, &Type) -> Pattern,
    ) -> Option<Pattern> {
        match ty {
            Type::Record(fields) => Some(Pattern::Record(
                fields.iter().map(|(name, ty)| (*name, part(self, ty))).collect(),
            )),
            Type::Tuple(items) | Type::Inline(items) => {
                Some(Pattern::Tuple(items.iter().map(|ty| part(self, ty)).collect()))
            }
            _ => None,
        }
    }

    pub fn irrefutable_pattern(&mut self, ty: &Type) -> Pattern {
        let parts =
            if self.one_in(2) { self.parts_pattern(ty, Self::irrefutable_pattern) } else { None };
        parts.unwrap_or_else(|| self.binding(ty))
    }

    fn binding(&mut self, ty: &Type) -> Pattern {
        if self.one_in(5) { Pattern::Wildcard } else { Pattern::Bind(self.bind(ty)) }
    }
}

fn takes_all(pattern: &Pattern) -> bool {
    matches!(pattern, Pattern::Wildcard | Pattern::Bind(_))
}
