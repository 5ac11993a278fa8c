//! The monomorphic IR: a typed expression tree with structured control flow, close to WasmGC.
//!
//! The monomorphiser builds a [`Module`], the optimiser rewrites it and the code generator encodes
//! it. There are no generics, no function references and no indirect calls. Start with [`Op`],
//! which defines every operation.

mod builders;
mod expr;
mod ids;
mod list;
mod module;
mod numeric;
mod print;
mod scan;
mod sites;
mod tuples;
mod types;
mod value_type;
mod verify;

pub use expr::{Constant, Expr, Op, TrapCause};
pub use ids::{FuncId, GlobalId, Id, Label, LocalId, Table, TupleId, TypeId};
pub use list::List;
pub use module::{Body, Export, Exported, Function, FunctionKind, Global, Import, Module};
pub use numeric::{Memory, Numeric};
pub use print::print;
pub use scan::{preload, scan, scan_mut};
pub use sites::{Frame, Site, Sites};
pub use types::{Field, Shape, TypeDef, Types};
pub use value_type::{Heap, Type};
pub use verify::verify;
