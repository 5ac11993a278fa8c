//! What the module shows to its host: exports, imports, and the functions that the compiler adds
//! for JavaScript, WASI and the runner (host.md 1 to 4).

use std::cmp::Reverse;

use rustc_hash::FxHashMap;
use zenac_check::model::{Export, ExportKind, Known};
use zenac_check::tree::BinaryOp;
use zenac_check::{Primitive, Type};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_ir::{self as ir, Exported, Expr, FunctionKind, Op};

use crate::Target;
use crate::calls::Callable;
use crate::forms::Form;
use crate::frame::{Value, class_switch, discard};
use crate::helpers::Late;
use crate::lowering::Lowering;
use crate::numbers::arithmetic;
use crate::signatures::Action;

/// Only `zenac run` supplies the imports of this module.
pub const RUNNER_MODULE: &str = "$zenac";

#[derive(Default)]
pub struct Boundary {
    pub uses_exceptions: bool,
    pub uses_memory: bool,
    passes_strings: bool,
    /// The program's own exports, and for a function its parameter count and result.
    declared: FxHashMap<&'static str, (Span, Option<Signature>)>,
}

#[derive(Clone, Copy)]
struct Signature {
    function: ir::FuncId,
    arity: usize,
    result: Type,
}

impl Lowering<'_, '_> {
    pub fn export_declarations(&mut self) {
        for Export { name, span, kind } in self.program.exports() {
            let name = name.as_str();
            let signature = match kind {
                ExportKind::Function(it) => {
                    Some(self.exportable(&Callable::Function(it, Vec::new())))
                }
                ExportKind::Class(class, it) => Some(self.exportable(&Callable::New(class, it))),
                ExportKind::Global(global) => {
                    let ty = self.global_type(global);
                    self.note_crossing(ty);
                    if let Some(id) = self.global(global) {
                        self.export(name, Exported::Global(id));
                    }
                    None
                }
            };
            if let Some(signature) = signature {
                self.export(name, Exported::Function(signature.function));
            }
            self.boundary.declared.insert(name, (span, signature));
        }
    }

    fn exportable(&mut self, callable: &Callable) -> Signature {
        let resolved = self.resolve(callable);
        resolved.params.iter().chain([&resolved.result]).for_each(|&ty| self.note_crossing(ty));
        let function = match resolved.action {
            Action::Call(function) => function,
            _ => {
                let name = self.callable_name(callable);
                self.generate(&name, &resolved.params, resolved.result, |this, args| {
                    this.invoke(callable, args).expr
                })
            }
        };
        Signature { function, arity: resolved.params.len(), result: resolved.result }
    }

    pub fn export(&mut self, name: &str, item: Exported) {
        self.module.exports.push(ir::Export { name: name.into(), item });
    }

    /// Notes that values of a type pass to or from the host.
    pub fn note_crossing(&mut self, ty: Type) {
        for slot in self.inline_slots(ty) {
            self.boundary.passes_strings |= self.can_hold_string(slot);
            self.interfaces_in(slot).into_iter().for_each(|interface| self.open(interface));
        }
    }

    pub fn make_import(
        &mut self,
        id: ir::FuncId,
        import: ir::Import,
        params: &[Type],
        result: Type,
    ) {
        params.iter().chain([&result]).for_each(|&ty| self.note_crossing(ty));
        let admits_null = self.admits_null(result);
        let function = &mut self.module.functions[id];
        function.import = Some(import);
        function.result = match function.result {
            ir::Type::NEVER => ir::Type::VOID,
            other => other.with_nullable(admits_null),
        };
    }

    /// Holds the result of a call of an import to its declared type.
    pub fn accept_from_host(&mut self, call: Expr, result: Type) -> Expr {
        match self.form(result) {
            Form::Primitive(Primitive::Boolean) => Expr::negate(Expr::negate(call)),
            Form::Never => Expr::seq(vec![call, Expr::trap(ir::TrapCause::Unreachable)]),
            Form::Interface(_) => self.narrow(Value::new(call, Type::ANYREF), result),
            Form::Inline(_) => {
                let mut steps = Vec::new();
                let mut slots = self.unpack(&mut steps, Value::new(call, result));
                slots.retain(|slot| slot.ty != Type::NEVER);
                let slots =
                    slots.into_iter().map(|it| self.accept_from_host(it.expr, it.ty)).collect();
                steps.push(self.pack(slots));
                Expr::seq(steps)
            }
            _ => call,
        }
    }

    /// Adds the exports that depend on what the program has turned out to do.
    pub fn export_support(&mut self) {
        if self.options.target == Target::Wasi {
            self.module.needs_memory = true;
            self.export_wasi_start();
        }
        // The runner reads a string through the helpers only to log it.
        let mut imports = self.module.functions.values().iter().flat_map(|it| &it.import);
        let logs = imports.any(|import| &*import.module == "console");
        if self.boundary.passes_strings && (self.options.runner.is_none() || logs) {
            self.export_string_helpers();
        }
        self.export_show();
    }

    fn declared_function(&self, name: &str) -> Option<Signature> {
        self.boundary.declared.get(name)?.1
    }

    fn export_wasi_start(&mut self) {
        let main = self.declared_function("main").filter(|main| main.arity == 0);
        let start = self.generate("_start", &[], Type::VOID, |this, _| {
            main.map_or_else(Expr::nop, |main| discard(this.module.call(main.function, Vec::new())))
        });
        self.export("_start", Exported::Function(start));
    }

    /// `$show` gives the text of a result that the runner cannot print from its wasm type alone.
    fn export_show(&mut self) {
        let name = self.options.runner.as_deref().unwrap_or("main");
        let Some(Signature { result, .. }) = self.declared_function(name) else { return };
        let is_needed = match self.form(result) {
            Form::Void | Form::Never => false,
            Form::Primitive(primitive) => {
                primitive.is_unsigned() || primitive == Primitive::Boolean
            }
            _ => self.options.runner.is_some() || self.is_string(result),
        };
        if is_needed {
            let show = self.generate("$show", &[result], Type::BYTE_ARRAY, |this, mut args| {
                let text = Value::new(this.text(args.remove(0)), this.program.string_type());
                this.call_support("bytesOfText", &[], vec![text]).expr
            });
            self.export("$show", Exported::Function(show));
        }
    }

    /// `$describe` gives the class and message of an uncaught exception.
    pub fn export_describe(&mut self) {
        if !self.options.describe_errors || !self.boundary.uses_exceptions {
            return;
        }
        let (error, string) = (self.known_type(Known::Error, &[]), self.program.string_type());
        self.make_live(string);
        let describe = self.generate("$describe", &[error], Type::BYTE_ARRAY, |this, mut args| {
            let name = this.call_late(Late::ErrorName(error), [args[0].clone()], string);
            args.insert(0, Value::new(name, string));
            this.call_support("describeError", &[], args).expr
        });
        self.export("$describe", Exported::Function(describe));
    }

    pub fn build_error_name(&mut self, error: Value) -> Expr {
        let mut arms = Vec::new();
        for class in self.inhabitants(error.ty) {
            arms.push((vec![self.class_struct(class)], self.string(self.class_name(class)).expr));
        }
        arms.sort_by_key(|(classes, _)| Reverse(self.module.types.ancestry(classes[0]).count()));
        let Some((_, last)) = arms.pop() else { return self.string("Error").expr };
        let repr = last.ty;
        if arms.is_empty() { last } else { class_switch(error.expr, arms, last, repr) }
    }

    fn export_string_helpers(&mut self) {
        const I32: ir::Type = ir::Type::I32;
        const VOID: ir::Type = ir::Type::VOID;
        const EXTERN: ir::Type = ir::Type::EXTERN;
        let bytes = self.array_class(Type::BYTE_ARRAY);
        self.export_raw("$stringGetLength", &[EXTERN], I32, |this, steps| {
            this.open_string(steps).length
        });
        self.export_raw("$stringGetByte", &[EXTERN, I32], I32, |this, steps| {
            Expr::new(Op::ArrayGet(bytes), this.locate_byte(steps), I32)
        });
        self.export_raw("$stringCreate", &[I32], EXTERN, |this, _| {
            let length = this.parameter(0);
            let data = Expr::new(
                Op::ArrayNewDefault(bytes),
                vec![length.clone()],
                ir::Type::non_null(bytes),
            );
            let string =
                this.build_object(this.program.string_type(), vec![data, Expr::i32(0), length]);
            Expr::new(Op::ToExtern, vec![string], EXTERN)
        });
        self.export_raw("$stringSetByte", &[EXTERN, I32, I32], VOID, |this, steps| {
            let mut operands = this.locate_byte(steps);
            operands.push(this.parameter(2));
            Expr::new(Op::ArraySet(bytes), operands, VOID)
        });
    }

    /// Exports a function whose signature no Zena types can spell.
    fn export_raw(
        &mut self,
        name: &str,
        params: &[ir::Type],
        result: ir::Type,
        build: impl FnOnce(&mut Self, &mut Vec<Expr>) -> Expr,
    ) {
        let function = ir::Function::new(name, FunctionKind::Generated, params.to_vec(), result);
        let id = self.module.functions.push(function);
        self.define(id, Type::VOID, |this| {
            let mut steps = Vec::new();
            let last = build(this, &mut steps);
            steps.push(last);
            Expr::seq(steps)
        });
        self.export(name, Exported::Function(id));
    }

    /// The parts of the string that the host passed as the first argument.
    fn open_string(&mut self, steps: &mut Vec<Expr>) -> StringParts {
        let slots = self.class_slots(self.program.string_type());
        let reference = Expr::new(Op::FromExtern, vec![self.parameter(0)], ir::Type::ANY);
        let string = self.hold(steps, Expr::cast(reference, ir::Type::non_null(slots[0].class)));
        let [data, start, end] =
            [0, 1, 2].map(|index| self.load(slots[index], string.clone()).expr);
        let length = arithmetic(BinaryOp::Subtract, Primitive::I32, end, start.clone());
        StringParts { data, start, length }
    }

    /// The array and index of the byte that the second argument names. Outside the string's own
    /// text the index is -1, so that using it traps.
    fn locate_byte(&mut self, steps: &mut Vec<Expr>) -> Vec<Expr> {
        let (StringParts { data, start, length }, index) =
            (self.open_string(steps), self.parameter(1));
        let is_inside = arithmetic(BinaryOp::Less, Primitive::U32, index.clone(), length);
        let position = arithmetic(BinaryOp::Add, Primitive::I32, start, index);
        vec![data, Expr::if_else(is_inside, position, Expr::i32(-1), ir::Type::I32)]
    }

    pub fn check_export_names(&mut self) {
        let mut names: Vec<_> = self.module.exports.iter().map(|it| it.name.clone()).collect();
        names.extend(
            (self.module.needs_memory || self.boundary.uses_memory).then(|| "memory".into()),
        );
        names.extend(self.boundary.uses_exceptions.then(|| "zena_exception".into()));
        names.sort();
        for name in names.chunk_by(|a, b| a == b).filter_map(|same| same.get(1)) {
            if let Some(&(span, _)) = self.boundary.declared.get(name.as_str()) {
                let message =
                    format!("`{name}` cannot be exported: the compiler exports that name itself");
                let note = format!("rename it, or write `export {{{name} as otherName}};`");
                self.report(Diagnostic::error("export-collision", span, message).with_note(note));
            }
        }
    }
}

struct StringParts {
    data: Expr,
    start: Expr,
    length: Expr,
}
