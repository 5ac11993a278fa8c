//! A whole program: its types, functions, globals and exports.

use std::sync::Arc;

use crate::{Expr, FuncId, GlobalId, Label, LocalId, Site, Sites, Table, Type, Types};

/// A whole program. It may hold types, functions and globals that nothing uses.
#[derive(Clone, Debug)]
pub struct Module {
    pub types: Types,
    pub functions: Table<FuncId, Function>,
    pub globals: Table<GlobalId, Global>,
    pub exports: Vec<Export>,
    /// Runs at instantiation, after the globals' initialisers. It has no parameters and no result.
    pub start: Option<FuncId>,
    /// The reference type of what `Throw` throws and `Try` catches. The code generator makes the
    /// tag, and exports it as `zena_exception`, if either operation occurs.
    pub exception: Type,
    /// Whether there is a memory even if no `Op::Memory` occurs. The code generator exports any
    /// memory as `memory`.
    pub needs_memory: bool,
    pub sites: Sites,
}

impl Default for Module {
    fn default() -> Self {
        Module {
            types: Types::default(),
            functions: Table::default(),
            globals: Table::default(),
            exports: Vec::new(),
            start: None,
            exception: Type::EQ,
            needs_memory: false,
            sites: Sites::default(),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    /// As a backtrace shows it, such as `Class.method`. It need not be unique.
    pub name: Arc<str>,
    pub kind: FunctionKind,
    /// Where it is declared.
    pub site: Site,
    pub params: Vec<Type>,
    /// `VOID`, `NEVER`, a value type or a tuple.
    pub result: Type,
    /// If this is set, the body is ignored.
    pub import: Option<Import>,
    pub body: Body,
    /// Set by the optimiser: the result depends only on the arguments, and a call always returns
    /// and has no effect.
    pub is_pure: bool,
}

impl Function {
    /// A function whose body is yet to be filled in, so that calls of it can be built first.
    pub fn new(
        name: impl Into<Arc<str>>,
        kind: FunctionKind,
        params: Vec<Type>,
        result: Type,
    ) -> Function {
        let body = Body::new(&params);
        Function {
            name: name.into(),
            kind,
            site: Site::NONE,
            params,
            result,
            import: None,
            is_pure: false,
            body,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum FunctionKind {
    /// Written in Zena: a function, method, constructor, closure or the top level of a module.
    User,
    /// Switches on the class of its first parameter, and calls that class's method.
    Dispatcher,
    /// Casts arguments whose type mentions `this`, and calls the method.
    Trampoline,
    /// Converts between two signatures.
    Adapter,
    /// Anything else that the compiler makes up.
    Generated,
}

/// The code generator imports each reference result as an `externref`, then converts it and casts
/// it to the declared type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Import {
    pub module: String,
    pub name: String,
}

/// The code of a function.
#[derive(Clone, Debug)]
pub struct Body {
    /// The parameters, then the other locals. Parameters may be assigned. The optimiser leaves
    /// locals whose type is not nullable even where wasm's validator cannot see that they are set:
    /// the code generator must allow for that.
    pub locals: Table<LocalId, Type>,
    /// Every label in `expr` is below this.
    pub label_count: u32,
    /// Its value is the function's result.
    pub expr: Expr,
}

impl Body {
    pub fn new(params: &[Type]) -> Body {
        Body { locals: params.to_vec().into(), label_count: 0, expr: Expr::unreachable() }
    }

    pub fn new_local(&mut self, ty: Type) -> LocalId {
        self.locals.push(ty)
    }

    pub fn new_label(&mut self) -> Label {
        self.label_count += 1;
        Label(self.label_count - 1)
    }

    pub fn get(&self, local: LocalId) -> Expr {
        Expr::get(local, self.locals[local])
    }
}

impl Default for Body {
    fn default() -> Self {
        Body::new(&[])
    }
}

#[derive(Clone, Debug)]
pub struct Global {
    pub name: Arc<str>,
    pub ty: Type,
    /// Whether `GlobalSet`, or the host, may write it.
    pub mutable: bool,
    /// A constant expression: `Const`, `New`, `NewDefault`, `ArrayOf`, `ArrayNew`,
    /// `ArrayNewDefault`, `Bytes`, or `GlobalGet` of an immutable global with a lower id. A
    /// variable that the start function sets begins as zero.
    ///
    /// A string literal is an immutable global made by `New` from `Bytes`. Wasm has no constant
    /// `array.new_data`, so the code generator fills long `Bytes` and `ArrayOf` ahead of the start
    /// function.
    pub init: Expr,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub item: Exported,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exported {
    Function(FuncId),
    Global(GlobalId),
}
