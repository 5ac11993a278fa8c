//! Operators: their spelling and how tightly they bind.

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum UnaryOp {
    Not,
    Negate,
    BitNot,
}

impl UnaryOp {
    pub fn as_str(self) -> &'static str {
        match self {
            UnaryOp::Not => "!",
            UnaryOp::Negate => "-",
            UnaryOp::BitNot => "~",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum BinaryOp {
    Mul,
    Div,
    Rem,
    Add,
    Sub,
    Shl,
    Shr,
    /// `>>>`
    UShr,
    Lt,
    Le,
    Gt,
    Ge,
    Eq,
    Ne,
    /// `===`
    Same,
    /// `!==`
    NotSame,
    BitAnd,
    BitXor,
    BitOr,
    And,
    Or,
    /// `??`
    Coalesce,
    /// `|>`
    Pipe,
}

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Precedence {
    Pipe,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Comparison,
    Shift,
    Range,
    Cast,
    Sum,
    Product,
    Prefix,
}

impl BinaryOp {
    pub fn as_str(self) -> &'static str {
        self.describe().0
    }

    pub fn precedence(self) -> Precedence {
        self.describe().1
    }

    fn describe(self) -> (&'static str, Precedence) {
        match self {
            BinaryOp::Mul => ("*", Precedence::Product),
            BinaryOp::Div => ("/", Precedence::Product),
            BinaryOp::Rem => ("%", Precedence::Product),
            BinaryOp::Add => ("+", Precedence::Sum),
            BinaryOp::Sub => ("-", Precedence::Sum),
            BinaryOp::Shl => ("<<", Precedence::Shift),
            BinaryOp::Shr => (">>", Precedence::Shift),
            BinaryOp::UShr => (">>>", Precedence::Shift),
            BinaryOp::Lt => ("<", Precedence::Comparison),
            BinaryOp::Le => ("<=", Precedence::Comparison),
            BinaryOp::Gt => (">", Precedence::Comparison),
            BinaryOp::Ge => (">=", Precedence::Comparison),
            BinaryOp::Eq => ("==", Precedence::Equality),
            BinaryOp::Ne => ("!=", Precedence::Equality),
            BinaryOp::Same => ("===", Precedence::Equality),
            BinaryOp::NotSame => ("!==", Precedence::Equality),
            BinaryOp::BitAnd => ("&", Precedence::BitAnd),
            BinaryOp::BitXor => ("^", Precedence::BitXor),
            BinaryOp::BitOr => ("|", Precedence::BitOr),
            BinaryOp::And => ("&&", Precedence::And),
            BinaryOp::Or => ("||", Precedence::Or),
            BinaryOp::Coalesce => ("??", Precedence::Or),
            BinaryOp::Pipe => ("|>", Precedence::Pipe),
        }
    }
}

/// An operator that a class can define.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Eq,
    Add,
    Index,
    IndexSet,
}

impl Operator {
    pub fn as_str(self) -> &'static str {
        match self {
            Operator::Eq => "==",
            Operator::Add => "+",
            Operator::Index => "[]",
            Operator::IndexSet => "[]=",
        }
    }
}
