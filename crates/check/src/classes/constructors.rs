//! The constructors of a class, declared and implicit (classes.md 3 and 6).

use std::rc::Rc;

use zenac_diagnostics::Diagnostic;
use zenac_syntax::ast;

use crate::Program;
use crate::declare::key_of;
use crate::ids::{ClassId, FuncId, MemberId, Type};
use crate::model::*;
use crate::program::Source;
use crate::resolve::{Position, ThisScope, param_name, required_count};
use crate::tree::Part;

pub(crate) struct Constructor {
    pub function: FuncId,
    pub kind: ConstructorKind,
    /// Of an implicit one: the superclass's constructor, and how many arguments it is passed.
    pub parent: Option<(FuncId, usize)>,
    /// Of an implicit one: the fields that its remaining parameters set.
    pub fields: Vec<MemberId>,
    /// The fields that it leaves for a subclass to set.
    pub open: Vec<MemberId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ConstructorKind {
    Declared,
    Case,
    Default,
    Memberwise,
}

impl<'a> Program<'a> {
    /// The declared constructor, or else the default ones and then the memberwise one.
    pub fn constructors(&mut self, class: ClassId) -> Vec<FuncId> {
        self.constructor_list(class).iter().map(|constructor| constructor.function).collect()
    }

    pub(crate) fn constructor_list(&mut self, class: ClassId) -> Rc<[Rc<Constructor>]> {
        if let Some(known) = &self.class_state[class].constructors {
            return known.clone();
        }
        let list = match self.declared_constructor(class) {
            _ if self.classes[class].is_case => vec![self.case_constructor(class)],
            Some(syntax) => {
                let function =
                    self.constructor_function(class, syntax.keyword, Source::Constructor(syntax));
                let (fields, open) = (Vec::new(), Vec::new());
                vec![Constructor {
                    function,
                    kind: ConstructorKind::Declared,
                    parent: None,
                    fields,
                    open,
                }]
            }
            None if self.classes[class].kind == ClassKind::Class => {
                self.implicit_constructors(class)
            }
            None => Vec::new(),
        };
        let list: Rc<[_]> = list.into_iter().map(Rc::new).collect();
        self.class_state[class].constructors = Some(list.clone());
        list
    }

    pub(crate) fn declared_constructor(&self, class: ClassId) -> Option<&'a ast::Constructor> {
        let has_one = matches!(self.classes[class].kind, ClassKind::Class | ClassKind::Extension);
        self.class_state[class].declared_constructors.first().copied().filter(|_| has_one)
    }

    /// The constructor that takes this many arguments, or else the one to complain about.
    pub(crate) fn constructor_for(
        &mut self,
        class: ClassId,
        arguments: usize,
    ) -> Option<Rc<Constructor>> {
        let list = self.constructor_list(class);
        let mut takes = |constructor: &&Rc<Constructor>| {
            let head = self.head(constructor.function);
            (head.required..=head.params.len()).contains(&arguments)
        };
        list.iter().rfind(&mut takes).or(list.last()).cloned()
    }

    fn constructor_function(
        &mut self,
        class: ClassId,
        span: zenac_diagnostics::Span,
        source: Source<'a>,
    ) -> FuncId {
        let declared = &self.classes[class];
        let function = Function {
            name: format!("{}.new", declared.name),
            span,
            module: declared.module,
            class: Some(class),
            has_receiver: declared.kind != ClassKind::Extension,
            linkage: Linkage::Defined,
        };
        self.add_function(function, source)
    }

    fn parent_id(&self, class: ClassId) -> Option<ClassId> {
        self.types.class_id(self.classes[class].superclass?)
    }

    fn case_constructor(&mut self, class: ClassId) -> Constructor {
        let mut fields = self.instance_members(class);
        fields.retain(|&field| self.member_state[field].is_case_param);
        let parent = self.parent_id(class).and_then(|parent| self.constructor_for(parent, 0));
        let passed = parent.as_ref().map(|parent| (&**parent, 0));
        self.implicit(class, ConstructorKind::Case, passed, fields, Vec::new())
    }

    fn implicit_constructors(&mut self, class: ClassId) -> Vec<Constructor> {
        let unset = self.uninitialized_fields(class);
        let needed: Vec<MemberId> =
            unset.iter().copied().filter(|&field| !self.may_stay_unset(field)).collect();
        let is_abstract = self.classes[class].is_abstract;
        let parents = self.parent_id(class).map(|parent| self.constructor_list(parent));
        // One default constructor for each way of calling the superclass's, the longest first.
        let mut calls: Vec<Option<(&Constructor, usize)>> = Vec::new();
        for parent in parents.iter().flat_map(|list| list.iter()) {
            let head = self.head(parent.function);
            calls.extend(
                (head.required..=head.params.len()).rev().map(|count| Some((&**parent, count))),
            );
        }
        if parents.is_none() {
            calls.push(None);
        }
        let still_open = |program: &Self, call: &Option<(&Constructor, usize)>| {
            call.map(|(parent, _)| program.open_after(class, &parent.open)).unwrap_or_default()
        };
        let mut list = Vec::new();
        for call in &calls {
            let open = [still_open(self, call), needed.clone()].concat();
            if is_abstract || open.is_empty() {
                list.push(self.implicit(class, ConstructorKind::Default, *call, Vec::new(), open));
            }
        }
        calls.retain(|call| still_open(self, call).is_empty());
        let bare = calls.iter().find(|call| call.is_none_or(|(_, count)| count == 0));
        if let (Some(call), false) = (bare.or(calls.first()), unset.is_empty()) {
            list.push(self.implicit(class, ConstructorKind::Memberwise, *call, unset, Vec::new()));
        }
        list
    }

    /// Those of a superclass's open fields that `class` does not declare again.
    pub(crate) fn open_after(&self, class: ClassId, open: &[MemberId]) -> Vec<MemberId> {
        let is_open = |field: &MemberId| {
            let key = self.members[*field].key;
            matches!(key, MemberKey::Private(_)) || !self.class_state[class].own.contains_key(&key)
        };
        open.iter().copied().filter(is_open).collect()
    }

    fn implicit(
        &mut self,
        class: ClassId,
        kind: ConstructorKind,
        parent: Option<(&Constructor, usize)>,
        fields: Vec<MemberId>,
        open: Vec<MemberId>,
    ) -> Constructor {
        let function =
            self.constructor_function(class, self.classes[class].span, Source::ImplicitConstructor);
        let parent = parent.map(|(parent, count)| (parent.function, count));
        let mut params = Vec::new();
        if let (Some((inherited, count)), Some(superclass)) =
            (parent, self.classes[class].superclass)
        {
            let with = self.view(superclass, superclass, superclass);
            for param in &self.head(inherited).params[..count] {
                params.push(Parameter { name: param.name, ty: self.substitute(param.ty, &with) });
            }
        }
        for &field in &fields {
            let name = self.key_text(self.members[field].key);
            params.push(Parameter {
                name: name.trim_start_matches(['#', ':']).into(),
                ty: self.property_type(field),
            });
        }
        let is_optional = |field: &&MemberId| {
            kind == ConstructorKind::Case && self.member_state[**field].is_optional
        };
        let required = params.len() - fields.iter().rev().take_while(is_optional).count();
        let signature = Signature {
            type_params: Vec::new(),
            params,
            required,
            result: Type::VOID,
            guard: None,
        };
        self.function_state[function].head = Some(Rc::new(signature));
        Constructor { function, kind, parent, fields, open }
    }

    /// The fields of a class, in source order, that have a value.
    pub(crate) fn stored_fields(&self, class: ClassId) -> Vec<(MemberId, Field)> {
        let stored = |&member: &MemberId| match &self.members[member] {
            Member {
                kind: MemberKind::Field(field), is_static: false, is_abstract: false, ..
            } => Some((member, *field)),
            _ => None,
        };
        self.classes[class].members.iter().filter_map(stored).collect()
    }

    /// Its own fields that have new storage and no initialiser.
    pub(crate) fn uninitialized_fields(&mut self, class: ClassId) -> Vec<MemberId> {
        let tables = self.tables(class);
        let parent_open =
            self.parent_id(class).and_then(|parent| self.constructor_list(parent).first().cloned());
        let needs_value = |(field, storage): &(Implementation, Implementation)| {
            let member = &self.members[field.member];
            let is_new = field == storage
                || parent_open.as_ref().is_some_and(|p| p.open.contains(&storage.member));
            let has_none =
                matches!(member.kind, MemberKind::Field(Field { initializer: None, .. }));
            (member.class == class && is_new && has_none).then_some(field.member)
        };
        tables.fields.iter().filter_map(needs_value).collect()
    }

    pub(crate) fn may_stay_unset(&mut self, field: MemberId) -> bool {
        let ty = self.property_type(field);
        matches!(self.members[field].key, MemberKey::Symbol(_))
            || self.types.has_null(ty)
            || matches!(ty, Type::ANY | Type::ANYREF | Type::ERROR)
    }

    /// The field that `this.name` or an initializer list entry sets, and its type.
    pub(crate) fn settable_field(
        &mut self,
        class: ClassId,
        name: ast::Ident,
    ) -> Option<(MemberId, Type)> {
        let (key, own_type) = (key_of(name.name), self.classes[class].own_type);
        let fields = self.class_state[class].own.get(&key).into_iter().flatten().copied();
        let is_stored = |member: &Member| {
            matches!(member.kind, MemberKind::Field(_)) && !member.is_static && !member.is_abstract
        };
        if let Some(field) = fields.into_iter().find(|&field| is_stored(&self.members[field])) {
            return Some((field, self.property_type(field)));
        }
        let found = self.find_members(own_type, key).into_iter().next();
        let parent =
            self.parent_id(class).and_then(|parent| self.constructor_list(parent).first().cloned());
        if let Some(found) = &found
            && parent.is_some_and(|parent| parent.open.contains(&found.member()))
        {
            return Some((found.member(), self.found_property(found, Part::Get)));
        }
        let message = format!(
            "`{}` has no field `{name}` for its constructor to set",
            self.classes[class].name
        );
        let error = Diagnostic::error("unknown-initialized-field", name.span, message);
        self.report(match found {
            Some(found) if found.entry.storage.is_some() => error
                .with_label(self.members[found.member()].span, "this field is inherited")
                .with_note("pass the value to `super(...)` instead"),
            _ => {
                let names = self.classes[class]
                    .members
                    .iter()
                    .map(|&m| self.key_text(self.members[m].key).as_str().into());
                crate::program::suggest(error, name, names.collect::<Vec<_>>())
            }
        });
        None
    }

    pub(crate) fn constructor_signature(
        &mut self,
        function: FuncId,
        syntax: &'a ast::Constructor,
    ) -> Signature {
        let scope = self.function_scope(function);
        let ThisScope::Member(class) = scope.this else {
            return Signature::simple(&[], Type::ERROR);
        };
        self.refuse_constructor_extras(&syntax.function);
        let mut params = Vec::new();
        for param in &syntax.function.params {
            let written = self
                .written_param_type(param, &scope)
                .map(|ty| self.place_in(scope.this, ty, Position::Input));
            let ty = match (written, &param.binder) {
                (Some(ty), _) => ty,
                (None, ast::Binder::Field(name)) => {
                    let ty = self.settable_field(class, *name).map_or(Type::ERROR, |(_, ty)| ty);
                    self.optional_param_type(param, ty, &scope)
                }
                (None, _) => Type::ERROR,
            };
            params.push(Parameter { name: param_name(param), ty });
        }
        let declared = &self.classes[class];
        let (type_params, result) = match declared.kind {
            ClassKind::Extension => (declared.type_params.clone(), declared.own_type),
            _ => (Vec::new(), Type::VOID),
        };
        Signature {
            type_params,
            params,
            required: required_count(&syntax.function.params),
            result,
            guard: None,
        }
    }

    fn refuse_constructor_extras(&mut self, syntax: &ast::Function) {
        if let Some(param) = syntax.type_params.first() {
            self.error(
                "constructor-signature",
                param.name.span,
                "a constructor has no type parameters of its own",
            );
        }
        let Some(result) = &syntax.result else { return };
        match &result.kind {
            ast::TypeKind::Named { path, .. } if path.last().name == "this" => {
                let message = "a constructor cannot have the result type `this`";
                let error = Diagnostic::error("this-type-in-header", result.span, message);
                self.report(
                    error.with_note(
                        "`new` always gives the class that it names; leave the result out",
                    ),
                );
            }
            ast::TypeKind::Named { path, .. } if path.last().name == "void" => {}
            _ => {
                self.error("constructor-signature", result.span, "a constructor has no result type")
            }
        }
    }

    /// Whether every `new` of this class gives the same object (classes.md 7.2).
    pub fn is_singleton(&mut self, class: ClassId) -> bool {
        let is_variant = self.parent_id(class).is_some_and(|parent| self.classes[parent].is_sealed);
        let chain: Vec<ClassId> =
            std::iter::successors(Some(class), |&class| self.parent_id(class)).collect();
        is_variant
            && chain
                .into_iter()
                .all(|class| self.tables(class).fields.is_empty() && self.constructs_nothing(class))
    }

    fn constructs_nothing(&self, class: ClassId) -> bool {
        self.declared_constructor(class).is_none_or(|constructor| {
            let is_empty = |body: &ast::Expr| matches!(&body.kind, ast::ExprKind::Block(block) if block.stmts.is_empty());
            constructor.function.params.is_empty() && constructor.function.body.as_ref().is_none_or(is_empty)
        })
    }
}
