//! The declarations of a program, as later stages and the language server see them.

use zenac_diagnostics::Span;
use zenac_syntax::Name;
pub use zenac_syntax::ast::ClassKind;

use crate::ids::{ClassId, FuncId, GlobalId, MemberId, ModuleId, ParamId, SymbolId, Type};
use crate::types::Literal;

#[derive(Debug)]
pub struct Class {
    pub name: Name,
    /// Of the name, as for every declaration here.
    pub span: Span,
    pub module: ModuleId,
    pub kind: ClassKind,
    pub is_final: bool,
    /// Sealed classes are abstract too.
    pub is_abstract: bool,
    pub is_sealed: bool,
    pub is_case: bool,
    pub type_params: Vec<ParamId>,
    /// The class applied to its own type parameters. The other types here are written in those.
    pub own_type: Type,
    /// An input `this`: `own_type`, or in an interface or mixin the unknown class that has it.
    pub self_type: Type,
    /// An output `this`: a type parameter bounded by `self_type`, or in a final class that type.
    pub this_type: Type,
    pub superclass: Option<Type>,
    /// Every mixin application in order, composed ones included.
    pub mixins: Vec<Type>,
    /// What a class implements or an interface extends, as written.
    pub interfaces: Vec<Type>,
    /// The type that an extension class views, or the class that a mixin needs.
    pub on: Option<Type>,
    /// Its own members in source order, static and private ones included.
    pub members: Vec<MemberId>,
    pub variants: Vec<ClassId>,
}

#[derive(Debug)]
pub struct TypeParam {
    pub name: Name,
    pub span: Span,
    pub bound: Option<Type>,
}

#[derive(Debug)]
pub struct Member {
    pub key: MemberKey,
    pub span: Span,
    pub class: ClassId,
    pub kind: MemberKind,
    pub is_static: bool,
    pub is_final: bool,
    /// Declared `abstract`, or a demand of an interface.
    pub is_abstract: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MemberKey {
    /// Operators are named `[]`, `[]=`, `+` and `==`.
    Name(Name),
    Private(Name),
    Symbol(SymbolId),
}

#[derive(Clone, Copy, Debug)]
pub enum MemberKind {
    Method(FuncId),
    Field(Field),
    Accessor { getter: Option<FuncId>, setter: Option<FuncId> },
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub mutability: Mutability,
    /// A function of the instance alone that gives the initial value.
    pub initializer: Option<FuncId>,
    /// Where a static field lives.
    pub global: Option<GlobalId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mutability {
    Let,
    /// Assignable by its own class, through `this`.
    Bare,
    Var,
    /// Assignable under another name.
    VarThrough(MemberKey),
}

#[derive(Debug)]
pub struct Function {
    /// For people: `name`, `Class.method`, `Class.new`.
    pub name: String,
    pub span: Span,
    pub module: ModuleId,
    pub class: Option<ClassId>,
    /// True for instance members and for constructors, except those of extension classes.
    pub has_receiver: bool,
    pub linkage: Linkage,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Linkage {
    Defined,
    Abstract,
    Import {
        module: String,
        name: String,
    },
    /// The receiver, if there is one, is the first operand of an intrinsic that has room for it.
    Intrinsic(Name),
}

/// The parameters and result of a function, without its receiver.
#[derive(Clone, Debug)]
pub struct Signature {
    /// A static member or an extension's constructor has those of its class that it needs first.
    pub type_params: Vec<ParamId>,
    pub params: Vec<Parameter>,
    pub required: usize,
    pub result: Type,
    /// The `T` of `this is T`.
    pub guard: Option<Type>,
}

#[derive(Clone, Copy, Debug)]
pub struct Parameter {
    pub name: Name,
    pub ty: Type,
}

impl Signature {
    pub fn param_types(&self) -> Vec<Type> {
        self.params.iter().map(|param| param.ty).collect()
    }
}

#[derive(Debug)]
pub struct Global {
    pub name: Name,
    pub span: Span,
    pub module: ModuleId,
    pub is_mutable: bool,
    /// The one of [`crate::Program::initializers`] that sets it, if any does.
    pub initializer: Option<FuncId>,
}

#[derive(Debug)]
pub struct Enum {
    pub name: Name,
    pub span: Span,
    pub is_string: bool,
    pub members: Vec<EnumMember>,
}

#[derive(Clone, Copy, Debug)]
pub struct EnumMember {
    pub name: Name,
    pub span: Span,
    pub value: Literal,
}

#[derive(Debug)]
pub struct Symbol {
    pub name: Name,
    pub span: Span,
}

/// Something that the entry module shows to its host (host.md 2).
#[derive(Clone, Debug)]
pub struct Export {
    pub name: Name,
    pub span: Span,
    pub kind: ExportKind,
}

#[derive(Clone, Copy, Debug)]
pub enum ExportKind {
    Function(FuncId),
    Global(GlobalId),
    /// A class, with the constructor to call.
    Class(Type, FuncId),
}

/// The library declarations that the language itself uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Known {
    String,
    Error,
    Box,
    FixedArray,
    Bytes,
    HashMap,
    Iterable,
    Iterator,
    Comparable,
    TemplateStringsArray,
    BoundedRange,
    FromRange,
    ToRange,
    FullRange,
}

/// A member in its place in a class hierarchy.
///
/// A class with `n` mixin applications is a chain of `n + 1` links: links `0..n` hold copies of
/// the mixins' members, and link `n` the class's own and the interface defaults that it receives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Implementation {
    pub member: MemberId,
    /// The class, mixin or interface that declares the member, with its type arguments.
    pub owner: Type,
    /// The class or extension that holds it, which is the type of its receiver.
    pub host: Type,
    pub link: u32,
}

/// The storage of one field.
#[derive(Clone, Copy, Debug)]
pub struct Slot {
    pub field: Implementation,
    pub ty: Type,
    /// Whether it shares the storage of a field that it overrides.
    pub overrides: bool,
}
