//! Finds the variables that each arrow function of a body captures.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_check::tree::{Body, Expr, ExprKind};
use zenac_check::{LambdaId, LocalId};

#[derive(Default)]
pub struct Captures {
    /// The outer variables that each arrow function, or one that it creates, uses.
    captured: FxHashMap<LambdaId, BTreeSet<LocalId>>,
    /// The variable through which a local function calls itself. It need not capture that one.
    own_names: FxHashMap<LambdaId, LocalId>,
    /// The variables that may change after a closure has captured them.
    shared: FxHashSet<LocalId>,
}

impl Captures {
    pub fn of(body: &Body) -> Captures {
        let mut captures = Captures::default();
        if body.lambdas.ids().next().is_none() {
            return captures;
        }
        let uses = Uses::of(body);
        for (&local, &definition) in &uses.definitions {
            captures.own_names.extend(definition.map(|lambda| (lambda, local)));
        }
        let mut pending = uses.mentions;
        while let Some((lambda, local)) = pending.pop() {
            let is_outer = body.locals[local].owner != Some(lambda)
                && captures.own_name(lambda) != Some(local);
            if is_outer && captures.captured.entry(lambda).or_default().insert(local) {
                if body.locals[local].is_assigned && !body.locals[local].is_counter {
                    captures.shared.insert(local);
                }
                let creators = uses.creators.get(&lambda).into_iter().flatten();
                pending.extend(creators.map(|&creator| (creator, local)));
            }
        }
        captures
    }

    pub fn captured_by(&self, lambda: LambdaId) -> impl Iterator<Item = LocalId> {
        self.captured.get(&lambda).into_iter().flatten().copied()
    }

    pub fn own_name(&self, lambda: LambdaId) -> Option<LocalId> {
        self.own_names.get(&lambda).copied()
    }

    pub fn is_shared(&self, local: LocalId) -> bool {
        self.shared.contains(&local)
    }
}

#[derive(Default)]
struct Uses {
    mentions: Vec<(LambdaId, LocalId)>,
    /// The arrow functions in which each arrow function is created.
    creators: FxHashMap<LambdaId, Vec<LambdaId>>,
    /// For a variable that is only ever given one closure, that closure.
    definitions: FxHashMap<LocalId, Option<LambdaId>>,
    reached: FxHashSet<LambdaId>,
}

impl Uses {
    fn of(body: &Body) -> Uses {
        let mut uses = Uses::default();
        for param in &body.params {
            uses.definitions.insert(param.local, None);
        }
        let defaults = body.params.iter().filter_map(|param| param.default.as_ref());
        defaults.chain(&body.value).for_each(|expr| uses.visit(body, expr, None));
        uses
    }

    fn visit(&mut self, body: &Body, expr: &Expr, inside: Option<LambdaId>) {
        match &expr.kind {
            ExprKind::Local(local) => self.mentions.extend(inside.map(|it| (it, *local))),
            ExprKind::Assign(local, value) => {
                self.mentions.extend(inside.map(|it| (it, *local)));
                self.define(*local, Some(value));
            }
            // A local function is declared unset first if others must see it before it is made.
            ExprKind::Let(_, value) if matches!(value.kind, ExprKind::Zero) => {}
            ExprKind::Let(local, value) => self.define(*local, Some(value)),
            ExprKind::Unpack(locals, _) => locals.iter().for_each(|&it| self.define(it, None)),
            ExprKind::Closure(id, _) => {
                self.creators.entry(*id).or_default().extend(inside);
                if self.reached.insert(*id) {
                    let lambda = &body.lambdas[*id];
                    let defaults = lambda.params.iter().filter_map(|param| param.default.as_ref());
                    defaults.chain([&lambda.value]).for_each(|it| self.visit(body, it, Some(*id)));
                }
            }
            _ => {}
        }
        for_each_operand(expr, &mut |operand| self.visit(body, operand, inside));
    }

    fn define(&mut self, local: LocalId, value: Option<&Expr>) {
        let closure = value.and_then(|value| match &value.kind {
            ExprKind::Closure(lambda, type_args) if type_args.is_empty() => Some(*lambda),
            _ => None,
        });
        self.definitions.entry(local).and_modify(|only| *only = None).or_insert(closure);
    }
}

/// Visits the nodes directly below this one, but not the body of an arrow function.
pub fn for_each_operand(expr: &Expr, visit: &mut dyn FnMut(&Expr)) {
    use ExprKind::*;
    match &expr.kind {
        Error | Int(_) | Float(_) | Boolean(_) | String(_) | Zero | CallerLocation => {}
        Local(_) | Global(_) | Break(_) | Unmatched | TemplateStrings(_) => {}
        Closure(..) | FunctionValue(_) => {}
        Let(_, one) | Unpack(_, one) | Assign(_, one) | SetGlobal(_, one) => visit(one),
        Loop(one) | Labeled(_, one) | Return(one) | Throw(one) | Unary(_, one) => visit(one),
        IsNull(one) | Hash(one) | Convert(one) | Cast(one) | Is(one, _) => visit(one),
        Element(one, _) | ArrayLength(one) | FieldInitializer(_, one) | Unbind(one) => visit(one),
        Binary(_, two) | Equal(two) | Identical(two) | ArrayGet(two) => two.iter().for_each(visit),
        Store(_, two) | Bind(two) => two.iter().for_each(visit),
        If(three) => three.iter().for_each(visit),
        Block(all) | Template(all) | Tuple(all) | Array(all) => all.iter().for_each(visit),
        New(_, all) | Construct(_, all) => all.iter().for_each(visit),
        Call(_, all) => all.iter().for_each(visit),
        Record(entries) => entries.iter().for_each(|(_, entry)| visit(entry)),
        CallValue(function, args) => std::iter::once(&**function).chain(args).for_each(visit),
        Try(parts) => {
            let handler = parts.catch.iter().map(|(_, handler)| handler);
            std::iter::once(&parts.body).chain(handler).chain(&parts.finally).for_each(visit);
        }
    }
}
