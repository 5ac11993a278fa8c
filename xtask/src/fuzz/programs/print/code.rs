//! Writes expressions, statements and patterns. A number has an `as` wherever its place might give
//! it another type, so that the text means what the model says even after shrinking.

use super::{Printer, braces, list};
use crate::fuzz::programs::model::{Name, Node, Op, Pattern, Scalar};
use crate::fuzz::programs::types::{ENUM, Number, Type};
use std::fmt;

impl fmt::Display for Name {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Name::THIS => write!(out, "this"),
            Name::PIPED => write!(out, "$"),
            Name(number) => write!(out, "v{number}"),
        }
    }
}

fn is_number(node: &Node) -> bool {
    matches!((&node.op, &node.ty), (Op::Constant(_), Type::Number(_)))
}

fn is_block(node: &Node) -> bool {
    matches!(node.op, Op::Block)
}

/// A constant, with nothing to fix a number's type.
fn literal(node: &Node) -> String {
    match &node.op {
        Op::Constant(Scalar::Int(_, value)) if node.ty == Type::Enum => {
            let member = ENUM.iter().find(|member| member.1 == *value);
            format!("Color.{}", member.expect("the constant is a member").0)
        }
        Op::Constant(Scalar::Int(_, value)) => value.to_string(),
        Op::Constant(Scalar::Float(Number::F32, value)) => format!("{:?}", *value as f32),
        Op::Constant(Scalar::Float(_, value)) => format!("{value:?}"),
        Op::Constant(Scalar::Bool(value)) => value.to_string(),
        Op::Constant(Scalar::String(text)) => {
            format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
        }
        _ => "null".into(),
    }
}

impl Printer<'_> {
    pub fn statement(&self, node: &Node) -> String {
        let text = self.code(node);
        match node.op {
            Op::If if !is_block(&node.args[1]) => format!("({text});"),
            Op::If | Op::IfLet(_) | Op::Block | Op::Match | Op::Try(_) => text,
            Op::While | Op::For(_) | Op::ForIn(_) => text,
            // Without them a leading `if`, `match` or `try` would be a statement of its own.
            Op::Record(_) | Op::Pipe | Op::Binary(_) => format!("({text});"),
            _ => text + ";",
        }
    }

    pub fn arguments(&self, args: &[Node]) -> String {
        list(args, |arg| self.code(arg))
    }

    /// Code that an operator or a suffix can be applied to.
    pub fn operand(&self, node: &Node) -> String {
        match &node.op {
            _ if is_number(node) => format!("({} as {})", literal(node), self.ty(&node.ty)),
            Op::Constant(_) | Op::Null | Op::Variable(_) | Op::Super(_) | Op::Function(_) => {
                self.code(node)
            }
            Op::Math(_) | Op::Id | Op::See | Op::Template | Op::Tuple | Op::Array => {
                self.code(node)
            }
            Op::Field(_) | Op::Item(_) | Op::Index | Op::Length | Op::Message => self.code(node),
            Op::New | Op::Map | Op::Member { .. } | Op::Call(_) => self.code(node),
            _ => format!("({})", self.code(node)),
        }
    }

    /// An operand beside `other`, from which a number may take its type.
    fn beside(&self, node: &Node, other: &Node) -> String {
        let takes_type = is_number(node) && !is_number(other) && node.ty == other.ty;
        if takes_type { literal(node) } else { self.operand(node) }
    }

    /// Code where a value of type `ty` is expected.
    fn expected(&self, node: &Node, ty: &Type) -> String {
        if is_number(node) && node.ty == *ty { literal(node) } else { self.code(node) }
    }

    fn exactly(&self, node: &Node, ty: &Type) -> String {
        format!("id<{}>({})", self.ty(ty), self.expected(node, ty))
    }

    pub fn code(&self, node: &Node) -> String {
        let Node { op, args, ty } = node;
        let (arg, operand) =
            (|at: usize| self.code(&args[at]), |at: usize| self.operand(&args[at]));
        match op {
            Op::Constant(_) if is_number(node) && *ty != Type::I32 => {
                format!("{} as {}", literal(node), self.ty(ty))
            }
            Op::Constant(_) | Op::Null => literal(node),
            Op::Hole => "_".into(),
            Op::Variable(name) => name.to_string(),
            Op::Super(_) => "super".into(),
            Op::Function(id) => self.member_name(*id),
            Op::Unbound(class, id) => {
                format!("{}.{}", self.declaration_name(*class), self.member_name(*id))
            }
            Op::Unary(operator) => format!("{operator}{}", operand(0)),
            Op::Binary(operator) => {
                let (left, right) = (&args[0], &args[1]);
                format!("{} {operator} {}", self.beside(left, right), self.beside(right, left))
            }
            // The overload is chosen by the arguments, so none may adapt to the first one tried.
            Op::Math(name) => {
                let typed = |arg: &Node| match arg.op {
                    Op::Variable(_) | Op::Constant(_) => self.operand(arg),
                    _ => format!("{} as {}", self.operand(arg), self.ty(&arg.ty)),
                };
                format!("{name}({})", list(args, typed))
            }
            Op::Equal(ty) => {
                format!("{} == {}", self.exactly(&args[0], ty), self.exactly(&args[1], ty))
            }
            Op::Cast => format!("{} as {}", operand(0), self.ty(ty)),
            Op::Is(tested) => format!("{} is {}", operand(0), self.ty(tested)),
            Op::Id => self.exactly(&args[0], ty),
            Op::See => match ty {
                Type::Number(number) if number.is_float() => {
                    format!("see{number:?}({})", self.expected(&args[0], ty))
                }
                _ => format!("see<{}>({})", self.ty(ty), self.expected(&args[0], ty)),
            },
            Op::Template => format!("`${{{}}}:${{{}}}`", arg(0), arg(1)),
            Op::Record(names) => {
                let entry = |(name, value): (&Option<char>, _)| match name {
                    Some(name) => format!("{name}: {}", self.code(value)),
                    None => format!("...{}", self.operand(value)),
                };
                format!("{{{}}}", list(names.iter().zip(args), entry))
            }
            Op::Tuple => format!("({})", self.arguments(args)),
            Op::Array => format!("[{}]", self.arguments(args)),
            Op::New => format!("new {}({})", self.ty(ty), self.arguments(args)),
            Op::Error => format!("new Error({})", arg(0)),
            Op::Lambda(_) => format!("{} => {}", self.signature(node), arg(0)),
            Op::Field(name) => format!("{}.{name}", operand(0)),
            Op::Item(index) => format!("{}[{index}]", operand(0)),
            Op::Index => format!("{}[{}]", operand(0), arg(1)),
            Op::Length => format!("{}.length", operand(0)),
            Op::Message => format!("{}.message", operand(0)),
            Op::Map => format!("{}.map({})", operand(0), arg(1)),
            Op::Member { id, optional } => {
                format!(
                    "{}{}{}",
                    operand(0),
                    if *optional { "?." } else { "." },
                    self.member_name(*id)
                )
            }
            Op::Call(argument) => {
                let argument = argument.as_ref().map(|ty| format!("<{}>", self.ty(ty)));
                format!(
                    "{}{}({})",
                    operand(0),
                    argument.unwrap_or_default(),
                    self.arguments(&args[1..])
                )
            }
            Op::Pipe => format!("{} |> {}", operand(0), operand(1)),
            Op::Assign(operator) => {
                format!("{} {operator} {}", arg(0), self.expected(&args[1], &args[0].ty))
            }
            _ => self.control(node),
        }
    }

    fn control(&self, Node { op, args, .. }: &Node) -> String {
        let (arg, operand) =
            (|at: usize| self.code(&args[at]), |at: usize| self.operand(&args[at]));
        let clause = |word: &str, at: usize| {
            args.get(at).map_or(String::new(), |block| format!(" {word} {}", self.code(block)))
        };
        match op {
            Op::Block => braces(args.iter().map(|statement| self.statement(statement))),
            Op::Let { pattern, annotation, mutable } => {
                let (word, pattern) = (if *mutable { "var" } else { "let" }, self.pattern(pattern));
                match annotation {
                    Some(ty) => format!(
                        "{word} {pattern}: {} = {}",
                        self.ty(ty),
                        self.expected(&args[0], ty)
                    ),
                    None => format!("{word} {pattern} = {}", arg(0)),
                }
            }
            Op::If if is_block(&args[1]) => {
                format!("if ({}) {}{}", arg(0), arg(1), clause("else", 2))
            }
            Op::If => format!("{} ? {} : {}", operand(0), operand(1), operand(2)),
            Op::IfLet(pattern) => {
                format!(
                    "if (let {} = {}) {}{}",
                    self.pattern(pattern),
                    arg(0),
                    arg(1),
                    clause("else", 2)
                )
            }
            Op::Match => format!("match ({}) {}", arg(0), braces((1..args.len()).map(arg))),
            Op::Arm(pattern) => {
                let guard = args.get(1).map_or(String::new(), |_| format!(" if {}", operand(1)));
                let body = if is_block(&args[0]) { arg(0) } else { operand(0) };
                format!("case {}{guard}: {body}", self.pattern(pattern))
            }
            Op::Try(Some(name)) => {
                format!("try {} catch ({name}) {}{}", arg(0), arg(1), clause("finally", 2))
            }
            Op::Try(None) => format!("try {} finally {}", arg(0), arg(1)),
            Op::Throw => format!("throw {}", arg(0)),
            Op::Return if args.is_empty() => "return".into(),
            Op::Return => format!("return {}", arg(0)),
            Op::Break => "break".into(),
            Op::Continue => "continue".into(),
            Op::While => format!("while ({}) {}", arg(0), arg(1)),
            Op::For(name) => format!("for (var {name} = 0; {}; {name} += 1) {}", arg(0), arg(1)),
            Op::ForIn(pattern) => {
                format!("for (let {} in {}) {}", self.pattern(pattern), arg(0), arg(1))
            }
            _ => unreachable!("`code` prints the rest"),
        }
    }

    fn pattern(&self, pattern: &Pattern) -> String {
        let field = |name: String, pattern: &Pattern| match pattern {
            Pattern::Bind(bound) => format!("{name} as {bound}"),
            _ => format!("{name}: {}", self.pattern(pattern)),
        };
        match pattern {
            Pattern::Wildcard => "_".into(),
            Pattern::Bind(name) => name.to_string(),
            Pattern::Literal(node) => literal(node),
            Pattern::Class(class, fields) => {
                let fields = list(fields, |(id, part)| field(self.member_name(*id), part));
                format!("{} {{{fields}}}", self.declaration_name(*class))
            }
            Pattern::Record(fields) => {
                format!("{{{}}}", list(fields, |(name, part)| field(name.to_string(), part)))
            }
            Pattern::Tuple(items) => format!("({})", list(items, |item| self.pattern(item))),
            Pattern::As(whole, name) => format!("{} as {name}", self.pattern(whole)),
            Pattern::Or(first, second) => {
                format!("{} | {}", self.pattern(first), self.pattern(second))
            }
        }
    }
}
