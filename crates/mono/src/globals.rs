//! Module variables, constant objects, and the start function that initialises the modules.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use zenac_check::tree::{self, ExprKind};
use zenac_check::{FuncId, GlobalId, Origin, Type};
use zenac_diagnostics::Span;
use zenac_ir::{self as ir, Expr};

use crate::defaults::is_literal;
use crate::frame::{Value, discard};
use crate::lowering::Lowering;

#[derive(Default)]
pub struct Globals {
    /// None for a variable whose type takes no storage.
    variables: FxHashMap<GlobalId, Option<ir::GlobalId>>,
    initializers: FxHashMap<FuncId, ir::FuncId>,
    strings: FxHashMap<Arc<str>, ir::GlobalId>,
    objects: FxHashMap<ir::TypeId, ir::GlobalId>,
    templates: FxHashMap<Span, ir::GlobalId>,
    hashed_objects: Option<ir::GlobalId>,
}

impl Lowering<'_, '_> {
    /// The program's own initialisers always run. The library's wait for a use of their variable.
    pub fn reach_initializers(&mut self) {
        for function in self.program.initializers() {
            if !self.is_in_library(function) {
                self.reach_initializer(function);
            }
        }
    }

    fn reach_initializer(&mut self, function: FuncId) {
        let instance = self.instance(function, None, &[]);
        let id = self.function(&instance);
        self.globals.initializers.insert(function, id);
    }

    pub fn is_in_library(&self, function: FuncId) -> bool {
        let module = self.program.functions[function].module;
        self.program.input.modules[module.0 as usize].origin == Origin::Library
    }

    pub fn finish_start_function(&mut self) {
        let order = self.program.initializers();
        let reached = order.iter().filter_map(|function| self.globals.initializers.get(function));
        let working = reached.filter(|&&id| !self.module.functions[id].body.expr.is_nop());
        let calls: Vec<_> = working.map(|&id| self.module.call(id, Vec::new())).collect();
        if !calls.is_empty() {
            let start = self.generate("start", &[], Type::VOID, |_, _| Expr::statements(calls));
            self.module.start = Some(start);
        }
    }

    pub fn global(&mut self, global: GlobalId) -> Option<ir::GlobalId> {
        if let Some(&id) = self.globals.variables.get(&global) {
            return id;
        }
        let ty = self.global_type(global);
        let repr = self.repr(ty);
        let declared = &self.program.globals[global];
        let (name, initializer) = (declared.name, declared.initializer);
        let id = repr.is_value().then(|| self.add_variable(name.as_str(), repr));
        self.globals.variables.insert(global, id);
        if let Some(function) = initializer {
            self.reach_initializer(function);
        }
        id
    }

    pub fn global_type(&mut self, global: GlobalId) -> Type {
        let ty = self.program.global_type(global);
        self.plain(ty)
    }

    pub fn read_global(&mut self, global: GlobalId) -> Value {
        if let Some(constant) = self.library_constant(global) {
            return constant;
        }
        let ty = self.global_type(global);
        let expr = self.global(global).map(|id| self.module.global_get(id));
        Value::new(expr.unwrap_or_else(|| self.zero(ty)), ty)
    }

    /// The literal behind a `let` of the library, which no program can see unset.
    fn library_constant(&mut self, global: GlobalId) -> Option<Value> {
        let declared = &self.program.globals[global];
        let function =
            declared.initializer.filter(|&it| !declared.is_mutable && self.is_in_library(it))?;
        let body = self.program.body(function);
        let mut statement = body.value.as_ref()?;
        while let ExprKind::Block(items) = &statement.kind {
            let [only] = &items[..] else { return None };
            statement = only;
        }
        let ExprKind::SetGlobal(_, value) = &statement.kind else { return None };
        let is_constant = is_literal(value) && !matches!(value.kind, ExprKind::Convert(_));
        is_constant.then(|| self.lower(value))
    }

    pub fn lower_set_global(&mut self, global: GlobalId, value: &tree::Expr) -> Expr {
        let ty = self.global_type(global);
        let value = self.lower_as(value, ty);
        match self.global(global) {
            Some(id) => Expr::global_set(id, value),
            None => discard(value),
        }
    }

    /// A string literal. Equal ones share an object.
    pub fn string(&mut self, text: &str) -> Value {
        let ty = self.program.string_type();
        let id = self.globals.strings.get(text).copied().unwrap_or_else(|| {
            let bytes = Expr::bytes(self.array_class(Type::BYTE_ARRAY), text.as_bytes());
            let object =
                self.build_object(ty, vec![bytes, Expr::i32(0), Expr::i32(text.len() as i32)]);
            let id = self.add_constant("string".into(), object);
            self.globals.strings.insert(text.into(), id);
            id
        });
        Value::new(self.module.global_get(id), ty)
    }

    pub fn singleton(&mut self, class: Type) -> Expr {
        let class = self.make_live(class);
        self.constant_object(class)
    }

    /// The one object of a class that has no state.
    pub fn constant_object(&mut self, class: ir::TypeId) -> Expr {
        let id = self.globals.objects.get(&class).copied().unwrap_or_else(|| {
            self.add_constant(self.module.types[class].name.clone(), Expr::new_default(class))
        });
        self.globals.objects.insert(class, id);
        self.module.global_get(id)
    }

    /// Where the strings of the tagged template at `span` are kept.
    pub fn template_global(&mut self, span: Span, ty: Type) -> ir::GlobalId {
        let (known, repr) = (self.globals.templates.get(&span).copied(), self.repr(ty));
        let id = known.unwrap_or_else(|| self.add_variable("template", repr));
        *self.globals.templates.entry(span).or_insert(id)
    }

    /// Counts the objects that have an identity hash.
    pub fn hashed_objects(&mut self) -> ir::GlobalId {
        let known = self.globals.hashed_objects;
        let id = known.unwrap_or_else(|| self.add_variable("hashed-objects", ir::Type::I32));
        *self.globals.hashed_objects.insert(id)
    }

    fn add_variable(&mut self, name: &str, ty: ir::Type) -> ir::GlobalId {
        self.module.globals.push(ir::Global {
            name: name.into(),
            ty,
            mutable: true,
            init: Expr::zero(ty),
        })
    }

    fn add_constant(&mut self, name: Arc<str>, init: Expr) -> ir::GlobalId {
        self.module.globals.push(ir::Global { name, ty: init.ty, mutable: false, init })
    }
}
