//! The program being checked: its declarations, what is known of each so far, and its diagnostics.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Name, ast};

use crate::classes::{Constructor, MemberTables};
use crate::declare::ModuleScope;
use crate::ids::*;
use crate::index::{Index, Occurrence, Target};
use crate::model::*;
use crate::resolve::{Alias, Deferred, ThisUse, TypeScope};
use crate::tree::Body;
use crate::types::{Literal, TypeList, Types};
use crate::{Input, Origin};

pub struct Program<'a> {
    pub input: &'a Input<'a>,
    pub types: Types,
    pub classes: Table<ClassId, Class>,
    pub members: Table<MemberId, Member>,
    pub functions: Table<FuncId, Function>,
    pub globals: Table<GlobalId, Global>,
    pub enums: Table<EnumId, Enum>,
    pub symbols: Table<SymbolId, Symbol>,
    pub params: Table<ParamId, TypeParam>,
    pub index: Index,

    pub(crate) aliases: Table<AliasId, Alias<'a>>,
    pub(crate) scopes: Table<ModuleId, ModuleScope<'a>>,
    pub(crate) class_state: Table<ClassId, ClassState<'a>>,
    pub(crate) member_state: Table<MemberId, MemberState<'a>>,
    pub(crate) function_state: Table<FuncId, FuncState<'a>>,
    pub(crate) global_state: Table<GlobalId, GlobalState<'a>>,
    pub(crate) defaults: FxHashMap<ParamId, ParamDefault<'a>>,
    pub(crate) known: FxHashMap<Known, ClassId>,
    /// The other names of all `var(name)` fields.
    pub(crate) setter_keys: FxHashSet<MemberKey>,
    pub(crate) string: Type,
    pub(crate) this_name: Name,
    pub(crate) prelude: Option<ModuleId>,
    pub(crate) builtins: Option<ModuleId>,
    /// The stand-ins for type arguments during inference, by position.
    pub(crate) open_params: Vec<ParamId>,
    pub(crate) supertype_cache: FxHashMap<Type, TypeList>,
    pub(crate) relations: crate::types::Relations,
    /// The written unions that each type parameter is a member of.
    pub(crate) generic_unions: FxHashMap<ParamId, Vec<(Type, Span)>>,
    pub(crate) deferred: Vec<Deferred>,
    /// How many unknown names have been reported.
    pub(crate) suggestions: std::cell::Cell<usize>,
    /// Whether a chain of supertypes was too long. Checking on would report what the cut hides.
    pub(crate) has_cut_inheritance: bool,
    diagnostics: Vec<Diagnostic>,
}

/// Something worked out on first use, which may turn out to depend on itself.
#[derive(Clone, Default)]
pub(crate) enum Lazy<T> {
    #[default]
    Unknown,
    Working,
    Known(T),
}

pub(crate) struct ClassState<'a> {
    /// None for a variant that its sealed class declares.
    pub syntax: Option<&'a ast::Class>,
    pub case_params: Option<&'a [ast::CaseParam]>,
    /// The sealed class that declares this variant.
    pub declared_by: Option<ClassId>,
    /// Whether a variant has been reported for clashing with it.
    pub is_misnamed: bool,
    /// What `this` resolves to before its position is known.
    pub this_marker: ParamId,
    pub scope: TypeScope,
    pub symbols: Vec<(Name, SymbolId)>,
    /// Its own members by key, with the other names of `var(#n)` fields.
    pub own: FxHashMap<MemberKey, Vec<MemberId>>,
    pub tables: Lazy<Rc<MemberTables>>,
    /// More than one is an error.
    pub declared_constructors: Vec<&'a ast::Constructor>,
    pub constructors: Option<Rc<[Rc<Constructor>]>>,
    /// The names that its code assigns: in the constructor body proper, and elsewhere.
    pub assigned: Option<Rc<(FxHashSet<Name>, FxHashSet<Name>)>>,
}

pub(crate) struct MemberState<'a> {
    pub written: Option<&'a ast::TypeExpr>,
    pub is_optional: bool,
    pub is_case_param: bool,
    /// The literal that an unannotated `let` field always holds.
    pub constant: Option<Literal>,
    pub ty: Lazy<Type>,
    /// Valid once the member's type or signature is known.
    pub this_use: ThisUse,
}

pub(crate) struct FuncState<'a> {
    pub source: Source<'a>,
    /// The signature, whose result is an error until it has been inferred.
    pub head: Option<Rc<Signature>>,
    pub infers_result: bool,
    pub scope: Option<TypeScope>,
    pub body: Lazy<Rc<Body>>,
    pub this_facts: ThisFacts,
}

/// What a body does with the `this` type.
#[derive(Clone, Default)]
pub(crate) struct ThisFacts {
    /// Where it first takes its class for `this`.
    pub exact: Option<Span>,
    /// The members whose output `this` it relies on.
    pub uses: Vec<MemberId>,
    /// Those that it reaches through `super`.
    pub super_uses: Vec<(MemberId, Span)>,
}

/// Where a function's code comes from.
#[derive(Clone)]
pub(crate) enum Source<'a> {
    /// A top-level arrow function or `declare function`.
    Plain(&'a ast::Function),
    Method(MemberId, &'a ast::Function),
    Getter(MemberId, Option<&'a ast::AccessorPart>),
    Setter(MemberId, &'a ast::AccessorPart),
    /// The initialiser of an instance field.
    FieldValue(MemberId, &'a ast::Expr),
    /// Sets a static field.
    Static(MemberId, &'a ast::Expr),
    Constructor(&'a ast::Constructor),
    ImplicitConstructor,
    CaseEquals,
    CaseHash,
    /// Sets the variables of a top-level declaration.
    Variable(&'a ast::Variable, Rc<[GlobalId]>),
    Statement(&'a ast::Stmt),
    /// Calls the function in a variable, so that it can be exported.
    Forward(GlobalId),
}

pub(crate) struct GlobalState<'a> {
    pub variable: Option<&'a ast::Variable>,
    pub field: Option<MemberId>,
    /// Where its declaration ends. Top-level code before that cannot use it.
    pub ready_at: u32,
    pub ty: Option<Type>,
    pub constant: Option<Literal>,
}

pub(crate) struct ParamDefault<'a> {
    pub syntax: &'a ast::TypeExpr,
    pub scope: TypeScope,
    pub ty: Lazy<Type>,
}

impl<'a> Program<'a> {
    pub(crate) fn new(input: &'a Input<'a>) -> Self {
        let module = |name| input.modules.iter().position(|m| m.name == name).map(ModuleId::new);
        Program {
            input,
            types: Types::new(),
            classes: Table::default(),
            members: Table::default(),
            functions: Table::default(),
            globals: Table::default(),
            enums: Table::default(),
            symbols: Table::default(),
            params: Table::default(),
            index: Index::default(),
            aliases: Table::default(),
            scopes: Table::default(),
            class_state: Table::default(),
            member_state: Table::default(),
            function_state: Table::default(),
            global_state: Table::default(),
            defaults: FxHashMap::default(),
            known: FxHashMap::default(),
            setter_keys: FxHashSet::default(),
            string: Type::ERROR,
            this_name: Name::new("this"),
            prelude: module("zena:prelude"),
            builtins: module("zena:builtins"),
            open_params: Vec::new(),
            supertype_cache: FxHashMap::default(),
            relations: Default::default(),
            generic_unions: FxHashMap::default(),
            deferred: Vec::new(),
            suggestions: Default::default(),
            has_cut_inheritance: false,
            diagnostics: Vec::new(),
        }
    }

    pub(crate) fn check_all(&mut self) {
        let wanted: Vec<bool> = self.scopes.ids().map(|module| self.is_checked(module)).collect();
        self.check_modules(&wanted);
    }

    /// Checks the modules whose flag is set.
    pub(crate) fn check_modules(&mut self, wanted: &[bool]) {
        if self.has_cut_inheritance {
            return;
        }
        for alias in self.aliases.ids() {
            if wanted[self.aliases[alias].scope.module.index()] {
                self.validate_alias(alias);
            }
        }
        for class in self.classes.ids() {
            if wanted[self.classes[class].module.index()] {
                self.validate_class(class);
            }
        }
        for module in self.scopes.ids().filter(|module| wanted[module.index()]) {
            self.validate_overloads(module);
        }
        // Checking a function can add constructors, which need checking in turn.
        let mut function = FuncId(0);
        while function < self.functions.next_id() {
            if wanted[self.functions[function].module.index()] {
                self.body(function);
            }
            function.0 += 1;
        }
        self.run_deferred();
    }

    /// Whether a module is checked whole, rather than as far as it is used.
    pub(crate) fn is_checked(&self, module: ModuleId) -> bool {
        self.input.check_library || self.origin(module) != Origin::Library
    }

    pub(crate) fn origin(&self, module: ModuleId) -> Origin {
        self.input.modules[module.index()].origin
    }

    /// The findings since the last call, in source order.
    pub fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut found = std::mem::take(&mut self.diagnostics);
        // An annotation is resolved again whenever the code round it is tried a second time.
        let mut seen = FxHashSet::default();
        found.retain(|d| seen.insert((d.span, d.code, d.message.clone())));
        found.sort_by_key(|d| (d.span.file.0, d.span.start));
        found
    }

    pub(crate) fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    pub(crate) fn error(&mut self, code: &'static str, span: Span, message: impl Into<String>) {
        self.report(Diagnostic::error(code, span, message));
    }

    /// Notes for editors what the name at `span` means.
    pub(crate) fn record(&mut self, span: Span, target: Target, ty: Option<Type>) {
        if self.input.build_index {
            self.index.occurrences.push(Occurrence { span, target, ty, route: None });
        }
    }

    pub(crate) fn add_function(&mut self, function: Function, source: Source<'a>) -> FuncId {
        self.function_state.push(FuncState {
            source,
            head: None,
            infers_result: false,
            scope: None,
            body: Lazy::Unknown,
            this_facts: ThisFacts::default(),
        });
        self.functions.push(function)
    }
}

/// Adds "did you mean" to a diagnostic, if one of the candidates is close to the wrong name.
pub(crate) fn suggest(
    diagnostic: Diagnostic,
    wrong: ast::Ident,
    candidates: impl IntoIterator<Item = Name>,
) -> Diagnostic {
    let text = wrong.as_str().to_lowercase();
    let distance = |name: Name| strsim::osa_distance(&text, &name.as_str().to_lowercase());
    let limit = text.len() / 3;
    let near = candidates
        .into_iter()
        .filter(|name| *name != wrong.name && name.as_str().len().abs_diff(text.len()) <= limit)
        .map(|name| (distance(name), name))
        .filter(|(distance, _)| *distance <= limit);
    match near.min() {
        Some((_, name)) => {
            diagnostic.with_fix(format!("did you mean `{name}`?"), wrong.span, name.as_str())
        }
        None => diagnostic,
    }
}

/// `1 argument`, `2 arguments`.
pub(crate) fn count(n: usize, noun: &str) -> String {
    format!("{n} {noun}{}", if n == 1 { "" } else { "s" })
}
