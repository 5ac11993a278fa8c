//! Checks that a module obeys the rules that [`Op`] states, so that a fault is blamed on the stage
//! that made it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::print::{operation, type_name};
use crate::{Expr, Field, Function, GlobalId, Heap, Label, LocalId, Module, Op, Type, TypeId};

type Checked<T = ()> = Result<T, String>;

/// Describes the first broken rule: where it is, and the operations that lead down to it.
pub fn verify(module: &Module) -> Checked {
    for (id, def) in module.types.defs.iter() {
        verify_type(module, id).map_err(|fault| format!("type {}#{}: {fault}", def.name, id.0))?;
    }
    for (id, global) in module.globals.iter() {
        verify_global(module, id)
            .map_err(|fault| format!("global {}#{}: {fault}", global.name, id.0))?;
    }
    for (id, function) in module.functions.iter().filter(|(_, function)| function.import.is_none())
    {
        verify_function(module, function)
            .map_err(|fault| format!("function {}#{}: {fault}", function.name, id.0))?;
    }
    Ok(())
}

fn require(holds: bool, fault: &str) -> Checked {
    if holds { Ok(()) } else { Err(fault.into()) }
}

fn verify_type(module: &Module, id: TypeId) -> Checked {
    let def = &module.types[id];
    require(def.fields().iter().all(|field| field.ty.is_value()), "a field has no value type")?;
    require(
        def.fields().iter().all(|field| !field.packed || field.ty == Type::I32),
        "only an i32 can be packed",
    )?;
    let Some(parent) = def.parent.map(|parent| &module.types[parent]) else { return Ok(()) };
    require(!def.is_array() && !parent.is_array(), "only structs inherit")?;
    let same =
        |(a, b): (&Field, &Field)| (a.ty, a.mutable, a.packed) == (b.ty, b.mutable, b.packed);
    let inherits = parent.fields().len() <= def.fields().len()
        && parent.fields().iter().zip(def.fields()).all(same);
    require(inherits, "it does not start with its parent's fields")
}

fn verify_global(module: &Module, id: GlobalId) -> Checked {
    let global = &module.globals[id];
    let varies = global.init.any(&mut |expr| match expr.op {
        Op::Const(_) | Op::New(_) | Op::NewDefault(_) | Op::Bytes(_) => false,
        Op::ArrayOf(_) | Op::ArrayNew(_) | Op::ArrayNewDefault(_) => false,
        Op::GlobalGet(other) => module.globals[other].mutable,
        _ => true,
    });
    require(!varies, "its initialiser is not constant")?;
    Verifier::new(module, &[], Type::VOID, 0).child(&global.init, global.ty)
}

fn verify_function(module: &Module, function: &Function) -> Checked {
    let body = &function.body;
    require(
        body.locals.values().starts_with(&function.params),
        "its locals do not start with its parameters",
    )?;
    require(body.locals.values().iter().all(|ty| ty.is_value()), "a local has no value type")?;
    Verifier::new(module, body.locals.values(), function.result, body.label_count)
        .child(&body.expr, function.result)
}

#[derive(Clone, Copy)]
enum Target {
    Block(Type),
    Loop,
    Closed,
}

struct Verifier<'a> {
    module: &'a Module,
    locals: &'a [Type],
    result: Type,
    label_count: u32,
    labels: FxHashMap<Label, Target>,
}

impl<'a> Verifier<'a> {
    fn new(module: &'a Module, locals: &'a [Type], result: Type, label_count: u32) -> Self {
        Verifier { module, locals, result, label_count, labels: FxHashMap::default() }
    }

    /// Checks an expression whose value must be a `wanted`, or is dropped if that is `VOID`.
    fn child(&mut self, expr: &Expr, wanted: Type) -> Checked {
        const LONGEST_TRAIL: usize = 300;
        let checked = self.operation(expr).and_then(|gives| {
            self.fits(gives, expr.ty)
                .map_err(|fault| format!("the node's type is wrong: {fault}"))?;
            if wanted == Type::VOID { Ok(()) } else { self.fits(expr.ty, wanted) }
        });
        checked.map_err(|fault| match fault.len() {
            ..LONGEST_TRAIL => format!("{fault}, in `{}`", operation(self.module, expr)),
            _ => fault,
        })
    }

    fn fits(&self, found: Type, wanted: Type) -> Checked {
        if self.module.types.is_subtype(found, wanted) {
            return Ok(());
        }
        Err(format!(
            "expected {}, found {}",
            type_name(self.module, wanted),
            type_name(self.module, found)
        ))
    }

    fn operands(&mut self, expr: &Expr, wanted: &[Type], gives: Type) -> Checked<Type> {
        require(expr.args.len() == wanted.len(), "wrong number of arguments")?;
        expr.args.iter().zip(wanted).try_for_each(|(arg, &wanted)| self.child(arg, wanted))?;
        Ok(if expr.args.iter().any(|arg| arg.ty == Type::NEVER) { Type::NEVER } else { gives })
    }

    fn local(&self, local: LocalId) -> Checked<Type> {
        self.locals.get(local.0 as usize).copied().ok_or_else(|| "no such local".into())
    }

    /// Checks the arguments, and returns the type that the operation gives.
    fn operation(&mut self, expr: &Expr) -> Checked<Type> {
        let module = self.module;
        let first = expr.args.first().map_or(Type::VOID, |arg| arg.ty);
        let any_reference =
            if first.heap() == Some(Heap::Extern) { Type::EXTERN } else { Type::ANY };
        match &expr.op {
            Op::Seq => self.sequence(&expr.args, expr.ty),
            Op::Block(label) => self.labelled(*label, Target::Block(expr.ty), &expr.args, expr.ty),
            Op::Loop(label) => {
                self.labelled(*label, Target::Loop, &expr.args, Type::VOID).map(|_| Type::NEVER)
            }
            Op::Break(label) => match self.labels.get(label) {
                Some(&Target::Block(ty)) => self.exit(expr, ty),
                _ => Err("no such block is open".into()),
            },
            Op::Continue(label) => {
                require(
                    matches!(self.labels.get(label), Some(Target::Loop)),
                    "no such loop is open",
                )?;
                self.operands(expr, &[], Type::NEVER)
            }
            Op::If => self.branch(expr, Type::I32, 2),
            Op::Switch(cases) => {
                let mut seen = FxHashSet::default();
                require(
                    cases.iter().flatten().all(|value| seen.insert(value)),
                    "a value is listed twice",
                )?;
                self.branch(expr, Type::I32, cases.len() + 1)
            }
            Op::ClassSwitch(cases) => self.branch(expr, Type::ANY, cases.len() + 1),
            Op::Return => self.exit(expr, self.result),
            Op::Try(local) => {
                let caught = self.local(*local)?;
                self.fits(module.exception.with_nullable(false), caught)?;
                self.operands(expr, &[expr.ty; 2], expr.ty)
            }
            Op::Throw => self.operands(expr, &[module.exception], Type::NEVER),
            Op::Trap(_) | Op::Unreachable => self.operands(expr, &[], Type::NEVER),
            Op::Const(constant) => self.operands(expr, &[], constant.ty()),
            Op::Tuple if expr.ty == Type::NEVER => {
                require(expr.args.iter().any(|arg| arg.ty == Type::NEVER), "the tuple has values")?;
                self.operands(expr, &vec![Type::VOID; expr.args.len()], Type::NEVER)
            }
            Op::Tuple => self.operands(expr, module.types.values(&expr.ty), expr.ty),
            Op::Select => self.operands(expr, &[expr.ty, expr.ty, Type::I32], expr.ty),
            Op::Get(local) => self.operands(expr, &[], self.local(*local)?),
            Op::Set(local) | Op::Tee(local) => {
                let ty = self.local(*local)?;
                self.operands(
                    expr,
                    &[ty],
                    if matches!(expr.op, Op::Set(_)) { Type::VOID } else { ty },
                )
            }
            Op::Unpack(locals) => {
                let values = module.types.values(&first);
                require(
                    first == Type::NEVER || values.len() == locals.len(),
                    "wrong number of values",
                )?;
                for (index, &local) in locals.iter().enumerate() {
                    let ty = self.local(local)?;
                    self.fits(values.get(index).copied().unwrap_or(Type::NEVER), ty)?;
                }
                self.operands(expr, &[first], Type::VOID)
            }
            Op::GlobalGet(global) => self.operands(expr, &[], module.globals[*global].ty),
            Op::GlobalSet(global) => {
                require(module.globals[*global].mutable, "the global is immutable")?;
                self.operands(expr, &[module.globals[*global].ty], Type::VOID)
            }
            Op::Call(id) => {
                self.operands(expr, &module.functions[*id].params, module.functions[*id].result)
            }
            Op::Numeric(op) => self.operands(expr, op.params(), op.result()),
            Op::Memory(op) => self.operands(expr, op.params(), op.result()),
            Op::IsNull => self.operands(expr, &[any_reference], Type::I32),
            Op::Is(_) => self.operands(expr, &[Type::ANY], Type::I32),
            Op::RefEq => self.operands(expr, &[Type::EQ; 2], Type::I32),
            Op::Cast | Op::Refine => {
                require(expr.ty.is_ref(), "the target is not a reference type")?;
                self.operands(expr, &[Type::ANY], expr.ty)
            }
            Op::NonNull => self.operands(expr, &[any_reference], first.with_nullable(false)),
            Op::ToExtern => {
                self.operands(expr, &[Type::ANY], Type::EXTERN.with_nullable(first.is_nullable()))
            }
            Op::FromExtern => {
                self.operands(expr, &[Type::EXTERN], Type::ANY.with_nullable(first.is_nullable()))
            }
            Op::New(id) | Op::NewDefault(id) | Op::FieldGet(id, _) | Op::FieldSet(id, _) => {
                self.on_struct(expr, *id)
            }
            Op::Bytes(_) => {
                let def = expr.ty.def().map(|id| &module.types[id]);
                require(
                    def.is_some_and(|def| def.is_array() && def.fields()[0].packed),
                    "not a packed array",
                )?;
                self.operands(expr, &[], expr.ty)
            }
            Op::ArrayLen => {
                let is_array = first.def().is_some_and(|id| module.types[id].is_array());
                require(is_array || module.types.is_subtype(first, Type::NULL), "not an array")?;
                self.operands(expr, &[first], Type::I32)
            }
            Op::ArrayNew(id)
            | Op::ArrayNewDefault(id)
            | Op::ArrayOf(id)
            | Op::ArrayGet(id)
            | Op::ArraySet(id)
            | Op::ArrayCopy(id)
            | Op::ArrayFill(id) => self.on_array(expr, *id),
        }
    }

    fn sequence(&mut self, items: &[Expr], ty: Type) -> Checked<Type> {
        let Some((last, statements)) = items.split_last() else { return Ok(Type::VOID) };
        statements.iter().try_for_each(|statement| self.child(statement, Type::VOID))?;
        self.child(last, ty).map(|()| ty)
    }

    fn labelled(
        &mut self,
        label: Label,
        target: Target,
        items: &[Expr],
        ty: Type,
    ) -> Checked<Type> {
        require(label.0 < self.label_count, "the label is not below the body's count")?;
        require(self.labels.insert(label, target).is_none(), "the label is used twice")?;
        let gives = self.sequence(items, ty);
        self.labels.insert(label, Target::Closed);
        gives
    }

    fn exit(&mut self, expr: &Expr, ty: Type) -> Checked<Type> {
        self.operands(
            expr,
            if ty == Type::VOID { &[] } else { std::slice::from_ref(&ty) },
            Type::NEVER,
        )
    }

    fn branch(&mut self, expr: &Expr, subject: Type, arms: usize) -> Checked<Type> {
        let wanted: Vec<_> =
            std::iter::once(subject).chain(std::iter::repeat_n(expr.ty, arms)).collect();
        self.operands(expr, &wanted, expr.ty)
    }

    fn on_struct(&mut self, expr: &Expr, id: TypeId) -> Checked<Type> {
        let def = &self.module.types[id];
        require(!def.is_array(), "not a struct")?;
        let field = |index: u32| def.fields().get(index as usize).ok_or("no such field");
        match expr.op {
            Op::FieldGet(_, index) => self.operands(expr, &[Type::nullable(id)], field(index)?.ty),
            Op::FieldSet(_, index) => {
                require(field(index)?.mutable, "the field is immutable")?;
                self.operands(expr, &[Type::nullable(id), field(index)?.ty], Type::VOID)
            }
            _ if def.is_abstract => Err("the type is abstract".into()),
            Op::NewDefault(_) => {
                require(def.fields().iter().all(has_default), "a field cannot be null")?;
                self.operands(expr, &[], Type::non_null(id))
            }
            _ => self.operands(
                expr,
                &Vec::from_iter(def.fields().iter().map(|field| field.ty)),
                Type::non_null(id),
            ),
        }
    }

    fn on_array(&mut self, expr: &Expr, id: TypeId) -> Checked<Type> {
        const I32: Type = Type::I32;
        const VOID: Type = Type::VOID;
        let def = &self.module.types[id];
        require(def.is_array(), "not an array")?;
        let (field, array, created) = (&def.fields()[0], Type::nullable(id), Type::non_null(id));
        match expr.op {
            Op::ArrayNew(_) => self.operands(expr, &[field.ty, I32], created),
            Op::ArrayNewDefault(_) if has_default(field) => self.operands(expr, &[I32], created),
            Op::ArrayNewDefault(_) => Err("the element cannot be null".into()),
            Op::ArrayOf(_) => self.operands(expr, &vec![field.ty; expr.args.len()], created),
            Op::ArrayGet(_) => self.operands(expr, &[array, I32], field.ty),
            _ if !field.mutable => Err("the array is immutable".into()),
            Op::ArraySet(_) => self.operands(expr, &[array, I32, field.ty], VOID),
            Op::ArrayCopy(_) => self.operands(expr, &[array, I32, array, I32, I32], VOID),
            _ => self.operands(expr, &[array, I32, field.ty, I32], VOID),
        }
    }
}

fn has_default(field: &Field) -> bool {
    !field.ty.is_ref() || field.ty.is_nullable()
}
