//! Class tests and casts.

use zenac_ir::{Expr, LocalId, Numeric, Op, Type, TypeId};

use super::{Dest, Lowering};
use crate::classes::Plan;
use crate::code::{Access, BlockKind, Ins};

impl Lowering<'_> {
    pub(super) fn class_test(&mut self, expr: &Expr) {
        let subject = &expr.args[0];
        match self.program.classes.plan(expr) {
            Plan::Chain(tests) => match tests[0].as_slice() {
                [] => {
                    self.expr(subject, Dest::DROP);
                    self.out.i32(0);
                }
                [only] => self.apply(expr, Ins::Test(*only)),
                several => {
                    let object = self.in_local(subject);
                    self.any_test(object, several);
                }
            },
            Plan::ById { root, ids } => self.id_test(subject, root, &ids[0]),
        }
    }

    /// Whether the object has one of these types, of which there is at least one.
    pub(super) fn any_test(&mut self, object: LocalId, types: &[TypeId]) {
        for (index, &ty) in types.iter().enumerate() {
            self.out.get(object);
            self.out.push(Ins::Test(ty));
            if index > 0 {
                self.out.push(Ins::Numeric(Numeric::I32Or));
            }
        }
    }

    /// Whether the subject is an object under `root` with one of these ids, of which there is at least one.
    fn id_test(&mut self, subject: &Expr, root: TypeId, ids: &[i32]) {
        let id = self.out.new_local(Type::I32);
        if subject.ty.def().is_some() && !subject.ty.is_nullable() {
            self.value(subject);
            self.out.push(Ins::On(root, Access::ClassId));
        } else {
            self.id_or_none(subject, root);
        }
        self.out.push(Ins::Set(id, None));
        for (index, run) in ids.chunk_by(|a, b| a + 1 == *b).enumerate() {
            self.out.get(id);
            self.subtract(run[0]);
            self.out.i32(run.len() as i32);
            self.out.push(Ins::Numeric(Numeric::I32LtU));
            if index > 0 {
                self.out.push(Ins::Numeric(Numeric::I32Or));
            }
        }
    }

    /// The subject's class id, or -1 if it is null or not under `root`.
    fn id_or_none(&mut self, subject: &Expr, root: TypeId) {
        let object = self.in_local(subject);
        let is_under_root = subject.ty.def().is_some();
        self.out.get(object);
        if is_under_root {
            self.out.push(Ins::IsNull);
        } else {
            self.out.push(Ins::Test(root));
            self.out.push(Ins::Numeric(Numeric::I32Eqz));
        }
        self.open(BlockKind::If, Dest { ty: Type::I32, exit: None });
        self.out.i32(-1);
        self.out.otherwise();
        self.out.get(object);
        if !is_under_root {
            self.out.push(Ins::Cast { to: Type::non_null(root), written: None });
        }
        self.out.push(Ins::On(root, Access::ClassId));
        self.out.close();
    }

    /// A `Cast` or a `Refine`.
    pub(super) fn cast(&mut self, expr: &Expr) {
        let (subject, to) = (&expr.args[0], expr.ty);
        let written = matches!(expr.op, Op::Cast).then_some(to);
        if self.types.is_subtype(subject.ty, to.with_nullable(true)) {
            self.value(subject);
            if written.is_some() && subject.ty.is_nullable() && !to.is_nullable() {
                self.out.push(Ins::NonNull(written));
            }
            return;
        }
        // A cast to a type that is not final is slow, so its few final classes are tried instead.
        let is_downcast = self.types.is_subtype(to, subject.ty.with_nullable(true));
        let classes =
            to.def().filter(|_| is_downcast).and_then(|ty| self.program.classes.final_classes(ty));
        let Some((&last, others)) = classes.and_then(<[_]>::split_last) else {
            return self.apply(expr, Ins::Cast { to, written });
        };
        let cast = Ins::Cast { to: Type::nullable(last).with_nullable(to.is_nullable()), written };
        if others.is_empty() {
            return self.apply(expr, cast);
        }
        let done = self.out.new_label();
        self.out.open(BlockKind::Block, done, to);
        self.value(subject);
        for &class in others {
            let target = self.out.target(done);
            self.out.push(Ins::BrOnCast { target, from: subject.ty, to: class });
        }
        self.out.push(cast);
        self.out.close();
    }
}
