//! Replaces objects that never leave the function by one local for each field.
//!
//! Locals that are copied to one another form a group. A group qualifies if it only ever holds new
//! objects of one class, or null, and is only tested for null and has its fields used. A copy
//! becomes a copy of each field, which is right only for objects that do not change: so a group
//! with a write must be one local with one assignment.

use zenac_ir::{Body, Constant, Expr, LocalId, Op, Table, TrapCause, Type, TypeId, Types};

use crate::analysis::partition::Partition;
use crate::analysis::usage::{assigned, local_behind};
use crate::edit::{as_stored, edit_body, for_each_tail, map_tails, spill};

/// An object with more fields than this stays whole.
const MOST_FIELDS: usize = 32;

/// Returns whether it replaced anything.
pub fn run(body: &mut Body, param_count: usize, types: &Types) -> bool {
    let Some(objects) = choose(body, param_count, types) else { return false };
    edit_body(body, |body, expr| Replacer { body, types, objects }.visit(expr));
    true
}

/// What a local, and then a whole group, is used for.
#[derive(Clone, Copy, Default)]
struct Profile {
    class: Option<TypeId>,
    escapes: bool,
    holds_null: bool,
    is_written: bool,
    assignments: u32,
    /// The reads that are not known to be harmless.
    open_reads: i32,
}

impl Profile {
    fn hold(&mut self, class: TypeId) {
        self.escapes |= self.class.replace(class).is_some_and(|other| other != class);
    }

    fn merge(&mut self, member: Profile) {
        member.class.into_iter().for_each(|class| self.hold(class));
        self.escapes |= member.escapes || member.open_reads > 0;
        self.holds_null |= member.holds_null;
        self.is_written |= member.is_written;
        self.assignments += member.assignments;
    }
}

struct Survey {
    profiles: Table<LocalId, Profile>,
    groups: Partition<LocalId>,
    accesses: Vec<(LocalId, TypeId)>,
}

impl Survey {
    fn note(&mut self, node: &Expr) {
        match node.op {
            Op::Get(local) => self.profiles[local].open_reads += 1,
            Op::Set(local) if node.args[0].ty.is_ref() => {
                self.profiles[local].assignments += 1;
                for_each_tail(&node.args[0], &mut |value| self.note_value(local, value));
            }
            Op::IsNull | Op::FieldGet(..) | Op::FieldSet(..) => {
                let Some(local) = local_behind(&node.args[0]) else { return };
                self.profiles[local].open_reads -= 1;
                self.profiles[local].is_written |= matches!(node.op, Op::FieldSet(..));
                if let Op::FieldGet(class, _) | Op::FieldSet(class, _) = node.op {
                    self.accesses.push((local, class));
                }
            }
            _ => assigned(&node.op).iter().for_each(|&local| self.profiles[local].escapes = true),
        }
    }

    fn note_value(&mut self, local: LocalId, value: &Expr) {
        match (&value.op, local_behind(value)) {
            (Op::New(class) | Op::NewDefault(class), _) => self.profiles[local].hold(*class),
            (Op::Const(Constant::Null), _) => self.profiles[local].holds_null = true,
            (_, Some(source)) => {
                self.profiles[source].open_reads -= 1;
                self.groups.unite(local, source);
            }
            _ => self.profiles[local].escapes = true,
        }
    }
}

/// The locals that stand for the object that one local held.
#[derive(Clone)]
struct Object {
    class: TypeId,
    fields: Vec<LocalId>,
    /// 0 while the local would be null.
    present: Option<LocalId>,
}

fn choose(
    body: &mut Body,
    param_count: usize,
    types: &Types,
) -> Option<Table<LocalId, Option<Object>>> {
    let mut groups = body.locals.with_each(Profile::default());
    let mut survey = Survey {
        profiles: groups.clone(),
        groups: Partition::new(groups.len()),
        accesses: Vec::new(),
    };
    survey.profiles.values_mut()[..param_count].iter_mut().for_each(|param| param.escapes = true);
    body.expr.walk(&mut |node| survey.note(node));
    for (local, &profile) in survey.profiles.iter() {
        groups[survey.groups.find(local)].merge(profile);
    }
    for (local, accessed) in survey.accesses {
        // An access as another class is dead code behind a class test, which a later round removes.
        let group = &mut groups[survey.groups.find(local)];
        group.escapes |= group.class.is_some_and(|class| !types.extends(class, accessed));
    }

    let qualifies = |group: &Profile| {
        let is_small = |&class: &TypeId| types[class].fields().len() <= MOST_FIELDS;
        group
            .class
            .filter(|_| !group.escapes && (!group.is_written || group.assignments == 1))
            .filter(is_small)
    };
    groups.values().iter().find_map(qualifies)?;
    let objects = groups.ids().map(|local| {
        let group = &groups[survey.groups.find(local)];
        let class = qualifies(group)?;
        let local_type = |ty: Type| ty.with_nullable(ty.is_nullable() || group.holds_null);
        let fields = types[class]
            .fields()
            .iter()
            .map(|field| body.new_local(local_type(field.ty)))
            .collect();
        Some(Object { class, fields, present: group.holds_null.then(|| body.new_local(Type::I32)) })
    });
    Some(objects.collect())
}

struct Replacer<'a> {
    body: &'a mut Body,
    types: &'a Types,
    objects: Table<LocalId, Option<Object>>,
}

impl Replacer<'_> {
    fn object(&self, local: Option<LocalId>) -> Option<Object> {
        self.objects.values().get(local?.0 as usize)?.clone()
    }

    fn visit(&mut self, expr: &mut Expr) {
        expr.args.iter_mut().for_each(|arg| self.visit(arg));
        match expr.op {
            Op::Set(local) => {
                let Some(object) = self.object(Some(local)) else { return };
                *expr = expr.args[0].take();
                map_tails(expr, Type::VOID, &mut |value| {
                    *value = self.assign(&object, value.take())
                });
            }
            Op::IsNull | Op::FieldGet(..) | Op::FieldSet(..) => {
                let Some(object) = self.object(local_behind(&expr.args[0])) else { return };
                *expr = self.access(&object, expr.take());
            }
            _ => {}
        }
    }

    /// Traps if the object is null.
    fn null_check(&self, object: &Object, at: &Expr) -> Expr {
        let trap = Expr::trap(TrapCause::NullReference).at(at.site);
        object.present.map_or_else(Expr::nop, |flag| {
            Expr::if_else(self.body.get(flag), Expr::nop(), trap, Type::VOID)
        })
    }

    /// The effects of reading the object's local through `Refine` and `NonNull`.
    fn checks_of(&self, object: &Object, read: &Expr) -> Expr {
        match read.op {
            Op::NonNull => self.null_check(object, read),
            Op::Refine => self.checks_of(object, &read.args[0]),
            _ => Expr::nop(),
        }
    }

    fn access(&mut self, object: &Object, mut access: Expr) -> Expr {
        let mut items = vec![self.checks_of(object, &access.args[0])];
        match access.op {
            Op::FieldGet(_, index) => {
                let value = self.body.get(object.fields[index as usize]);
                items.push(self.null_check(object, &access));
                items.push(if value.ty == access.ty {
                    value
                } else {
                    Expr::refine(value, access.ty)
                });
            }
            Op::FieldSet(_, index) => {
                let value = as_stored(
                    &self.types[object.class].fields()[index as usize],
                    access.args[1].take(),
                );
                items.extend([
                    Expr::set(object.fields[index as usize], value),
                    self.null_check(object, &access),
                ]);
            }
            _ => items.push(
                object.present.map_or(Expr::bool(false), |flag| Expr::negate(self.body.get(flag))),
            ),
        }
        Expr::seq(items)
    }

    fn assign(&mut self, object: &Object, mut value: Expr) -> Expr {
        let mut items = Vec::new();
        let declared = self.types[object.class].fields();
        let (values, present): (Vec<_>, _) = match self.object(local_behind(&value)) {
            Some(source) => {
                items.push(self.checks_of(&source, &value));
                let present = source.present.map_or(Expr::bool(true), |flag| self.body.get(flag));
                (source.fields.iter().map(|&field| self.body.get(field)).collect(), present)
            }
            None if matches!(value.op, Op::New(_)) => {
                // The arguments may read the object that is being replaced, so they are all
                // evaluated first.
                value.args.iter_mut().for_each(|arg| spill(arg, self.body, &mut items));
                (
                    declared
                        .iter()
                        .zip(value.args)
                        .map(|(field, arg)| as_stored(field, arg))
                        .collect(),
                    Expr::bool(true),
                )
            }
            None => (
                declared.iter().map(|field| Expr::zero(field.ty)).collect(),
                Expr::bool(value.as_constant().is_none()),
            ),
        };
        items.extend(
            object.fields.iter().zip(values).map(|(&field, value)| Expr::set(field, value)),
        );
        items.extend(object.present.map(|flag| Expr::set(flag, present)));
        Expr::statements(items)
    }
}
