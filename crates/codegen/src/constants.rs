//! The data segment, long literals, and the globals that are made at the start.
//!
//! A constant expression cannot read a data segment, and spells each byte of a string in two or three
//! bytes. So all but a few short literals are made by code that runs ahead of the module's top level.

use rustc_hash::FxHashMap;
use zenac_ir::{Constant, Expr, FuncId, Function, FunctionKind, LocalId, Op, Type, TypeId, Types};

use crate::code::{Code, Ins};
use crate::limits;
use crate::program::Program;

/// Roughly what a data segment and a start function cost, in the bytes of text that would repay it.
const WORTH_DEFERRING: usize = 14;

/// wasmtime compiles all constant expressions as one function, and the time for a function grows with
/// the cube of the globals and types in it. So past this many, constants are made by several functions.
const STEPS_PER_FUNCTION: usize = 32;

const WAITING_REFERENCES: usize = 16;

/// The module's one passive data segment.
#[derive(Default)]
pub struct Data {
    pub bytes: Vec<u8>,
    offsets: FxHashMap<Box<[u8]>, i32>,
}

impl Data {
    /// Adds the bytes that the code reads, and fills in their offsets.
    pub fn place(&mut self, mut code: Code) -> Code {
        for (position, bytes) in std::mem::take(&mut code.data) {
            code.instructions[position] = Ins::Const(Constant::I32(self.offset_of(&bytes)));
        }
        code
    }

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

/// How many elements of an array literal are made at a time, if it has to be made in parts.
///
/// Each reference that waits on the stack is saved and restored around every later call and
/// allocation, which takes wasmtime far more than quadratic time to compile.
pub fn part_length(types: &Types, array: TypeId, elements: &[Expr]) -> Option<usize> {
    let is_computed =
        |element: &&Expr| !matches!(element.op, Op::Const(_) | Op::Get(_) | Op::GlobalGet(_));
    if types[array].fields()[0].ty.is_ref()
        && elements.iter().filter(is_computed).count() > WAITING_REFERENCES
    {
        Some(WAITING_REFERENCES)
    } else {
        (elements.len() > limits::ARRAY_OPERANDS).then_some(limits::ARRAY_OPERANDS)
    }
}

/// Decides which globals the start function sets, and adds the code that does so.
pub fn defer_globals(program: &mut Program, data: &mut Data) {
    let module = program.module;
    let (mut text_size, mut allocations) = (0, 0);
    for &id in &program.globals {
        module.globals[id].init.walk(&mut |expr| {
            allocations += usize::from(allocates(expr));
            match &expr.op {
                Op::Bytes(bytes) if !bytes.is_empty() => text_size += bytes.len() + 1,
                _ => {}
            }
        });
    }
    let mut statements = Vec::new();
    for &id in &program.globals {
        let init = &module.globals[id].init;
        let is_deferred = init.any(&mut |expr| match &expr.op {
            _ if allocations > STEPS_PER_FUNCTION && allocates(expr) => true,
            Op::Bytes(bytes) => !bytes.is_empty() && text_size > WORTH_DEFERRING,
            Op::ArrayOf(array) => {
                part_length(&module.types, *array, &expr.args).is_some()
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
        share_constructors(program, data, &mut statements);
        statements.extend(module.start.map(|start| module.call(start, Vec::new())));
        program.start = Some(add_initializer(program, statements));
    }
}

/// For the parts of a constant expression.
fn allocates(expr: &Expr) -> bool {
    !matches!(expr.op, Op::Const(_) | Op::GlobalGet(_))
}

fn add_initializer(program: &mut Program, statements: Vec<Expr>) -> FuncId {
    if statements.len() > STEPS_PER_FUNCTION {
        let call = |part: &[Expr]| {
            Expr::new(Op::Call(add_initializer(program, part.to_vec())), Vec::new(), Type::VOID)
        };
        let calls = statements.chunks(STEPS_PER_FUNCTION).map(call).collect();
        return add_initializer(program, calls);
    }
    let mut function = Function::new("constants", FunctionKind::Generated, Vec::new(), Type::VOID);
    function.body.expr = Expr::statements(statements);
    program.add_function(function)
}

/// How a shared constructor gets one field.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    /// From an offset in the data and a length, which are its first two parameters.
    Bytes(Type),
    /// The length of the bytes.
    Length,
    Zero,
    Argument,
}

/// Replaces objects that are made alike, as string literals are, by calls of one function. A call is
/// shorter than an allocation, and far quicker for an engine to compile.
fn share_constructors(program: &mut Program, data: &mut Data, statements: &mut [Expr]) {
    let mut counts: FxHashMap<_, usize> = FxHashMap::default();
    for statement in statements.iter() {
        statement.walk(&mut |expr| {
            pattern(expr).into_iter().for_each(|it| *counts.entry(it).or_default() += 1)
        });
    }
    let mut constructors = FxHashMap::default();
    let mut share = |object: &mut Expr| {
        let Some(key) = pattern(object) else { return };
        let bytes = only_bytes(object);
        if counts[&key] < if bytes.is_some() { 3 } else { 8 } || key.1.len() > WAITING_REFERENCES {
            return;
        }
        let place = bytes.map(|bytes| [data.offset_of(bytes), bytes.len() as i32].map(Expr::i32));
        let fields =
            object.take_args().into_iter().zip(&key.1).filter(|(_, part)| **part == Part::Argument);
        object.args = place.into_iter().flatten().chain(fields.map(|(field, _)| field)).collect();
        let add = |(class, parts): &(TypeId, Vec<Part>)| {
            program.add_function(constructor(&program.module.types, *class, parts))
        };
        object.op = Op::Call(*constructors.entry(key).or_insert_with_key(add));
    };
    statements.iter_mut().for_each(|statement| statement.rewrite(&mut share));
}

fn only_bytes(object: &Expr) -> Option<&[u8]> {
    let mut all = object.args.iter().filter_map(|field| match &field.op {
        Op::Bytes(bytes) => Some(&**bytes),
        _ => None,
    });
    all.next().filter(|_| all.next().is_none())
}

fn pattern(object: &Expr) -> Option<(TypeId, Vec<Part>)> {
    let Op::New(class) = object.op else { return None };
    let length = only_bytes(object).map(<[u8]>::len);
    let part = |field: &Expr| match (&field.op, field.as_i32(), length) {
        (Op::Bytes(_), _, Some(_)) => Part::Bytes(field.ty),
        (_, Some(0), Some(_)) => Part::Zero,
        (_, Some(value), Some(length)) if value as usize == length => Part::Length,
        _ => Part::Argument,
    };
    Some((class, object.args.iter().map(part).collect()))
}

fn constructor(types: &Types, class: TypeId, parts: &[Part]) -> Function {
    let has_bytes = parts.iter().any(|part| matches!(part, Part::Bytes(_)));
    let mut params = if has_bytes { vec![Type::I32; 2] } else { Vec::new() };
    let [offset, length] = [0, 1].map(|index| Expr::get(LocalId(index), Type::I32));
    let fields = parts.iter().zip(types[class].fields()).map(|(part, field)| match *part {
        // Only here does `Bytes` have arguments: they say where in the data its bytes are.
        Part::Bytes(ty) => {
            Expr::new(Op::Bytes(Vec::new().into()), vec![offset.clone(), length.clone()], ty)
        }
        Part::Length => length.clone(),
        Part::Zero => Expr::i32(0),
        Part::Argument => {
            params.push(field.ty);
            Expr::get(LocalId(params.len() as u32 - 1), field.ty)
        }
    });
    let object = Expr::new_struct(class, fields.collect());
    let mut function = Function::new("literal", FunctionKind::Generated, params, object.ty);
    function.body.expr = object;
    function
}
