//! Views: an array or other value held as an interface that an extension class implements for it.
//!
//! This is the only case in which an interface value is not the object itself. Whatever depends on
//! identity or on the run-time type looks through the view.

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_check::model::{ClassKind, Known};
use zenac_check::{ClassId, Type, TypeKind};
use zenac_ir::{self as ir, Expr};

use crate::forms::Form;
use crate::frame::{Value, require_object};
use crate::helpers::Late;
use crate::layout::Slot;
use crate::lowering::Lowering;
use crate::numbers::equal_numbers;

#[derive(Default)]
pub struct Views {
    slots: FxHashMap<Type, Slot>,
    /// The interfaces that some extension class implements. Found on first use.
    viewable: Option<FxHashSet<ClassId>>,
}

impl Lowering<'_, '_> {
    /// The extension class through which a `source` is an `interface`, if it needs one.
    pub fn viewing_extension(&mut self, source: Type, interface: Type) -> Option<Type> {
        let own = (self.class_kind(source) == Some(ClassKind::Extension)).then_some(source);
        let base = self.program.underlying(source);
        let standard = match *self.program.types.kind(base) {
            TypeKind::Array(element) => Some(self.known_type(Known::FixedArray, &[element])),
            TypeKind::ByteArray => Some(self.known_type(Known::Bytes, &[])),
            _ => None,
        };
        own.into_iter().chain(standard).find(|&it| self.program.supertypes(it).contains(&interface))
    }

    /// The types of the bare arrays that a `from` may hold and that are an `interface`.
    pub fn arrays_viewed_as(&mut self, from: Type, interface: Type) -> Vec<Type> {
        let args = self.program.types.as_class(interface).map_or(Vec::new(), |(_, it)| it.to_vec());
        let mut arrays = Vec::new();
        if self.form(from) == Form::Dynamic {
            arrays
                .extend(args.into_iter().map(|it| self.program.types.intern(TypeKind::Array(it))));
            arrays.push(Type::BYTE_ARRAY);
        } else {
            arrays.extend(self.alternatives(from).types.iter());
        }
        arrays.retain(|&array| self.viewing_extension(array, interface).is_some());
        arrays
    }

    /// The one field of a view. A primitive is kept boxed, which is how `any` would hold it.
    pub fn view_slot(&mut self, extension: Type) -> Slot {
        if let Some(&slot) = self.views.slots.get(&extension) {
            return slot;
        }
        let name = format!("view:{}", self.type_name(extension));
        let class = self.module.types.add_struct(name, None, Vec::new());
        let (mut fields, ty) = (Vec::new(), self.program.types.nullable(extension));
        let slot = self.add_slot(class, &mut fields, "viewed", ty, false);
        self.module.types[class].shape = ir::Shape::Struct(fields);
        self.views.slots.insert(extension, slot);
        slot
    }

    pub fn new_view(&mut self, extension: Type, viewed: Expr) -> Expr {
        let class = self.make_live(extension);
        Expr::new_struct(class, vec![self.as_reference(Value::new(viewed, extension))])
    }

    pub fn open_view(&mut self, extension: Type, view: Expr) -> Value {
        let slot = self.view_slot(extension);
        let view = self.refine(view, ir::Type::non_null(slot.class));
        self.load(slot, view)
    }

    pub fn interfaces_in(&mut self, ty: Type) -> Vec<Type> {
        let members = self.alternatives(ty).types;
        Vec::from_iter(members.iter().filter_map(|&member| match self.form(member) {
            Form::Interface(interface) => Some(interface),
            _ => None,
        }))
    }

    pub fn may_hold_view(&mut self, ty: Type) -> bool {
        self.interfaces_in(ty).into_iter().any(|interface| {
            self.program.types.class_id(interface).is_some_and(|id| self.is_viewable(id))
        })
    }

    fn is_viewable(&mut self, interface: ClassId) -> bool {
        let program = &mut *self.program;
        let viewable = self.views.viewable.get_or_insert_with(|| {
            let mut viewable = FxHashSet::default();
            for id in program.classes.ids() {
                if program.classes[id].kind == ClassKind::Extension {
                    let supertypes = program.supertypes(program.classes[id].own_type);
                    viewable.extend(supertypes.iter().filter_map(|&it| program.types.class_id(it)));
                }
            }
            viewable
        });
        viewable.contains(&interface)
    }

    /// What a value views, or else the value itself.
    pub fn viewed(&mut self, value: Value) -> Value {
        if !self.may_hold_view(value.ty) {
            return value;
        }
        let is_set = !value.expr.ty.is_nullable();
        let viewed = self.call_late(Late::Viewed(value.ty), [value], Type::ANYREF);
        Value::new(if is_set { require_object(viewed) } else { viewed }, Type::ANYREF)
    }

    fn views_in(&mut self, ty: Type) -> Vec<Type> {
        let mut views = Vec::new();
        for interface in self.interfaces_in(ty) {
            for class in self.inhabitants(interface) {
                if !self.has_object_receiver(class) && !views.contains(&class) {
                    views.push(class);
                }
            }
        }
        views
    }

    fn is_view(&mut self, reference: &Expr, extension: Type) -> Expr {
        Expr::class_test(reference.clone(), &[self.view_slot(extension).class])
    }

    pub fn build_viewed(&mut self, value: Value) -> Expr {
        let mut code = value.expr.clone();
        for extension in self.views_in(value.ty) {
            let is_view = self.is_view(&value.expr, extension);
            let viewed = self.open_view(extension, value.expr.clone()).expr;
            code = Expr::if_else(is_view, viewed, code, self.repr(Type::ANYREF));
        }
        code
    }

    pub fn build_same_viewed(&mut self, left: Value, right: Value) -> Expr {
        let [a, b] = [&left, &right].map(|side| {
            let viewed = self.viewed(side.clone()).expr;
            self.checked_cast(viewed, ir::Type::EQ)
        });
        let mut code = Expr::ref_eq(a.clone(), b.clone());
        // Views of primitives have the identity of their values.
        for extension in self.views_in(left.ty) {
            let Form::Primitive(primitive) = self.form(extension) else { continue };
            let is_view = self.is_view(&left.expr, extension);
            let both = Expr::and(is_view, self.has_form_of(b.clone(), extension));
            let (a, b) = (self.unbox(primitive, a.clone()), self.unbox(primitive, b.clone()));
            code = Expr::if_else(both, equal_numbers(primitive, a, b), code, ir::Type::I32);
        }
        code
    }
}
