//! How the values of each concrete type are represented.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zenac_check::model::{ClassKind, Known};
use zenac_check::{Primitive, Type, TypeKind};
use zenac_ir::{self as ir, Heap};

use crate::Target;
use crate::lowering::Lowering;

/// What a type is at run time. Every reference may be null, since any can be unset, so `T` and
/// `T | null` have one form. Two types of one form convert to each other with no code.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Never,
    /// Takes no storage.
    Void,
    /// A slot of an inline tuple that is always empty.
    Hole,
    Null,
    /// Several results, of this inline tuple or union of them.
    Inline(Type),
    Primitive(Primitive),
    /// A primitive or null, as a `Box`.
    Optional(Primitive),
    /// `any` and `anyref`.
    Dynamic,
    Class(Type),
    /// An interface or mixin: the object itself, or a view of what is not an object.
    Interface(Type),
    /// An `array<T>` or `ByteArray`.
    Array(Type),
    /// A record or tuple.
    Product(Type),
    /// A closure that extends this abstract class.
    Function(ir::TypeId),
    /// A value in the form of one member of this union. Primitives are boxed.
    Union(Type),
}

#[derive(Default)]
pub struct Forms {
    forms: FxHashMap<Type, Form>,
    reprs: FxHashMap<Type, ir::Type>,
    alternatives: FxHashMap<Type, Alternatives>,
}

/// What a value of some type can be.
#[derive(Clone)]
pub struct Alternatives {
    /// None of these is a union, `null` or `_`, even underneath.
    pub types: Rc<[Type]>,
    pub has_null: bool,
    pub has_hole: bool,
}

impl Lowering<'_, '_> {
    pub fn form(&mut self, ty: Type) -> Form {
        if let Some(primitive) = ty.primitive() {
            return Form::Primitive(primitive);
        }
        if let Some(&form) = self.forms.forms.get(&ty) {
            return form;
        }
        let form = self.find_form(ty);
        self.forms.forms.insert(ty, form);
        form
    }

    fn find_form(&mut self, ty: Type) -> Form {
        if self.program.types.is_inline(ty) {
            return Form::Inline(ty);
        }
        let Alternatives { types, has_null, has_hole } = self.alternatives(ty);
        let mut bases: Vec<_> = types.iter().map(|&it| self.program.underlying(it)).collect();
        bases.sort();
        bases.dedup();
        match bases[..] {
            [] if has_null => Form::Null,
            [] if has_hole => Form::Hole,
            [] => Form::Never,
            [base] => match self.base_form(base) {
                Form::Primitive(primitive) if has_null => Form::Optional(primitive),
                form => form,
            },
            _ if bases.contains(&Type::ANYREF) || bases.contains(&Type::ANY) => Form::Dynamic,
            _ => Form::Union(self.program.types.union(&types)),
        }
    }

    fn base_form(&mut self, ty: Type) -> Form {
        match self.program.types.kind(ty).clone() {
            TypeKind::Void => Form::Void,
            TypeKind::Any | TypeKind::AnyRef => Form::Dynamic,
            TypeKind::Primitive(primitive) => Form::Primitive(primitive),
            TypeKind::ByteArray | TypeKind::Array(_) => Form::Array(ty),
            TypeKind::Record(_) | TypeKind::Tuple(_) => Form::Product(ty),
            TypeKind::Function(_) => Form::Function(self.function_class(ty)),
            TypeKind::Class(class, _) if self.program.classes[class].kind == ClassKind::Class => {
                Form::Class(ty)
            }
            TypeKind::Class(..) => Form::Interface(ty),
            TypeKind::Never | TypeKind::Error => Form::Never,
            kind => unreachable!("{kind:?} is not the base of a concrete type"),
        }
    }

    pub fn alternatives(&mut self, ty: Type) -> Alternatives {
        if let Some(known) = self.forms.alternatives.get(&ty) {
            return known.clone();
        }
        let (mut types, mut has_null, mut has_hole) = (Vec::new(), false, false);
        let mut pending = self.program.types.members(ty);
        pending.reverse();
        while let Some(member) = pending.pop() {
            let base = self.program.underlying(member);
            match self.program.types.kind(base) {
                TypeKind::Never => {}
                TypeKind::Null => has_null = true,
                TypeKind::Hole => has_hole = true,
                TypeKind::Union(members) => pending.extend(members.iter().rev()),
                _ => types.push(member),
            }
        }
        let found = Alternatives { types: types.into(), has_null, has_hole };
        self.forms.alternatives.insert(ty, found.clone());
        found
    }

    /// The type of the values that are neither null nor a hole.
    pub fn present_type(&mut self, ty: Type) -> Type {
        match &*self.alternatives(ty).types {
            [only] => *only,
            types => self.program.types.union(types),
        }
    }

    /// Whether null is a proper value of the type, and not just its unset one.
    pub fn admits_null(&mut self, ty: Type) -> bool {
        self.alternatives(ty).has_null || self.form(ty) == Form::Dynamic
    }

    pub fn is_string(&mut self, ty: Type) -> bool {
        self.form(ty) == Form::Class(self.program.string_type())
    }

    /// The IR type of a value of this type.
    pub fn repr(&mut self, ty: Type) -> ir::Type {
        if let Some(primitive) = ty.primitive() {
            return number_repr(primitive);
        }
        if let Some(&repr) = self.forms.reprs.get(&ty) {
            return repr;
        }
        let repr = self.find_repr(ty);
        self.forms.reprs.insert(ty, repr);
        repr
    }

    fn find_repr(&mut self, ty: Type) -> ir::Type {
        match self.form(ty) {
            Form::Never => ir::Type::NEVER,
            Form::Void => ir::Type::VOID,
            Form::Hole => ir::Type::I32,
            Form::Null => ir::Type::NULL,
            Form::Inline(_) => {
                let slots = self.inline_slots(ty);
                let values = self.stored_reprs(&slots);
                self.module.types.tuple(&values)
            }
            Form::Primitive(primitive) => number_repr(primitive),
            Form::Optional(_) | Form::Class(_) | Form::Array(_) | Form::Product(_) => {
                ir::Type::nullable(self.object_class(ty))
            }
            Form::Function(class) => ir::Type::nullable(class),
            // Only a JavaScript host has values of its own to pass in.
            Form::Dynamic if self.options.target == Target::Host => ir::Type::ANY,
            Form::Dynamic | Form::Interface(_) => ir::Type::EQ,
            Form::Union(_) => {
                let mut heap = Heap::None;
                for &member in self.alternatives(ty).types.iter() {
                    let next = match self.form(member) {
                        Form::Interface(_) | Form::Void => Heap::Eq,
                        _ => Heap::Def(self.object_class(member)),
                    };
                    heap = self.module.types.join_heaps(heap, next);
                }
                ir::Type::reference(heap, true)
            }
        }
    }

    /// The one struct or array type that a value has when it is held by reference.
    pub fn object_class(&mut self, ty: Type) -> ir::TypeId {
        match self.form(ty) {
            Form::Primitive(primitive) | Form::Optional(primitive) => {
                let boxed = self.box_type(primitive);
                self.class_struct(boxed)
            }
            Form::Class(class) => self.class_struct(class),
            Form::Array(array) => self.array_class(array),
            Form::Product(product) => self.product_struct(product),
            Form::Function(class) => class,
            form => unreachable!("{form:?} has no class of its own"),
        }
    }

    pub fn box_type(&mut self, primitive: Primitive) -> Type {
        self.known_type(Known::Box, &[primitive.ty()])
    }

    pub fn inline_slots(&mut self, ty: Type) -> Vec<Type> {
        self.program.types.inline_slots(ty).unwrap_or_else(|| vec![ty])
    }

    /// The IR values that hold these types, leaving out those that take no storage.
    pub fn stored_reprs(&mut self, types: &[Type]) -> Vec<ir::Type> {
        let mut values = Vec::with_capacity(types.len());
        for &ty in types {
            let repr = self.repr(ty);
            values.extend_from_slice(self.module.types.values(&repr));
        }
        values
    }

    /// A name for debug output. The full one of a deep type can be exponentially long.
    pub fn type_name(&self, ty: Type) -> String {
        const DEEPEST_SHOWN: u32 = 4;
        match self.program.types.class_id(ty) {
            _ if self.program.types.depth(ty) <= DEEPEST_SHOWN => self.program.display(ty),
            Some(class) => format!("{}<...>", self.program.classes[class].name),
            None => "...".into(),
        }
    }

    /// The name of a class without its type arguments.
    pub fn class_name(&self, ty: Type) -> &'static str {
        self.program.types.class_id(ty).map_or("", |id| self.program.classes[id].name.as_str())
    }

    pub fn class_kind(&self, ty: Type) -> Option<ClassKind> {
        self.program.types.class_id(ty).map(|class| self.program.classes[class].kind)
    }
}

pub fn number_repr(primitive: Primitive) -> ir::Type {
    match primitive {
        Primitive::I32 | Primitive::U32 | Primitive::Boolean => ir::Type::I32,
        Primitive::I64 | Primitive::U64 => ir::Type::I64,
        Primitive::F32 => ir::Type::F32,
        Primitive::F64 => ir::Type::F64,
    }
}
