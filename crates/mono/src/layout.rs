//! The struct and array types behind classes, records, tuples and arrays.
//!
//! Naming a type and laying it out are separate steps. That lets types mention themselves, and
//! lets `Cell<T>` have a field of type `Cell<Cell<T>>` that nothing ever fills.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use zenac_check::model::Implementation;
use zenac_check::{MemberId, Primitive, Type, TypeKind};
use zenac_ir::{self as ir, Expr};
use zenac_syntax::Name;

use crate::forms::Form;
use crate::frame::{Value, discard, then};
use crate::lowering::Lowering;

/// Every class without a superclass starts with a field for its identity hash. The optimiser
/// drops it wherever nothing reads it.
pub const IDENTITY_HASH_FIELD: u32 = 0;

#[derive(Default)]
pub struct Layouts {
    /// A superclass comes before its subclasses.
    classes: IndexMap<Type, ir::TypeId, FxBuildHasher>,
    products: FxHashMap<Type, ir::TypeId>,
    arrays: FxHashMap<Type, ir::TypeId>,
    /// The fields of a product, or those that a class adds to its superclass's.
    slots: FxHashMap<Type, Rc<[Slot]>>,
    fields: FxHashMap<Implementation, Slot>,
    /// For a class and a shared slot: the slots that overrides at its links have of their own.
    overrides: FxHashMap<(Type, Slot), Vec<(u32, Slot)>>,
}

/// Where a field or element is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Slot {
    pub class: ir::TypeId,
    /// None for a type that takes no storage.
    pub index: Option<u32>,
    pub ty: Type,
}

/// A field of a record, or an element of a tuple.
#[derive(Clone, Copy)]
pub struct Element {
    pub name: Option<Name>,
    pub ty: Type,
}

impl Lowering<'_, '_> {
    pub fn class_struct(&mut self, class: Type) -> ir::TypeId {
        if let Some(&id) = self.layouts.classes.get(&class) {
            return id;
        }
        let parent = self.program.superclass(class).map(|parent| self.class_struct(parent));
        let id = self.module.types.add_struct(self.type_name(class), parent, Vec::new());
        self.module.types[id].is_abstract = true;
        self.layouts.classes.insert(class, id);
        id
    }

    /// Lays out a class, and gives the slots that it adds to its superclass's.
    pub fn class_slots(&mut self, class: Type) -> Rc<[Slot]> {
        if let Some(slots) = self.layouts.slots.get(&class) {
            return slots.clone();
        }
        let id = self.class_struct(class);
        let mut fields = match self.program.superclass(class) {
            Some(superclass) => {
                self.class_slots(superclass);
                let parent = self.class_struct(superclass);
                self.module.types[parent].fields().to_vec()
            }
            None => vec![ir::Field::new("identity-hash", ir::Type::I32)],
        };
        let mut slots = Vec::new();
        for declared in self.program.stored_field_types(class) {
            let Implementation { member, link, .. } = declared.field;
            let (name, ty) = (self.member_name(member), self.plain(declared.ty));
            if !declared.overrides {
                let slot = self.add_slot(id, &mut fields, name, ty, true);
                self.layouts.fields.insert(declared.field, slot);
                slots.push(slot);
                continue;
            }
            let inherited = self.known_slots(class, link, member);
            if self.needs_own_slot(ty, inherited[inherited.len() - 1].ty) {
                let slot = self.add_slot(id, &mut fields, name, ty, true);
                self.layouts.overrides.entry((class, inherited[0])).or_default().push((link, slot));
            }
        }
        self.set_layout(class, id, fields, slots)
    }

    /// The storage that a field uses, as seen from one link of a class: the slot that it shares with
    /// those it overrides, and then those that overrides have of their own, ever narrower.
    pub fn field_slots(&mut self, host: Type, link: u32, field: MemberId) -> Vec<Slot> {
        self.class_slots(host);
        self.known_slots(host, link, field)
    }

    fn known_slots(&mut self, host: Type, link: u32, field: MemberId) -> Vec<Slot> {
        let storage = self.program.storage(host, link, field);
        let shared = self.layouts.fields[&storage];
        let (mut slots, mut class, mut link) = (Vec::new(), Some(host), link);
        while let Some(current) = class {
            let own = self.layouts.overrides.get(&(current, shared)).into_iter().flatten();
            slots.extend(own.rev().filter(|(at, _)| *at <= link).map(|&(_, slot)| slot));
            class = if current == storage.host { None } else { self.program.superclass(current) };
            link = u32::MAX;
        }
        slots.push(shared);
        slots.reverse();
        slots
    }

    /// Gives each class that was only ever named the fields that it must repeat.
    pub fn finish_layouts(&mut self) {
        for (class, &id) in &self.layouts.classes {
            if !self.layouts.slots.contains_key(class)
                && let Some(parent) = self.module.types[id].parent
            {
                self.module.types[id].shape = self.module.types[parent].shape.clone();
            }
        }
    }

    pub fn product_struct(&mut self, product: Type) -> ir::TypeId {
        if let Some(&id) = self.layouts.products.get(&product) {
            return id;
        }
        let id = self.module.types.add_struct(self.type_name(product), None, Vec::new());
        self.layouts.products.insert(product, id);
        id
    }

    pub fn product_slots(&mut self, product: Type) -> Rc<[Slot]> {
        if let Some(slots) = self.layouts.slots.get(&product) {
            return slots.clone();
        }
        let id = self.product_struct(product);
        let (mut fields, mut slots) = (Vec::new(), Vec::new());
        for Element { name, ty } in self.elements(product) {
            let name = name.map_or("element", Name::as_str);
            slots.push(self.add_slot(id, &mut fields, name, ty, false));
        }
        self.set_layout(product, id, fields, slots)
    }

    pub fn elements(&mut self, product: Type) -> Vec<Element> {
        match self.program.types.kind(product).clone() {
            TypeKind::Record(fields) => Vec::from_iter(fields.iter().map(|field| {
                let ty = self.plain(field.ty);
                let ty = if field.optional { self.program.types.nullable(ty) } else { ty };
                Element { name: Some(field.name), ty }
            })),
            TypeKind::Tuple(types) => {
                types.iter().map(|&ty| Element { name: None, ty: self.plain(ty) }).collect()
            }
            _ => Vec::new(),
        }
    }

    pub fn add_slot(
        &mut self,
        class: ir::TypeId,
        fields: &mut Vec<ir::Field>,
        name: &str,
        ty: Type,
        mutable: bool,
    ) -> Slot {
        let repr = self.repr(ty);
        let index = repr.is_value().then(|| {
            fields.push(ir::Field { mutable, ..ir::Field::new(name, repr) });
            fields.len() as u32 - 1
        });
        Slot { class, index, ty }
    }

    fn set_layout(
        &mut self,
        ty: Type,
        id: ir::TypeId,
        fields: Vec<ir::Field>,
        slots: Vec<Slot>,
    ) -> Rc<[Slot]> {
        self.module.types[id].shape = ir::Shape::Struct(fields);
        self.layouts.slots.entry(ty).or_insert(slots.into()).clone()
    }

    /// Booleans take a byte. So does an element that needs no storage, since the array still
    /// has a length and bounds.
    pub fn array_class(&mut self, array: Type) -> ir::TypeId {
        if let Some(&id) = self.layouts.arrays.get(&array) {
            return id;
        }
        let id = self.module.types.add_array(self.type_name(array), ir::Type::I32, true);
        self.layouts.arrays.insert(array, id);
        if array != Type::BYTE_ARRAY {
            let element = self.array_element(array);
            let repr = self.repr(element);
            if repr.is_value() && self.form(element) != Form::Primitive(Primitive::Boolean) {
                self.module.types[id].shape = ir::Shape::Array(ir::Field::new("element", repr));
            }
        }
        id
    }

    pub fn array_element(&mut self, array: Type) -> Type {
        let base = self.program.underlying(array);
        match *self.program.types.kind(base) {
            TypeKind::Array(element) => self.plain(element),
            _ => Type::I32,
        }
    }

    pub fn load(&mut self, slot: Slot, object: Expr) -> Value {
        let expr = match slot.index {
            Some(index) => self.module.types.field_get(slot.class, index, object),
            None => then(object, self.zero(slot.ty)),
        };
        Value::new(expr, slot.ty)
    }

    pub fn store(&mut self, slot: Slot, object: Expr, value: Expr) -> Expr {
        match slot.index {
            Some(index) => Expr::field_set(slot.class, index, object, value),
            None => then(object, discard(value)),
        }
    }
}
