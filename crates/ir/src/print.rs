//! The printed form of a module, for `--emit ir` and for tests. Nothing reads it back.

use crate::{
    Constant, Exported, Expr, Field, FuncId, Function, FunctionKind, Heap, Module, Op, Shape, Type,
    TypeId,
};

/// Prints the types, globals, functions and exports. Locals are `%n` and labels are `@n`.
pub fn print(module: &Module) -> String {
    let mut printer = Printer { module, text: String::new(), depth: 0 };
    printer.types();
    printer.globals();
    for (id, function) in module.functions.iter() {
        printer.function(id, function);
    }
    printer.exports();
    printer.text
}

pub(crate) fn type_name(module: &Module, ty: Type) -> String {
    match ty {
        Type::VOID => "void".into(),
        Type::NEVER => "never".into(),
        Type::I32 => "i32".into(),
        Type::I64 => "i64".into(),
        Type::F32 => "f32".into(),
        Type::F64 => "f64".into(),
        _ if let Some(heap) = ty.heap() => {
            let name = match heap {
                Heap::Any => "any".into(),
                Heap::Eq => "eq".into(),
                Heap::Extern => "extern".into(),
                Heap::None => "none".into(),
                Heap::Def(id) => class_name(module, id),
            };
            if ty.is_nullable() { name + "?" } else { name }
        }
        _ => format!("({})", list(module.types.values(&ty), |&ty| type_name(module, ty))),
    }
}

fn class_name(module: &Module, id: TypeId) -> String {
    format!("{}#{}", module.types[id].name, id.0)
}

fn function_name(module: &Module, id: FuncId) -> String {
    format!("{}#{}", module.functions[id].name, id.0)
}

/// An operation with its immediates, but not its arguments.
pub(crate) fn operation(module: &Module, expr: &Expr) -> String {
    let class = |id: &TypeId| class_name(module, *id);
    let ty = || type_name(module, expr.ty);
    let field = |id: &TypeId, index: &u32| match module.types[*id].fields().get(*index as usize) {
        Some(field) => format!("{}.{}", class(id), field.name),
        None => format!("{}.{index}", class(id)),
    };
    match &expr.op {
        Op::Seq => "do".into(),
        Op::Block(label) => format!("block @{}", label.0),
        Op::Loop(label) => format!("loop @{}", label.0),
        Op::Break(label) => format!("break @{}", label.0),
        Op::Continue(label) => format!("continue @{}", label.0),
        Op::If => "if".into(),
        Op::Switch(_) => "switch".into(),
        Op::ClassSwitch(_) => "switch_class".into(),
        Op::Return => "return".into(),
        Op::Try(_) => "try".into(),
        Op::Throw => "throw".into(),
        Op::Trap(cause) => format!("trap {cause:?}"),
        Op::Unreachable => "unreachable".into(),
        Op::Const(Constant::I32(value)) => value.to_string(),
        Op::Const(Constant::I64(value)) => format!("{value}i64"),
        Op::Const(Constant::F32(bits)) => format!("{:?}f32", f32::from_bits(*bits)),
        Op::Const(Constant::F64(bits)) => format!("{:?}", f64::from_bits(*bits)),
        Op::Const(Constant::Null) => "null".into(),
        Op::Tuple => "tuple".into(),
        Op::Select => "select".into(),
        Op::Get(local) => format!("%{}", local.0),
        Op::Set(local) => format!("%{} =", local.0),
        Op::Tee(local) => format!("tee %{}", local.0),
        Op::Unpack(locals) => format!("{} =", list(locals, |local| format!("%{}", local.0))),
        Op::GlobalGet(id) => format!("${}#{}", module.globals[*id].name, id.0),
        Op::GlobalSet(id) => format!("${}#{} =", module.globals[*id].name, id.0),
        Op::Call(id) => format!("call {}", function_name(module, *id)),
        Op::Numeric(op) => op.name().into(),
        Op::Memory(op) => op.name().into(),
        Op::IsNull => "is_null".into(),
        Op::RefEq => "same".into(),
        Op::Is(classes) => format!("is [{}]", list(classes, class)),
        Op::Cast => format!("cast {}", ty()),
        Op::NonNull => "non_null".into(),
        Op::Refine => format!("refine {}", ty()),
        Op::ToExtern => "to_extern".into(),
        Op::FromExtern => "from_extern".into(),
        Op::New(id) => format!("new {}", class(id)),
        Op::NewDefault(id) => format!("new_default {}", class(id)),
        Op::FieldGet(id, index) => format!("get {}", field(id, index)),
        Op::FieldSet(id, index) => format!("set {}", field(id, index)),
        Op::ArrayNew(id) => format!("array.new {}", class(id)),
        Op::ArrayNewDefault(id) => format!("array.new_default {}", class(id)),
        Op::ArrayOf(id) => format!("array.of {}", class(id)),
        Op::Bytes(bytes) => format!("bytes \"{}\"", bytes.escape_ascii()),
        Op::ArrayLen => "array.len".into(),
        Op::ArrayGet(_) => "array.get".into(),
        Op::ArraySet(_) => "array.set".into(),
        Op::ArrayCopy(_) => "array.copy".into(),
        Op::ArrayFill(_) => "array.fill".into(),
    }
}

fn list<T>(items: &[T], show: impl FnMut(&T) -> String) -> String {
    items.iter().map(show).collect::<Vec<_>>().join(", ")
}

struct Printer<'a> {
    module: &'a Module,
    text: String,
    depth: usize,
}

impl Printer<'_> {
    fn types(&mut self) {
        let module = self.module;
        let field = |field: &Field| {
            let ty = if field.packed { "i8".into() } else { type_name(module, field.ty) };
            format!("{}{}: {ty}", if field.mutable { "var " } else { "" }, field.name)
        };
        for (id, def) in module.types.defs.iter() {
            let shape = match &def.shape {
                Shape::Struct(fields) => format!("{{{}}}", list(fields, field)),
                Shape::Array(element) => format!("[{}]", field(element)),
            };
            let parent =
                def.parent.map(|parent| format!(" extends {}", class_name(module, parent)));
            let prefix = if def.is_abstract { "abstract " } else { "" };
            self.text += &format!(
                "{prefix}type {}{} {shape}\n",
                class_name(module, id),
                parent.unwrap_or_default()
            );
        }
    }

    fn globals(&mut self) {
        for (id, global) in self.module.globals.iter() {
            let keyword = if global.mutable { "var" } else { "let" };
            self.text += &format!(
                "{keyword} ${}#{}: {} = ",
                global.name,
                id.0,
                type_name(self.module, global.ty)
            );
            self.expr(&global.init);
            self.text.push('\n');
        }
    }

    fn exports(&mut self) {
        self.text.push('\n');
        for export in &self.module.exports {
            let item = match export.item {
                Exported::Function(id) => function_name(self.module, id),
                Exported::Global(id) => format!("${}#{}", self.module.globals[id].name, id.0),
            };
            self.text += &format!("export {:?} = {item}\n", export.name);
        }
        if let Some(start) = self.module.start {
            self.text += &format!("start {}\n", function_name(self.module, start));
        }
    }

    fn function(&mut self, id: FuncId, function: &Function) {
        let module = self.module;
        let declare = |(index, &ty): (usize, &Type)| format!("%{index}: {}", type_name(module, ty));
        let keyword = match function.kind {
            FunctionKind::User => "function",
            FunctionKind::Dispatcher => "dispatcher",
            FunctionKind::Trampoline => "trampoline",
            FunctionKind::Adapter => "adapter",
            FunctionKind::Generated => "generated",
        };
        let params: Vec<_> = function.params.iter().enumerate().map(declare).collect();
        let result = type_name(module, function.result);
        self.text +=
            &format!("\n{keyword} {}({}): {result}", function_name(module, id), params.join(", "));
        if let Some(import) = &function.import {
            self.text += &format!(" = import {:?} {:?}\n", import.module, import.name);
            return;
        }
        let locals: Vec<_> = function
            .body
            .locals
            .values()
            .iter()
            .enumerate()
            .skip(params.len())
            .map(declare)
            .collect();
        if !locals.is_empty() {
            self.text += &format!("\n  locals {}", locals.join(", "));
        }
        self.arm("", &function.body.expr);
        self.text.push('\n');
    }

    fn expr(&mut self, expr: &Expr) {
        self.text += &operation(self.module, expr);
        let args = expr.args.as_ref();
        match (&expr.op, args) {
            (Op::Seq | Op::Block(_) | Op::Loop(_), _) => self.braces(args),
            (Op::If, [condition, then, otherwise]) => {
                self.operand(condition);
                self.arm("", then);
                if !otherwise.is_nop() {
                    self.arm(" else", otherwise);
                }
            }
            (Op::Try(local), [body, handler]) => {
                self.arm("", body);
                self.arm(&format!(" catch %{}", local.0), handler);
            }
            (Op::Switch(cases), _) => {
                self.switch(args, cases.iter().map(|case| list(case, i32::to_string)))
            }
            (Op::ClassSwitch(cases), _) => {
                let module = self.module;
                self.switch(
                    args,
                    cases.iter().map(|case| list(case, |&id| class_name(module, id))),
                );
            }
            (
                Op::Set(_)
                | Op::Unpack(_)
                | Op::GlobalSet(_)
                | Op::Break(_)
                | Op::Return
                | Op::Throw,
                [value],
            ) => {
                self.operand(value);
            }
            (Op::Call(_) | Op::New(_), []) => self.text += "()",
            (_, []) => {}
            _ => {
                for (index, arg) in args.iter().enumerate() {
                    self.text += if index == 0 { "(" } else { ", " };
                    self.expr(arg);
                }
                self.text.push(')');
            }
        }
    }

    fn operand(&mut self, expr: &Expr) {
        self.text.push(' ');
        self.expr(expr);
    }

    fn switch(&mut self, args: &[Expr], cases: impl Iterator<Item = String>) {
        self.operand(&args[0]);
        let headings = cases.map(|case| format!("case {case}")).chain(["default".into()]);
        for (heading, arm) in headings.zip(&args[1..]) {
            self.new_line();
            self.arm(&heading, arm);
        }
    }

    fn arm(&mut self, heading: &str, arm: &Expr) {
        self.text += heading;
        self.braces(if arm.op == Op::Seq { &arm.args } else { std::slice::from_ref(arm) });
    }

    fn braces(&mut self, items: &[Expr]) {
        self.text += " {";
        self.depth += 1;
        for item in items {
            self.new_line();
            self.expr(item);
        }
        self.depth -= 1;
        if !items.is_empty() {
            self.new_line();
        }
        self.text.push('}');
    }

    fn new_line(&mut self) {
        // Deeper indentation would make the text of a long chain of `else` quadratic.
        const DEEPEST: usize = 60;
        self.text.push('\n');
        self.text.extend(std::iter::repeat_n("  ", self.depth.min(DEEPEST)));
    }
}
