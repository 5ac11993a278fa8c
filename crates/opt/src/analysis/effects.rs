//! What evaluating an expression can do, and so whether it may be dropped or moved past another.

use zenac_ir::{Constant, Expr, LocalId, Module, Op};

/// An array of at most this constant length is taken to be allocated without fail.
const HARMLESS_LENGTH: i32 = 1 << 16;

const READS: u8 = 1;
const WRITES: u8 = 2;
const TRAPS: u8 = 4;
/// May go on somewhere else: a jump, a throw or an endless loop.
const JUMPS: u8 = 8;

#[derive(Clone, Copy, Default)]
pub struct Effects {
    /// About mutable fields, arrays, globals and memory, and about control.
    flags: u8,
    /// Locals, one bit for each number modulo 64. A collision only costs an optimisation.
    locals_read: u64,
    locals_written: u64,
}

fn bit(local: LocalId) -> u64 {
    1 << (local.0 % 64)
}

impl Effects {
    /// The effects of the whole expression.
    pub fn of(expr: &Expr, module: &Module) -> Effects {
        let mut effects = Effects::default();
        expr.walk(&mut |node| effects.add(node, module));
        effects
    }

    /// The effects of the node's operation, without those of its arguments.
    pub fn of_operation(expr: &Expr, module: &Module) -> Effects {
        let mut effects = Effects::default();
        effects.add(expr, module);
        effects
    }

    /// Adds the effects of the node's operation, without those of its arguments.
    pub fn add(&mut self, expr: &Expr, module: &Module) {
        match &expr.op {
            Op::Get(local) => self.locals_read |= bit(*local),
            Op::Set(local) | Op::Tee(local) | Op::Try(local) => self.locals_written |= bit(*local),
            Op::Unpack(locals) => {
                locals.iter().for_each(|&local| self.locals_written |= bit(local))
            }
            _ => self.flags |= flags(expr, module),
        }
    }

    pub fn merge(&mut self, other: Effects) {
        self.flags |= other.flags;
        self.locals_read |= other.locals_read;
        self.locals_written |= other.locals_written;
    }

    pub fn is_empty(self) -> bool {
        self.flags == 0 && self.locals_read | self.locals_written == 0
    }

    /// Whether it may trap, throw or otherwise leave.
    pub fn may_fail(self) -> bool {
        self.flags & (TRAPS | JUMPS) != 0
    }

    /// Whether nothing changes if the expression is not evaluated.
    pub fn is_removable(self) -> bool {
        self.flags & !READS == 0 && self.locals_written == 0
    }

    /// Whether the two may be evaluated in either order.
    pub fn commutes_with(self, other: Effects) -> bool {
        !self.disturbs(other) && !other.disturbs(self)
    }

    fn disturbs(self, other: Effects) -> bool {
        self.locals_written & (other.locals_read | other.locals_written) != 0
            || self.flags & WRITES != 0 && other.flags != 0
            || self.flags & TRAPS != 0 && other.flags & (TRAPS | JUMPS) != 0
            || self.flags & JUMPS != 0 && (other.flags & JUMPS != 0 || other.locals_written != 0)
    }
}

fn flags(expr: &Expr, module: &Module) -> u8 {
    let when = |condition: bool, flag: u8| if condition { flag } else { 0 };
    let null_check = || when(expr.args[0].ty.is_nullable(), TRAPS);
    match &expr.op {
        Op::Seq | Op::Block(_) | Op::If | Op::Switch(_) | Op::Const(_) | Op::Tuple | Op::Select => {
            0
        }
        Op::Get(_) | Op::Set(_) | Op::Tee(_) | Op::Unpack(_) | Op::Try(_) => 0,
        Op::IsNull | Op::RefEq | Op::Is(_) | Op::Refine | Op::ToExtern | Op::FromExtern => 0,
        Op::New(_) | Op::NewDefault(_) | Op::ArrayOf(_) | Op::Bytes(_) => 0,
        Op::Loop(_) | Op::Break(_) | Op::Continue(_) | Op::Return | Op::Throw | Op::Unreachable => {
            JUMPS
        }
        Op::Trap(_) | Op::Cast => TRAPS,
        Op::ClassSwitch(_) | Op::NonNull | Op::ArrayLen => null_check(),
        Op::GlobalGet(global) => when(module.globals[*global].mutable, READS),
        Op::GlobalSet(_) => WRITES,
        Op::Call(callee) => {
            when(!module.functions[*callee].is_pure, READS | WRITES | TRAPS | JUMPS)
        }
        Op::Numeric(op) => {
            when(op.can_trap() && !(op.is_division() && is_safe_divisor(&expr.args[1])), TRAPS)
        }
        Op::FieldGet(class, field) => {
            null_check() | when(module.types[*class].fields()[*field as usize].mutable, READS)
        }
        Op::FieldSet(..) => null_check() | WRITES,
        Op::ArrayNew(_) | Op::ArrayNewDefault(_) => when(
            !matches!(expr.args.last().and_then(Expr::as_i32), Some(0..=HARMLESS_LENGTH)),
            TRAPS,
        ),
        Op::ArrayGet(_) => READS | TRAPS,
        Op::Memory(_) | Op::ArraySet(_) | Op::ArrayCopy(_) | Op::ArrayFill(_) => {
            READS | WRITES | TRAPS
        }
    }
}

/// Whether a function with this body is pure, as [`zenac_ir::Function::is_pure`] defines it.
pub fn is_pure(body: &Expr, module: &Module) -> bool {
    !body.any(&mut |node| match node.op {
        Op::Return | Op::Break(_) | Op::Unreachable => false,
        // Each call would give another object.
        Op::New(_) | Op::NewDefault(_) | Op::Bytes(_) => true,
        Op::ArrayOf(_) | Op::ArrayNew(_) | Op::ArrayNewDefault(_) => true,
        _ => flags(node, module) != 0,
    })
}

fn is_safe_divisor(divisor: &Expr) -> bool {
    matches!(divisor.as_constant(), Some(Constant::I32(1..) | Constant::I64(1..)))
}

/// Whether the expression gives only 0 or 1.
pub fn is_boolean(expr: &Expr) -> bool {
    match expr.op {
        Op::Const(Constant::I32(0 | 1)) | Op::IsNull | Op::RefEq | Op::Is(_) => true,
        Op::Numeric(op) => op.is_comparison(),
        _ => false,
    }
}
