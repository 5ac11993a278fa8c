//! The typed tree: a function's body with every name resolved and all sugar removed.
//!
//! Patterns, loops, `op=`, optional chains, pipelines, spreads and the order of initialisation
//! are already spelled out in these few nodes. Operands are evaluated in the order in which they
//! are listed. An operand has exactly the type that its place asks for, or `never`: the checker
//! writes a [`ExprKind::Convert`] wherever the two differ. Types may still mention type parameters.

use std::rc::Rc;

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use crate::ids::{FuncId, GlobalId, Label, LambdaId, LocalId, MemberId, Table, Type};

#[derive(Debug, Default)]
pub struct Body {
    /// The variables of the function and of every arrow function inside it. Some may be unused.
    pub locals: Table<LocalId, Local>,
    /// Only those that a [`ExprKind::Closure`] names are part of the program.
    pub lambdas: Table<LambdaId, Lambda>,
    /// The instance, in a function that has a receiver.
    pub receiver: Option<LocalId>,
    pub params: Vec<Param>,
    /// The result, of the signature's result type. A function without code still has defaults.
    pub value: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Local {
    pub name: Name,
    pub span: Span,
    pub ty: Type,
    /// The innermost arrow function that declares it. Any other that uses it captures it.
    pub owner: Option<LambdaId>,
    /// Whether some [`ExprKind::Assign`] names it, so that closures must share it.
    pub is_assigned: bool,
    /// Only the step of its `for` loop assigns it. The step works on the next round's copy, so no
    /// closure sees it change.
    pub is_counter: bool,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub local: LocalId,
    /// The value when the argument is omitted. It may use the receiver and earlier parameters.
    pub default: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Lambda {
    /// The variable that it initialises, if any.
    pub name: Option<Name>,
    pub span: Span,
    pub type_params: Vec<crate::ids::ParamId>,
    pub params: Vec<Param>,
    pub result: Type,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    /// Stands for a mistake. A program without errors has none.
    Error,
    /// An integer of any integer, literal or enum type, as its bits; `u32`s are not sign-extended.
    Int(i64),
    /// For an `f32`, a value that it can hold exactly.
    Float(f64),
    Boolean(bool),
    /// Also a member of a string enum.
    String(Rc<str>),
    /// Null, or for a type without null its unset value. Also the hole `_`.
    Zero,
    /// In a default argument: `__LOCATION__`, the place of the call that omitted it.
    CallerLocation,

    Local(LocalId),
    /// Makes a fresh variable each time it runs. The variable lives on after the enclosing
    /// expression (a condition may bind it for a branch), and may have several `Let`s.
    Let(LocalId, Box<Expr>),
    /// A `Let` of each slot of an inline tuple, with the types of [`crate::Types::inline_slots`].
    Unpack(Box<[LocalId]>, Box<Expr>),
    /// Has type `void`, like every other store.
    Assign(LocalId, Box<Expr>),
    Global(GlobalId),
    SetGlobal(GlobalId, Box<Expr>),

    /// Drops every value but the last; that one too if the block is `void`. A `never` block
    /// cannot reach its end.
    Block(Vec<Expr>),
    /// Condition, then, else. `&&` and `||` are written with it.
    If(Box<[Expr; 3]>),
    /// Repeats its `void` operand for ever.
    Loop(Box<Expr>),
    /// A `void` expression that [`ExprKind::Break`] can leave.
    Labeled(Label, Box<Expr>),
    Break(Label),
    /// Leaves the innermost function or arrow function. The operand may be `void`.
    Return(Box<Expr>),
    /// The operand is an `Error`.
    Throw(Box<Expr>),
    Try(Box<Try>),
    /// No arm of a `match` matched: a trap.
    Unmatched,

    Unary(UnaryOp, Box<Expr>),
    /// Both operands have one type, which the result of arithmetic has too. That is a primitive,
    /// except that an ordering may have any type, which must turn out to stand for numbers or strings.
    Binary(BinaryOp, Box<[Expr; 2]>),
    /// `==`, decided by the left type after instantiation. Numbers are already promoted; other
    /// operands are comparable but keep their own types, and either may be null.
    Equal(Box<[Expr; 2]>),
    /// `===`, with operands as for `Equal`.
    Identical(Box<[Expr; 2]>),
    /// Accepts any type, and sees an unset reference as null.
    IsNull(Box<Expr>),
    /// The `hash` intrinsic.
    Hash(Box<Expr>),
    /// The concatenated text of the operands. One whose type was a type parameter may turn out
    /// to have no text, which is an error.
    Template(Vec<Expr>),
    /// The one `TemplateStringsArray` of a tagged template: its cooked and raw pieces.
    TemplateStrings(Vec<(Rc<str>, Rc<str>)>),
    /// Changes the operand's representation to that of this type: boxes, reshapes or adapts it.
    /// It also goes down, where narrowing or `this` says that the value has the narrower type;
    /// then it is a checked cast that lets an unset reference through.
    Convert(Box<Expr>),
    /// `as` (types.md 4), numeric promotion included.
    Cast(Box<Expr>),
    /// `is` (types.md 4).
    Is(Box<Expr>, Type),

    /// Values with their positions among the type's fields. Fields that are left out are null.
    Record(Vec<(usize, Expr)>),
    /// A tuple, inline if its type is.
    Tuple(Vec<Expr>),
    /// A field of a record or an element of an ordinary tuple, by position.
    Element(Box<Expr>, usize),
    /// A new `array<T>`.
    Array(Vec<Expr>),
    /// The length of an `array<T>`.
    ArrayLength(Box<Expr>),
    /// An element of an `array<T>`.
    ArrayGet(Box<[Expr; 2]>),

    /// For a member, the receiver is the first argument. Trailing optional arguments may be
    /// missing. Arguments and result have the types that the caller sees; those of the code that
    /// runs can differ through overriding, interfaces and `this`, and then need converting.
    Call(Box<Callee>, Box<[Expr]>),
    /// Allocates a zeroed object of this type (or finds its singleton) and runs the constructor.
    New(FuncId, Vec<Expr>),
    /// Runs a superclass's constructor. The first argument is the instance, typed as that class.
    Construct(FuncId, Vec<Expr>),
    /// Writes the storage of a field of the instance (the first operand) without calling a setter.
    /// The value has the type that the field was declared with; the storage's may be wider.
    Store(FieldRef, Box<[Expr; 2]>),
    /// The value of the initialiser of a field of the instance (the operand).
    FieldInitializer(FieldRef, Box<Expr>),

    /// Creates a closure. A generic arrow function is created anew at each use, with type
    /// arguments, so this node can occur in the arrow function that it names or in a later one.
    Closure(LambdaId, Vec<Type>),
    /// A function as a value. For a member, the first parameter of this type is the receiver.
    /// The type is the callee's own signature as the caller sees it, optional parameters included.
    FunctionValue(Box<Callee>),
    /// Calls the first operand, which has a function type, with at least its required arguments.
    CallValue(Box<Expr>, Box<[Expr]>),
    /// Fixes the first parameter of a function (the second operand) to a receiver (the first).
    Bind(Box<[Expr; 2]>),
    /// The function that was given to the `Bind` which made the operand. A bound function is
    /// never adapted on its way here.
    Unbind(Box<Expr>),
}

// The time of checking and lowering grows with this.
const _: () = assert!(size_of::<Expr>() <= 48);

impl ExprKind {
    pub fn call(callee: Callee, args: impl Into<Box<[Expr]>>) -> ExprKind {
        ExprKind::Call(Box::new(callee), args.into())
    }

    /// The member that this calls, reads or sets, with the receiver and the other arguments.
    pub fn as_member_call(&self) -> Option<(MemberRef, &[Expr])> {
        match self {
            ExprKind::Call(callee, args) if let Callee::Member(member, _) = **callee => {
                Some((member, args))
            }
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Try {
    pub body: Expr,
    /// The variable is an `Error`.
    pub catch: Option<(LocalId, Expr)>,
    pub finally: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UnaryOp {
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    /// Of floats only.
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    /// Signed or not as the type is.
    ShiftRight,
    ShiftRightUnsigned,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    /// A function without a receiver, with an argument for each type parameter of its signature.
    Function(FuncId, Vec<Type>),
    /// An instance member of the receiver, with the method's own type arguments.
    Member(MemberRef, Vec<Type>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemberRef {
    pub member: MemberId,
    pub part: Part,
    pub dispatch: Dispatch,
}

/// What is done with a member. Reading a field is a call of its getter, and so on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Call,
    Get,
    Set,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dispatch {
    /// By the receiver's class: see [`crate::Program::implementation`]. Private members and those
    /// of extension classes come this way too, and have one implementation.
    Virtual,
    /// The receiver's type is a type parameter. [`crate::Program::select`] says which member of
    /// the actual type is meant; that one is then called virtually.
    Bound,
    /// What the current function's link inherits: [`crate::Program::super_implementation`].
    Super,
}

/// A field of the class, or of the mixin, whose code is running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FieldRef {
    pub field: MemberId,
    /// Which application, when a constructor initialises a mixin's field. Otherwise the
    /// current function's own link.
    pub link: Option<u32>,
}
