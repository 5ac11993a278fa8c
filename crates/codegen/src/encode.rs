//! Encodes instructions, now that everything has its index.

use wasm_encoder::{Catch, Encode, HeapType, Ieee32, Ieee64, InstructionSink, RefType};
use zenac_ir::{Constant, FuncId, GlobalId, Memory, Table, Type, TypeId};

use crate::code::{Access, BlockKind, Code, Ins, Target};
use crate::program::Program;
use crate::types::TypeIndices;

/// The module has at most one of each.
const TAG: u32 = 0;
const DATA: u32 = 0;

pub struct Encoder<'a> {
    pub program: &'a Program<'a>,
    pub types: TypeIndices<'a>,
    pub functions: Table<FuncId, u32>,
    pub globals: Table<GlobalId, u32>,
}

impl Encoder<'_> {
    /// A function's locals and instructions. `offsets` gets where each instruction starts.
    pub fn body(&self, code: &Code, offsets: &mut Vec<usize>) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(3 * code.instructions.len());
        offsets.reserve(code.instructions.len());
        let runs: Vec<_> = code.locals.values()[code.param_count..].chunk_by(Type::eq).collect();
        runs.len().encode(&mut bytes);
        for run in runs {
            run.len().encode(&mut bytes);
            self.types.value(run[0]).encode(&mut bytes);
        }
        self.instructions(code, &mut bytes, offsets);
        InstructionSink::new(&mut bytes).end();
        bytes
    }

    pub fn instructions(&self, code: &Code, bytes: &mut Vec<u8>, offsets: &mut Vec<usize>) {
        // The positions of the open blocks, which ascend.
        let mut open = Vec::new();
        for (position, instruction) in code.instructions.iter().enumerate() {
            offsets.push(bytes.len());
            match *instruction {
                Ins::Numeric(op) => opcode(op.opcode(), 0, bytes),
                Ins::Memory(op @ (Memory::Size | Memory::Grow | Memory::Fill)) => {
                    opcode(op.opcode(), 1, bytes)
                }
                Ins::Memory(op) => opcode(op.opcode(), 2, bytes),
                Ins::On(ty, access) => self.access(ty, access, &mut InstructionSink::new(bytes)),
                _ => self.other(instruction, &open, bytes),
            }
            match instruction {
                Ins::Open(..) => open.push(position as u32),
                Ins::End => drop(open.pop()),
                _ => {}
            }
        }
    }

    /// Any instruction that has no function of its own below.
    fn other(&self, instruction: &Ins, open: &[u32], bytes: &mut Vec<u8>) {
        let depth = |Target(position)| match open.binary_search(&position) {
            Ok(index) => (open.len() - 1 - index) as u32,
            Err(_) => open.len() as u32,
        };
        let types = &self.types;
        let mut sink = InstructionSink::new(bytes);
        match *instruction {
            Ins::Open(BlockKind::Block, ty) => sink.block(types.block(ty)),
            Ins::Open(BlockKind::Loop, ty) => sink.loop_(types.block(ty)),
            Ins::Open(BlockKind::If, ty) => sink.if_(types.block(ty)),
            Ins::Open(BlockKind::Try(handler), ty) => {
                sink.try_table(types.block(ty), [Catch::One { tag: TAG, label: depth(handler) }])
            }
            Ins::Else => sink.else_(),
            Ins::End => sink.end(),
            Ins::Br(Target::FUNCTION) => sink.return_(),
            Ins::Br(target) => sink.br(depth(target)),
            Ins::BrIf(target) => sink.br_if(depth(target)),
            Ins::BrTable(ref targets) => {
                let (default, cases) = targets.split_last().expect("a table has a default");
                sink.br_table(cases.iter().map(|&target| depth(target)), depth(*default))
            }
            Ins::BrOnCast { target, from, to } => sink.br_on_cast(
                depth(target),
                RefType { nullable: true, heap_type: types.heap(from) },
                RefType { nullable: false, heap_type: HeapType::Concrete(types.index(to)) },
            ),
            Ins::Unreachable(_) => sink.unreachable(),
            Ins::Throw => sink.throw(TAG),
            Ins::Drop => sink.drop(),
            Ins::Select(ty) if ty.is_ref() => sink.typed_select(types.value(ty)),
            Ins::Select(_) => sink.select(),
            Ins::Const(Constant::I32(value)) => sink.i32_const(value),
            Ins::Const(Constant::I64(value)) => sink.i64_const(value),
            Ins::Const(Constant::F32(bits)) => sink.f32_const(Ieee32::new(bits)),
            Ins::Const(Constant::F64(bits)) => sink.f64_const(Ieee64::new(bits)),
            Ins::Const(Constant::Null) => sink.ref_null(types.heap(Type::NULL)),
            Ins::Get(local, _) => sink.local_get(local.0),
            Ins::Set(local, _) => sink.local_set(local.0),
            Ins::Tee(local) => sink.local_tee(local.0),
            Ins::GlobalGet(global) => sink.global_get(self.globals[global]),
            Ins::GlobalSet(global) => sink.global_set(self.globals[global]),
            Ins::Call(function) => sink.call(self.functions[function]),
            Ins::IsNull => sink.ref_is_null(),
            Ins::RefEq => sink.ref_eq(),
            Ins::NonNull(_) => sink.ref_as_non_null(),
            Ins::Test(ty) => sink.ref_test_non_null(HeapType::Concrete(types.index(ty))),
            Ins::Cast { to, .. } if to.is_nullable() => sink.ref_cast_nullable(types.heap(to)),
            Ins::Cast { to, .. } => sink.ref_cast_non_null(types.heap(to)),
            Ins::ToExtern => sink.extern_convert_any(),
            Ins::FromExtern => sink.any_convert_extern(),
            Ins::ArrayLen => sink.array_len(),
            Ins::Removed | Ins::Numeric(_) | Ins::Memory(_) | Ins::On(..) => &mut sink,
        };
    }

    fn access(&self, ty: TypeId, access: Access, sink: &mut InstructionSink) {
        let index = self.types.index(ty);
        let is_packed = |field: u32| self.program.module.types[ty].fields()[field as usize].packed;
        let past_id = |field: u32| field + u32::from(self.program.classes.has_id(ty));
        match access {
            Access::New => sink.struct_new(index),
            Access::NewDefault => sink.struct_new_default(index),
            Access::ClassId => sink.struct_get(index, 0),
            Access::Get(field) if is_packed(field) => sink.struct_get_u(index, past_id(field)),
            Access::Get(field) => sink.struct_get(index, past_id(field)),
            Access::Set(field) => sink.struct_set(index, past_id(field)),
            Access::ArrayNew => sink.array_new(index),
            Access::ArrayNewDefault => sink.array_new_default(index),
            Access::ArrayNewFixed(length) => sink.array_new_fixed(index, length),
            Access::ArrayNewData => sink.array_new_data(index, DATA),
            Access::ArrayGet if is_packed(0) => sink.array_get_u(index),
            Access::ArrayGet => sink.array_get(index),
            Access::ArraySet => sink.array_set(index),
            Access::ArrayCopy => sink.array_copy(index, index),
            Access::ArrayFill => sink.array_fill(index),
        };
    }
}

/// An instruction from the IR's tables, whose immediates are all zero.
fn opcode(opcode: u16, immediates: usize, bytes: &mut Vec<u8>) {
    let [prefix, code] = opcode.to_be_bytes();
    bytes.extend((prefix != 0).then_some(prefix));
    bytes.push(code);
    bytes.extend(std::iter::repeat_n(0, immediates));
}
