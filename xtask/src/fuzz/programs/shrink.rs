//! Cuts a failing program down, one greedy edit at a time. Edits try to keep it well typed, but need
//! not: a broken program fails in another way, and is passed over.

use super::model::{Form, Node, Op, Pattern, Program};
use super::types::{Number, Type};
use std::time::Instant;

/// The last program for which `fails` holds is the smallest that was found.
pub fn shrink(mut program: Program, deadline: Instant, mut fails: impl FnMut(&Program) -> bool) {
    let mut still_fails = |candidate: &Program| Instant::now() < deadline && fails(candidate);
    loop {
        let mut progressed = false;
        for edits in [code_edits, declaration_edits] {
            let mut position = 0;
            while let Some(candidates) =
                edits(&program, position).filter(|_| Instant::now() < deadline)
            {
                match candidates.into_iter().find(&mut still_fails) {
                    Some(smaller) => (program, progressed) = (smaller, true),
                    None => position += 1,
                }
            }
        }
        if !progressed || Instant::now() > deadline {
            return;
        }
    }
}

/// The programs without one part of the declaration at that position, or of the top level.
fn declaration_edits(program: &Program, id: usize) -> Option<Vec<Program>> {
    let mut edits = Vec::new();
    let mut edit = |change: &dyn Fn(&mut Program)| {
        let mut copy = program.clone();
        change(&mut copy);
        edits.push(copy);
    };
    let Some(declaration) = program.declarations.get(id) else {
        (0..program.globals.len()).for_each(|at| edit(&|p| drop(p.globals.remove(at))));
        return (id == program.declarations.len()).then_some(edits);
    };
    for (at, definition) in declaration.definitions.iter().enumerate() {
        if definition.form != Form::Stored {
            edit(&|p| drop(p.declarations[id].definitions.remove(at)));
            let member = definition.member;
            edit(&|p| {
                p.declarations.iter_mut().for_each(|d| d.definitions.retain(|d| d.member != member))
            });
        }
    }
    if declaration.parent.is_some() {
        edit(&|p| (p.declarations[id].parent, p.declarations[id].super_args) = (None, Vec::new()));
    }
    for &base in declaration.mixins.iter().chain(&declaration.interfaces) {
        edit(&|p| {
            p.declarations[id].mixins.retain(|&other| other != base);
            p.declarations[id].interfaces.retain(|&other| other != base);
        });
    }
    Some(edits)
}

/// The programs with something smaller in place of the node at that position.
fn code_edits(program: &Program, position: usize) -> Option<Vec<Program>> {
    let mut copy = program.clone();
    let (node, is_fixed) = find(&mut copy, position)?;
    let replace = |replacement| {
        let mut copy = program.clone();
        *find(&mut copy, position).expect("it is a copy").0 = replacement;
        copy
    };
    Some(replacements(program, node, is_fixed).into_iter().map(replace).collect())
}

/// The node at that position of a walk over all code, and whether its place fixes its operation.
fn find(program: &mut Program, position: usize) -> Option<(&mut Node, bool)> {
    let mut pending = Vec::new();
    for declaration in &mut program.declarations {
        pending.push((&mut declaration.constructor, true));
        pending.extend(declaration.super_args.iter_mut().map(|arg| (arg, false)));
        for definition in &mut declaration.definitions {
            let is_lambda = matches!(definition.form, Form::Method | Form::Accessor);
            pending.extend(definition.code.iter_mut().map(|code| (code, is_lambda)));
        }
    }
    let functions = program.functions.iter_mut().flat_map(|function| &mut function.code);
    pending.extend(
        functions.chain(&mut program.globals).chain([&mut program.main]).map(|node| (node, true)),
    );
    for _ in 0..position {
        let (Node { op, args, .. }, _) = pending.pop()?;
        pending.extend(args.iter_mut().enumerate().rev().map(|(at, arg)| {
            let is_fixed = match arg.op {
                Op::Block => !matches!(op, Op::Block),
                Op::Arm(_) | Op::Super(_) | Op::Hole => true,
                _ => matches!(op, Op::Assign(_)) && at == 0,
            };
            (arg, is_fixed)
        }));
    }
    pending.pop()
}

fn replacements(program: &Program, node: &Node, is_fixed: bool) -> Vec<Node> {
    let mut found = Vec::new();
    let simplest = simplest(program, &node.ty, 3);
    let is_block = matches!(node.op, Op::Block);
    if is_block {
        let value = simplest.filter(|_| node.ty != Type::Void);
        found.push(Node::new(Op::Block, value, &node.ty));
        found.extend((0..node.args.len()).filter_map(|at| unwrap_statement(node, at)));
    } else if !is_fixed {
        found.extend(simplest.filter(|_| node.ty.is_storable()));
        same_type_inside(node, &node.ty, 3, &mut found);
    }
    let removable = match node.op {
        Op::Block => 0..node.args.len().saturating_sub(usize::from(node.ty != Type::Void)),
        Op::Match | Op::Arm(_) => 1..node.args.len(),
        Op::Try(Some(_)) | Op::Array => 2..node.args.len(),
        _ => 0..0,
    };
    let removals = removable.rev().map(|at| {
        let mut smaller = node.clone();
        smaller.args.remove(at);
        smaller
    });
    found.splice(usize::from(is_block)..usize::from(is_block), removals);
    found.retain(|candidate| size(candidate) < size(node));
    found
}

/// The block with one statement replaced by its parts, which drops a loop, a `try` or a call.
fn unwrap_statement(block: &Node, at: usize) -> Option<Node> {
    let statement = &block.args[at];
    let is_value = at + 1 == block.args.len() && block.ty != Type::Void;
    let parts = match statement.op {
        Op::Lambda(_) | Op::Match => return None,
        Op::Block => statement.args.clone(),
        Op::If | Op::Try(_) | Op::IfLet(_) | Op::For(_) | Op::While | Op::ForIn(_) => {
            let first = statement.args.iter().find(|arg| matches!(arg.op, Op::Block))?;
            first.args.clone()
        }
        _ if is_value => return None,
        Op::Let { pattern: Pattern::Bind(_), .. } | Op::See | Op::Call(_) | Op::Binary(_) => {
            statement.args.clone()
        }
        _ => return None,
    };
    let mut block = block.clone();
    block.args.splice(at..=at, parts);
    Some(block)
}

fn same_type_inside(node: &Node, ty: &Type, depth: u32, found: &mut Vec<Node>) {
    for arg in node.args.iter().filter(|_| depth > 0) {
        let stands_alone = !matches!(arg.op, Op::Arm(_) | Op::Super(_) | Op::Hole)
            && (*ty == Type::Void || !matches!(arg.op, Op::Block));
        if arg.ty == *ty && stands_alone {
            found.push(arg.clone());
        }
        same_type_inside(arg, ty, depth - 1, found);
    }
}

/// The smallest code of that type that needs no variable.
fn simplest(program: &Program, ty: &Type, depth: u32) -> Option<Node> {
    let all = |types: &[Type]| -> Option<Vec<_>> {
        types.iter().map(|ty| simplest(program, ty, depth.checked_sub(1)?)).collect()
    };
    Some(match ty {
        Type::Bool => Node::boolean(true),
        Type::Number(number) => Node::number(*number, 1),
        Type::Enum => Node { ty: Type::Enum, ..Node::number(Number::I32, 1) },
        Type::String | Type::Any => Node::string("a"),
        Type::Either(_, second) if **second == Type::Null => Node::null(),
        Type::Either(..) => Node::string("a"),
        Type::Named(id, argument) => {
            let class = Type::Named(*program.concrete(*id).first()?, argument.clone());
            Node::new(Op::New, all(&program.constructor_params(&class))?, &class)
        }
        Type::Record(fields) => {
            let (names, types): (_, Vec<_>) =
                fields.iter().map(|(name, ty)| (Some(*name), ty.clone())).unzip();
            Node::new(Op::Record(names), all(&types)?, ty)
        }
        Type::Tuple(items) | Type::Inline(items) => Node::new(Op::Tuple, all(items)?, ty),
        Type::Array(item) => Node::new(Op::Array, all(&[(**item).clone(), (**item).clone()])?, ty),
        Type::Function(_, result) => {
            let value =
                if **result == Type::Void { Vec::new() } else { all(&[(**result).clone()])? };
            let lambda = Type::Function(Vec::new(), result.clone());
            Node::new(Op::Block, value, result).wrap(Op::Lambda(Vec::new()), &lambda)
        }
        _ => return None,
    })
}

/// A constant counts for less than a variable, so that declarations become unused.
fn size(node: &Node) -> usize {
    let own = if matches!(node.op, Op::Constant(_) | Op::Null) { 1 } else { 2 };
    own + node.args.iter().map(size).sum::<usize>()
}
