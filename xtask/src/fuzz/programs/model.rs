//! A generated program: what the printer writes out, the oracle runs and the shrinker cuts down.

use super::types::{DeclId, Number, Type};
use std::rc::Rc;

/// An index into [`Program::members`].
pub type MemberId = usize;

#[derive(Clone, Default)]
pub struct Program {
    pub declarations: Vec<Declaration>,
    /// Every property, method and top-level function. Each has a name of its own.
    pub members: Vec<Member>,
    pub functions: Vec<Definition>,
    /// The `let`s of the module's variables.
    pub globals: Vec<Node>,
    pub main: Node,
}

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Kind {
    #[default]
    Class,
    /// A class with one type parameter, whose first stored property has that type.
    Generic,
    Case,
    Sealed,
    Interface,
    Mixin,
}

#[derive(Clone, Default)]
pub struct Declaration {
    pub kind: Kind,
    /// What a class or interface extends, or a mixin is `on`.
    pub parent: Option<DeclId>,
    pub mixins: Vec<DeclId>,
    pub interfaces: Vec<DeclId>,
    /// The properties that the constructor's first parameters store.
    pub stored: Vec<MemberId>,
    /// Its other parameters.
    pub params: Vec<(Name, Type)>,
    pub super_args: Vec<Node>,
    pub constructor: Node,
    pub definitions: Vec<Definition>,
}

#[derive(Clone)]
pub struct Member {
    /// None for a top-level function.
    pub owner: Option<DeclId>,
    /// A property's type, or a method's function type.
    pub ty: Type,
    pub role: Role,
    pub private: bool,
    /// Code only calls members of a lower rank, which keeps endless recursion rare.
    pub rank: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Let,
    Var,
    Method,
}

impl Member {
    /// The type parameter of a generic method, which is the type of its first parameter.
    pub fn type_param(&self) -> Option<&Type> {
        let Type::Function(params, _) = &self.ty else { return None };
        params.first().filter(|first| matches!(first, Type::Param(_)))
    }
}

#[derive(Clone)]
pub struct Definition {
    pub member: MemberId,
    pub form: Form,
    pub code: Vec<Node>,
}

/// How a member is defined, and so what its code is.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    /// Abstract. No code.
    Demand,
    /// A field set by a constructor parameter. No code.
    Stored,
    /// A field set in the initializer list, to the code's value.
    Listed,
    /// A field with an initialiser.
    Field,
    /// The lambdas of the getter and, for a `var`, the setter.
    Accessor,
    /// One lambda.
    Method,
}

/// A variable. All but the constants are declared once in a program.
#[derive(Clone, Copy, PartialEq, Debug)]
pub struct Name(pub u32);

impl Name {
    pub const THIS: Name = Name(0);
    /// The `$` of a pipeline.
    pub const PIPED: Name = Name(1);
}

#[derive(Clone, PartialEq, Debug)]
pub enum Scalar {
    Bool(bool),
    /// Always within its type's range. Members of the enum are `i32`s.
    Int(Number, i128),
    /// An `f32` is held exactly.
    Float(Number, f64),
    String(Rc<str>),
}

/// An expression or a statement. One shape for all lets the shrinker treat them alike.
#[derive(Clone)]
pub struct Node {
    pub op: Op,
    pub args: Vec<Node>,
    /// The compiler's type for it is this one or a subtype.
    pub ty: Type,
}

#[derive(Clone)]
pub enum Op {
    Constant(Scalar),
    Null,
    /// The `_` of an inline tuple.
    Hole,
    Variable(Name),
    /// `super`, written in that declaration.
    Super(DeclId),
    Function(MemberId),
    /// `C.m`.
    Unbound(DeclId, MemberId),
    Unary(&'static str),
    Binary(&'static str),
    /// A function of `zena:math`.
    Math(&'static str),
    /// `==` on two values of that type.
    Equal(Type),
    /// `as` the node's type.
    Cast,
    Is(Type),
    /// Passes a value through a generic function, so that it has exactly the node's type.
    Id,
    /// Prints a scalar and yields it.
    See,
    Template,
    /// A name for each argument, or none for one that is spread.
    Record(Vec<Option<char>>),
    Tuple,
    Array,
    New,
    /// Body, then the defaults of the last parameters.
    Lambda(Vec<Name>),
    Field(char),
    Item(usize),
    Index,
    Length,
    Message,
    /// `array.map(callback)`.
    Map,
    /// Reads a property or tears off a method; with `?.` if optional.
    Member {
        id: MemberId,
        optional: bool,
    },
    /// Callee, then arguments; with the type argument if the callee is generic.
    Call(Option<Type>),
    Pipe,
    /// Target and value.
    Assign(&'static str),
    Block,
    Let {
        pattern: Pattern,
        annotation: Option<Type>,
        mutable: bool,
    },
    /// Condition and one or two branches, which are blocks except in `?:`.
    If,
    IfLet(Pattern),
    /// Scrutinee, then arms.
    Match,
    /// Body, then the guard if there is one.
    Arm(Pattern),
    /// Body, the `catch` block if it has a name, then the `finally` block if there is one.
    Try(Option<Name>),
    /// `new Error(message)`.
    Error,
    Throw,
    Return,
    Break,
    Continue,
    /// Condition and body.
    While,
    /// Counts from 0 with that variable: condition and body.
    For(Name),
    ForIn(Pattern),
}

#[derive(Clone)]
pub enum Pattern {
    Wildcard,
    Bind(Name),
    /// A constant or `null`.
    Literal(Box<Node>),
    Class(DeclId, Vec<(MemberId, Pattern)>),
    Record(Vec<(char, Pattern)>),
    Tuple(Vec<Pattern>),
    As(Box<Pattern>, Name),
    Or(Box<Pattern>, Box<Pattern>),
}

impl Default for Node {
    fn default() -> Node {
        Node::statement(Op::Block, [])
    }
}

impl Node {
    pub fn new(op: Op, args: impl IntoIterator<Item = Node>, ty: &Type) -> Node {
        Node { op, args: args.into_iter().collect(), ty: ty.clone() }
    }

    pub fn statement(op: Op, args: impl IntoIterator<Item = Node>) -> Node {
        Node::new(op, args, &Type::Void)
    }

    pub fn variable(name: Name, ty: &Type) -> Node {
        Node::new(Op::Variable(name), [], ty)
    }

    pub fn number(number: Number, value: i128) -> Node {
        let constant = match number.is_float() {
            true => Scalar::Float(number, value as f64),
            false => Scalar::Int(number, number.wrap(value)),
        };
        Node::new(Op::Constant(constant), [], &Type::Number(number))
    }

    pub fn boolean(value: bool) -> Node {
        Node::new(Op::Constant(Scalar::Bool(value)), [], &Type::Bool)
    }

    pub fn string(text: &str) -> Node {
        Node::new(Op::Constant(Scalar::String(text.into())), [], &Type::String)
    }

    pub fn null() -> Node {
        Node::new(Op::Null, [], &Type::Null)
    }

    /// Makes this node the only argument of another.
    pub fn wrap(self, op: Op, ty: &Type) -> Node {
        Node::new(op, [self], ty)
    }

    /// Like [`Node::wrap`], for an operation that keeps the type.
    pub fn apply(self, op: Op) -> Node {
        let ty = self.ty.clone();
        self.wrap(op, &ty)
    }
}
