//! Counts how often each type, function and global is named, so that the busiest get short indices.

use zenac_ir::{FuncId, GlobalId, Id, Table, Type, TypeId, Types};

use crate::code::{Code, Ins};
use crate::program::Program;

pub struct Counts {
    pub types: Table<TypeId, u32>,
    pub functions: Table<FuncId, u32>,
    pub globals: Table<GlobalId, u32>,
    /// The type of each block that gives several values.
    pub tuple_blocks: Vec<Type>,
}

impl Counts {
    pub fn new(program: &Program, all_code: &[&Code]) -> Counts {
        let (module, types) = (program.module, &program.module.types);
        let mut counts = Counts::zero(program);
        for function in program.functions.iter().map(|&id| program.function(id)) {
            function.params.iter().chain([&function.result]).for_each(|&ty| counts.name(ty, types));
        }
        program.globals.iter().for_each(|&id| counts.name(module.globals[id].ty, types));
        if program.uses.exceptions {
            counts.name(module.exception, types);
        }
        let shares = zenac_threads::map_shares(all_code, program.is_big(), |share| {
            let mut counts = Counts::zero(program);
            share.iter().for_each(|code| counts.add_code(code, types));
            counts
        });
        for share in shares {
            add(&mut counts.types, &share.types);
            add(&mut counts.functions, &share.functions);
            add(&mut counts.globals, &share.globals);
            counts.tuple_blocks.extend(share.tuple_blocks);
        }
        counts
    }

    fn zero(program: &Program) -> Counts {
        Counts {
            types: program.module.types.defs.with_each(0),
            functions: program.for_each_function(0),
            globals: program.module.globals.with_each(0),
            tuple_blocks: Vec::new(),
        }
    }

    fn name(&mut self, ty: Type, types: &Types) {
        types.defs_in(&ty).for_each(|id| self.types[id] += 1);
    }

    fn add_code(&mut self, code: &Code, types: &Types) {
        code.locals.values().iter().for_each(|&ty| self.name(ty, types));
        for instruction in &code.instructions {
            match *instruction {
                Ins::Call(id) => self.functions[id] += 1,
                Ins::GlobalGet(id) | Ins::GlobalSet(id) => self.globals[id] += 1,
                Ins::Open(_, ty) => {
                    self.name(ty, types);
                    self.tuple_blocks.extend(ty.is_tuple().then_some(ty));
                }
                Ins::Select(ty) | Ins::Cast { to: ty, .. } => self.name(ty, types),
                Ins::On(id, _) | Ins::Test(id) => self.types[id] += 1,
                Ins::BrOnCast { from, to, .. } => {
                    self.name(from, types);
                    self.types[to] += 1;
                }
                _ => {}
            }
        }
    }
}

fn add<I: Id>(totals: &mut Table<I, u32>, share: &Table<I, u32>) {
    totals.values_mut().iter_mut().zip(share.values()).for_each(|(total, count)| *total += count);
}
