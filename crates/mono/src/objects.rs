//! Creating objects: class instances, boxes, records, tuples and arrays.

use zenac_check::model::{Implementation, MemberKind};
use zenac_check::tree::{self, FieldRef, Part};
use zenac_check::{FuncId, Primitive, Type};
use zenac_ir::{self as ir, Expr, Op};

use crate::calls::Callable;
use crate::defaults::is_literal;
use crate::frame::{Value, then};
use crate::helpers::Helper;
use crate::instances::Place;
use crate::lowering::Lowering;
use crate::optionals::split_parts;

impl Lowering<'_, '_> {
    /// The function that allocates an object and runs a constructor on it.
    pub fn factory(&mut self, class: Type, constructor: FuncId, params: &[Type]) -> ir::FuncId {
        let factory =
            self.helper(Helper::Factory(class, constructor), params, class, |this, mut args| {
                let id = this.make_live(class);
                let mut steps = Vec::new();
                let object = this.hold(&mut steps, Expr::new_default(id));
                args.insert(0, Value::new(object.clone(), class));
                steps.push(this.invoke(&Callable::Constructor(class, constructor), args).expr);
                steps.push(object);
                Expr::seq(steps)
            });
        self.module.functions[factory].result = ir::Type::non_null(self.class_struct(class));
        factory
    }

    /// An object whose first fields have these values, made without running its constructor.
    pub fn build_object(&mut self, class: Type, values: Vec<Expr>) -> Expr {
        let id = self.make_live(class);
        let slots = self.class_slots(class);
        let fields = self.module.types[id].fields();
        let mut args: Vec<_> = fields.iter().map(|field| Expr::zero(field.ty)).collect();
        for (index, value) in slots.iter().filter_map(|slot| slot.index).zip(values) {
            args[index as usize] = value;
        }
        Expr::new_struct(id, args)
    }

    pub fn box_primitive(&mut self, primitive: Primitive, value: Expr) -> Expr {
        let class = self.box_type(primitive);
        self.build_object(class, vec![value])
    }

    /// Traps unless the reference is a box of exactly this primitive.
    pub fn unbox(&mut self, primitive: Primitive, mut reference: Expr) -> Expr {
        let class = self.box_type(primitive);
        let slot = self.class_slots(class)[0];
        if reference.ty.def() == Some(slot.class) {
            if reference.op == Op::New(slot.class) {
                return reference.args[reference.args.len() - 1].take();
            }
            if split_parts(&reference).is_some() {
                let number = self.unbox(primitive, reference.args[1].take());
                let (repr, absent) = (number.ty, Expr::trap(ir::TrapCause::FailedCast));
                return Expr::if_else(reference.args[0].take(), number, absent, repr);
            }
        }
        let object = self.checked_cast(reference, ir::Type::non_null(slot.class));
        self.load(slot, object).expr
    }

    pub fn new_product(&mut self, product: Type, elements: Vec<Expr>) -> Expr {
        self.product_slots(product);
        let class = self.product_struct(product);
        self.apply(elements, |_, fields| Expr::new_struct(class, fields))
    }

    pub fn new_array(&mut self, array: Type, elements: Vec<Expr>) -> Expr {
        let class = self.object_class(array);
        let elements = elements.into_iter().map(as_array_element).collect();
        self.apply(elements, |_, it| Expr::new(Op::ArrayOf(class), it, ir::Type::non_null(class)))
    }

    pub fn array_get(&mut self, array: Value, index: Expr) -> Value {
        let (class, element) = (self.object_class(array.ty), self.array_element(array.ty));
        let read = self.module.types.array_get(class, array.expr, index);
        let is_stored = self.repr(element).is_value();
        Value::new(if is_stored { read } else { then(read, self.zero(element)) }, element)
    }

    pub fn lower_record(&mut self, entries: &[(usize, tree::Expr)], ty: Type) -> Expr {
        let slots = self.product_slots(ty);
        let is_in_order = entries.is_sorted_by(|a, b| a.0 < b.0);
        let mut fields: Vec<_> = slots.iter().map(|slot| self.zero(slot.ty)).collect();
        let mut steps = Vec::new();
        for (position, entry) in entries {
            let value = self.lower_as(entry, slots[*position].ty);
            fields[*position] = if is_in_order { value } else { self.hold(&mut steps, value) };
        }
        steps.push(self.new_product(ty, fields));
        Expr::seq(steps)
    }

    pub fn lower_tuple(&mut self, items: &[tree::Expr], ty: Type) -> Expr {
        let inline_slots = self.program.types.inline_slots(ty);
        let is_inline = inline_slots.is_some();
        let types = inline_slots
            .unwrap_or_else(|| self.product_slots(ty).iter().map(|slot| slot.ty).collect());
        let values = items.iter().zip(types).map(|(item, ty)| self.lower_as(item, ty)).collect();
        if is_inline { self.pack(values) } else { self.new_product(ty, values) }
    }

    /// The slots of an inline tuple, together.
    pub fn pack(&mut self, slots: Vec<Expr>) -> Expr {
        self.apply(slots, |this, values| this.module.types.pack(values))
    }

    /// Evaluates an inline tuple among the `steps`, and gives its slots.
    pub fn unpack(&mut self, steps: &mut Vec<Expr>, tuple: Value) -> Vec<Value> {
        let repr = self.repr(tuple.ty);
        let locals = self.temporaries(repr);
        steps.push(Expr::unpack(&locals, tuple.expr));
        let mut locals = locals.into_iter();
        Vec::from_iter(self.inline_slots(tuple.ty).into_iter().map(|ty| {
            let local = if self.repr(ty).is_value() { locals.next() } else { None };
            Value::new(local.map(|it| self.frame.body.get(it)).unwrap_or_else(|| self.zero(ty)), ty)
        }))
    }

    pub fn lower_store(&mut self, field: FieldRef, [object, value]: &[tree::Expr; 2]) -> Expr {
        let Place { owner, host, link } = self.place_of(field);
        let field = Implementation { member: field.field, owner, host, link };
        let setter = self.resolve(&Callable::Exact(field, Part::Set, Default::default()));
        let operands = vec![self.lower_as(object, host), self.lower_as(value, setter.params[1])];
        self.perform(&setter, operands)
    }

    pub fn lower_field_initializer(&mut self, field: FieldRef, object: &tree::Expr) -> Value {
        let MemberKind::Field(declared) = self.program.members[field.field].kind else {
            unreachable!("only a field has an initialiser")
        };
        let function = declared.initializer.expect("the checker names only initialised fields");
        let place = self.place_of(field);
        let instance = self.instance(function, Some(place), &[]);
        if let Some(value) = &self.program.body(function).value
            && is_literal(value)
        {
            return self.in_instance(instance, |this| this.lower(value));
        }
        let object = self.lower(object);
        self.invoke(&Callable::Instance(instance), vec![object])
    }

    fn place_of(&mut self, field: FieldRef) -> Place {
        let place = self.place();
        match field.link {
            Some(link) => Place { owner: self.program.mixin_at(place.host, link), link, ..place },
            None => place,
        }
    }
}

/// An element that needs no storage is kept as a zero byte.
pub fn as_array_element(value: Expr) -> Expr {
    if value.ty == ir::Type::VOID { then(value, Expr::i32(0)) } else { value }
}
