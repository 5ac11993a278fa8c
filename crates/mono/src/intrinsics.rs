//! Intrinsics: declared functions that are expanded in place (modules.md 9).

use zenac_check::Type;
use zenac_ir::{self as ir, Expr, Memory, Numeric, Op};
use zenac_syntax::Name;

use crate::frame::{Value, after, then};
use crate::lowering::Lowering;
use crate::objects::as_array_element;

impl Lowering<'_, '_> {
    /// A member's receiver is the first of the `args`, whether or not the operation takes it.
    pub fn intrinsic(&mut self, name: Name, mut args: Vec<Value>, result: Type) -> Expr {
        let name = name.as_str();
        let unused: Vec<_> = args.drain(..args.len().saturating_sub(arity(name))).collect();
        let expr = match name.strip_prefix("array.") {
            Some(operation) => self.array_intrinsic(operation, args, result),
            None => self.other_intrinsic(name, args, result),
        };
        after(unused, expr)
    }

    fn other_intrinsic(&mut self, name: &str, mut args: Vec<Value>, result: Type) -> Expr {
        match name {
            "eq" => self.equal(args.remove(0), args.remove(0)),
            "compare" => self.compare(args.remove(0), args.remove(0)),
            "hash" => self.hash(args.remove(0)),
            "stringOf" => self.text(args.remove(0)),
            "zero" => self.zero(result),
            "unreachable" => Expr::trap(ir::TrapCause::Unreachable),
            _ => {
                let operands = args.into_iter().map(|arg| arg.expr).collect();
                if let Some(op) = Numeric::from_name(name) {
                    return Expr::numeric(op, operands);
                }
                self.boundary.uses_memory = true;
                let op = Memory::from_name(name);
                Expr::memory(op.unwrap_or_else(|| panic!("unknown intrinsic `{name}`")), operands)
            }
        }
    }

    fn array_intrinsic(&mut self, operation: &str, mut args: Vec<Value>, result: Type) -> Expr {
        if operation == "get" {
            let (array, index) = (args.remove(0), args.remove(0));
            let element = self.array_get(array, index.expr);
            return self.convert(element, result);
        }
        let creates = operation.starts_with("new");
        let class = self.object_class(if creates { result } else { args[0].ty });
        let mut operands: Vec<_> = args.into_iter().map(|arg| as_array_element(arg.expr)).collect();
        let created = ir::Type::non_null(class);
        match operation {
            "new" => {
                // Wasm wants the length last, but it is evaluated first.
                let mut steps = Vec::new();
                operands[0] = self.hold(&mut steps, operands[0].take());
                operands.reverse();
                then(Expr::seq(steps), Expr::new(Op::ArrayNew(class), operands, created))
            }
            "new_default" => Expr::new(Op::ArrayNewDefault(class), operands, created),
            "len" => Expr::new(Op::ArrayLen, operands, ir::Type::I32),
            "set" => Expr::new(Op::ArraySet(class), operands, ir::Type::VOID),
            "copy" => Expr::new(Op::ArrayCopy(class), operands, ir::Type::VOID),
            "fill" => Expr::new(Op::ArrayFill(class), operands, ir::Type::VOID),
            _ => panic!("unknown intrinsic `array.{operation}`"),
        }
    }
}

fn arity(name: &str) -> usize {
    match name {
        "zero" | "unreachable" => 0,
        "hash" | "stringOf" | "array.len" | "array.new_default" => 1,
        "eq" | "compare" | "array.new" | "array.get" => 2,
        "array.set" => 3,
        "array.fill" => 4,
        "array.copy" => 5,
        _ => match Numeric::from_name(name) {
            Some(op) => op.params().len(),
            None => Memory::from_name(name).map_or(0, |op| op.params().len()),
        },
    }
}
