//! What each name in the program's own modules means, kept as data for editors.

use zenac_diagnostics::Span;
use zenac_syntax::Name;

use crate::ids::{
    AliasId, ClassId, EnumId, FuncId, GlobalId, MemberId, ModuleId, ParamId, SymbolId, Type,
};

#[derive(Debug, Default)]
pub struct Index {
    /// Declarations and uses alike. Where a span occurs twice, the later entry is right.
    pub occurrences: Vec<Occurrence>,
    /// Every local variable and parameter.
    pub variables: Vec<Variable>,
    /// The type of each expression before a `.`, `?.` or `.:`, by its span.
    pub receivers: Vec<(Span, Type)>,
}

#[derive(Clone, Debug)]
pub struct Occurrence {
    pub span: Span,
    pub target: Target,
    /// The type of the value at this place, after narrowing and instantiation.
    pub ty: Option<Type>,
    /// How a bare name or a `this` reached a member.
    pub route: Option<Route>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// A local variable or parameter, by the span of its declaration.
    Local(Span),
    /// The current instance of this class.
    Instance(ClassId),
    /// The `this` type of this class.
    ThisType(ClassId),
    Global(GlobalId),
    Function(FuncId),
    Class(ClassId),
    Member(MemberId),
    Enum(EnumId),
    EnumMember(EnumId, usize),
    Alias(AliasId),
    TypeParam(ParamId),
    Symbol(SymbolId),
    Module(ModuleId),
    RecordField(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Route {
    /// `C.this.name`
    Instance(ClassId),
    /// `this.name`, where `this` is declared with this type.
    DeclaredThis(Type),
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: Name,
    pub span: Span,
    /// From its declaration to the end of its scope.
    pub visible: Span,
    pub ty: Type,
    pub is_mutable: bool,
    pub is_annotated: bool,
}
