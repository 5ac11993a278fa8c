//! How a function uses its locals, and how big it is.

use zenac_ir::{Body, Expr, LocalId, Op, Table, scan};

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub gets: u32,
    /// A parameter's argument counts as one.
    pub sets: u32,
    /// How many of the reads propagation has replaced.
    pub replaced: u32,
}

pub type Usage = Table<LocalId, Uses>;

pub fn usage(body: &Body, param_count: usize) -> Usage {
    let mut usage = body.locals.with_each(Uses::default());
    usage.values_mut()[..param_count].iter_mut().for_each(|uses| uses.sets = 1);
    scan([&body.expr], |node| count_use(node, &mut usage));
    usage
}

pub fn count_uses(expr: &Expr, usage: &mut Usage) {
    expr.walk(&mut |node| count_use(node, usage));
}

#[inline]
fn count_use(node: &Expr, usage: &mut Usage) {
    match node.op {
        Op::Get(local) => usage[local].gets += 1,
        _ if node.args.is_empty() => {}
        _ => assigned(&node.op).iter().for_each(|&local| usage[local].sets += 1),
    }
}

/// The locals that the operation writes.
#[inline]
pub fn assigned(op: &Op) -> &[LocalId] {
    match op {
        Op::Set(local) | Op::Tee(local) | Op::Try(local) => std::slice::from_ref(local),
        Op::Unpack(locals) => locals,
        _ => &[],
    }
}

/// The local that the expression reads, perhaps narrowing its type on the way.
pub fn local_behind(expr: &Expr) -> Option<LocalId> {
    match expr.op {
        Op::Get(local) => Some(local),
        Op::Refine | Op::NonNull => local_behind(&expr.args[0]),
        _ => None,
    }
}

/// Roughly the number of instructions.
pub fn size(expr: &Expr) -> u32 {
    let mut size = 0;
    expr.walk(&mut |node| size += weight(node));
    size
}

/// What the node itself adds to a [`size`].
#[inline]
pub fn weight(node: &Expr) -> u32 {
    u32::from(!matches!(node.op, Op::Seq | Op::Tuple))
}
