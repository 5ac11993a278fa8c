//! Wasm instructions that still name things by their IR ids, and a writer that keeps track of the
//! open blocks and leaves out what cannot be reached.

use zenac_ir::{
    Body, Constant, FuncId, GlobalId, Label, List, LocalId, Memory, Numeric, Site, Table,
    TrapCause, Type, TypeId,
};

/// A function's body, or a global's initialiser, without its final `end`.
pub struct Code {
    /// The parameters, then the other locals.
    pub locals: Table<LocalId, Type>,
    pub param_count: usize,
    pub instructions: Vec<Ins>,
    /// Where each instruction came from.
    pub sites: Vec<Site>,
    /// Bytes for the data segment, each with the position of the constant that is to be its offset.
    pub data: Vec<(usize, Box<[u8]>)>,
}

/// The target of a branch: the position of the instruction that opens it, or `FUNCTION`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Target(pub u32);

impl Target {
    pub const FUNCTION: Target = Target(u32::MAX);
}

/// Names one state of the operand stack. Where two places have the same, the stack holds the very same
/// values at both, so a value that is pushed at the first can simply be left for the second.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stack(u32);

#[derive(Clone, Debug, PartialEq)]
pub enum Ins {
    /// Stands where an instruction was removed, and is not encoded.
    Removed,
    Open(BlockKind, Type),
    Else,
    End,
    Br(Target),
    BrIf(Target),
    /// The default is the last.
    BrTable(List<Target>),
    /// Branches if the operand, of type `from`, is a `to`.
    BrOnCast {
        target: Target,
        from: Type,
        to: TypeId,
    },
    Unreachable(Option<TrapCause>),
    Throw,
    Drop,
    Select(Type),
    Const(Constant),
    /// With the stack before it.
    Get(LocalId, Stack),
    /// With the stack after it, if that is known.
    Set(LocalId, Option<Stack>),
    Tee(LocalId),
    GlobalGet(GlobalId),
    GlobalSet(GlobalId),
    Call(FuncId),
    Numeric(Numeric),
    Memory(Memory),
    IsNull,
    RefEq,
    /// With the type of the cast that this makes, if it is one.
    NonNull(Option<Type>),
    Test(TypeId),
    /// `written` is the type that the program asked for, for the report of a failure.
    Cast {
        to: Type,
        written: Option<Type>,
    },
    ToExtern,
    FromExtern,
    ArrayLen,
    On(TypeId, Access),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum BlockKind {
    Block,
    Loop,
    If,
    /// With the block that receives the exception.
    Try(Target),
}

/// An instruction on a struct or array type. Fields are numbered as in the IR.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Access {
    New,
    NewDefault,
    ClassId,
    Get(u32),
    Set(u32),
    ArrayNew,
    ArrayNewDefault,
    ArrayNewFixed(u32),
    ArrayNewData,
    ArrayGet,
    ArraySet,
    ArrayCopy,
    ArrayFill,
}

pub struct Writer {
    code: Code,
    /// Given to the instructions that are written next.
    pub site: Site,
    pub stack: Stack,
    stacks: u32,
    open: Vec<OpenBlock>,
    /// For each label, the index in `open` of the innermost block that a jump to it can target.
    innermost: Table<Label, Option<usize>>,
    reachable: bool,
}

struct OpenBlock {
    label: Label,
    /// `None` if the block lies in unreachable code, and so was not written.
    position: Option<usize>,
    is_targeted: bool,
    /// What `innermost` held for the label before.
    outer: Option<usize>,
}

impl Writer {
    /// `nodes` is the size of the body, which is about the number of instructions.
    pub fn new(body: &Body, param_count: usize, nodes: usize) -> Writer {
        let room = nodes + nodes / 4;
        Writer {
            code: Code {
                locals: body.locals.clone(),
                param_count,
                instructions: Vec::with_capacity(room),
                sites: Vec::with_capacity(room),
                data: Vec::new(),
            },
            site: Site::NONE,
            stack: Stack(0),
            stacks: 0,
            open: Vec::new(),
            innermost: vec![None; body.label_count as usize].into(),
            reachable: true,
        }
    }

    pub fn finish(self) -> Code {
        self.code
    }

    pub fn is_reachable(&self) -> bool {
        self.reachable
    }

    pub fn new_label(&mut self) -> Label {
        self.innermost.push(None)
    }

    pub fn new_local(&mut self, ty: Type) -> LocalId {
        self.code.locals.push(ty)
    }

    pub fn local_type(&self, local: LocalId) -> Type {
        self.code.locals[local]
    }

    #[inline]
    pub fn push(&mut self, instruction: Ins) {
        if !self.reachable {
            return;
        }
        self.reachable =
            !matches!(instruction, Ins::Br(_) | Ins::BrTable(_) | Ins::Unreachable(_) | Ins::Throw);
        self.code.instructions.push(instruction);
        self.code.sites.push(self.site);
        self.stacks += 1;
        self.stack = Stack(self.stacks);
    }

    pub fn get(&mut self, local: LocalId) {
        self.push(Ins::Get(local, self.stack));
    }

    pub fn i32(&mut self, value: i32) {
        self.push(Ins::Const(Constant::I32(value)));
    }

    /// Pushes the offset that these bytes will have in the data segment.
    pub fn offset_of(&mut self, bytes: &[u8]) {
        if self.reachable {
            self.code.data.push((self.code.instructions.len(), bytes.into()));
        }
        self.i32(-1);
    }

    /// Opens a block that jumps to `label` will target. Blocks that end at the same place may share
    /// a label: the inner one is then used, and the outer one may turn out to be needless.
    pub fn open(&mut self, kind: BlockKind, label: Label, ty: Type) {
        let outer = self.innermost[label].replace(self.open.len());
        let position = self.reachable.then_some(self.code.instructions.len());
        self.open.push(OpenBlock { label, position, is_targeted: false, outer });
        self.push(Ins::Open(kind, ty));
    }

    pub fn otherwise(&mut self) {
        self.reachable = self.open.last().is_some_and(|block| block.position.is_some());
        self.push(Ins::Else);
    }

    pub fn close(&mut self) {
        let block = self.open.pop().expect("a block is open");
        self.innermost[block.label] = block.outer;
        let Some(position) = block.position else { return };
        let instructions = &mut self.code.instructions;
        if !block.is_targeted
            && matches!(instructions[position], Ins::Open(BlockKind::Block | BlockKind::Loop, _))
        {
            instructions[position] = Ins::Removed;
            return;
        }
        if let Some(last @ Ins::Else) = instructions.last_mut() {
            *last = Ins::Removed;
        }
        self.reachable = true;
        self.push(Ins::End);
    }

    /// The target of a branch that is about to be written. A label with no open block is the function's.
    pub fn target(&mut self, label: Label) -> Target {
        let Some(block) = self.innermost[label].map(|index| &mut self.open[index]) else {
            return Target::FUNCTION;
        };
        block.is_targeted |= self.reachable;
        block.position.map_or(Target::FUNCTION, |position| Target(position as u32))
    }

    pub fn br(&mut self, label: Label) {
        let target = self.target(label);
        self.push(Ins::Br(target));
    }

    pub fn br_if(&mut self, label: Label) {
        let target = self.target(label);
        self.push(Ins::BrIf(target));
    }
}
