//! For `--bindings`: describes each type that crosses the boundary, and exports the helpers with which
//! JavaScript builds and reads its values.

use indexmap::IndexSet;
use zenac_bindings::{self as js, Field, Interface, Shape, ShapeId};
use zenac_check::model::{Export, ExportKind};
use zenac_check::{FuncId, Literal, Primitive, Type, TypeKind};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_ir::{self as ir, Exported, Expr, Op};

use crate::calls::Callable;
use crate::forms::Form;
use crate::frame::Value;
use crate::instances::Instance;
use crate::lowering::Lowering;

#[derive(Default)]
pub struct Bindings {
    pub interface: Interface,
    pub warnings: Vec<Diagnostic>,
    /// The declared functions that were reached.
    pub imports: Vec<(ir::FuncId, Instance)>,
    /// The type behind each shape, and whether the shape is that of its values other than null.
    pub types: IndexSet<(Type, bool)>,
}

impl Lowering<'_, '_> {
    /// Call it once the program's own code is lowered, so that its imports are known.
    pub fn export_bindings(&mut self) {
        if self.options.bindings {
            self.bind_exports();
            self.drain();
            self.bind_imports();
            self.bindings.interface.has_memory = self.boundary.uses_memory;
        }
    }

    fn bind_exports(&mut self) {
        self.shape(Type::BYTE_ARRAY);
        for Export { name, span, kind } in self.program.exports() {
            let name = name.as_str();
            let kind = match kind {
                ExportKind::Function(it) => {
                    self.bind_function(name, span, it, &Callable::Function(it, Vec::new()))
                }
                ExportKind::Class(class, it) => {
                    self.bind_function(name, span, it, &Callable::New(class, it))
                }
                ExportKind::Global(global) => {
                    let ty = self.global_type(global);
                    let shape = self.shape(ty);
                    self.warn_if_opaque(name, span, vec![shape]);
                    let is_mutable = self.program.globals[global].is_mutable;
                    if is_mutable {
                        js::ExportKind::Variable(shape)
                    } else {
                        js::ExportKind::Constant(shape)
                    }
                }
            };
            self.bindings.interface.exports.push(js::Export { name: name.into(), kind });
        }
    }

    fn bind_imports(&mut self) {
        for (id, instance) in std::mem::take(&mut self.bindings.imports) {
            let Some(ir::Import { module, name }) = self.module.functions[id].import.clone() else {
                continue;
            };
            // The loader has the library's own `console` functions.
            if module == "console" && self.is_in_library(instance.function) {
                continue;
            }
            let (params, result) = self.instance_signature(&instance);
            let span = self.program.functions[instance.function].span;
            let mut signature =
                self.bound_signature(&name, span, instance.function, &params, result);
            signature.params.iter_mut().for_each(|param| param.is_optional = false);

            let imports = &mut self.bindings.interface.imports;
            let unique_name = format!("{name}#{}", imports.len());
            self.module.functions[id].import =
                Some(ir::Import { module: module.clone(), name: unique_name.clone() });
            imports.push(js::Import { module, name, unique_name, signature });
        }
    }

    fn bind_function(
        &mut self,
        name: &str,
        span: Span,
        function: FuncId,
        callable: &Callable,
    ) -> js::ExportKind {
        let resolved = self.resolve(callable);
        for count in self.program.signature(function).required..resolved.params.len() {
            self.export_helper(
                format!("${name}.{count}"),
                &resolved.params[..count],
                resolved.result,
                |this, args| this.invoke(callable, args).expr,
            );
        }
        js::ExportKind::Function(self.bound_signature(
            name,
            span,
            function,
            &resolved.params,
            resolved.result,
        ))
    }

    fn bound_signature(
        &mut self,
        name: &str,
        span: Span,
        function: FuncId,
        params: &[Type],
        result: Type,
    ) -> js::Signature {
        let declared = self.program.signature(function);
        let params = Vec::from_iter(params.iter().zip(&declared.params).enumerate().map(
            |(index, (&ty, param))| Field {
                name: param.name.as_str().into(),
                shape: self.shape(ty),
                is_optional: index >= declared.required,
            },
        ));
        let result = self.shape(result);
        self.warn_if_opaque(
            name,
            span,
            params.iter().map(|param| param.shape).chain([result]).collect(),
        );
        js::Signature { params, result }
    }

    fn warn_if_opaque(&mut self, name: &str, span: Span, shapes: Vec<ShapeId>) {
        let mut reached: IndexSet<ShapeId> = shapes.into_iter().collect();
        let mut next = 0;
        while let Some(&id) = reached.get_index(next) {
            let shape = &self.bindings.interface.shapes[id];
            if *shape == Shape::Opaque {
                let ty = self.type_name(self.bindings.types[id].0);
                let message = format!(
                    "the bindings cannot convert `{ty}`, which `{name}` passes to or from JavaScript"
                );
                let note =
                    "it is passed opaquely: JavaScript can keep such a value and hand it back";
                return self
                    .bindings
                    .warnings
                    .push(Diagnostic::warning("opaque-binding", span, message).with_note(note));
            }
            reached.extend(shape.parts());
            next += 1;
        }
    }

    fn shape(&mut self, ty: Type) -> ShapeId {
        let alternatives = self.alternatives(ty);
        let is_nullable = match self.form(ty) {
            Form::Null | Form::Dynamic | Form::Inline(_) | Form::Hole | Form::Primitive(_) => false,
            _ => alternatives.has_null || alternatives.has_hole,
        };
        self.intern_shape(ty, !is_nullable)
    }

    /// A shape is numbered before its parts are looked at, so that it can contain itself.
    fn intern_shape(&mut self, ty: Type, is_present: bool) -> ShapeId {
        let (id, is_new) = self.bindings.types.insert_full((ty, is_present));
        if is_new {
            self.bindings.interface.shapes.push(Shape::Opaque);
            self.note_crossing(ty);
            let shape = if is_present {
                self.find_shape(id, ty)
            } else {
                Shape::Nullable(self.present_shape(ty))
            };
            self.bindings.interface.shapes[id] = shape;
        }
        id
    }

    fn present_shape(&mut self, ty: Type) -> ShapeId {
        let is_boxed = matches!(self.form(ty), Form::Optional(_));
        let ty = if is_boxed { ty } else { self.present_type(ty) };
        self.intern_shape(ty, true)
    }

    fn find_shape(&mut self, id: ShapeId, ty: Type) -> Shape {
        match self.form(ty) {
            Form::Never | Form::Void => Shape::Void,
            Form::Null | Form::Hole => Shape::Null,
            Form::Primitive(primitive) => {
                self.among_literals(ty, primitive.ty()).unwrap_or(primitive_shape(primitive))
            }
            Form::Optional(primitive) => self.boxed_shape(id, ty, primitive),
            Form::Inline(_) => Shape::Inline(
                self.inline_slots(ty).into_iter().map(|slot| self.shape(slot)).collect(),
            ),
            Form::Class(string) if self.is_string(string) => {
                self.among_literals(ty, string).unwrap_or(Shape::String)
            }
            Form::Class(class) | Form::Interface(class) => {
                self.growable_shape(id, class).unwrap_or_else(|| self.handle_shape(class))
            }
            Form::Array(array) => self.array_shape(id, array),
            Form::Product(product) => self.product_shape(id, product),
            Form::Union(_) => {
                let members =
                    Vec::from_iter(self.alternatives(ty).types.iter().map(|&it| self.shape(it)));
                let is_handle = |&member: &ShapeId| {
                    matches!(self.bindings.interface.shapes[member], Shape::Handle { .. })
                };
                if members.iter().all(is_handle) { Shape::AnyOf(members) } else { Shape::Opaque }
            }
            Form::Dynamic | Form::Function(_) => Shape::Opaque,
        }
    }

    /// The shape of an enum or a union of literals, whose values are of the type `base`.
    fn among_literals(&mut self, ty: Type, base: Type) -> Option<Shape> {
        let alternatives = self.alternatives(ty);
        let mut literals = Vec::new();
        for &member in alternatives.types.iter() {
            match *self.program.types.kind(member) {
                TypeKind::Literal(literal) => literals.push(literal),
                TypeKind::Enum(id) => {
                    literals.extend(self.program.enums[id].members.iter().map(|it| it.value))
                }
                _ => return None,
            }
        }
        let values = literals.into_iter().map(|literal| match literal {
            Literal::Int(value) => Some(js::Literal::Integer(value)),
            Literal::String(text) => Some(js::Literal::Text(text.as_str().into())),
            Literal::Float(_) | Literal::Boolean(_) => None,
        });
        let values = values
            .collect::<Option<Vec<_>>>()
            .filter(|it| !it.is_empty() && !alternatives.has_hole)?;
        Some(Shape::OneOf(self.shape(base), values))
    }

    fn handle_shape(&mut self, class: Type) -> Shape {
        let supertypes = self
            .program
            .supertypes(class)
            .iter()
            .map(|&ty| self.type_name(ty))
            .collect::<IndexSet<_>>();
        Shape::Handle { name: self.type_name(class), supertypes: supertypes.into_iter().collect() }
    }

    fn boxed_shape(&mut self, id: ShapeId, optional: Type, primitive: Primitive) -> Shape {
        self.export_helper(format!("${id}.new"), &[primitive.ty()], optional, |this, args| {
            this.box_primitive(primitive, args[0].expr.clone())
        });
        self.export_helper(format!("${id}.0"), &[optional], primitive.ty(), |this, args| {
            this.unbox(primitive, args[0].expr.clone())
        });
        let present = self.present_type(optional);
        Shape::Boxed(self.shape(present))
    }

    fn product_shape(&mut self, id: ShapeId, product: Type) -> Shape {
        let slots = self.product_slots(product);
        if slots.iter().any(|slot| slot.index.is_none()) {
            return Shape::Opaque;
        }
        let types: Vec<_> = slots.iter().map(|slot| slot.ty).collect();
        self.export_helper(format!("${id}.new"), &types, product, |this, args| {
            this.new_product(product, args.into_iter().map(|arg| arg.expr).collect())
        });
        for (index, &slot) in slots.iter().enumerate() {
            self.export_helper(format!("${id}.{index}"), &[product], slot.ty, |this, args| {
                this.load(slot, args[0].expr.clone()).expr
            });
        }
        let shapes: Vec<_> = types.iter().map(|&ty| self.shape(ty)).collect();
        let TypeKind::Record(fields) = self.program.types.kind(product) else {
            return Shape::Tuple(shapes);
        };
        let fields = fields.iter().zip(shapes).map(|(field, shape)| Field {
            name: field.name.as_str().into(),
            shape,
            is_optional: field.optional,
        });
        Shape::Record(fields.collect())
    }

    fn array_shape(&mut self, id: ShapeId, array: Type) -> Shape {
        let (class, item) = (self.object_class(array), self.array_element(array));
        let operations = [
            (Op::ArrayNewDefault(class), ir::Type::non_null(class)),
            (Op::ArraySet(class), ir::Type::VOID),
            (Op::ArrayLen, ir::Type::I32),
            (Op::ArrayGet(class), self.repr(item)),
        ];
        let shape = self.list_shape(id, array, item, |_, helper, args| {
            let (op, ty) = operations[helper].clone();
            Expr::new(op, args.into_iter().map(|arg| arg.expr).collect(), ty)
        });
        if array == Type::BYTE_ARRAY { Shape::Bytes } else { shape }
    }

    /// The shape of the library's `Array<T>`, if that is the class.
    fn growable_shape(&mut self, id: ShapeId, class: Type) -> Option<Shape> {
        let (declared, args) = self.program.types.as_class(class)?;
        self.program
            .library_class("zena:growable-array", "Array")
            .filter(|&array| array == declared)?;
        Some(self.list_shape(id, class, args[0], |this, helper, operands| {
            let name = ["newArray", "putInArray", "lengthOfArray", "itemOfArray"][helper];
            this.call_support(name, &args, operands).expr
        }))
    }

    /// `build` makes the body of each of the helpers `new`, `put`, `length` and `get`, by its position.
    fn list_shape(
        &mut self,
        id: ShapeId,
        list: Type,
        item: Type,
        build: impl Fn(&mut Self, usize, Vec<Value>) -> Expr,
    ) -> Shape {
        if !self.repr(item).is_value() {
            return Shape::Opaque;
        }
        let helpers: [(&str, &[Type], Type); 4] = [
            ("new", &[Type::I32], list),
            ("put", &[list, Type::I32, item], Type::VOID),
            ("length", &[list], Type::I32),
            ("get", &[list, Type::I32], item),
        ];
        for (index, (name, params, result)) in helpers.into_iter().enumerate() {
            self.export_helper(format!("${id}.{name}"), params, result, |this, args| {
                build(this, index, args)
            });
        }
        Shape::Array(self.shape(item))
    }

    fn export_helper(
        &mut self,
        name: String,
        params: &[Type],
        result: Type,
        build: impl FnOnce(&mut Self, Vec<Value>) -> Expr,
    ) {
        let function = self.generate(&name, params, result, build);
        self.export(&name, Exported::Function(function));
    }
}

fn primitive_shape(primitive: Primitive) -> Shape {
    match primitive {
        Primitive::I32 => Shape::I32,
        Primitive::U32 => Shape::U32,
        Primitive::I64 => Shape::I64,
        Primitive::U64 => Shape::U64,
        Primitive::F32 | Primitive::F64 => Shape::Float,
        Primitive::Boolean => Shape::Boolean,
    }
}
