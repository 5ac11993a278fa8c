//! The `hash` intrinsic (modules.md 9).

use indexmap::IndexSet;
use zenac_check::{Primitive, Type};
use zenac_ir::Numeric::*;
use zenac_ir::{self as ir, Expr, Op};

use crate::expressions::is_null;
use crate::forms::Form;
use crate::frame::{Value, class_switch, then};
use crate::helpers::{Helper, Late};
use crate::layout::IDENTITY_HASH_FIELD;
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    pub fn hash(&mut self, value: Value) -> Expr {
        if !value.expr.ty.is_ref() {
            return self.hash_present(value);
        }
        self.call_helper(Helper::Hash(value.ty), [value], Type::I32, |this, [value]| {
            let (is_null, present) = (is_null(value.expr.clone()), this.present(value));
            Expr::if_else(is_null, Expr::i32(0), this.hash_present(present), ir::Type::I32)
        })
    }

    /// A reference may be read many times.
    fn hash_present(&mut self, value: Value) -> Expr {
        for ty in [value.ty, self.program.underlying(value.ty)] {
            if self.class_kind(ty).is_none() {
                continue;
            }
            if let Some(method) = self.program.plain_method(ty, "hashCode", Type::I32) {
                let code = self.call_method(method, vec![Value::new(value.expr, ty)]);
                return self.convert(code, Type::I32);
            }
            if self.program.has_equality_operator(ty) {
                return then(value.expr, Expr::i32(0));
            }
        }
        match self.form(value.ty) {
            Form::Primitive(primitive) => self.hash_number(value.expr, primitive),
            Form::Class(class) => self.identity_hash(Value::new(value.expr, class)),
            Form::Interface(it) => {
                self.call_late(Late::InterfaceHash(it), [Value::new(value.expr, it)], Type::I32)
            }
            Form::Product(shape) => {
                self.product_slots(shape).iter().fold(Expr::i32(0), |code, &slot| {
                    let element = self.load(slot, value.expr.clone());
                    let scaled = Expr::numeric(I32Mul, vec![code, Expr::i32(31)]);
                    Expr::numeric(I32Add, vec![scaled, self.hash(element)])
                })
            }
            _ => then(value.expr, Expr::i32(0)),
        }
    }

    fn hash_number(&mut self, number: Expr, primitive: Primitive) -> Expr {
        // Adding zero turns -0 into 0 and changes no other number.
        let bits = |add, zero, reinterpret, number| {
            Expr::numeric(reinterpret, vec![Expr::numeric(add, vec![number, zero])])
        };
        let wide = match primitive {
            Primitive::I32 | Primitive::U32 | Primitive::Boolean => return number,
            Primitive::F32 => return bits(F32Add, Expr::f32(0.0), I32ReinterpretF32, number),
            Primitive::F64 => bits(F64Add, Expr::f64(0.0), I64ReinterpretF64, number),
            Primitive::I64 | Primitive::U64 => number,
        };
        self.with_held(Value::new(wide, Type::I64), |_, Value { expr: wide, .. }| {
            let high = Expr::numeric(I64ShrU, vec![wide.clone(), Expr::i64(32)]);
            Expr::numeric(I32WrapI64, vec![Expr::numeric(I64Xor, vec![wide, high])])
        })
    }

    /// Numbers objects as they are first hashed. The field holds one more, so that zero means "not yet".
    fn identity_hash(&mut self, object: Value) -> Expr {
        let root = self.root_class(object.ty);
        let object = Value::new(object.expr, root);
        self.call_helper(Helper::IdentityHash(root), [object], Type::I32, |this, [object]| {
            this.class_slots(root);
            let (class, counter) = (this.class_struct(root), this.hashed_objects());
            let stored =
                this.module.types.field_get(class, IDENTITY_HASH_FIELD, object.expr.clone());
            let count = Expr::new(Op::GlobalGet(counter), Vec::new(), ir::Type::I32);
            let number = Expr::statements(vec![
                Expr::global_set(counter, Expr::numeric(I32Add, vec![count.clone(), Expr::i32(1)])),
                Expr::field_set(class, IDENTITY_HASH_FIELD, object.expr, count),
            ]);
            let ensure = Expr::when(Expr::negate(stored.clone()), number);
            Expr::seq(vec![ensure, Expr::numeric(I32Sub, vec![stored, Expr::i32(1)])])
        })
    }

    fn root_class(&mut self, mut class: Type) -> Type {
        while let Some(superclass) = self.program.superclass(class) {
            class = superclass;
        }
        class
    }

    /// A view has nowhere to keep a hash for what it views, so all views hash to zero.
    pub fn build_interface_hash(&mut self, value: Value) -> Expr {
        let mut classes = self.inhabitants(value.ty);
        classes.retain(|&class| self.has_object_receiver(class));
        let roots: IndexSet<_> = classes.into_iter().map(|class| self.root_class(class)).collect();
        let arms = Vec::from_iter(roots.into_iter().map(|root| {
            let class = self.class_struct(root);
            let object = Value::new(self.receiver_as(class, class), root);
            (vec![class], self.identity_hash(object))
        }));
        if arms.is_empty() {
            Expr::i32(0)
        } else {
            class_switch(value.expr, arms, Expr::i32(0), ir::Type::I32)
        }
    }
}
