//! Removes assignments to locals that are not read afterwards, by a backward walk that tracks which
//! locals are live.

use smallvec::{SmallVec, smallvec};
use zenac_ir::{Body, Expr, LocalId, Module, Op};

use super::DEEPEST_LOOP;
use crate::analysis::usage::assigned;
use crate::edit::discard;

pub fn run(body: &mut Body, module: &Module) {
    let nothing = Live(smallvec![0; body.locals.len().div_ceil(64)]);
    let at_label = vec![Live::default(); body.label_count as usize];
    let mut walk = Liveness {
        module,
        live: nothing.clone(),
        at_label,
        in_handlers: nothing,
        only_looks: false,
        loop_depth: 0,
    };
    walk.visit(&mut body.expr);
}

/// A set of locals.
#[derive(Default)]
struct Live(SmallVec<[u64; 2]>);

/// The derived one would copy word by word.
impl Clone for Live {
    fn clone(&self) -> Live {
        Live(SmallVec::from_slice(&self.0))
    }
}

impl Live {
    fn contains(&self, local: LocalId) -> bool {
        self.0[local.0 as usize / 64] >> (local.0 % 64) & 1 == 1
    }

    fn set(&mut self, local: LocalId, is_live: bool) {
        let (word, bit) = (&mut self.0[local.0 as usize / 64], 1 << (local.0 % 64));
        *word = if is_live { *word | bit } else { *word & !bit };
    }

    fn add(&mut self, other: &Live) {
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    fn clear(&mut self) {
        self.0.fill(0);
    }
}

struct Liveness<'a> {
    module: &'a Module,
    live: Live,
    at_label: Vec<Live>,
    /// What the enclosing handlers read. Almost anything may throw, so these are live throughout.
    in_handlers: Live,
    /// Set during the first look at a loop, which finds what is live at its top.
    only_looks: bool,
    loop_depth: u32,
}

impl Liveness<'_> {
    #[inline]
    fn visit(&mut self, expr: &mut Expr) {
        match expr.op {
            Op::Get(local) => self.live.set(local, true),
            Op::Const(_) => {}
            _ => self.operation(expr),
        }
    }

    fn operation(&mut self, expr: &mut Expr) {
        match expr.op {
            Op::Set(local)
                if !self.only_looks
                    && !self.live.contains(local)
                    && !self.in_handlers.contains(local) =>
            {
                let mut value = expr.args[0].take();
                discard(&mut value, self.module);
                *expr = Expr::statements(vec![value]);
                self.args(expr);
            }
            Op::Block(label) => {
                self.at_label[label.0 as usize] = self.live.clone();
                self.args(expr);
                self.at_label[label.0 as usize] = Live::default();
            }
            Op::Loop(label) => self.repeat(expr, label.0 as usize),
            Op::Break(label) | Op::Continue(label) => {
                self.live.0.copy_from_slice(&self.at_label[label.0 as usize].0);
                self.args(expr);
            }
            Op::Return | Op::Throw | Op::Trap(_) | Op::Unreachable => {
                self.live.clear();
                self.args(expr);
            }
            Op::If | Op::Switch(_) | Op::ClassSwitch(_) => self.branch(expr),
            Op::Try(caught) => self.try_catch(expr, caught),
            _ => {
                assigned(&expr.op).iter().for_each(|&local| self.live.set(local, false));
                self.args(expr);
            }
        }
    }

    fn args(&mut self, expr: &mut Expr) {
        expr.args.iter_mut().rev().for_each(|arg| self.visit(arg));
    }

    /// A local is live at the top if some path reads it without coming back there, so one look is
    /// enough to find out.
    fn repeat(&mut self, expr: &mut Expr, label: usize) {
        let only_looked = std::mem::replace(&mut self.only_looks, true);
        self.live.clear();
        self.at_label[label] = self.live.clone();
        self.args(expr);
        self.only_looks = only_looked;
        if !only_looked && self.loop_depth < DEEPEST_LOOP {
            self.at_label[label] = self.live.clone();
            self.loop_depth += 1;
            self.args(expr);
            self.loop_depth -= 1;
        }
        self.at_label[label] = Live::default();
    }

    fn branch(&mut self, expr: &mut Expr) {
        let [subject, first, others @ ..] = expr.args.as_mut() else { return };
        let mut after = self.live.clone();
        self.visit(first);
        let last = others.len().wrapping_sub(1);
        for (index, arm) in others.iter_mut().enumerate() {
            let start = if index == last { std::mem::take(&mut after) } else { after.clone() };
            let so_far = std::mem::replace(&mut self.live, start);
            self.visit(arm);
            self.live.add(&so_far);
        }
        self.visit(subject);
    }

    fn try_catch(&mut self, expr: &mut Expr, caught: LocalId) {
        let after = self.live.clone();
        self.visit(&mut expr.args[1]);
        self.live.set(caught, false);
        let in_handler = std::mem::replace(&mut self.live, after);
        let outer = self.in_handlers.clone();
        self.in_handlers.add(&in_handler);
        self.visit(&mut expr.args[0]);
        self.in_handlers = outer;
        self.live.add(&in_handler);
    }
}
