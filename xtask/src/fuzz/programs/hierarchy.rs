//! What follows from a program's declarations: subtyping, and the members that a type has.

use super::model::{Definition, Kind, MemberId, Program};
use super::types::{DeclId, Type};

impl Program {
    /// A class, its mixins and its superclasses, in the order in which members are looked up.
    pub fn chain(&self, id: DeclId) -> Vec<DeclId> {
        let declaration = &self.declarations[id];
        let mut chain = vec![id];
        chain.extend(declaration.mixins.iter().rev());
        chain.extend(declaration.parent.into_iter().flat_map(|parent| self.chain(parent)));
        chain
    }

    /// The chain, and after it the interfaces that it implements.
    pub fn ancestors(&self, id: DeclId) -> Vec<DeclId> {
        let chain = self.chain(id);
        let interfaces = chain.iter().flat_map(|&link| &self.declarations[link].interfaces);
        chain.iter().copied().chain(interfaces.flat_map(|&id| self.chain(id))).collect()
    }

    /// The declarations that a value of this type is known to be an instance of.
    pub fn views(&self, ty: &Type) -> Vec<DeclId> {
        match *ty {
            // Only the mixin's own `this` is known to be of its `on` type.
            Type::Named(id, _) | Type::Param(Some(id))
                if self.declarations[id].kind == Kind::Mixin =>
            {
                vec![id]
            }
            Type::Named(id, _) | Type::Param(Some(id)) | Type::This(id) => self.ancestors(id),
            _ => Vec::new(),
        }
    }

    /// The classes that `new` can make for a value of that declaration.
    pub fn concrete(&self, id: DeclId) -> Vec<DeclId> {
        let is_concrete = |class: DeclId| {
            matches!(self.declarations[class].kind, Kind::Class | Kind::Generic | Kind::Case)
        };
        let classes = 0..self.declarations.len();
        classes.filter(|&class| is_concrete(class) && self.ancestors(class).contains(&id)).collect()
    }

    pub fn assignable(&self, from: &Type, to: &Type) -> bool {
        let all = |from: &[Type], to: &[Type]| {
            from.iter().zip(to).all(|(from, to)| self.assignable(from, to))
        };
        match (from, to) {
            _ if from == to => true,
            (_, Type::Any) => from.is_storable(),
            (Type::Either(a, b), _) => self.assignable(a, to) && self.assignable(b, to),
            (_, Type::Either(a, b)) => self.assignable(from, a) || self.assignable(from, b),
            (_, Type::Named(id, None)) => self.views(from).contains(id),
            (Type::Record(from), Type::Record(to)) => to.iter().all(|(name, to)| {
                from.iter().any(|(field, from)| field == name && self.assignable(from, to))
            }),
            (Type::Tuple(from), Type::Tuple(to)) | (Type::Inline(from), Type::Inline(to)) => {
                from.len() == to.len() && all(from, to)
            }
            (Type::Function(takes, gives), Type::Function(offered, wanted)) => {
                takes.len() <= offered.len()
                    && all(offered, takes)
                    && self.assignable(gives, wanted)
            }
            _ => false,
        }
    }

    /// The members that the declarations of this type introduce, private ones included.
    pub fn members_of(&self, ty: &Type) -> Vec<MemberId> {
        let views = self.views(ty);
        let is_visible =
            |id: &MemberId| self.members[*id].owner.is_some_and(|d| views.contains(&d));
        (0..self.members.len()).filter(is_visible).collect()
    }

    /// The type of a member as seen on `receiver`, unless its input `this` forbids that.
    pub fn member_type(&self, receiver: &Type, id: MemberId) -> Option<Type> {
        let member = &self.members[id];
        let peer = match receiver {
            Type::Param(_) => Some(receiver.clone()),
            _ => self.first_implementer(receiver, member.owner?),
        };
        let takes_peer =
            matches!(&member.ty, Type::Function(takes, _) if takes.contains(&Type::Peer));
        if takes_peer && peer.is_none() {
            return None;
        }
        Some(member.ty.replace(&|ty| match (ty, receiver) {
            (Type::This(_), _) => Some(receiver.clone()),
            (Type::Peer, _) => peer.clone(),
            (Type::Element, Type::Named(_, Some(argument))) => Some((**argument).clone()),
            _ => None,
        }))
    }

    fn first_implementer(&self, receiver: &Type, interface: DeclId) -> Option<Type> {
        let implements = |class: &DeclId| {
            let named = &self.declarations[*class].interfaces;
            named.iter().any(|&id| self.chain(id).contains(&interface))
        };
        self.views(receiver).into_iter().find(implements).map(|class| Type::Named(class, None))
    }

    /// The parameter types of `new` for this class type.
    pub fn constructor_params(&self, class: &Type) -> Vec<Type> {
        let Type::Named(id, _) = class else { return Vec::new() };
        let declaration = &self.declarations[*id];
        let stored = declaration.stored.iter().filter_map(|&id| self.member_type(class, id));
        stored.chain(declaration.params.iter().map(|(_, ty)| ty.clone())).collect()
    }

    pub fn definition(&self, owner: DeclId, member: MemberId) -> Option<&Definition> {
        self.declarations[owner].definitions.iter().find(|found| found.member == member)
    }
}
