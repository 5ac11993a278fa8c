//! Generated functions that are shared by every use with the same types.

use rustc_hash::FxHashMap;
use zenac_check::{FuncId, Type};
use zenac_diagnostics::Span;
use zenac_ir::{self as ir, Expr, FunctionKind};

use crate::calls::Callable;
use crate::frame::Value;
use crate::layout::Slot;
use crate::lowering::Lowering;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Helper {
    /// Takes this many arguments and supplies the rest, for a call at this place if that matters.
    Defaults(Callable, usize, Option<Span>),
    Factory(Type, FuncId),
    /// For a field of this class that has several slots, of which this is the last.
    ReadField(Type, Slot),
    WriteField(Type, Slot),
    Convert(Type, Type),
    Equal(Type, Type),
    Identical(Type, Type),
    Hash(Type),
    IdentityHash(Type),
    Text(Type),
    Late(Late),
}

/// A helper that can be written only when every class is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Late {
    /// Whether an object implements this interface.
    Implements(Type),
    /// What a value of this type views, or else the value itself.
    Viewed(Type),
    /// `===` on types that may hold views.
    SameViewed(Type, Type),
    /// The identity hash of a value of this interface.
    InterfaceHash(Type),
    /// The name of the class of an `Error`.
    ErrorName(Type),
}

#[derive(Default)]
pub struct Helpers {
    functions: FxHashMap<Helper, ir::FuncId>,
    late: Vec<(ir::FuncId, Late, Vec<Type>, Type)>,
}

impl Lowering<'_, '_> {
    /// The function for `key`, built on first use. It may call itself.
    pub fn helper(
        &mut self,
        key: Helper,
        params: &[Type],
        result: Type,
        build: impl FnOnce(&mut Self, Vec<Value>) -> Expr,
    ) -> ir::FuncId {
        if let Some(&id) = self.helpers.functions.get(&key) {
            return id;
        }
        let id = self.declare(self.helper_name(&key), FunctionKind::Generated, params, result);
        self.helpers.functions.insert(key.clone(), id);
        if let Helper::Late(late) = key {
            self.helpers.late.push((id, late, params.to_vec(), result));
            return id;
        }
        self.define(id, result, |this| {
            let args = this.parameters(0, params);
            build(this, args)
        });
        id
    }

    pub fn call_helper<const N: usize>(
        &mut self,
        key: Helper,
        args: [Value; N],
        result: Type,
        build: impl FnOnce(&mut Self, [Value; N]) -> Expr,
    ) -> Expr {
        let params = args.each_ref().map(|arg| arg.ty);
        let id = self.helper(key, &params, result, |this, args| {
            build(this, std::array::from_fn(|index| args[index].clone()))
        });
        self.call(id, args.into_iter().map(|arg| arg.expr).collect())
    }

    pub fn call_late<const N: usize>(&mut self, key: Late, args: [Value; N], result: Type) -> Expr {
        self.call_helper(Helper::Late(key), args, result, |_, _| Expr::unreachable())
    }

    pub fn finish_late_helpers(&mut self) {
        while let Some((id, late, params, result)) = self.helpers.late.pop() {
            self.define(id, result, |this| {
                let mut args = this.parameters(0, &params);
                let first = args.remove(0);
                match late {
                    Late::Implements(interface) => this.build_implements(first.expr, interface),
                    Late::Viewed(_) => this.build_viewed(first),
                    Late::SameViewed(..) => this.build_same_viewed(first, args.remove(0)),
                    Late::InterfaceHash(_) => this.build_interface_hash(first),
                    Late::ErrorName(_) => this.build_error_name(first),
                }
            });
        }
    }

    fn helper_name(&self, key: &Helper) -> String {
        let (job, ty) = match *key {
            Helper::Defaults(ref callable, ..) => {
                return format!("defaults:{}", self.callable_name(callable));
            }
            Helper::Factory(ty, _) => ("new", ty),
            Helper::ReadField(ty, _) => ("get", ty),
            Helper::WriteField(ty, _) => ("set", ty),
            Helper::Convert(_, ty) => ("convert", ty),
            Helper::Equal(ty, _) => ("equal", ty),
            Helper::Identical(ty, _) | Helper::Late(Late::SameViewed(ty, _)) => ("identical", ty),
            Helper::Hash(ty) | Helper::Late(Late::InterfaceHash(ty)) => ("hash", ty),
            Helper::IdentityHash(ty) => ("identity-hash", ty),
            Helper::Text(ty) => ("text", ty),
            Helper::Late(Late::Implements(ty)) => ("is", ty),
            Helper::Late(Late::Viewed(ty)) => ("viewed", ty),
            Helper::Late(Late::ErrorName(ty)) => ("class-name", ty),
        };
        format!("{job}:{}", self.type_name(ty))
    }

    /// Calls a function of `zena:support`.
    pub fn call_support(&mut self, name: &str, type_args: &[Type], args: Vec<Value>) -> Value {
        let function = self.program.library_function("zena:support", name);
        let function = function.unwrap_or_else(|| panic!("zena:support has no `{name}`"));
        self.invoke(&Callable::Function(function, type_args.to_vec()), args)
    }
}
