//! Random types, and the types near a given one.

use super::Generator;
use crate::fuzz::programs::model::Kind;
use crate::fuzz::programs::types::{DeclId, Number, Type};

impl Generator {
    /// A type that a variable can have and that the current code can make a value of.
    pub fn any_type(&mut self) -> Type {
        if self.one_in(6) {
            let samples = self.context.samples.iter().map(|sample| sample.ty.clone());
            let params: Vec<_> = samples.filter(|ty| !matches!(ty, Type::This(_))).collect();
            if let Some(param) = self.pick(&params) {
                return param;
            }
        }
        self.closed_type(2)
    }

    pub fn closed_type(&mut self, depth: u32) -> Type {
        match self.rng.u32(..if depth == 0 { 12 } else { 21 }) {
            0..9 => self.scalar_type(),
            9..12 => self.named_type(),
            12 | 13 => self.union_type(depth - 1),
            14 => Type::Any,
            _ => self.compound_type(depth - 1),
        }
    }

    pub fn scalar_type(&mut self) -> Type {
        match self.rng.u32(..16) {
            0..6 => Type::I32,
            6..11 => Type::Number(self.choose(Number::ALL)),
            11 | 12 => Type::Bool,
            13 => Type::Enum,
            _ => Type::String,
        }
    }

    /// A declared type with an instance that the code may construct, or failing that `String`.
    pub fn named_type(&mut self) -> Type {
        let usable: Vec<_> = (0..self.program.declarations.len())
            .filter(|&id| !self.constructible(id).is_empty())
            .collect();
        self.pick(&usable).map_or(Type::String, |id| self.instantiate(id))
    }

    /// The classes of that declaration that the current code should choose from.
    pub fn constructible(&self, id: DeclId) -> Vec<DeclId> {
        let mut classes = self.program.concrete(id);
        classes.retain(|&class| class < self.context.classes);
        classes
    }

    /// The type that names a declaration, with a random argument if it needs one.
    pub fn instantiate(&mut self, id: DeclId) -> Type {
        if self.program.declarations[id].kind != Kind::Generic {
            return Type::Named(id, None);
        }
        let argument = self.scoped(|g| {
            g.context.classes = g.context.classes.min(id);
            if g.one_in(3) { g.any_type() } else { g.scalar_type() }
        });
        Type::Named(id, Some(argument.into()))
    }

    pub fn union_type(&mut self, depth: u32) -> Type {
        let named = self.named_type();
        match self.rng.u32(..5) {
            0 if named != Type::String => Type::Either(named.into(), Type::String.into()),
            1 => self.compound_type(depth).nullable(),
            _ => named.nullable(),
        }
    }

    pub fn compound_type(&mut self, depth: u32) -> Type {
        match self.rng.u32(..7) {
            0 | 1 => {
                let names = self.choose(["a", "ab", "ac", "bc", "abc"]).chars();
                Type::Record(names.map(|name| (name, self.closed_type(depth))).collect())
            }
            2 => Type::Tuple(self.closed_types(2, 3, depth)),
            3 => Type::Array(self.closed_type(depth).into()),
            _ => {
                let result = if self.one_in(5) { Type::Void } else { self.closed_type(depth) };
                Type::Function(self.closed_types(0, 2, depth), result.into())
            }
        }
    }

    pub fn closed_types(&mut self, fewest: usize, most: usize, depth: u32) -> Vec<Type> {
        (0..self.rng.usize(fewest..=most)).map(|_| self.closed_type(depth)).collect()
    }

    /// A type to which `ty` is assignable.
    pub fn wider(&mut self, ty: &Type) -> Type {
        match (ty, self.rng.u32(..4)) {
            (_, 0) if ty.is_storable() => Type::Any,
            (Type::Named(..) | Type::String | Type::Record(_), 1) => ty.clone().nullable(),
            (Type::Record(fields), _) if fields.len() > 1 => Type::Record(fields[1..].to_vec()),
            _ => {
                let mut views = self.program.views(ty);
                views.retain(|&id| self.program.declarations[id].kind != Kind::Generic);
                self.pick(&views).map_or(ty.clone(), |id| Type::Named(id, None))
            }
        }
    }

    /// A type that is assignable to `ty`, and that `is` can test for if it is another.
    pub fn narrower(&mut self, ty: &Type) -> Type {
        match ty {
            Type::Any if self.one_in(2) => self.named_type(),
            Type::Any => self.scalar_type(),
            Type::Either(_, other) if **other == Type::String && self.one_in(2) => Type::String,
            Type::Either(first, _) => self.narrower(first),
            Type::Named(id, None) => {
                let classes = self.program.concrete(*id);
                self.pick(&classes).map_or(ty.clone(), |class| self.instantiate(class))
            }
            _ => ty.clone(),
        }
    }

    /// An argument for a type parameter. It is closed or a bare parameter, so that a program has
    /// finitely many instantiations.
    pub fn type_argument(&mut self, param: &Type, wanted: &Type) -> Option<Type> {
        let Type::Param(Some(bound)) = param else {
            let fits = wanted.is_closed() || matches!(wanted, Type::Param(_) | Type::Element);
            let take = fits && wanted.is_storable() && !self.one_in(3);
            return Some(if take { wanted.clone() } else { self.closed_type(1) });
        };
        let mut classes = self.program.concrete(*bound);
        classes.retain(|&class| self.program.declarations[class].kind != Kind::Generic);
        self.pick(&classes).map(|class| Type::Named(class, None))
    }
}
