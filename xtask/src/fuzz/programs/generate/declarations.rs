//! The module: first the hierarchy, then the members' signatures, then their code.

use super::{Context, Generator};
use crate::fuzz::programs::model::{
    Declaration, Definition, Form, Kind, Member, MemberId, Name, Node, Op, Role,
};
use crate::fuzz::programs::types::{DeclId, Type};

/// Above the rank of every member.
const TOP_RANK: u32 = 100;

impl Generator {
    pub fn module(&mut self) {
        self.hierarchy();
        let count = self.program.declarations.len();
        self.context = Context { classes: count, depth: 3, ..Context::default() };
        (0..count).for_each(|id| self.declare_members(id));
        let functions: Vec<_> =
            (0..self.rng.usize(..=3)).map(|_| self.declare_method(None)).collect();
        for _ in 0..self.rng.usize(1..=2) {
            self.budget = 0;
            let ty = if self.one_in(4) { self.union_type(0) } else { self.scalar_type() };
            let global = self.declare_variable(&ty);
            self.program.globals.push(global);
        }
        (0..count).for_each(|id| self.scoped(|g| g.define_members(id)));
        for id in functions {
            let function = self.define(None, id, Form::Method);
            self.program.functions.push(function);
        }
        self.context = Context { classes: count, depth: 4, rank: TOP_RANK, ..Context::default() };
        self.program.main = self.main();
    }

    fn hierarchy(&mut self) {
        for _ in 0..self.rng.usize(..=2) {
            let parent = self.earlier(Kind::Interface);
            self.add(Declaration { kind: Kind::Interface, parent, ..Declaration::default() });
        }
        for _ in 0..self.rng.usize(..=5) {
            match self.rng.u32(..12) {
                0 | 1 => {
                    let parent = self.earlier(Kind::Class);
                    self.add(Declaration { kind: Kind::Mixin, parent, ..Declaration::default() });
                }
                2 => self.sealed_family(),
                3 => self.class(Kind::Case),
                4 | 5 => self.class(Kind::Generic),
                _ => self.class(Kind::Class),
            }
        }
    }

    fn add(&mut self, declaration: Declaration) -> DeclId {
        self.program.declarations.push(declaration);
        self.program.declarations.len() - 1
    }

    /// Usually one of the declarations of that kind so far.
    fn earlier(&mut self, kind: Kind) -> Option<DeclId> {
        let declarations = &self.program.declarations;
        let ids: Vec<_> =
            (0..declarations.len()).filter(|&id| declarations[id].kind == kind).collect();
        if self.one_in(4) { None } else { self.pick(&ids) }
    }

    fn sealed_family(&mut self) {
        let parent = Some(self.add(Declaration { kind: Kind::Sealed, ..Declaration::default() }));
        for _ in 0..self.rng.usize(2..=3) {
            self.add(Declaration { kind: Kind::Case, parent, ..Declaration::default() });
        }
    }

    fn class(&mut self, kind: Kind) {
        let parent = if kind == Kind::Case { None } else { self.earlier(Kind::Class) };
        let id = self.add(Declaration { kind, parent, ..Declaration::default() });
        for _ in 0..2 {
            let has = self.program.ancestors(id);
            if let Some(mixin) = self.earlier(Kind::Mixin)
                && kind != Kind::Case
                && !has.contains(&mixin)
                && self.program.declarations[mixin].parent.is_none_or(|on| has.contains(&on))
            {
                self.program.declarations[id].mixins.push(mixin);
            }
            if let Some(interface) = self.earlier(Kind::Interface)
                && kind != Kind::Generic
                && self.program.chain(interface).iter().all(|link| !has.contains(link))
            {
                self.program.declarations[id].interfaces.push(interface);
            }
        }
    }

    fn declare_members(&mut self, id: DeclId) {
        let Declaration { kind, parent, .. } = self.program.declarations[id];
        let mut stored = Vec::new();
        if kind == Kind::Generic {
            stored.push(self.declare_property(id, Type::Element));
        }
        let takes_arguments = matches!(kind, Kind::Class | Kind::Generic | Kind::Case);
        for _ in 0..if kind == Kind::Sealed { 0 } else { self.rng.usize(..=2) } {
            let ty = self.part_type(id);
            let property = self.declare_property(id, ty);
            // A variant has no other fields, so one without parameters is a singleton.
            if takes_arguments && (self.one_in(2) || kind == Kind::Case && parent.is_some()) {
                stored.push(property);
            }
        }
        self.program.declarations[id].stored = stored;
        if takes_arguments && kind != Kind::Case && self.one_in(3) {
            let param = (self.fresh_name(), self.part_type(id));
            self.program.declarations[id].params.push(param);
        }
        for _ in 0..self.rng.usize(usize::from(parent.is_none())..=2) {
            self.declare_method(Some(id));
        }
    }

    /// A type for a part of an object, which never needs that object to exist first.
    fn part_type(&mut self, owner: DeclId) -> Type {
        if self.one_in(8) {
            return self.named_type().nullable();
        }
        self.scoped(|g| {
            g.context.classes = owner;
            g.closed_type(1)
        })
    }

    fn declare_property(&mut self, owner: DeclId, ty: Type) -> MemberId {
        let role = self.choose([Role::Let, Role::Var, Role::Var]);
        let rank = self.rng.u32(..TOP_RANK / 10);
        self.program.members.push(Member { owner: Some(owner), ty, role, private: false, rank });
        self.program.members.len() - 1
    }

    fn declare_method(&mut self, owner: Option<DeclId>) -> MemberId {
        let kind = owner.map(|id| self.program.declarations[id].kind);
        let ty = self.signature(owner, kind);
        let private = matches!(kind, Some(Kind::Class | Kind::Mixin)) && self.one_in(8);
        let rank = self.rng.u32(TOP_RANK / 10..TOP_RANK);
        self.program.members.push(Member { owner, ty, role: Role::Method, private, rank });
        self.program.members.len() - 1
    }

    fn signature(&mut self, owner: Option<DeclId>, kind: Option<Kind>) -> Type {
        let mut params = self.closed_types(0, 2, 1);
        let mut result = match self.rng.u32(..12) {
            0 => Type::Void,
            1 => Type::Inline(self.closed_types(2, 3, 0)),
            2 => Type::Found(self.closed_type(0).into()),
            _ => self.closed_type(1),
        };
        let subject = match (owner, self.rng.u32(..8)) {
            (_, 0) | (None, 1) => Type::Param(None),
            (None, 2 | 3) | (_, 1) => {
                let ids: Vec<_> = (0..self.program.declarations.len()).collect();
                // In a case class `this` is the class itself, and never the parameter.
                let is_plain = |id: &DeclId| {
                    !matches!(self.program.declarations[*id].kind, Kind::Generic | Kind::Case)
                };
                Type::Param(self.rng.choice(ids).filter(is_plain))
            }
            (Some(id), 2..5) => Type::This(id),
            (_, 5) if kind == Some(Kind::Interface) => {
                params.push(Type::Peer);
                return Type::Function(params, result.into());
            }
            _ if kind == Some(Kind::Generic) => Type::Element,
            _ => return Type::Function(params, result.into()),
        };
        if !matches!(subject, Type::This(_)) {
            params.insert(0, subject.clone());
        }
        if self.one_in(2) {
            let given = vec![subject.clone(), Type::I32];
            params.push(Type::Function(given, self.scalar_type().into()));
        }
        result = match self.rng.u32(..6) {
            0..3 => subject,
            3 => Type::Tuple(vec![self.scalar_type(), subject]),
            4 => Type::Function(Vec::new(), subject.into()),
            _ => result,
        };
        Type::Function(params, result.into())
    }

    fn define_members(&mut self, id: DeclId) {
        self.context.owner = Some(id);
        for member in self.program.members_of(&Type::This(id)) {
            if let Some(form) = self.form(id, member) {
                let definition = self.define(Some(id), member, form);
                self.program.declarations[id].definitions.push(definition);
            }
        }
        let Declaration { kind, parent, .. } = self.program.declarations[id];
        if !matches!(kind, Kind::Class | Kind::Generic) {
            return;
        }
        self.enter_constructor(id);
        if let Some(parent) = parent {
            let params = self.program.constructor_params(&Type::Named(parent, None));
            self.program.declarations[id].super_args = self.arguments(&params);
        }
        if self.one_in(4) {
            self.enter_instance(id);
            (self.context.rank, self.budget) = (self.rng.u32(..TOP_RANK), 4);
            self.program.declarations[id].constructor = self.block(&Type::Void);
        }
    }

    /// How a declaration defines a member of its own or an inherited one, if it does.
    fn form(&mut self, id: DeclId, member: MemberId) -> Option<Form> {
        let Member { owner, role, private, .. } = self.program.members[member];
        let kind = self.program.declarations[id].kind;
        let is_method = role == Role::Method;
        if owner == Some(id) {
            let may_have_body = self.program.member_type(&Type::This(id), member).is_some();
            return Some(match kind {
                Kind::Interface | Kind::Sealed if !is_method || !may_have_body => Form::Demand,
                Kind::Interface | Kind::Sealed if self.one_in(2) => Form::Demand,
                _ if is_method => Form::Method,
                _ if self.program.declarations[id].stored.contains(&member) => Form::Stored,
                Kind::Class | Kind::Generic if self.one_in(3) => Form::Listed,
                _ => Form::Field,
            });
        }
        if private || kind == Kind::Interface {
            return None;
        }
        match (self.inherits(id, member), role) {
            (false, Role::Method) => Some(Form::Method),
            (false, _) => Some(self.choose([Form::Field, Form::Accessor])),
            (true, Role::Method) => self.one_in(2).then_some(Form::Method),
            (true, Role::Var) => self.one_in(5).then_some(Form::Accessor),
            (true, Role::Let) => None,
        }
    }

    /// Whether something above the declaration defines the member.
    fn inherits(&self, id: DeclId, member: MemberId) -> bool {
        let mut above = self.program.ancestors(id).into_iter().skip(1);
        above.any(|link| {
            self.program.definition(link, member).is_some_and(|d| d.form != Form::Demand)
        })
    }

    fn define(&mut self, owner: Option<DeclId>, member: MemberId, form: Form) -> Definition {
        let code = self.scoped(|g| {
            let Member { ty, role, rank, .. } = g.program.members[member].clone();
            let ty =
                owner.and_then(|id| g.program.member_type(&Type::This(id), member)).unwrap_or(ty);
            match (form, owner) {
                (Form::Demand | Form::Stored, _) => return Vec::new(),
                (Form::Listed, Some(id)) => g.enter_constructor(id),
                (Form::Field, Some(id)) => (g.context.classes, g.budget) = (id, 1),
                (_, Some(id)) => g.enter_member(id, member),
                (_, None) => (g.context.rank, g.budget) = (rank, 10),
            }
            match form {
                Form::Method if owner.is_none() => vec![g.function_with_defaults(&ty)],
                Form::Method => vec![g.lambda(&ty)],
                Form::Accessor => {
                    g.budget = 2;
                    let getter = Type::Function(Vec::new(), ty.clone().into());
                    let setter = Type::Function(vec![ty], Type::Void.into());
                    let halves = [Some(getter), (role == Role::Var).then_some(setter)];
                    halves.iter().flatten().map(|half| g.lambda(half)).collect()
                }
                _ => vec![g.expression(&ty)],
            }
        });
        Definition { member, form, code }
    }

    fn enter_constructor(&mut self, id: DeclId) {
        for (name, ty) in self.program.declarations[id].params.clone() {
            self.rebind(name, Some(&ty));
        }
        (self.context.classes, self.budget) = (id, 2);
    }

    fn enter_member(&mut self, id: DeclId, member: MemberId) {
        self.enter_instance(id);
        (self.context.rank, self.budget) = (self.program.members[member].rank, 4);
        // `super` cannot reach the default of an interface that this very class implements.
        let declaration = &self.program.declarations[id];
        let links = declaration.mixins.iter().copied();
        let above = declaration.parent.map(|parent| self.program.ancestors(parent));
        let owner = self.program.members[member].owner;
        let is_above = links.chain(above.unwrap_or_default()).any(|link| Some(link) == owner);
        self.context.overriding = (is_above && self.inherits(id, member)).then_some(member);
    }

    fn enter_instance(&mut self, id: DeclId) {
        let this = Node::variable(Name::THIS, &Type::This(id));
        self.rebind(Name::THIS, Some(&this.ty));
        let declaration = &self.program.declarations[id];
        if declaration.kind == Kind::Generic {
            let element = Op::Member { id: declaration.stored[0], optional: false };
            self.context.samples.push(this.clone().wrap(element, &Type::Element));
        }
        self.context.samples.push(this);
    }
}
