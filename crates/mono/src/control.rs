//! Blocks, branches, loops, jumps and exceptions.

use zenac_check::model::Known;
use zenac_check::{Label, Type, tree};
use zenac_ir::{self as ir, Expr, Op};

use crate::frame::{Value, require_object};
use crate::lowering::Lowering;

/// What encloses the code being lowered, innermost last.
#[derive(Default)]
pub struct Jumps {
    blocks: Vec<Block>,
    finalizers: Vec<Finalizer>,
}

struct Block {
    label: Label,
    target: ir::Label,
    /// How many finalizers are outside it.
    depth: usize,
}

/// A `finally` clause exists once. Whatever leaves its `try` notes why in `reason`, jumps to the
/// clause, and is resumed after it.
struct Finalizer {
    entry: ir::Label,
    reason: ir::LocalId,
    /// The reasons from [`FIRST_EXIT`] on.
    exits: Vec<Exit>,
    /// Holds the operand of a pending `return`.
    result: Vec<ir::LocalId>,
}

const COMPLETED: i32 = 0;
const THREW: i32 = 1;
const FIRST_EXIT: i32 = 2;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    Break(Label),
    Return,
}

impl Lowering<'_, '_> {
    pub fn lower_block(&mut self, items: &[tree::Expr], ty: Type) -> Expr {
        let mut steps = Vec::with_capacity(items.len());
        for (position, item) in items.iter().enumerate() {
            let gives_value = position + 1 == items.len() && ty != Type::VOID && ty != Type::NEVER;
            let step = if gives_value { self.lower_as(item, ty) } else { self.lower(item).expr };
            let is_last = gives_value || step.ty == ir::Type::NEVER;
            // Nested statements are spliced in, which leaves later stages fewer nodes to visit.
            if step.is_seq() && !is_last {
                steps.extend(step.args);
            } else {
                steps.push(step);
            }
            if is_last {
                return Expr::seq(steps);
            }
        }
        match &steps[..] {
            [only] if only.ty == ir::Type::VOID => Expr::seq(steps),
            _ => Expr::statements(steps),
        }
    }

    pub fn lower_if(&mut self, [condition, then, otherwise]: &[tree::Expr; 3], ty: Type) -> Expr {
        let condition = self.lower_as(condition, Type::BOOLEAN);
        if condition.ty == ir::Type::NEVER {
            return condition;
        }
        // Generic code often tests a type that this instance knows.
        if let Some(holds) = condition.as_i32() {
            return self.lower_as(if holds != 0 { then } else { otherwise }, ty);
        }
        let (then, otherwise) = (self.lower_as(then, ty), self.lower_as(otherwise, ty));
        let repr = self.either(&then, &otherwise, ty);
        Expr::if_else(condition, then, otherwise, repr)
    }

    /// The IR type of a choice between two expressions of type `ty`.
    fn either(&mut self, a: &Expr, b: &Expr, ty: Type) -> ir::Type {
        if a.ty == b.ty { a.ty } else { self.repr(ty) }
    }

    pub fn lower_loop(&mut self, body: &tree::Expr) -> Expr {
        let label = self.frame.body.new_label();
        Expr::repeat(label, vec![self.lower(body).expr])
    }

    pub fn lower_labeled(&mut self, label: Label, body: &tree::Expr) -> Expr {
        let target = self.frame.body.new_label();
        let depth = self.frame.jumps.finalizers.len();
        self.frame.jumps.blocks.push(Block { label, target, depth });
        let body = self.lower(body).expr;
        self.frame.jumps.blocks.pop();
        Expr::block(target, vec![body], ir::Type::VOID)
    }

    pub fn lower_break(&mut self, label: Label) -> Expr {
        let jumps = &mut self.frame.jumps;
        let block = jumps.blocks.iter().rfind(|block| block.label == label);
        let block = block.expect("a break is inside its block");
        match jumps.finalizers[block.depth..].last_mut() {
            Some(finalizer) => finalizer.enter(Exit::Break(label)),
            None => Expr::break_to(block.target, None),
        }
    }

    pub fn lower_return(&mut self, value: &tree::Expr) -> Expr {
        let value = self.lower_as(value, self.frame.result);
        self.return_value(value)
    }

    fn return_value(&mut self, value: Expr) -> Expr {
        match self.frame.jumps.finalizers.last_mut() {
            _ if value.ty == ir::Type::NEVER => value,
            Some(finalizer) => Expr::seq(vec![
                Expr::unpack(&finalizer.result, value),
                finalizer.enter(Exit::Return),
            ]),
            None if value.ty == ir::Type::VOID => {
                crate::frame::then(value, Expr::return_with(None))
            }
            None => Expr::return_with(Some(value)),
        }
    }

    pub fn lower_throw(&mut self, error: &tree::Expr) -> Expr {
        self.boundary.uses_exceptions = true;
        let class = self.known_type(Known::Error, &[]);
        Expr::throw(require_object(self.lower_as(error, class)))
    }

    pub fn lower_try(&mut self, parts: &tree::Try, ty: Type) -> Expr {
        self.boundary.uses_exceptions = true;
        let Some(cleanup) = &parts.finally else { return self.lower_try_catch(parts, ty) };
        // If it is the clause that does not finish, the rest may, and its value is dropped.
        let ty = if ty == Type::NEVER { Type::VOID } else { ty };

        let (entry, reason) =
            (self.frame.body.new_label(), self.frame.body.new_local(ir::Type::I32));
        let (result, value) = (self.repr(self.frame.result), self.repr(ty));
        let result = self.temporaries(result);
        self.frame.jumps.finalizers.push(Finalizer { entry, reason, exits: Vec::new(), result });
        let guarded = self.lower_try_catch(parts, ty);
        let finalizer = self.frame.jumps.finalizers.pop().expect("pushed above");

        let completes = guarded.ty != ir::Type::NEVER;
        let value = self.temporaries(value);
        let caught = self.frame.body.new_local(self.module.exception.with_nullable(true));
        let note = |why| Expr::set(reason, Expr::i32(why));
        let body = Expr::statements(vec![Expr::unpack(&value, guarded), note(COMPLETED)]);
        let attempt = Expr::new(Op::Try(caught), vec![body, note(THREW)], ir::Type::VOID);

        let mut steps = vec![Expr::block(entry, vec![attempt], ir::Type::VOID)];
        steps.push(self.lower(cleanup).expr);
        steps.push(self.resume(finalizer, caught));
        steps.push(if completes { self.read_temporaries(&value) } else { Expr::unreachable() });
        Expr::seq(steps)
    }

    /// After a `finally` clause, goes on with the exception or jump that led to it.
    fn resume(&mut self, finalizer: Finalizer, caught: ir::LocalId) -> Expr {
        let rethrow = Expr::throw(Expr::non_null(self.frame.body.get(caught)));
        let mut args = vec![self.frame.body.get(finalizer.reason), rethrow];
        let mut cases = vec![vec![THREW]];
        for (exit, reason) in finalizer.exits.into_iter().zip(FIRST_EXIT..) {
            cases.push(vec![reason]);
            args.push(match exit {
                Exit::Break(label) => self.lower_break(label),
                Exit::Return => {
                    let value = self.read_temporaries(&finalizer.result);
                    self.return_value(value)
                }
            });
        }
        args.push(Expr::nop());
        Expr::new(Op::Switch(cases.into()), args, ir::Type::VOID)
    }

    fn lower_try_catch(&mut self, parts: &tree::Try, ty: Type) -> Expr {
        let body = self.lower_as(&parts.body, ty);
        let Some((variable, handler)) = &parts.catch else { return body };
        let caught = self.frame.body.new_local(self.module.exception);
        let error = Value::new(self.frame.body.get(caught), self.known_type(Known::Error, &[]));
        let mut steps = Vec::new();
        self.bind_parameter(&mut steps, *variable, error);
        steps.push(self.lower_as(handler, ty));
        let handler = Expr::seq(steps);
        let repr = self.either(&body, &handler, ty);
        Expr::new(Op::Try(caught), vec![body, handler], repr)
    }
}

impl Finalizer {
    fn enter(&mut self, exit: Exit) -> Expr {
        let position = self.exits.iter().position(|&known| known == exit).unwrap_or_else(|| {
            self.exits.push(exit);
            self.exits.len() - 1
        });
        let note = Expr::set(self.reason, Expr::i32(FIRST_EXIT + position as i32));
        Expr::seq(vec![note, Expr::break_to(self.entry, None)])
    }
}
