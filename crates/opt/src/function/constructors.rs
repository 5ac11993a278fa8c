//! Builds an object with one `New` instead of a zeroed allocation and a series of writes.
//!
//! The fields live in locals up to the first statement that needs the object itself, and it is
//! allocated just before that one. So a constructor that lets `this` escape early still shows
//! exactly the fields that it has set by then.

use zenac_ir::{Body, Expr, LocalId, Op, Type, TypeId, Types};

use crate::analysis::usage::{Usage, usage};
use crate::edit::{as_stored, edit_body, is_list};

/// Returns whether it changed anything.
pub fn run(body: &mut Body, param_count: usize, types: &Types) -> bool {
    let usage = usage(body, param_count);
    let mut changed = false;
    edit_body(body, |body, expr| {
        expr.rewrite(&mut |node| {
            for index in 0..if is_list(node) { node.args.len() } else { 0 } {
                changed |= fuse(&mut node.args[index..], body, &usage, types).is_some();
            }
        });
    });
    changed
}

/// Rewrites the statements if the first is a zeroed allocation.
fn fuse(items: &mut [Expr], body: &mut Body, usage: &Usage, types: &Types) -> Option<()> {
    let (allocation, rest) = items.split_first_mut()?;
    let Op::Set(object) = allocation.op else { return None };
    let Op::NewDefault(class) = allocation.args[0].op else { return None };
    let uses = usage.values().get(object.0 as usize)?;
    let first_need = rest.iter().position(|item| needs_object(item, object))?;
    if uses.sets != 1 || !has_reads(rest, object, uses.gets) {
        return None;
    }

    let fields: Vec<_> =
        types[class].fields().iter().map(|field| body.new_local(field.ty)).collect();
    *allocation = Expr::statements(
        fields.iter().map(|&field| Expr::set(field, Expr::zero(body.locals[field]))).collect(),
    );
    for item in &mut rest[..first_need] {
        item.rewrite(&mut |node| use_locals(node, object, class, &fields, types));
    }
    let new = Expr::new_struct(class, fields.iter().map(|&field| body.get(field)).collect());
    let needer = &mut rest[first_need];
    *needer = Expr::seq(vec![Expr::set(object, new), needer.take()]);
    Some(())
}

fn accesses(node: &Expr, object: LocalId) -> bool {
    matches!(node.op, Op::FieldGet(..) | Op::FieldSet(..)) && node.args[0].reads(object)
}

fn needs_object(expr: &Expr, object: LocalId) -> bool {
    let skipped = usize::from(accesses(expr, object));
    expr.reads(object) || expr.args[skipped..].iter().any(|arg| needs_object(arg, object))
}

/// Whether all the reads of the object are here, so that no jump or handler can see it before it is
/// allocated.
fn has_reads(items: &[Expr], object: LocalId, mut count: u32) -> bool {
    items.iter().any(|item| {
        item.walk(&mut |node| count -= u32::from(node.reads(object)));
        count == 0
    })
}

fn use_locals(node: &mut Expr, object: LocalId, class: TypeId, fields: &[LocalId], types: &Types) {
    match node.op {
        Op::FieldGet(_, index) if accesses(node, object) => {
            *node = Expr::get(fields[index as usize], node.ty)
        }
        Op::FieldSet(_, index) if accesses(node, object) => {
            let value = as_stored(&types[class].fields()[index as usize], node.args[1].take());
            *node = Expr::new(Op::Set(fields[index as usize]), vec![value], Type::VOID);
        }
        _ => {}
    }
}
