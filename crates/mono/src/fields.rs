//! Reading and writing the fields of classes.
//!
//! A field shares the slot of the one it overrides. Converting a record or function to that slot's
//! type can lose part of it, so such an override also keeps the value whole, in a slot of its own.

use zenac_check::Type;
use zenac_check::model::Implementation;
use zenac_ir::{self as ir, Expr};

use crate::forms::Form;
use crate::frame::Value;
use crate::helpers::Helper;
use crate::layout::Slot;
use crate::lowering::Lowering;
use crate::signatures::Action;

impl Lowering<'_, '_> {
    /// Whether a value of type `own` may not survive being kept as an `inherited`.
    pub fn needs_own_slot(&mut self, own: Type, inherited: Type) -> bool {
        let form = self.form(own);
        matches!(form, Form::Product(_) | Form::Function(_) | Form::Union(_))
            && form != self.form(inherited)
    }

    /// How to read a field for a caller that wants a `wanted`, or else the field's own type, and the
    /// type of what that gives.
    pub fn field_reader(&mut self, field: Implementation, wanted: Option<Type>) -> (Action, Type) {
        let mut slots = self.field_slots(field.host, field.link, field.member);
        let fits = |slot: &Slot| wanted.is_some_and(|it| self.program.is_assignable(slot.ty, it));
        if let Some(position) = slots.iter().position(fits) {
            slots.truncate(position + 1);
        }
        match slots[..] {
            [.., _, last] => (Action::Call(self.read_narrowest(field.host, last, &slots)), last.ty),
            _ => (Action::Load(slots[0]), slots[0].ty),
        }
    }

    /// How to write a field, and the type of what that takes.
    pub fn field_writer(&mut self, field: Implementation) -> (Action, Type) {
        let slots = self.field_slots(field.host, field.link, field.member);
        match slots[..] {
            [.., _, last] => (Action::Call(self.write_all(field.host, last, &slots)), last.ty),
            _ => (Action::Store(slots[0]), slots[0].ty),
        }
    }

    /// An override's slot is unset if only an ancestor has stored a value. That is then cast.
    fn read_narrowest(&mut self, host: Type, last: Slot, slots: &[Slot]) -> ir::FuncId {
        self.helper(Helper::ReadField(host, last), &[host], last.ty, |this, args| {
            let shared = this.load(slots[0], args[0].expr.clone());
            let mut code = this.convert(shared, last.ty);
            for &slot in &slots[1..] {
                let value = this.load(slot, args[0].expr.clone());
                let is_unset = Expr::null_test(value.expr.clone());
                let own = this.convert(value, last.ty);
                code = Expr::if_else(is_unset, code, own, this.repr(last.ty));
            }
            code
        })
    }

    fn write_all(&mut self, host: Type, last: Slot, slots: &[Slot]) -> ir::FuncId {
        let key = Helper::WriteField(host, last);
        self.helper(key, &[host, last.ty], Type::VOID, |this, args: Vec<Value>| {
            Expr::seq(Vec::from_iter(slots.iter().map(|&slot| {
                let value = this.convert(args[1].clone(), slot.ty);
                this.store(slot, args[0].expr.clone(), value)
            })))
        })
    }
}
