//! Templates and the text of values (expressions.md 5).

use std::rc::Rc;

use zenac_check::{MemberId, Primitive, Type, TypeKind, tree};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_ir::Expr;

use crate::forms::Form;
use crate::frame::{Value, then};
use crate::helpers::Helper;
use crate::lowering::Lowering;

impl Lowering<'_, '_> {
    pub fn lower_template(&mut self, parts: &[tree::Expr]) -> Value {
        let string = self.program.string_type();
        let mut texts = Vec::new();
        for part in parts {
            if matches!(&part.kind, tree::ExprKind::String(text) if text.is_empty()) {
                continue;
            }
            let value = self.lower(part);
            if !self.has_text(value.ty) {
                let message = format!("a value of type `{}` has no text", self.type_name(value.ty));
                let note =
                    "a template takes strings, numbers, booleans and objects with `toString()`";
                self.report_in_instance(
                    Diagnostic::error("no-text", part.span, message).with_note(note),
                );
            }
            texts.push(Value::new(self.text(value), string));
        }
        match texts.len() {
            0 => self.string(""),
            1 => texts.remove(0),
            2 => self.call_support("joinTwo", &[], texts),
            _ => {
                let parts = self.string_array(texts);
                self.call_support("joinAll", &[], vec![parts])
            }
        }
    }

    fn string_array(&mut self, texts: Vec<Value>) -> Value {
        let ty = self.program.types.intern(TypeKind::Array(self.program.string_type()));
        Value::new(self.new_array(ty, texts.into_iter().map(|text| text.expr).collect()), ty)
    }

    /// The first argument of a tag, made the first time that the template at `span` runs.
    pub fn template_strings(&mut self, pieces: &[(Rc<str>, Rc<str>)], span: Span) -> Value {
        let cooked = pieces.iter().map(|(cooked, _)| self.string(cooked)).collect();
        let raw = pieces.iter().map(|(_, raw)| self.string(raw)).collect();
        let arrays = vec![self.string_array(cooked), self.string_array(raw)];
        let created = self.call_support("templateStrings", &[], arrays);
        let global = self.template_global(span, created.ty);
        let kept = self.module.global_get(global);
        let ensure =
            Expr::when(Expr::null_test(kept.clone()), Expr::global_set(global, created.expr));
        Value::new(Expr::seq(vec![ensure, kept]), created.ty)
    }

    fn has_text(&mut self, ty: Type) -> bool {
        let present = self.present_type(ty);
        matches!(self.form(present), Form::Never | Form::Primitive(_))
            || self.is_string(present)
            || self.text_method(present).is_some()
    }

    /// `toString` of the type or else of its underlying type, with the type that has it.
    fn text_method(&mut self, ty: Type) -> Option<(Type, MemberId)> {
        let string = self.program.string_type();
        [ty, self.program.underlying(ty)].into_iter().find_map(|ty| {
            self.class_kind(ty).filter(|_| ty != string)?;
            Some((ty, self.program.plain_method(ty, "toString", string)?))
        })
    }

    /// `stringOf(value)`.
    pub fn text(&mut self, value: Value) -> Expr {
        let string = self.program.string_type();
        if !self.has_text(value.ty) {
            return then(value.expr, self.string("[object]").expr);
        }
        if !value.expr.ty.is_ref() || !self.alternatives(value.ty).has_null {
            return self.text_of_present(value);
        }
        self.call_helper(Helper::Text(value.ty), [value], string, |this, [value]| {
            let (is_null, null) = (Expr::null_test(value.expr.clone()), this.string("null").expr);
            let present = this.present(value);
            Expr::if_else(is_null, null, this.text_of_present(present), this.repr(string))
        })
    }

    fn text_of_present(&mut self, value: Value) -> Expr {
        let text = match (self.text_method(value.ty), self.form(value.ty)) {
            (Some((ty, method)), _) => self.call_method(method, vec![Value::new(value.expr, ty)]),
            (None, Form::Primitive(it)) => self.call_support(formatter(it), &[], vec![value]),
            (None, _) => value,
        };
        self.convert(text, self.program.string_type())
    }
}

fn formatter(primitive: Primitive) -> &'static str {
    match primitive {
        Primitive::I32 => "textOfI32",
        Primitive::U32 => "textOfU32",
        Primitive::I64 => "textOfI64",
        Primitive::U64 => "textOfU64",
        Primitive::F32 => "textOfF32",
        Primitive::F64 => "textOfF64",
        Primitive::Boolean => "textOfBoolean",
    }
}
