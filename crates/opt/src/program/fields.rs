//! Drops the fields that nothing reads, and makes those that nothing writes immutable.

use zenac_ir::{Body, Expr, Module, Op, Shape, Table, Type, TypeId, scan};

use crate::analysis::slots::Slots;
use crate::edit::{all_code, edit_bodies, edit_body, retain_args, spill};

pub fn run(module: &mut Module) {
    let slots = Slots::new(&module.types);
    let (mut is_read, mut is_written) = (vec![false; slots.count()], vec![false; slots.count()]);
    scan(all_code(module), |node| match node.op {
        Op::FieldGet(class, field) => is_read[slots.get(class, field)] = true,
        Op::FieldSet(class, field) => is_written[slots.get(class, field)] = true,
        _ => {}
    });

    let mut layouts = Table::<TypeId, Layout>::default();
    let mut shapes = Vec::new();
    for (id, def) in module.types.defs.iter() {
        let (mut layout, mut fields) = (Vec::new(), Vec::new());
        for (field, &slot) in def.fields().iter().zip(slots.of(id)) {
            layout.push(is_read[slot].then_some(fields.len() as u32));
            fields.extend(
                is_read[slot]
                    .then(|| zenac_ir::Field { mutable: is_written[slot], ..field.clone() }),
            );
        }
        layouts.push(layout);
        shapes.push(if def.is_array() { def.shape.clone() } else { Shape::Struct(fields) });
    }

    let shrinks: Table<TypeId, bool> =
        layouts.values().iter().map(|layout| layout.contains(&None)).collect();

    // Dropping an argument asks for its effects, which are judged by the old layouts. So
    // renumbering comes second.
    edit_bodies(module, |module, _, body| {
        let mut is_affected = false;
        scan([&body.expr], |node| {
            if let Op::New(class) | Op::FieldGet(class, _) | Op::FieldSet(class, _) = node.op {
                is_affected |= shrinks[class];
            }
        });
        if is_affected {
            edit_body(body, |body, expr| {
                expr.rewrite(&mut |node| drop_stores(node, body, module, &layouts))
            });
            body.expr.rewrite(&mut |node| renumber(node, &layouts));
        }
    });
    for global in module.globals.values_mut() {
        global.init.rewrite(&mut |node| {
            if let Op::New(class) = node.op {
                let mut places = layouts[class].iter();
                node.edit_args(|args| args.retain(|_| places.next().is_some_and(Option::is_some)));
            }
        });
    }
    module
        .types
        .defs
        .values_mut()
        .iter_mut()
        .zip(shapes)
        .for_each(|(def, shape)| def.shape = shape);
}

/// The new number of each old field that stays.
type Layout = Vec<Option<u32>>;

fn drop_stores(node: &mut Expr, body: &mut Body, module: &Module, layouts: &Table<TypeId, Layout>) {
    match node.op {
        Op::New(class) if layouts[class].contains(&None) => {
            retain_args(node, body, module, |index| layouts[class][index].is_some());
        }
        Op::FieldSet(class, field) if layouts[class][field as usize].is_none() => {
            let mut items = Vec::new();
            spill(&mut node.args[0], body, &mut items);
            items.extend([node.args[1].take(), Expr::non_null(node.args[0].take()).at(node.site)]);
            *node = Expr::new(Op::Seq, items, Type::VOID);
        }
        _ => {}
    }
}

fn renumber(node: &mut Expr, layouts: &Table<TypeId, Layout>) {
    if let Op::FieldGet(class, field) | Op::FieldSet(class, field) = &mut node.op {
        *field = layouts[*class][*field as usize].unwrap_or(*field);
    }
}
