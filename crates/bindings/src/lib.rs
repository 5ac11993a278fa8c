//! Writes the ES module and the TypeScript declarations that `--bindings` puts beside a module.
//!
//! The monomorphiser describes the program's boundary as an [`Interface`] and exports the helpers that
//! build and take apart each [`Shape`]. The ES module is the hand-written `runtime/js/loader.js`
//! followed by that description as data, so no name from the program is ever written as code.

mod declarations;
mod names;
mod script;

pub use declarations::declarations;
pub use script::script;

/// An index into [`Interface::shapes`]. The helpers of shape 3 are exported as `$3.new` and so on.
pub type ShapeId = usize;

/// The shape of `ByteArray` comes first, since an exception's description is read with it.
pub const BYTES: ShapeId = 0;

#[derive(Clone, Debug, Default)]
pub struct Interface {
    pub shapes: Vec<Shape>,
    pub exports: Vec<Export>,
    pub imports: Vec<Import>,
    pub has_memory: bool,
}

/// How the values of one Zena type look in JavaScript.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Takes no place in a wasm signature.
    Void,
    /// `null`, or a slot of an inline tuple that is always empty.
    Null,
    I32,
    U32,
    I64,
    U64,
    Float,
    Boolean,
    String,
    /// Helpers: `new(length)`, `put(array, index, item)` in ascending order, `length` and `get`.
    Bytes,
    /// Helpers as for `Bytes`.
    Array(ShapeId),
    /// Helpers: `new(fields..)`, and one for each field, named by its position.
    Record(Vec<Field>),
    /// Helpers as for `Record`.
    Tuple(Vec<ShapeId>),
    /// A primitive held by reference. Helpers as for a tuple of one.
    Boxed(ShapeId),
    Nullable(ShapeId),
    /// Several results.
    Inline(Vec<ShapeId>),
    /// An enum or a union of literals.
    OneOf(ShapeId, Vec<Literal>),
    /// An object that JavaScript only keeps and hands back, with the names of all the types it has.
    Handle {
        name: String,
        supertypes: Vec<String>,
    },
    /// A union of handles.
    AnyOf(Vec<ShapeId>),
    /// A value that cannot be converted, and is passed as it is.
    Opaque,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    Integer(i32),
    Text(String),
}

/// A field of a record, or a parameter.
#[derive(Clone, Debug, PartialEq)]
pub struct Field {
    pub name: String,
    pub shape: ShapeId,
    pub is_optional: bool,
}

#[derive(Clone, Debug)]
pub struct Signature {
    pub params: Vec<Field>,
    pub result: ShapeId,
}

#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub kind: ExportKind,
}

#[derive(Clone, Debug)]
pub enum ExportKind {
    /// For a call with only 2 arguments, `f` is also exported as `$f.2`, which supplies the defaults.
    Function(Signature),
    Constant(ShapeId),
    Variable(ShapeId),
}

#[derive(Clone, Debug)]
pub struct Import {
    pub module: String,
    pub name: String,
    /// The name in the wasm module. Overloads share a `name`, but each needs its own conversions.
    pub unique_name: String,
    pub signature: Signature,
}

impl Import {
    /// Whether the loader has a function of its own for it.
    fn has_default(&self) -> bool {
        self.module == "wasi_snapshot_preview1"
            && matches!(&*self.name, "clock_time_get" | "random_get")
    }
}

impl Interface {
    /// Whether importing the ES module can instantiate it, with nothing from its user.
    fn is_self_contained(&self) -> bool {
        self.imports.iter().all(Import::has_default)
    }
}

impl Shape {
    /// The shapes directly inside this one.
    pub fn parts(&self) -> Vec<ShapeId> {
        match self {
            Shape::Array(part)
            | Shape::Boxed(part)
            | Shape::Nullable(part)
            | Shape::OneOf(part, _) => vec![*part],
            Shape::Record(fields) => fields.iter().map(|field| field.shape).collect(),
            Shape::Tuple(parts) | Shape::Inline(parts) | Shape::AnyOf(parts) => parts.clone(),
            _ => Vec::new(),
        }
    }
}

impl Literal {
    fn to_json(&self) -> serde_json::Value {
        match self {
            Literal::Integer(value) => (*value).into(),
            Literal::Text(text) => text.as_str().into(),
        }
    }
}
