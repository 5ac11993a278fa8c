//! Decorators, and the signatures that intrinsics must be declared with (modules.md 7 to 9).

use zenac_diagnostics::Diagnostic;
use zenac_syntax::{Name, ast};

use crate::ids::{FuncId, ModuleId, Type};
use crate::model::{Linkage, Signature};
use crate::{Origin, Program};

/// The operations of `zena:this`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SpecialForm {
    Transplant,
    Init,
    Update,
    Freeze,
}

/// One operand or the result of an intrinsic.
#[derive(Clone, Copy)]
enum Slot {
    /// This type or, for an integer, its unsigned twin.
    Is(Type),
    /// One type, the same wherever it occurs: the element type, if there is an array.
    T,
    Array,
}

/// The operands of an intrinsic, then its result.
fn shape(name: &str) -> Option<Vec<Slot>> {
    use Slot::{Array, Is, T};
    let (int, void) = (Is(Type::I32), Is(Type::VOID));
    Some(match name {
        "eq" => vec![T, T, Is(Type::BOOLEAN)],
        "hash" => vec![T, int],
        "compare" => vec![T, T, int],
        "zero" => vec![T],
        "unreachable" => vec![Is(Type::NEVER)],
        "memory.size" => vec![int],
        "memory.grow" => vec![int, int],
        "memory.copy" | "memory.fill" => vec![int, int, int, void],
        "array.new" => vec![int, T, Array],
        "array.new_default" => vec![int, Array],
        "array.len" => vec![Array, int],
        "array.get" => vec![Array, int, T],
        "array.set" => vec![Array, int, T, void],
        "array.copy" => vec![Array, int, Array, int, int, void],
        "array.fill" => vec![Array, int, T, int, void],
        _ => return instruction_shape(name),
    })
}

fn instruction_shape(name: &str) -> Option<Vec<Slot>> {
    let number = |name| match name {
        "i32" => Some(Slot::Is(Type::I32)),
        "i64" => Some(Slot::Is(Type::I64)),
        "f32" => Some(Slot::Is(Type::F32)),
        "f64" => Some(Slot::Is(Type::F64)),
        _ => None,
    };
    let (prefix, operation) = name.split_once('.')?;
    let (own, address, void) = (number(prefix)?, Slot::Is(Type::I32), Slot::Is(Type::VOID));
    Some(match (prefix, operation) {
        (_, "load") | ("i32", "load8_u" | "load8_s") => vec![address, own],
        (_, "store") | ("i32", "store8") => vec![address, own, void],
        ("f32" | "f64", "abs" | "neg" | "ceil" | "floor" | "trunc" | "nearest" | "sqrt")
        | ("i32" | "i64", "clz" | "ctz" | "popcnt") => vec![own, own],
        ("f32" | "f64", "min" | "max" | "copysign")
        | ("i32" | "i64", "div_s" | "div_u" | "rotl") => {
            vec![own, own, own]
        }
        ("i32" | "i64", "trunc_sat_f32_s" | "trunc_sat_f32_u") => vec![number("f32")?, own],
        ("i32" | "i64", "trunc_sat_f64_s" | "trunc_sat_f64_u") => vec![number("f64")?, own],
        ("i32", "reinterpret_f32")
        | ("i64", "reinterpret_f64")
        | ("f32", "reinterpret_i32")
        | ("f64", "reinterpret_i64") => vec![number(operation.strip_prefix("reinterpret_")?)?, own],
        _ => return None,
    })
}

fn special_form(name: &str) -> Option<SpecialForm> {
    match name {
        "this.transplant" => Some(SpecialForm::Transplant),
        "this.init" => Some(SpecialForm::Init),
        "this.update" => Some(SpecialForm::Update),
        "this.freeze" => Some(SpecialForm::Freeze),
        _ => None,
    }
}

impl Program<'_> {
    pub(crate) fn special_form(&self, function: FuncId) -> Option<SpecialForm> {
        match self.functions[function].linkage {
            Linkage::Intrinsic(name) => special_form(name.as_str()),
            _ => None,
        }
    }

    pub(super) fn declared_linkage(&mut self, syntax: &ast::Declare) -> Linkage {
        if let Some(second) = syntax.decorators.get(1) {
            self.error("invalid-decorator", second.span, "a declared function takes one decorator");
        }
        let first = syntax.decorators.first().map(|found| (found.name.as_str(), &found.args[..]));
        let (module, name) = match first {
            Some(("intrinsic", [name])) => return self.intrinsic(name),
            Some(("external", [module, name])) => (module.value.clone(), name.value.clone()),
            _ => ("env".to_owned(), syntax.name.to_string()),
        };
        if !syntax.function.type_params.is_empty() {
            let message =
                format!("`{}` is imported from the host, so it cannot be generic", syntax.name);
            self.error("generic-import", syntax.name.span, message);
        }
        Linkage::Import { module, name }
    }

    fn intrinsic(&mut self, name: &ast::StringLit) -> Linkage {
        let text = name.value.as_str();
        if shape(text).is_none() && special_form(text).is_none() && text != "stringOf" {
            self.error("unknown-intrinsic", name.span, format!("there is no intrinsic `{text}`"));
        }
        Linkage::Intrinsic(Name::new(text))
    }

    /// Checks a member's decorators, and gives the intrinsic that it is, if any.
    pub(super) fn member_intrinsic(
        &mut self,
        module: ModuleId,
        member: &ast::Member,
    ) -> Option<Linkage> {
        use ast::MemberKind::{Accessor, Field, Method};
        let mut linkage = None;
        for decorator in &member.decorators {
            let problem = match (decorator.name.as_str(), &decorator.args[..], &member.kind) {
                ("pure", [], Accessor(_) | Field(_)) => continue,
                ("pure", ..) => {
                    "`@pure` takes no arguments, and belongs on an accessor or a field".into()
                }
                ("intrinsic", ..) if self.origin(module) == Origin::User => {
                    "only the standard library can mark a member `@intrinsic`".into()
                }
                ("intrinsic", [name], Method(_) | Field(_)) => {
                    linkage = Some(self.intrinsic(name));
                    continue;
                }
                ("intrinsic", ..) => {
                    "`@intrinsic` takes one name, and belongs on a method or a field".into()
                }
                ("external", ..) => "`@external` belongs on a `declare function`".into(),
                (other, ..) => format!("there is no decorator `@{other}`"),
            };
            self.error("invalid-decorator", decorator.span, problem);
        }
        if member.modifiers.is_declare && member.decorators.is_empty() {
            self.error(
                "declare-without-intrinsic",
                member.span,
                "a `declare` member needs `@intrinsic`",
            );
        }
        linkage
    }

    pub(crate) fn validate_intrinsic(&mut self, function: FuncId, signature: &Signature) {
        let declared = &self.functions[function];
        let Linkage::Intrinsic(name) = declared.linkage else { return };
        let (span, module) = (declared.span, declared.module);
        let receiver = declared.class.filter(|_| declared.has_receiver);
        let slots = match name.as_str() {
            "stringOf" => Some(vec![Slot::T, Slot::Is(self.string)]),
            other => shape(other),
        };
        let Some(slots) = slots else {
            if self.origin(module) != Origin::Library && special_form(name.as_str()).is_some() {
                self.error(
                    "unknown-intrinsic",
                    span,
                    "import this operation from `zena:this` instead",
                );
            }
            return;
        };
        let mut types = [signature.param_types(), vec![signature.result]].concat();
        if let Some(class) = receiver.filter(|_| types.len() < slots.len()) {
            types.insert(0, self.classes[class].own_type);
        }
        if types.len() != slots.len() || !self.fills_slots(&slots, &types) {
            let show = |slot: &Slot| match slot {
                Slot::Is(ty) => self.display(*ty),
                Slot::T => "T".into(),
                Slot::Array => "array<T>".into(),
            };
            let mut shown: Vec<String> = slots.iter().map(show).collect();
            let result = shown.pop().unwrap_or_default();
            let message = format!("this signature is not that of the intrinsic `{name}`");
            let error = Diagnostic::error("intrinsic-signature", span, message);
            self.report(
                error.with_note(format!("it takes ({}) and gives {result}", shown.join(", "))),
            );
        }
    }

    fn fills_slots(&mut self, slots: &[Slot], types: &[Type]) -> bool {
        let mut element = None;
        slots.iter().zip(types).all(|(slot, &ty)| {
            let inner = self.underlying(ty);
            match *slot {
                _ if ty == Type::ERROR => true,
                Slot::Is(want) => [(inner, inner), (Type::U32, Type::I32), (Type::U64, Type::I64)]
                    .contains(&(inner, want)),
                Slot::T => *element.get_or_insert(ty) == ty,
                Slot::Array => {
                    let own = if inner == Type::BYTE_ARRAY {
                        Some(Type::I32)
                    } else {
                        self.array_element(inner)
                    };
                    own.is_some_and(|own| *element.get_or_insert(own) == own)
                }
            }
        })
    }
}
