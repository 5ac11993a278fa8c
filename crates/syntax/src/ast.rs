//! The syntax tree: what was written, with no names resolved and no types inferred.
//!
//! `this`, `_` and `$` are ordinary names here. A private name keeps its `#`. An `Error` variant
//! stands for text that did not parse and has already been reported.

use zenac_diagnostics::{FileId, Span};

pub use crate::lazy::Stmts;
pub use crate::name::{Ident, Name};
pub use crate::operator::{BinaryOp, Operator, UnaryOp};

#[derive(Clone, Debug, Default)]
pub struct Module {
    pub file: FileId,
    pub imports: Vec<Import>,
    pub items: Vec<Item>,
    /// In source order.
    pub comments: Vec<Comment>,
}

#[derive(Clone, Debug)]
pub struct Comment {
    /// With its `//` or `/* */`.
    pub text: String,
    pub span: Span,
    /// Where the first token after the comment starts.
    pub next_token: u32,
}

/// `import ... from 'source';`, in either order.
#[derive(Clone, Debug)]
pub struct Import {
    pub names: Imported,
    pub source: StringLit,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Imported {
    Names(Vec<ImportName>),
    /// `* as name`
    Namespace(Ident),
}

/// `name` or `name as alias`, in an import or an export.
#[derive(Clone, Debug)]
pub struct ImportName {
    pub name: Ident,
    pub alias: Option<Ident>,
}

#[derive(Clone, Debug)]
pub struct StringLit {
    /// With escapes applied.
    pub value: String,
    pub span: Span,
}

/// Something at the top level of a module. The span includes decorators and `export`.
#[derive(Clone, Debug)]
pub struct Item {
    pub kind: ItemKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ItemKind {
    /// A declaration or a statement. Only declarations are ever exported.
    Stmt { exported: bool, stmt: Stmt },
    /// `export {a, b as c};` or `export {a} from 'source';`
    ExportNames { names: Vec<ImportName>, source: Option<StringLit> },
    /// `export * from 'source';`
    ExportAll { source: StringLit },
}

// Statements

#[derive(Clone, Debug)]
pub struct Block {
    pub stmts: Stmts,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Variable(Box<Variable>),
    /// A class, interface, mixin or extension class.
    Class(Box<Class>),
    Enum(Box<Enum>),
    Alias(Box<Alias>),
    Declare(Box<Declare>),
    /// `symbol name;`
    Symbol(Ident),
    /// An expression, including an `if`, `match` or `try` that starts a statement.
    Expr {
        expr: Expr,
        semicolon: bool,
    },
    Block(Block),
    Return(Option<Expr>),
    Break,
    Continue,
    While(Box<While>),
    For(Box<For>),
    ForIn(Box<ForIn>),
    /// A lone `;`.
    Empty,
    Error,
}

/// `let pattern: ty = init`, or `var` when mutable.
#[derive(Clone, Debug)]
pub struct Variable {
    pub mutable: bool,
    pub pattern: Pattern,
    pub ty: Option<TypeExpr>,
    pub init: Expr,
}

#[derive(Clone, Debug)]
pub struct While {
    pub cond: Cond,
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub struct For {
    /// A `Variable` or an `Expr` statement, whose span excludes the `;`.
    pub init: Option<Stmt>,
    pub cond: Option<Expr>,
    pub step: Option<Expr>,
    pub body: Stmt,
}

#[derive(Clone, Debug)]
pub struct ForIn {
    pub pattern: Pattern,
    pub iterable: Expr,
    pub body: Stmt,
}

/// What `if` and `while` test: `value`, or `let pattern = value`.
#[derive(Clone, Debug)]
pub struct Cond {
    pub pattern: Option<Pattern>,
    pub value: Expr,
}

// Declarations

#[derive(Clone, Debug)]
pub struct Alias {
    pub distinct: bool,
    pub name: Ident,
    pub type_params: Vec<TypeParam>,
    pub ty: TypeExpr,
}

#[derive(Clone, Debug)]
pub struct Enum {
    pub name: Ident,
    pub members: Vec<EnumMember>,
}

#[derive(Clone, Debug)]
pub struct EnumMember {
    pub name: Ident,
    pub value: Option<Expr>,
}

/// `declare function name(...): T;`
#[derive(Clone, Debug)]
pub struct Declare {
    pub decorators: Vec<Decorator>,
    pub name: Ident,
    pub function: Function,
}

/// `@name('a', 'b')`
#[derive(Clone, Debug)]
pub struct Decorator {
    pub name: Ident,
    pub args: Vec<StringLit>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClassKind {
    Class,
    Interface,
    Mixin,
    Extension,
}

#[derive(Clone, Debug)]
pub struct Class {
    pub kind: ClassKind,
    pub modifiers: Modifiers,
    pub name: Ident,
    pub type_params: Vec<TypeParam>,
    /// The parameters of a case class.
    pub params: Option<Vec<CaseParam>>,
    pub on: Option<TypeExpr>,
    /// At most one, except in an interface.
    pub extends: Vec<TypeExpr>,
    pub with: Vec<TypeExpr>,
    pub implements: Vec<TypeExpr>,
    pub members: Vec<Member>,
    /// The braces round the members, if there are any.
    pub body_span: Option<Span>,
    pub span: Span,
}

/// The words before a class or a member.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Modifiers {
    pub is_abstract: bool,
    pub is_declare: bool,
    pub is_final: bool,
    pub is_sealed: bool,
    pub is_static: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Let,
    Var,
}

#[derive(Clone, Debug)]
pub struct CaseParam {
    pub mutability: Option<Mutability>,
    pub name: Ident,
    pub optional: bool,
    pub ty: TypeExpr,
    pub span: Span,
}

/// The span includes decorators and modifiers.
#[derive(Clone, Debug)]
pub struct Member {
    pub decorators: Vec<Decorator>,
    pub modifiers: Modifiers,
    pub kind: MemberKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum MemberKind {
    Field(Box<Field>),
    Accessor(Box<Accessor>),
    /// Also `static new(...)`, which is a method named `new`.
    Method(Box<Method>),
    Constructor(Box<Constructor>),
    /// `static symbol name;`
    Symbol(Ident),
    /// `case A, B(n: i32)`
    Variants(Vec<Variant>),
    Error,
}

#[derive(Clone, Debug)]
pub enum MemberName {
    /// `name`, `#name` or `this`.
    Ident(Ident),
    /// `:Owner.key`. The path's span excludes the colon.
    Symbol(Path),
    /// `operator +`. Only methods have such names.
    Operator(Operator, Span),
}

#[derive(Clone, Debug)]
pub struct Field {
    pub mutability: Option<Mutability>,
    /// The name in `var(#n)`.
    pub setter: Option<MemberName>,
    pub name: MemberName,
    pub optional: bool,
    pub ty: Option<TypeExpr>,
    pub init: Option<Expr>,
}

/// `name: ty { get {...} set(v) {...} }`
#[derive(Clone, Debug)]
pub struct Accessor {
    pub name: MemberName,
    pub ty: TypeExpr,
    pub getter: Option<AccessorPart>,
    pub setter: Option<AccessorPart>,
}

#[derive(Clone, Debug)]
pub struct AccessorPart {
    pub param: Option<Ident>,
    pub body: Option<Block>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub name: MemberName,
    pub function: Function,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    /// The word `new`.
    pub keyword: Span,
    pub function: Function,
    /// The `name = value` entries of the initializer list.
    pub initializers: Vec<Initializer>,
    /// The `super(...)` that ends the initializer list.
    pub super_call: Option<SuperCall>,
}

#[derive(Clone, Debug)]
pub struct Initializer {
    pub name: Ident,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct SuperCall {
    pub args: Vec<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: Ident,
    pub params: Option<Vec<CaseParam>>,
    pub span: Span,
}

// Functions

/// The shared part of arrow functions, methods, constructors and declared functions.
#[derive(Clone, Debug)]
pub struct Function {
    pub type_params: Vec<TypeParam>,
    pub params: Vec<Param>,
    /// The parentheses round the parameters.
    pub params_span: Span,
    pub result: Option<TypeExpr>,
    /// Whether the result was written `this is T`; `result` is then the `T`.
    pub this_is: bool,
    /// A body in braces is an [`ExprKind::Block`].
    pub body: Option<Expr>,
    /// From the type parameters or the parameters to the end.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeParam {
    pub name: Ident,
    pub bound: Option<TypeExpr>,
    pub default: Option<TypeExpr>,
}

#[derive(Clone, Debug)]
pub struct Param {
    pub binder: Binder,
    pub optional: bool,
    pub ty: Option<TypeExpr>,
    pub default: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Binder {
    Name(Ident),
    /// `this.name` or `this.#name`
    Field(Ident),
    /// `{w: i32, h as height = 1}`
    Record(Vec<ParamField>, Span),
    /// A pattern in parentheses.
    Tuple(Pattern),
}

#[derive(Clone, Debug)]
pub struct ParamField {
    pub name: Ident,
    pub alias: Option<Ident>,
    pub ty: Option<TypeExpr>,
    pub default: Option<Expr>,
    pub span: Span,
}

// Types

/// `a.b.c`, never empty.
#[derive(Clone, Debug)]
pub struct Path {
    pub segments: Vec<Ident>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// Also `this` and `_`, as paths of one segment.
    Named {
        path: Path,
        args: Vec<TypeExpr>,
    },
    /// Also `null`.
    Literal(Literal),
    Union(Vec<TypeExpr>),
    Function {
        params: Vec<TypeField>,
        result: Box<TypeExpr>,
    },
    Tuple {
        inline: bool,
        elements: Vec<TypeExpr>,
    },
    Record(Vec<TypeField>),
    Paren(Box<TypeExpr>),
    Error,
}

/// A field of a record type, or a parameter of a function type (which is never optional).
#[derive(Clone, Debug)]
pub struct TypeField {
    pub name: Ident,
    pub optional: bool,
    pub ty: TypeExpr,
}

// Literals and patterns

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    Number(Number),
    /// With escapes applied.
    String(String),
    Bool(bool),
    Null,
}

/// A number as written. Its value depends on the type it is given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Number {
    /// With its `0x` or `0b`, and without a sign.
    pub digits: Name,
    pub is_float: bool,
    /// Only in patterns and types. In an expression the minus is a [`UnaryOp::Negate`].
    pub negative: bool,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    /// `_`, or an empty slot of a tuple (with an empty span).
    Wildcard,
    /// One name: a new variable, or a class or variant that is in scope.
    Name(Ident),
    /// Two or more names: `Color.Red`.
    Path(Path),
    Literal(Literal),
    Tuple(Vec<Pattern>),
    /// `{x, y}`, or with a class `Point {x, y}`.
    Record {
        class: Option<Path>,
        fields: Vec<FieldPattern>,
    },
    /// `pattern as name`
    As(Box<Pattern>, Ident),
    Or(Vec<Pattern>),
    And(Vec<Pattern>),
    Paren(Box<Pattern>),
    Error,
}

/// `name`, `name as alias` or `name: pattern`, then perhaps `= default`.
#[derive(Clone, Debug)]
pub struct FieldPattern {
    pub name: Ident,
    pub alias: Option<Ident>,
    pub pattern: Option<Pattern>,
    pub default: Option<Expr>,
    pub span: Span,
}

// Expressions

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    /// Also `this`, `_` and `$`.
    Name(Name),
    Super,
    /// A template, tagged or not.
    Template(Box<Template>),
    Paren(Box<Expr>),
    Tuple(Vec<Expr>),
    Array(Vec<Expr>),
    Record(Vec<Property>),
    Map(Vec<MapEntry>),
    /// `object.name`, `object.#name` or `object?.name`. After a syntax error such as `a.;` the
    /// name is empty, so that an editor can still complete it.
    Member {
        object: Box<Expr>,
        name: Ident,
        optional: bool,
    },
    /// `object.:name`. In `xs.:Iterable.iterator` this is the object of a `Member`.
    SymbolMember {
        object: Box<Expr>,
        name: Ident,
    },
    Index {
        object: Box<Expr>,
        index: Box<Expr>,
        optional: bool,
    },
    Call(Box<Call>),
    New(Box<New>),
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    Binary {
        op: BinaryOp,
        op_span: Span,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `target = value`, or with an operator `target += value`.
    Assign {
        op: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Range {
        start: Option<Box<Expr>>,
        end: Option<Box<Expr>>,
    },
    /// `value as ty`
    Cast {
        value: Box<Expr>,
        ty: Box<TypeExpr>,
    },
    /// `value is ty`
    Is {
        value: Box<Expr>,
        ty: Box<TypeExpr>,
    },
    Arrow(Box<Function>),
    If(Box<If>),
    Match(Box<Match>),
    Try(Box<Try>),
    Throw(Box<Expr>),
    /// Only as the body of a function, a branch of an `if` or the body of a match arm.
    Block(Block),
    Error,
}

/// There is always one more piece than there are values.
#[derive(Clone, Debug)]
pub struct Template {
    pub tag: Option<Expr>,
    pub pieces: Vec<TemplatePiece>,
    pub values: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub struct TemplatePiece {
    pub raw: String,
    pub cooked: String,
    /// With the delimiters on both sides.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Property {
    /// `name: value`. For the shorthand `{name}` the value is that name, with the same span.
    Field { name: Ident, value: Expr },
    /// `...value`
    Spread(Expr),
}

#[derive(Clone, Debug)]
pub struct MapEntry {
    pub key: Expr,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub struct Call {
    pub callee: Expr,
    pub type_args: Vec<TypeExpr>,
    pub args: Vec<Expr>,
    /// The parentheses round the arguments.
    pub args_span: Span,
    /// `callee?(...)`
    pub optional: bool,
}

#[derive(Clone, Debug)]
pub struct New {
    pub class: Path,
    pub type_args: Vec<TypeExpr>,
    pub args: Vec<Expr>,
    /// The parentheses round the arguments.
    pub args_span: Span,
}

/// An `if` statement, an `if` expression or `cond ? then : otherwise`.
///
/// A branch in braces is an [`ExprKind::Block`]. Any other branch of a statement is wrapped in a
/// block that holds just that statement and has the same span (see [`Block::has_braces`]).
#[derive(Clone, Debug)]
pub struct If {
    pub spelling: IfSpelling,
    pub cond: Cond,
    pub then: Expr,
    pub otherwise: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IfSpelling {
    Statement,
    Expression,
    /// `?:`
    Conditional,
}

#[derive(Clone, Debug)]
pub struct Match {
    pub value: Expr,
    pub arms: Vec<Arm>,
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: Pattern,
    pub guard: Option<Expr>,
    pub body: Expr,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Try {
    pub body: Block,
    pub catch: Option<Catch>,
    pub finally: Option<Block>,
}

#[derive(Clone, Debug)]
pub struct Catch {
    pub name: Option<Ident>,
    pub body: Block,
}
