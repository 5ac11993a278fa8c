//! Record literals, spreads and fields (types.md 6).

use indexmap::IndexMap;
use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Ident, Name, ast};

use super::{Checker, Expected};
use crate::ids::{ClassId, MemberId, Type};
use crate::model::{ClassKind, MemberKey, MemberKind};
use crate::tree::{Expr, ExprKind};
use crate::types::{RecordField, TypeKind};

/// A field of a literal. The type of an optional one's value includes null.
struct Entry {
    span: Span,
    value: Expr,
    is_optional: bool,
}

type Entries = IndexMap<Name, Entry>;

impl<'a> Checker<'_, 'a> {
    pub(super) fn record_literal(
        &mut self,
        properties: &'a [ast::Property],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let shapes: Vec<Type> = self
            .alternatives(expected)
            .into_iter()
            .filter(|&ty| !self.record_fields(ty).is_empty())
            .collect();
        // Entries that replace others are evaluated in order too, so they are saved first.
        let is_plain = distinct_fields(properties);
        let (mut entries, mut steps) = (Entries::new(), Vec::new());
        for property in properties {
            match property {
                ast::Property::Field { name, value } => {
                    let hints: Vec<Type> = shapes
                        .iter()
                        .filter_map(|&shape| self.record_field(shape, name.name))
                        .map(|(_, ty)| ty)
                        .collect();
                    let hint = (!hints.is_empty()).then(|| self.types.union(&hints));
                    let value = self.expr(value, hint.or(expected.filter(|&ty| ty == Type::ERROR)));
                    let value = self.stored(value);
                    let value = if is_plain { value } else { self.save(value, &mut steps) };
                    entries.insert(name.name, Entry { span: name.span, value, is_optional: false });
                }
                ast::Property::Spread(source) => {
                    if !self.spread(source, &mut entries, &mut steps) {
                        return Expr::error(span);
                    }
                }
            }
        }
        let ty = match shapes.into_iter().find(|&shape| self.fills(&entries, shape)) {
            Some(shape) => shape,
            None => self.own_record_type(&entries),
        };
        let mut fields = Vec::new();
        for (name, entry) in entries {
            if let Some((position, ty)) = self.record_field(ty, name) {
                fields.push((position, self.coerce(entry.value, ty)));
            }
        }
        ExprKind::Record(fields).at(ty, span).after(steps)
    }

    fn own_record_type(&mut self, entries: &Entries) -> Type {
        let field = |(&name, entry): (&Name, &Entry)| {
            let ty = if entry.is_optional {
                self.types.without_null(entry.value.ty)
            } else {
                entry.value.ty
            };
            (
                Ident { name, span: entry.span },
                RecordField { name, ty, optional: entry.is_optional },
            )
        };
        let fields = entries.iter().map(field).collect();
        self.record_type(fields)
    }

    /// Whether a literal can be built as this type straight away, without converting it.
    fn fills(&mut self, entries: &Entries, shape: Type) -> bool {
        let is_given = |field: &RecordField| {
            field.optional || entries.get(&field.name).is_some_and(|entry| !entry.is_optional)
        };
        !self.types.is_open(shape)
            && self.record_fields(shape).iter().all(is_given)
            && entries.iter().all(|(&name, entry)| {
                self.record_field(shape, name).is_some_and(|(_, ty)| self.fits(&entry.value, ty))
            })
    }

    /// Adds the fields of `...source`, and says whether it has any to give.
    fn spread(
        &mut self,
        source: &'a ast::Expr,
        entries: &mut Entries,
        steps: &mut Vec<Expr>,
    ) -> bool {
        let value = self.expr(source, None);
        let (span, holder) = (source.span, self.base(self.bound_of(value.ty)));
        let value = self.save(value, steps);
        let names: Vec<(Name, bool)> = match self.types.kind(holder).clone() {
            TypeKind::Record(fields) => {
                fields.iter().map(|field| (field.name, field.optional)).collect()
            }
            TypeKind::Class(class, _) if self.classes[class].kind != ClassKind::Extension => {
                self.public_fields(class).into_iter().map(|name| (name, false)).collect()
            }
            TypeKind::Error => return false,
            TypeKind::Never => Vec::new(),
            _ => {
                let message = format!(
                    "only a record or an object can be spread, but this is `{}`",
                    self.display(value.ty)
                );
                self.report(Diagnostic::error("invalid-spread", span, message));
                return false;
            }
        };
        for (name, is_optional) in names {
            let read = self.read_field(value.clone(), Ident { name, span });
            let is_optional = is_optional && self.types.has_null(read.ty);
            let mut entry = Entry { span, value: self.save(read, steps), is_optional };
            if let (true, Some(earlier)) = (is_optional, entries.swap_remove(&name)) {
                entry = self.fall_back(entry, earlier, steps);
            }
            entries.insert(name, entry);
        }
        true
    }

    fn public_fields(&mut self, class: ClassId) -> Vec<Name> {
        let tables = self.tables(class);
        let is_field =
            |&member: &MemberId| matches!(self.members[member].kind, MemberKind::Field(_));
        let fields = tables.all.iter().filter_map(|(key, entries)| match key {
            MemberKey::Name(name)
                if *name != "this" && entries.first()?.fulfils.iter().any(is_field) =>
            {
                Some(*name)
            }
            _ => None,
        });
        fields.collect()
    }

    /// An optional field that is null does not replace an earlier entry.
    fn fall_back(&mut self, later: Entry, earlier: Entry, steps: &mut Vec<Expr>) -> Entry {
        let present = self.types.without_null(later.value.ty);
        let ty = self.join(&[present, earlier.value.ty]);
        let without_null = self.types.without_null(ty);
        if let Some(illegal) = self.illegal_union(without_null) {
            self.report(illegal.at(later.span));
        }
        let value = later
            .value
            .clone()
            .null_test()
            .choose(earlier.value.converted(ty), later.value.converted(present).converted(ty));
        Entry { span: later.span, value: self.save(value, steps), is_optional: earlier.is_optional }
    }

    pub(super) fn record_fields(&self, ty: Type) -> &[RecordField] {
        match self.types.kind(ty) {
            TypeKind::Record(fields) => fields,
            _ => &[],
        }
    }

    /// The position of a record's field, and the type that reading it gives.
    pub(super) fn record_field(&mut self, record: Type, name: Name) -> Option<(usize, Type)> {
        let fields = self.record_fields(record);
        let position = fields.binary_search_by_key(&name, |field| field.name).ok()?;
        let field = fields[position];
        Some((position, if field.optional { self.types.nullable(field.ty) } else { field.ty }))
    }
}

fn distinct_fields(properties: &[ast::Property]) -> bool {
    let mut seen = rustc_hash::FxHashSet::default();
    properties.iter().all(
        |property| matches!(property, ast::Property::Field { name, .. } if seen.insert(name.name)),
    )
}
