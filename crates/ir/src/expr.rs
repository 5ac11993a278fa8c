//! Expressions: an operation applied to a list of arguments.

use crate::{FuncId, GlobalId, Label, List, LocalId, Memory, Numeric, Site, Type, TypeId};

/// A node of a function's body. Every node has the same form, so a walk need not know the
/// operations.
///
/// Except under the control operations, `args` are evaluated once, in order, each to one value, and
/// then `op` happens. An argument may have any subtype of the type that is needed, `NEVER`
/// included, and may hold statements and jumps.
#[derive(Debug)]
pub struct Expr {
    pub op: Op,
    pub args: Box<[Expr]>,
    /// What the operation gives, or a supertype of it. Only [`Op::Cast`] and [`Op::Refine`] narrow
    /// a type.
    pub ty: Type,
    /// Where this came from. Set it on calls, throws, operations that can trap and the first node
    /// of a statement.
    pub site: Site,
}

impl Clone for Expr {
    #[inline]
    fn clone(&self) -> Expr {
        // Half of all nodes are leaves, and need no call.
        let args = if self.args.is_empty() { Box::default() } else { self.args.clone() };
        Expr { op: self.op.clone(), args, ty: self.ty, site: self.site }
    }
}

// The time of every later stage grows with this.
const _: () = assert!(size_of::<Expr>() <= 40);

/// What an [`Expr`] does. Each comment starts with the `args`.
///
/// **Dropping is implicit.** The values of statements are dropped, and so are those of the last
/// child or the arms of a control operation whose `ty` is `VOID`, and that of the body of a
/// function whose result is `VOID`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    // Control.
    /// `[statements.., last]`: gives the value of the last. With no arguments it does nothing.
    Seq,
    /// `[statements.., last]`: a `Seq` that a `Break` can leave.
    Block(Label),
    /// `[statements..]`, repeated for ever, so `ty` is `NEVER`. Leave it by breaking out of a block
    /// around it.
    Loop(Label),
    /// `[]` or `[value]`: leaves the enclosing block. There is a value, maybe a tuple, unless the
    /// block is `VOID`.
    Break(Label),
    /// `[]`: goes back to the top of the enclosing loop.
    Continue(Label),
    /// `[condition, then, else]`. Any `I32` other than 0 is true.
    If,
    /// `[i32, arms.., default]`: runs the arm whose list has the value. No value is listed twice.
    Switch(List<Vec<i32>>),
    /// `[object, arms.., default]`: runs the first arm that lists the object's type or an ancestor
    /// of it. Traps on null. The arms see the object through a local of their own and `Refine`. Use
    /// `Unreachable` as the default when the arms cover everything: the last arm then needs no
    /// test.
    ClassSwitch(List<Vec<TypeId>>),
    /// `[]` or `[value]`, as the function's result is `VOID` or not. The value may be a tuple.
    Return,
    /// `[body, handler]`: if the body throws, puts the payload in the local and runs the handler.
    /// Traps pass through.
    Try(LocalId),
    /// `[payload]`, of the module's `exception` type.
    Throw,
    /// `[]`: ends the program's call.
    Trap(TrapCause),
    /// `[]`: a promise that control never gets here, which later stages may rely on.
    Unreachable,

    // Values and variables.
    /// `[]`.
    Const(Constant),
    /// `[values..]`: two or more single values, left on the stack together.
    Tuple,
    /// `[if_true, if_false, condition]`: evaluates all three.
    Select,
    /// `[]`. **A local has no initial value**: it must have been set, on the path taken, before it
    /// is read.
    Get(LocalId),
    /// `[value]`.
    Set(LocalId),
    /// `[value]`: sets the local and gives its value, with the local's type.
    Tee(LocalId),
    /// `[tuple]`: sets one local for each value.
    Unpack(List<LocalId>),
    /// `[]`.
    GlobalGet(GlobalId),
    /// `[value]`.
    GlobalSet(GlobalId),
    /// `[arguments..]`.
    Call(FuncId),
    /// `[operands..]`, as [`Numeric::params`] says.
    Numeric(Numeric),
    /// `[operands..]`, as [`Memory::params`] says, with offset 0 and any alignment.
    Memory(Memory),

    // References.
    /// `[reference]`.
    IsNull,
    /// `[a, b]`, both subtypes of `Type::EQ`: whether they are the same object, or both null.
    RefEq,
    /// `[reference]`: whether its type is, or descends from, one of these struct or array types.
    /// False for null.
    Is(List<TypeId>),
    /// `[reference]`: the same reference as a `ty`, or else a trap: a failed cast. Null passes if
    /// `ty` is nullable.
    Cast,
    /// `[reference]`: the same reference without null in its type. Traps on null, as the use of an
    /// unset reference.
    NonNull,
    /// `[reference]`: a `Cast` that is known to succeed, and so may be moved or dropped.
    Refine,
    /// `[reference]`: `extern.convert_any`.
    ToExtern,
    /// `[externref]`: `any.convert_extern`.
    FromExtern,

    // Structs. A field's number counts the inherited ones. Reads and writes trap on null.
    /// `[fields..]`.
    New(TypeId),
    /// `[]`: every field is zero or null.
    NewDefault(TypeId),
    /// `[object]`.
    FieldGet(TypeId, u32),
    /// `[object, value]`.
    FieldSet(TypeId, u32),

    // Arrays. These trap on null and out of bounds.
    /// `[fill, length]`, in wasm's order.
    ArrayNew(TypeId),
    /// `[length]`.
    ArrayNewDefault(TypeId),
    /// `[elements..]`, any number of them.
    ArrayOf(TypeId),
    /// `[]`: a new packed array, of the type that `ty` refers to, holding these bytes.
    Bytes(List<u8>),
    /// `[array]`.
    ArrayLen,
    /// `[array, index]`.
    ArrayGet(TypeId),
    /// `[array, index, value]`.
    ArraySet(TypeId),
    /// `[to, to_index, from, from_index, count]`. Both arrays have this type, and the ranges may
    /// overlap.
    ArrayCopy(TypeId),
    /// `[array, index, value, count]`.
    ArrayFill(TypeId),
}

/// A literal. Floats are kept as bits, so that equal constants are the same constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    I32(i32),
    I64(i64),
    F32(u32),
    F64(u64),
    /// Encoded as `ref.null none`, whatever its node's `ty`.
    Null,
}

impl Constant {
    pub fn ty(self) -> Type {
        match self {
            Constant::I32(_) => Type::I32,
            Constant::I64(_) => Type::I64,
            Constant::F32(_) => Type::F32,
            Constant::F64(_) => Type::F64,
            Constant::Null => Type::NULL,
        }
    }

    /// Zero or null, as suits the value type.
    pub fn zero(ty: Type) -> Constant {
        match ty {
            Type::I32 => Constant::I32(0),
            Type::I64 => Constant::I64(0),
            Type::F32 => Constant::F32(0),
            Type::F64 => Constant::F64(0),
            _ => Constant::Null,
        }
    }
}

/// Why an [`Op::Trap`] ends the program. All are wasm's `unreachable`; the cause is for the
/// runner's report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrapCause {
    /// The program called `unreachable()`.
    Unreachable,
    FailedCast,
    NullReference,
    NoMatch,
    /// A function or variable was used before its declaration ran.
    Uninitialized,
}

impl TrapCause {
    pub fn message(self) -> &'static str {
        match self {
            TrapCause::Unreachable => "unreachable code was reached",
            TrapCause::FailedCast => "a cast failed",
            TrapCause::NullReference => "a null or unset reference was used",
            TrapCause::NoMatch => "no arm of the match applies",
            TrapCause::Uninitialized => "a name was used before its declaration ran",
        }
    }
}

impl Expr {
    #[inline]
    pub fn is_seq(&self) -> bool {
        matches!(self.op, Op::Seq)
    }

    /// Whether this is a read of the local.
    #[inline]
    pub fn reads(&self, local: LocalId) -> bool {
        matches!(self.op, Op::Get(read) if read == local)
    }

    /// Visits this node and then everything below it, in source order.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        for arg in &self.args {
            // Half of all nodes are leaves, and need no call.
            if arg.args.is_empty() { visit(arg) } else { arg.walk(visit) }
        }
    }

    /// Visits everything below this node and then the node, so a replacement is not visited again.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        for arg in &mut self.args {
            if arg.args.is_empty() { visit(arg) } else { arg.rewrite(visit) }
        }
        visit(self);
    }

    /// Whether this node or one below it passes the test.
    pub fn any(&self, test: &mut impl FnMut(&Expr) -> bool) -> bool {
        test(self) || self.args.iter().any(|arg| arg.any(test))
    }

    /// Moves the expression out, leaving one that does nothing.
    #[inline]
    pub fn take(&mut self) -> Expr {
        std::mem::replace(self, Expr::nop())
    }

    /// Moves the arguments out, leaving none.
    #[inline]
    pub fn take_args(&mut self) -> Vec<Expr> {
        std::mem::take(&mut self.args).into_vec()
    }

    /// Lets `edit` change the number of arguments.
    pub fn edit_args<T>(&mut self, edit: impl FnOnce(&mut Vec<Expr>) -> T) -> T {
        let mut args = self.take_args();
        let result = edit(&mut args);
        self.args = args.into();
        result
    }

    /// Keeps at most `count` arguments.
    #[inline]
    pub fn truncate_args(&mut self, count: usize) {
        if count < self.args.len() {
            self.edit_args(|args| args.truncate(count));
        }
    }

    #[inline]
    pub fn is_nop(&self) -> bool {
        self.is_seq() && self.args.is_empty()
    }

    #[inline]
    pub fn as_constant(&self) -> Option<Constant> {
        match self.op {
            Op::Const(constant) => Some(constant),
            _ => None,
        }
    }

    pub fn as_i32(&self) -> Option<i32> {
        match self.op {
            Op::Const(Constant::I32(value)) => Some(value),
            _ => None,
        }
    }
}
