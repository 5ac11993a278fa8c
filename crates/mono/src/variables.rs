//! Local variables. One that is both captured and assigned lives in a cell that closures share.

use zenac_check::{LocalId, Type, tree};
use zenac_ir::{self as ir, Expr, Op};

use crate::forms::Form;
use crate::frame::{Value, discard};
use crate::lowering::Lowering;
use crate::optionals::{ends_in_allocation, split_parts};

#[derive(Clone)]
pub struct Variable {
    pub ty: Type,
    /// Reads what a closure would capture: the cell if there is one, else the value.
    pub storage: Expr,
    pub cell: Option<ir::TypeId>,
}

impl Lowering<'_, '_> {
    /// A variable of the function being lowered. It gets an IR local on first mention.
    pub fn variable(&mut self, local: LocalId) -> Variable {
        if let Some(variable) = self.frame.variables.get(&local) {
            return variable.clone();
        }
        let (ty, cell) = self.describe_local(local);
        let repr = cell.map_or_else(|| self.repr(ty), ir::Type::nullable);
        let locals = self.temporaries(repr);
        let storage =
            if locals.is_empty() { self.zero(ty) } else { self.read_temporaries(&locals) };
        self.frame.variables.entry(local).or_insert(Variable { ty, storage, cell }).clone()
    }

    /// A variable as closures keep it. Inside a local function its own name has no cell, but one
    /// closure may be created both there and elsewhere.
    pub fn capture(&mut self, local: LocalId) -> Variable {
        let variable = self.variable(local);
        if variable.cell.is_some() || !self.source().captures.is_shared(local) {
            return variable;
        }
        let (ty, cell) = self.describe_local(local);
        Variable { ty, cell, storage: in_cell(cell, variable.storage) }
    }

    fn describe_local(&mut self, local: LocalId) -> (Type, Option<ir::TypeId>) {
        let source = self.source();
        let ty = self.concrete(source.body.locals[local].ty);
        let needs_cell = source.captures.is_shared(local) && self.repr(ty).is_value();
        (ty, needs_cell.then(|| self.cell_class(ty)))
    }

    pub fn read_local(&mut self, local: LocalId) -> Value {
        let Variable { ty, storage, cell } = self.variable(local);
        match cell {
            Some(cell) => Value::new(self.module.types.field_get(cell, 0, storage), ty),
            None => Value::new(storage, ty),
        }
    }

    pub fn lower_let(&mut self, local: LocalId, value: &tree::Expr) -> Expr {
        let value = self.lower(value);
        if let Form::Optional(primitive) = self.form(value.ty)
            && ends_in_allocation(&value.expr)
            && !self.source().body.locals[local].is_assigned
            && !self.frame.variables.contains_key(&local)
        {
            let storage = self.split_storage(primitive);
            self.frame.variables.insert(local, Variable { ty: value.ty, storage, cell: None });
        }
        self.bind(local, value)
    }

    pub fn lower_unpack(&mut self, locals: &[LocalId], tuple: &tree::Expr) -> Expr {
        let tuple = self.lower(tuple);
        if tuple.expr.ty == ir::Type::NEVER {
            return tuple.expr;
        }
        let mut steps = Vec::new();
        for (&local, slot) in locals.iter().zip(self.unpack(&mut steps, tuple)) {
            // A slot of type `never` is not there to be read.
            if slot.ty != Type::NEVER {
                steps.push(self.bind(local, slot));
            }
        }
        Expr::statements(steps)
    }

    pub fn lower_assign(&mut self, local: LocalId, value: &tree::Expr) -> Expr {
        let Variable { ty, storage, cell } = self.variable(local);
        let value = self.lower_as(value, ty);
        match cell {
            Some(cell) => Expr::field_set(cell, 0, storage, value),
            None => overwrite(&storage, value),
        }
    }

    /// Starts a fresh variable with this value.
    pub fn bind(&mut self, local: LocalId, value: Value) -> Expr {
        let Variable { ty, storage, cell } = self.variable(local);
        let value = self.convert(value, ty);
        match self.form(ty) {
            Form::Optional(it) if split_parts(&storage).is_some() => {
                self.set_split(&storage, it, value)
            }
            _ => overwrite(&storage, in_cell(cell, value)),
        }
    }

    /// Like `bind`, but a variable that never changes simply stands for the IR local it comes in.
    pub fn bind_parameter(&mut self, steps: &mut Vec<Expr>, local: LocalId, value: Value) {
        let (ty, _) = self.describe_local(local);
        let storage = self.convert(value, ty);
        if matches!(storage.op, Op::Get(_)) && !self.source().body.locals[local].is_assigned {
            self.frame.variables.insert(local, Variable { ty, storage, cell: None });
        } else {
            steps.push(self.bind(local, Value::new(storage, ty)));
        }
    }
}

fn in_cell(cell: Option<ir::TypeId>, value: Expr) -> Expr {
    match cell {
        Some(cell) => Expr::new_struct(cell, vec![value]),
        None => value,
    }
}

/// Sets the IR locals that `storage` reads.
fn overwrite(storage: &Expr, value: Expr) -> Expr {
    if value.ty == ir::Type::NEVER {
        return value;
    }
    if let Op::Get(only) = storage.op {
        return Expr::set(only, value);
    }
    let mut locals = Vec::new();
    storage.walk(&mut |part| {
        if let Op::Get(local) = part.op {
            locals.push(local);
        }
    });
    discard(Expr::unpack(&locals, value))
}
