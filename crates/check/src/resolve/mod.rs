//! From written types to [`Type`]s.

mod aliases;
mod bounds;
mod signatures;
mod this_type;

use std::rc::Rc;

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use crate::Program;
use crate::declare::{TypeDef, this_refused};
use crate::ids::{ClassId, ModuleId, Type};
use crate::types::{FunctionState, FunctionType, Literal, RecordField, TypeKind};

pub(crate) use aliases::Alias;
pub(crate) use bounds::{Deferred, wrong_count};
pub(crate) use signatures::{misplaced_guard, param_name, required_count, untyped_param};
pub(crate) use this_type::{Position, ThisUse};

/// The type names that are visible at one place.
#[derive(Clone)]
pub(crate) struct TypeScope {
    pub module: ModuleId,
    pub this: ThisScope,
    /// Type parameters and local aliases, innermost first.
    pub names: Option<Rc<ScopedName>>,
}

pub(crate) struct ScopedName {
    name: Name,
    def: TypeDef,
    outer: Option<Rc<ScopedName>>,
}

/// What the `this` type means at one place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ThisScope {
    Outside,
    Static,
    Header,
    Member(ClassId),
}

impl TypeScope {
    pub fn of_module(module: ModuleId) -> Self {
        TypeScope { module, this: ThisScope::Outside, names: None }
    }

    pub fn add(&mut self, name: Name, def: TypeDef) {
        self.names = Some(Rc::new(ScopedName { name, def, outer: self.names.take() }));
    }

    fn entries(&self) -> impl Iterator<Item = &ScopedName> {
        std::iter::successors(self.names.as_deref(), |entry| entry.outer.as_deref())
    }
}

impl Program<'_> {
    /// Any written type. A `this` in it is the class's marker: see [`Self::place_this`].
    pub(crate) fn resolve_type(&mut self, syntax: &ast::TypeExpr, scope: &TypeScope) -> Type {
        match &syntax.kind {
            ast::TypeKind::Named { path, args } => {
                self.resolve_named(path, args, syntax.span, scope)
            }
            ast::TypeKind::Literal(literal) => self.literal_type(literal, syntax.span),
            ast::TypeKind::Paren(inner) => self.resolve_type(inner, scope),
            ast::TypeKind::Record(fields) => self.resolve_record(fields, scope),
            ast::TypeKind::Error => Type::ERROR,
            ast::TypeKind::Union(members) => {
                let members: Vec<Type> =
                    members.iter().map(|m| self.resolve_type(m, scope)).collect();
                let ty = self.types.union(&members);
                // This check cannot wait: whatever takes inline tuples apart counts on one length.
                if self.types.is_inline(ty)
                    && let Some(illegal) = self.illegal_union(ty)
                {
                    self.report(illegal.at(syntax.span));
                    return Type::ERROR;
                }
                self.defer(scope, Deferred::Union(ty, syntax.span));
                self.note_generic_union(ty, syntax.span);
                ty
            }
            ast::TypeKind::Function { params, result } => {
                let is_blank = params.first().is_some_and(|param| param.name.name == "this");
                let state = if is_blank { FunctionState::Blank } else { FunctionState::Frozen };
                let params: Vec<Type> =
                    params.iter().map(|p| self.resolve_value_type(&p.ty, scope)).collect();
                let result = self.resolve_type(result, scope);
                self.types.function_of(FunctionType {
                    required: params.len(),
                    params,
                    result,
                    state,
                })
            }
            ast::TypeKind::Tuple { inline, elements } => {
                let mut element = |syntax: &ast::TypeExpr| match &syntax.kind {
                    ast::TypeKind::Named { path, .. } if *inline && path.last().name == "_" => {
                        Type::HOLE
                    }
                    _ => self.resolve_value_type(syntax, scope),
                };
                let elements = elements.iter().map(&mut element).collect();
                self.types.intern(if *inline {
                    TypeKind::Inline(elements)
                } else {
                    TypeKind::Tuple(elements)
                })
            }
        }
    }

    /// The type of a variable, parameter, field or element.
    pub(crate) fn resolve_value_type(&mut self, syntax: &ast::TypeExpr, scope: &TypeScope) -> Type {
        let ty = self.resolve_type(syntax, scope);
        match self.not_storable(ty, syntax.span) {
            Some(error) => {
                self.report(error);
                Type::ERROR
            }
            None => ty,
        }
    }

    /// The error for a type that no variable can have.
    pub(crate) fn not_storable(&self, ty: Type, span: Span) -> Option<Diagnostic> {
        if ty == Type::VOID {
            let message = "`void` is only a result type: there is no such value to hold";
            return Some(Diagnostic::error("misplaced-void", span, message));
        }
        self.types.is_inline(ty).then(|| {
            Diagnostic::error(
                "misplaced-inline-tuple",
                span,
                "an inline tuple is only a result type",
            )
            .with_note("destructure it, as in `let (a, b) = f();`, or use an ordinary tuple")
        })
    }

    pub(crate) fn resolve_type_argument(
        &mut self,
        syntax: &ast::TypeExpr,
        scope: &TypeScope,
    ) -> Type {
        let ty = self.resolve_type(syntax, scope);
        match self.not_storable(ty, syntax.span).filter(|_| ty != Type::VOID) {
            Some(error) => {
                self.report(error);
                Type::ERROR
            }
            None => ty,
        }
    }

    fn literal_type(&mut self, literal: &ast::Literal, span: Span) -> Type {
        if *literal == ast::Literal::Null {
            return Type::NULL;
        }
        match literal_value(literal) {
            Some(value) => self.types.intern(TypeKind::Literal(value)),
            None => {
                self.error("number-out-of-range", span, "a literal type must fit `i32`");
                Type::ERROR
            }
        }
    }

    fn resolve_record(&mut self, syntax: &[ast::TypeField], scope: &TypeScope) -> Type {
        let mut fields = Vec::new();
        for field in syntax {
            let ty = self.resolve_value_type(&field.ty, scope);
            fields.push((
                field.name,
                RecordField { name: field.name.name, ty, optional: field.optional },
            ));
        }
        self.record_type(fields)
    }

    /// The record type with the given fields, each of which must have a name of its own.
    pub(crate) fn record_type(&mut self, mut fields: Vec<(Ident, RecordField)>) -> Type {
        fields.sort_by_key(|(name, _)| name.name);
        let mut distinct: Vec<RecordField> = Vec::new();
        for (name, field) in fields {
            if name.name == "this" {
                self.report(this_refused(name.span, "a record field"));
            } else if distinct.last().is_some_and(|last| last.name == field.name) {
                self.error(
                    "duplicate-field",
                    name.span,
                    format!("the record already has a field `{name}`"),
                );
            } else {
                distinct.push(field);
            }
        }
        self.types.intern(TypeKind::Record(distinct.into()))
    }

    fn resolve_named(
        &mut self,
        path: &ast::Path,
        args: &[ast::TypeExpr],
        span: Span,
        scope: &TypeScope,
    ) -> Type {
        match path.segments[..] {
            [name] if name.name == "this" => {
                return self.resolve_this(span, !args.is_empty(), scope);
            }
            [name] if name.name == "_" => {
                self.error(
                    "misplaced-hole",
                    span,
                    "`_` is a type only as an element of an inline tuple",
                );
                return Type::ERROR;
            }
            _ => {}
        }
        let def = self.resolve_type_name(&path.segments, scope);
        let args: Vec<Type> =
            args.iter().map(|arg| self.resolve_type_argument(arg, scope)).collect();
        def.map_or(Type::ERROR, |def| self.apply_type(def, path.last(), args, span, scope))
    }

    /// A named type with its type arguments.
    pub(crate) fn apply_type(
        &mut self,
        def: TypeDef,
        name: Ident,
        args: Vec<Type>,
        span: Span,
        scope: &TypeScope,
    ) -> Type {
        let params = match def {
            TypeDef::Builtin(Type::ERROR) => return Type::ERROR,
            TypeDef::Array if args.len() == 1 => {
                return self.types.intern(TypeKind::Array(args[0]));
            }
            TypeDef::Array => {
                self.report(wrong_count("`array`", span, 1..=1, args.len()));
                return Type::ERROR;
            }
            TypeDef::Class(class) => self.classes[class].type_params.clone(),
            TypeDef::Alias(alias) => self.aliases[alias].params.clone(),
            _ => Vec::new(),
        };
        let Some(args) = self.complete_arguments(name.as_str(), &params, args, span) else {
            return Type::ERROR;
        };
        if !params.is_empty() {
            self.defer(
                scope,
                Deferred::Bounds { params, args: args.clone(), span, this: scope.this },
            );
        }
        match def {
            TypeDef::Class(class) => self.types.class(class, &args),
            TypeDef::Enum(id) => self.types.intern(TypeKind::Enum(id)),
            TypeDef::Param(param) => self.types.param(param),
            TypeDef::Builtin(ty) => ty,
            TypeDef::Alias(alias) => self.apply_alias(alias, &args),
            TypeDef::Module(_) | TypeDef::Array => {
                self.error("not-a-type", span, format!("`{name}` is a module, not a type"));
                Type::ERROR
            }
        }
    }

    pub(crate) fn lookup_type(&mut self, name: Name, scope: &TypeScope) -> Option<TypeDef> {
        let local = scope.entries().find(|entry| entry.name == name).map(|entry| entry.def);
        local.or_else(|| self.find_type(scope.module, name))
    }

    /// What `Name` or `module.Name` means as a type. Reports one that means nothing.
    pub(crate) fn resolve_type_name(
        &mut self,
        path: &[Ident],
        scope: &TypeScope,
    ) -> Option<TypeDef> {
        let (&name, prefix) = path.split_last()?;
        let (def, is_value) = match prefix.last() {
            None => match self.lookup_type(name.name, scope) {
                Some(def) => (Some(def), false),
                None => (None, self.find_value(scope.module, name.name).is_some()),
            },
            Some(outer) => match self.resolve_type_name(prefix, scope)? {
                TypeDef::Module(module) => (self.import_name(module, name).ty, true),
                TypeDef::Builtin(Type::ERROR) => return None,
                _ => {
                    self.error(
                        "not-a-module",
                        outer.span,
                        format!("`{outer}` is not an imported module"),
                    );
                    return None;
                }
            },
        };
        match def {
            Some(def) => {
                def.target().into_iter().for_each(|target| self.record(name.span, target, None))
            }
            None if is_value => {
                self.error("not-a-type", name.span, format!("`{name}` is a value, not a type"))
            }
            None => {
                let error =
                    Diagnostic::error("unknown-type", name.span, format!("unknown type `{name}`"));
                let nearby = scope.entries().map(|entry| entry.name).collect();
                self.report(match name.as_str() {
                    "number" | "int" | "float" => {
                        error.with_note("numbers are `i32`, `u32`, `i64`, `u64`, `f32` or `f64`")
                    }
                    _ => self.help_with_unknown(error, scope.module, name, nearby),
                });
            }
        }
        def
    }
}

/// The value of a literal other than `null`, if a literal type can have it.
pub(crate) fn literal_value(literal: &ast::Literal) -> Option<Literal> {
    match literal {
        ast::Literal::Null => None,
        ast::Literal::Bool(value) => Some(Literal::Boolean(*value)),
        ast::Literal::String(text) => Some(Literal::String(Name::new(text))),
        ast::Literal::Number(number) if number.is_float => {
            let value: f32 = number.digits.as_str().parse().ok()?;
            Some(Literal::Float(if number.negative { -value } else { value }.to_bits()))
        }
        ast::Literal::Number(number) => crate::body::int32(*number).map(Literal::Int),
    }
}
