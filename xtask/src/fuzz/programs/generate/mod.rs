//! Makes a well-typed program from a seed. Code is built from the type that its place wants.

mod declarations;
mod expressions;
mod narrowing;
mod paths;
mod patterns;
mod scalars;
mod statements;
mod types;

use super::model::{MemberId, Name, Node, Op, Program};
use super::types::{DeclId, Type};
use fastrand::Rng;

pub fn program(rng: &mut Rng) -> Program {
    let mut generator = Generator {
        // A program that lacks a quarter of the features uses the rest more densely.
        disabled: rng.u64(..) & rng.u64(..),
        float_text: rng.u32(..40) == 0,
        rng: rng.fork(),
        program: Program::default(),
        names: Name::PIPED.0,
        scope: Vec::new(),
        context: Context::default(),
        budget: 0,
        pattern_depth: 0,
    };
    generator.module();
    generator.program
}

struct Generator {
    rng: Rng,
    program: Program,
    /// One bit for each row of the tables of productions.
    disabled: u64,
    /// Whether floats may be formatted, which brings in much of the library.
    float_text: bool,
    names: u32,
    scope: Vec<Local>,
    context: Context,
    /// How many more productions the current body may use before it must end in leaves.
    budget: i32,
    /// How many class patterns are around the one being made.
    pattern_depth: u32,
}

#[derive(Clone)]
struct Local {
    name: Name,
    ty: Type,
    mutable: bool,
}

/// Where the code being generated stands.
#[derive(Clone, Default)]
struct Context {
    /// How much deeper it may nest.
    depth: u32,
    /// It may call members of a lower rank.
    rank: u32,
    /// It should construct only classes before this one.
    classes: DeclId,
    owner: Option<DeclId>,
    /// The member that it overrides.
    overriding: Option<MemberId>,
    /// What `return` takes, if it may return.
    result: Option<Type>,
    in_loop: bool,
    /// A value of each type that cannot be constructed: `this` and the type parameters.
    samples: Vec<Node>,
}

/// One way to make code of a type, with its weight. It may decline.
type Production = (u32, fn(&mut Generator, &Type) -> Option<Node>);

impl Generator {
    fn one_in(&mut self, odds: u32) -> bool {
        self.rng.u32(..odds) == 0
    }

    fn pick<T: Clone>(&mut self, items: &[T]) -> Option<T> {
        self.rng.choice(items).cloned()
    }

    /// Like [`Generator::pick`], from a list that cannot be empty.
    fn choose<T, const N: usize>(&mut self, items: [T; N]) -> T {
        self.rng.choice(items).expect("there is a choice")
    }

    /// Tries productions of a table, whose rows have the bits of `disabled` from `first_bit` on.
    fn produce(&mut self, table: &[Production], first_bit: usize, ty: &Type) -> Option<Node> {
        if self.context.depth == 0 || self.budget <= 0 {
            return None;
        }
        self.budget -= 1;
        let total: u32 = table.iter().map(|(weight, _)| weight).sum();
        (0..8).find_map(|_| {
            let mut ticket = self.rng.u32(..total);
            let row = table.iter().position(|(weight, _)| {
                let wins = ticket < *weight;
                ticket = ticket.wrapping_sub(*weight);
                wins
            })?;
            if self.disabled >> (first_bit + row) & 1 == 1 {
                return None;
            }
            self.context.depth -= 1;
            let node = table[row].1(self, ty);
            self.context.depth += 1;
            node
        })
    }

    /// Runs `generate`, then forgets what it declared and how it changed the context.
    fn scoped<T>(&mut self, generate: impl FnOnce(&mut Self) -> T) -> T {
        let (scope, context) = (self.scope.clone(), self.context.clone());
        let result = generate(self);
        (self.scope, self.context) = (scope, context);
        result
    }

    fn fresh_name(&mut self) -> Name {
        self.names += 1;
        Name(self.names)
    }

    fn bind(&mut self, ty: &Type) -> Name {
        let name = self.fresh_name();
        self.rebind(name, Some(ty));
        name
    }

    /// Gives a variable another type, or with none hides it. It can no longer be assigned.
    fn rebind(&mut self, name: Name, ty: Option<&Type>) {
        self.scope.retain(|local| local.name != name);
        self.scope.extend(ty.map(|ty| Local { name, ty: ty.clone(), mutable: false }));
    }

    /// A variable whose type passes the test, most often a recent one.
    fn local(&mut self, test: impl Fn(&Program, &Local) -> bool) -> Option<Node> {
        let fitting: Vec<_> =
            self.scope.iter().filter(|local| test(&self.program, local)).collect();
        let last = fitting.len().checked_sub(1)?;
        let local = fitting[self.rng.usize(..=last).max(self.rng.usize(..=last))];
        Some(Node::new(Op::Variable(local.name), [], &local.ty))
    }
}
