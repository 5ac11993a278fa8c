//! The data segment, and the globals that are filled from it at the start.
//!
//! A constant expression cannot read a data segment, and spells each byte of a string in two or three
//! bytes. So all but a few short literals are made by code that runs ahead of the module's top level.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use zenac_ir::{Constant, Expr, FuncId, Function, FunctionKind, LocalId, Op, Type, TypeId, Types};

use crate::limits;
use crate::program::Program;

/// Roughly what a data segment and a start function cost, in the bytes of text that would repay it.
const WORTH_DEFERRING: usize = 14;

/// Engines compile several functions of this many statements faster than one huge function.
const STATEMENTS_PER_FUNCTION: usize = 500;

/// The module's one passive data segment.
#[derive(Default)]
pub struct Data {
    pub bytes: Vec<u8>,
    offsets: FxHashMap<Box<[u8]>, i32>,
}

impl Data {
    pub fn offset_of(&mut self, bytes: &[u8]) -> i32 {
        *self.offsets.entry(bytes.into()).or_insert_with(|| {
            self.bytes.extend(bytes);
            (self.bytes.len() - bytes.len()) as i32
        })
    }
}

/// The contents of an array literal of numbers, if it is better kept in the data segment.
pub fn array_data(types: &Types, array: TypeId, elements: &[Expr]) -> Option<Vec<u8>> {
    let element = &types[array].fields()[0];
    // A short literal of small integers is shorter as instructions.
    let shortest =
        if element.packed || matches!(element.ty, Type::F32 | Type::F64) { 24 } else { 64 };
    if elements.len() < shortest {
        return None;
    }
    let mut bytes = Vec::new();
    for value in elements {
        match value.as_constant()? {
            Constant::I32(value) if element.packed => bytes.push(value as u8),
            Constant::I32(value) => bytes.extend(value.to_le_bytes()),
            Constant::I64(value) => bytes.extend(value.to_le_bytes()),
            Constant::F32(bits) => bytes.extend(bits.to_le_bytes()),
            Constant::F64(bits) => bytes.extend(bits.to_le_bytes()),
            Constant::Null => return None,
        }
    }
    Some(bytes)
}

/// Decides which globals the start function sets, and adds the code that does so.
pub fn defer_globals(program: &mut Program, data: &mut Data) {
    let module = program.module;
    let mut text_size = 0;
    for &id in &program.globals {
        module.globals[id].init.walk(&mut |expr| match &expr.op {
            Op::Bytes(bytes) if !bytes.is_empty() => text_size += bytes.len() + 1,
            _ => {}
        });
    }
    let mut statements = Vec::new();
    for &id in &program.globals {
        let init = &module.globals[id].init;
        let is_deferred = init.any(&mut |expr| match &expr.op {
            Op::Bytes(bytes) => !bytes.is_empty() && text_size > WORTH_DEFERRING,
            Op::ArrayOf(array) => {
                expr.args.len() > limits::ARRAY_OPERANDS
                    || array_data(&module.types, *array, &expr.args).is_some()
            }
            Op::GlobalGet(other) => program.deferred_globals.contains(other),
            _ => false,
        });
        if is_deferred {
            program.deferred_globals.insert(id);
            statements.push(Expr::global_set(id, init.clone()));
        }
    }
    if !statements.is_empty() {
        share_literal_code(program, data, &mut statements);
        statements.extend(module.start.map(|start| module.call(start, Vec::new())));
        program.start = Some(add_initializer(program, statements));
    }
}

fn add_initializer(program: &mut Program, statements: Vec<Expr>) -> FuncId {
    if statements.len() > STATEMENTS_PER_FUNCTION {
        let call = |part: &[Expr]| {
            Expr::new(Op::Call(add_initializer(program, part.to_vec())), Vec::new(), Type::Void)
        };
        let calls = statements.chunks(STATEMENTS_PER_FUNCTION).map(call).collect();
        return add_initializer(program, calls);
    }
    let mut function = Function::new("constants", FunctionKind::Generated, Vec::new(), Type::Void);
    function.body.expr = Expr::statements(statements);
    program.add_function(function)
}

/// One field of an object that is made from a run of bytes, as a string literal is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Bytes(Type),
    Length,
    Zero,
    /// Any other `i32`, such as a hash that the optimiser worked out.
    Argument,
}

/// Replaces objects that differ only in their bytes by calls of one function.
fn share_literal_code(program: &mut Program, data: &mut Data, statements: &mut [Expr]) {
    let mut groups: IndexMap<_, Vec<&mut Expr>> = IndexMap::new();
    for literal in statements.iter_mut().map(|statement| &mut statement.args[0]) {
        if let Some(pattern) = literal_pattern(literal) {
            groups.entry(pattern).or_default().push(literal);
        }
    }
    for ((class, parts), literals) in groups.into_iter().filter(|(_, literals)| literals.len() > 2)
    {
        let maker = program.add_function(literal_maker(class, &parts));
        for literal in literals {
            let bytes = only_bytes(literal).expect("it matched the pattern");
            let mut arguments =
                vec![Expr::i32(data.offset_of(bytes)), Expr::i32(bytes.len() as i32)];
            let fields = literal.args.iter().zip(&parts);
            arguments.extend(
                fields.filter(|(_, part)| **part == Part::Argument).map(|(it, _)| it.clone()),
            );
            *literal = Expr::new(Op::Call(maker), arguments, literal.ty);
        }
    }
}

fn only_bytes(object: &Expr) -> Option<&[u8]> {
    let mut all = object.args.iter().filter_map(|field| match &field.op {
        Op::Bytes(bytes) => Some(&**bytes),
        _ => None,
    });
    all.next().filter(|_| all.next().is_none())
}

fn literal_pattern(literal: &Expr) -> Option<(TypeId, Vec<Part>)> {
    let Op::New(class) = literal.op else { return None };
    let length = only_bytes(literal)?.len();
    let part = |field: &Expr| match (&field.op, field.as_i32()) {
        (Op::Bytes(_), _) => Some(Part::Bytes(field.ty)),
        (_, Some(0)) => Some(Part::Zero),
        (_, Some(value)) if value as usize == length => Some(Part::Length),
        (_, value) => value.map(|_| Part::Argument),
    };
    Some((class, literal.args.iter().map(part).collect::<Option<_>>()?))
}

/// A function of an offset in the data, a length, and each `Part::Argument`.
fn literal_maker(class: TypeId, parts: &[Part]) -> Function {
    let parameter = |index| Expr::get(LocalId(index), Type::I32);
    let mut count = 2;
    let field = |part: &Part| match *part {
        // Only here does `Bytes` have arguments: they say where in the data its bytes are.
        Part::Bytes(ty) => Expr::new(Op::Bytes([].into()), vec![parameter(0), parameter(1)], ty),
        Part::Length => parameter(1),
        Part::Zero => Expr::i32(0),
        Part::Argument => {
            count += 1;
            parameter(count - 1)
        }
    };
    let object = Expr::new_struct(class, parts.iter().map(field).collect());
    let params = vec![Type::I32; count as usize];
    let mut function = Function::new("literal", FunctionKind::Generated, params, object.ty);
    function.body.expr = object;
    function
}
