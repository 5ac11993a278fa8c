//! The type section: the struct and array types in use, and after them the function types.
//!
//! Two wasm types of one shape are the same type unless they share a recursion group, so the structs
//! and arrays share one. Function types stay outside it, where a host's own types can match them.

use std::cmp::Reverse;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use wasm_encoder::{
    AbstractHeapType, ArrayType, BlockType, CompositeInnerType, CompositeType, FieldType, HeapType,
    RefType, StorageType, StructType, SubType, TypeSection, ValType,
};
use zenac_ir::{Field, Function, Heap, Table, Type, TypeId, Types};

use crate::program::Program;

/// A reference to a type with a lower index takes one byte.
const SHORT_INDICES: usize = 64;

pub struct TypeIndices<'a> {
    program: &'a Program<'a>,
    types: &'a Types,
    /// The struct and array types, in the order of their indices.
    pub order: IndexSet<TypeId, FxBuildHasher>,
    signatures: IndexSet<(Vec<ValType>, Vec<ValType>), FxBuildHasher>,
    tuple_blocks: FxHashMap<Type, u32>,
}

impl<'a> TypeIndices<'a> {
    /// `uses` counts how often the code and the signatures name each type.
    pub fn new(program: &'a Program, uses: &Table<TypeId, u32>) -> TypeIndices<'a> {
        let types = &program.module.types;
        let (order, signatures, tuple_blocks) = Default::default();
        let mut indices = TypeIndices { program, types, order, signatures, tuple_blocks };
        let mut used: Vec<_> = uses.ids().filter(|&id| uses[id] > 0).collect();
        let mut seen = FxHashSet::default();
        used.iter().for_each(|&id| indices.add_after_its_parts(id, &mut seen));

        used = indices.order.drain(..).collect();
        if used.len() > SHORT_INDICES {
            used.sort_by_key(|&id| Reverse(uses[id]));
        }
        for id in used {
            // A parent has to come before its children.
            let ancestry: Vec<_> =
                types.ancestry(id).take_while(|id| !indices.order.contains(id)).collect();
            indices.order.extend(ancestry.into_iter().rev());
        }
        indices
    }

    fn add_after_its_parts(&mut self, id: TypeId, seen: &mut FxHashSet<TypeId>) {
        if seen.insert(id) {
            self.parts(id).for_each(|part| self.add_after_its_parts(part, seen));
            self.order.insert(id);
        }
    }

    /// The types that the definition of `id` names.
    fn parts(&self, id: TypeId) -> impl Iterator<Item = TypeId> + use<'a> {
        let def = &self.types[id];
        def.parent.into_iter().chain(def.fields().iter().filter_map(|field| field.ty.def()))
    }

    pub fn index(&self, id: TypeId) -> u32 {
        self.order.get_index_of(&id).expect("every type in use was counted") as u32
    }

    pub fn heap(&self, ty: Type) -> HeapType {
        let ty = match ty.heap().expect("a reference type") {
            Heap::Def(id) => return HeapType::Concrete(self.index(id)),
            Heap::Any => AbstractHeapType::Any,
            Heap::Eq => AbstractHeapType::Eq,
            Heap::Extern => AbstractHeapType::Extern,
            Heap::None => AbstractHeapType::None,
        };
        HeapType::Abstract { shared: false, ty }
    }

    pub fn value(&self, ty: Type) -> ValType {
        match ty {
            Type::I32 => ValType::I32,
            Type::I64 => ValType::I64,
            Type::F32 => ValType::F32,
            Type::F64 => ValType::F64,
            _ => ValType::Ref(RefType { nullable: true, heap_type: self.heap(ty) }),
        }
    }

    /// A block of several values needs a function type.
    pub fn add_tuple_block(&mut self, ty: Type) {
        let index = self.signature(&[], self.types.values(&ty));
        self.tuple_blocks.insert(ty, index);
    }

    pub fn block(&self, ty: Type) -> BlockType {
        match self.types.values(&ty) {
            [] => BlockType::Empty,
            [only] => BlockType::Result(self.value(*only)),
            _ => BlockType::FunctionType(self.tuple_blocks[&ty]),
        }
    }

    pub fn function(&mut self, function: &Function) -> u32 {
        let mut results = self.types.values(&function.result).to_vec();
        if function.import.is_some() {
            results.iter_mut().filter(|ty| ty.is_ref()).for_each(|ty| *ty = Type::EXTERN);
        }
        self.signature(&function.params, &results)
    }

    pub fn signature(&mut self, params: &[Type], results: &[Type]) -> u32 {
        let values = |types: &[Type]| types.iter().map(|&ty| self.value(ty)).collect();
        let signature = (values(params), values(results));
        (self.order.len() + self.signatures.insert_full(signature).0) as u32
    }

    pub fn section(&self) -> TypeSection {
        let parents: FxHashSet<_> =
            self.order.iter().filter_map(|&id| self.types[id].parent).collect();
        let definitions = self.order.iter().map(|&id| self.definition(id, !parents.contains(&id)));
        let mut section = TypeSection::new();
        if self.needs_group() {
            section.ty().rec(definitions);
        } else {
            definitions.for_each(|definition| section.ty().subtype(&definition));
        }
        for (params, results) in &self.signatures {
            section.ty().function(params.iter().copied(), results.iter().copied());
        }
        section
    }

    /// Whether a type names a later one, or might be taken for another.
    fn needs_group(&self) -> bool {
        let mut shapes = FxHashSet::default();
        self.order.iter().any(|&id| {
            let def = &self.types[id];
            let outline = |field: &Field| {
                (
                    field.ty.is_ref() || field.packed,
                    field.ty.def().map_or(field.ty.with_nullable(true), |_| Type::EQ),
                )
            };
            let shape: Vec<_> = def.fields().iter().map(outline).collect();
            self.parts(id).any(|part| self.index(part) > self.index(id))
                || self.program.classes.has_id(id)
                || !shapes.insert((def.is_array(), shape))
        })
    }

    fn definition(&self, id: TypeId, is_final: bool) -> SubType {
        let def = &self.types[id];
        let inner = if def.is_array() {
            let mut element = self.field(&def.fields()[0]);
            element.mutable |= self.program.uses.filled_arrays.contains(&id);
            CompositeInnerType::Array(ArrayType(element))
        } else {
            let class_id =
                FieldType { element_type: StorageType::Val(ValType::I32), mutable: false };
            let class_id = self.program.classes.has_id(id).then_some(class_id);
            let fields =
                class_id.into_iter().chain(def.fields().iter().map(|field| self.field(field)));
            CompositeInnerType::Struct(StructType { fields: fields.collect() })
        };
        SubType {
            is_final,
            supertype_idx: def.parent.map(|parent| self.index(parent)),
            composite_type: CompositeType {
                inner,
                shared: false,
                descriptor: None,
                describes: None,
            },
        }
    }

    fn field(&self, field: &Field) -> FieldType {
        let element_type =
            if field.packed { StorageType::I8 } else { StorageType::Val(self.value(field.ty)) };
        FieldType { element_type, mutable: field.mutable }
    }
}
