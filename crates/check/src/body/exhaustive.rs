//! Which values a list of patterns leaves out, and whether another pattern adds anything.
//!
//! This is the usefulness algorithm of Maranget's "Warnings for pattern matching" (2007). The
//! constructors of a column are the cases of its type, and the classes and literals that its
//! patterns mention; a pattern covers a constructor when it matches all of that one's values.

use rustc_hash::FxHashSet;
use zenac_syntax::Name;

use crate::Program;
use crate::ids::Type;
use crate::model::ClassKind;
use crate::types::{Literal, TypeKind};

/// How much work one question may take.
const BUDGET: usize = 10_000_000;

/// A pattern, as far as coverage is concerned.
#[derive(Clone)]
pub(super) enum Pat {
    Any,
    Null,
    Literal(Literal),
    /// A value of a class, record or tuple type whose fields match.
    Shape(Type, Vec<PatField>),
    Or(Vec<Pat>),
    And(Vec<Pat>),
    /// Matches some value that is not known until the program runs.
    Opaque,
    /// A faulty pattern.
    Unknown,
}

#[derive(Clone)]
pub(super) struct PatField {
    pub key: Key,
    pub ty: Type,
    pub pat: Pat,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Key {
    Field(Name),
    Element(usize),
}

impl Pat {
    fn any(&self, test: &impl Fn(&Pat) -> bool) -> bool {
        test(self)
            || match self {
                Pat::Shape(_, fields) => fields.iter().any(|field| field.pat.any(test)),
                Pat::Or(parts) | Pat::And(parts) => parts.iter().any(|part| part.any(test)),
                _ => false,
            }
    }

    pub fn is_unknown(&self) -> bool {
        self.any(&|pat| matches!(pat, Pat::Unknown))
    }

    /// The alternatives at its top.
    fn heads(&self) -> Vec<&Pat> {
        match self {
            Pat::Or(parts) | Pat::And(parts) => parts.iter().flat_map(Pat::heads).collect(),
            other => vec![other],
        }
    }

    pub fn tested_types(&self) -> Vec<Type> {
        self.heads()
            .into_iter()
            .filter_map(|head| if let Pat::Shape(ty, _) = head { Some(*ty) } else { None })
            .collect()
    }
}

/// One way for a value of a column's type to be.
#[derive(Clone, Copy, PartialEq)]
enum Case {
    Null,
    /// With the type that has it.
    Value(Literal, Type),
    /// Any value of this type that no other case stands for.
    Rest(Type),
}

type Row<'p> = Vec<&'p Pat>;
const ANY: &Pat = &Pat::Any;

/// The unguarded arms of a `match` so far.
pub(super) struct Coverage {
    ty: Type,
    rows: Vec<Pat>,
    /// The arms that are one literal each, so that a wide `match` is checked in linear time.
    literals: FxHashSet<Literal>,
    /// Likewise, the arms that match every instance of a class.
    classes: FxHashSet<Type>,
    /// What is left for finding useless arms, which is only a courtesy.
    budget: usize,
}

impl Coverage {
    pub fn new(ty: Type) -> Coverage {
        Coverage {
            ty,
            rows: Vec::new(),
            literals: FxHashSet::default(),
            classes: FxHashSet::default(),
            budget: BUDGET / 5,
        }
    }

    pub fn add(&mut self, program: &Program, pat: Pat) {
        match pat {
            Pat::Literal(value) => _ = self.literals.insert(value),
            Pat::Or(parts) => parts.into_iter().for_each(|part| self.add(program, part)),
            Pat::Shape(ty, fields)
                if program.class_kind(ty) == Some(ClassKind::Class)
                    && fields.iter().all(|field| matches!(field.pat, Pat::Any)) =>
            {
                self.classes.insert(ty);
            }
            other => self.rows.push(other),
        }
    }

    pub fn is_useful(&mut self, program: &mut Program, pat: &Pat) -> bool {
        if self.budget == 0 || pat.any(&|pat| matches!(pat, Pat::Opaque | Pat::And(_))) {
            return true;
        }
        let mut search = Search { program, budget: self.budget };
        let cases = match pat {
            Pat::Shape(ty, _)
                if search.program.class_kind(*ty) == Some(ClassKind::Class)
                    && search.program.is_assignable(*ty, self.ty) =>
            {
                search.cases(*ty, ANY)
            }
            _ => search.cases(self.ty, pat),
        };
        let is_useful =
            cases.into_iter().any(|case| self.uncovered(&mut search, case, pat).is_some());
        self.budget = search.budget;
        is_useful || self.budget == 0
    }

    /// Patterns for the values of `ty` that no arm matches. An error if that takes too long to find.
    pub fn missing(&self, program: &mut Program, ty: Type) -> Result<Vec<String>, ()> {
        if self.rows.iter().any(|row| matches!(row, Pat::Any)) {
            return Ok(Vec::new());
        }
        let mut search = Search { program, budget: BUDGET };
        let cases = search.cases(ty, ANY);
        let mut missing: Vec<String> =
            cases.into_iter().filter_map(|case| self.uncovered(&mut search, case, ANY)).collect();
        missing.dedup();
        missing.sort_by_key(|case| case == "_");
        if search.budget == 0 { Err(()) } else { Ok(missing) }
    }

    fn uncovered(&self, search: &mut Search, case: Case, pat: &Pat) -> Option<String> {
        let is_covered = match case {
            Case::Value(value, _) if self.literals.contains(&value) => true,
            Case::Value(_, ty) | Case::Rest(ty) if !self.classes.is_empty() => {
                let viewed = if search.program.is_extension(ty) {
                    search.program.underlying(ty)
                } else {
                    search.program.base(ty)
                };
                search.program.supertypes(viewed).iter().any(|ty| self.classes.contains(ty))
            }
            _ => false,
        };
        if is_covered || search.specialise(pat, case).is_empty() {
            return None;
        }
        let rows: Vec<Row> = self.rows.iter().map(|row| vec![row]).collect();
        search.within(case, &rows, &[pat], &[self.ty])?.pop()
    }
}

struct Search<'p, 'a> {
    program: &'p mut Program<'a>,
    budget: usize,
}

impl Search<'_, '_> {
    /// A value that `query` matches and no row does: a pattern for each column, last column first.
    fn witness(&mut self, rows: &[Row], query: &[&Pat], types: &[Type]) -> Option<Vec<String>> {
        if rows.iter().any(|row| row.iter().all(|pat| matches!(pat, Pat::Any))) || self.budget == 0
        {
            return None;
        }
        let Some(&head) = query.first() else { return Some(Vec::new()) };
        self.budget = self.budget.saturating_sub(rows.len() * query.len());
        if matches!(head, Pat::Any) && rows.iter().all(|row| matches!(row[0], Pat::Any)) {
            let rest: Vec<Row> = rows.iter().map(|row| row[1..].to_vec()).collect();
            let mut found = self.witness(&rest, &query[1..], &types[1..])?;
            found.push("_".into());
            return Some(found);
        }
        let cases = self.cases(types[0], head);
        // A case that no row mentions is the least covered, so it alone decides.
        if matches!(head, Pat::Any)
            && let Some(case) = self.unmentioned(&cases, rows)
        {
            return self.within(case, rows, query, types);
        }
        cases.into_iter().find_map(|case| self.within(case, rows, query, types))
    }

    fn unmentioned(&mut self, cases: &[Case], rows: &[Row]) -> Option<Case> {
        let heads: Vec<&Pat> =
            rows.iter().map(|row| row[0]).filter(|head| !matches!(head, Pat::Any)).collect();
        cases
            .iter()
            .copied()
            .rfind(|&case| heads.iter().all(|head| self.specialise(head, case).is_empty()))
    }

    /// A witness whose first column is the given case.
    fn within(
        &mut self,
        case: Case,
        rows: &[Row],
        query: &[&Pat],
        types: &[Type],
    ) -> Option<Vec<String>> {
        let queries = self.specialise(query[0], case);
        if queries.is_empty() {
            return None;
        }
        self.budget = self.budget.saturating_sub((rows.len() + 1) * (query.len() + 4));
        let covering: Vec<_> = rows
            .iter()
            .flat_map(|row| {
                self.specialise(row[0], case).into_iter().map(move |fields| (fields, row))
            })
            .collect();
        let mentioned: Vec<&PatField> = covering
            .iter()
            .flat_map(|(fields, _)| fields)
            .chain(queries.iter().flatten())
            .copied()
            .collect();
        let columns = self.columns(case, &mentioned);
        let types: Vec<Type> =
            columns.iter().map(|(_, ty)| *ty).chain(types[1..].iter().copied()).collect();
        let rows: Vec<Row> =
            covering.iter().map(|(fields, row)| widen(&columns, fields, &row[1..])).collect();
        let mut found = queries.iter().find_map(|fields| {
            self.witness(&rows, &widen(&columns, fields, &query[1..]), &types)
        })?;
        let parts: Vec<(Key, String)> =
            columns.iter().filter_map(|(key, ..)| Some((*key, found.pop()?))).collect();
        found.push(self.describe(case, &parts));
        Some(found)
    }

    /// The fields that the patterns look at.
    fn columns(&mut self, case: Case, mentioned: &[&PatField]) -> Vec<(Key, Type)> {
        let mut columns: Vec<(Key, Type)> = Vec::new();
        for field in mentioned.iter().filter(|field| !matches!(field.pat, Pat::Any)) {
            match columns.iter_mut().find(|(key, ..)| *key == field.key) {
                Some((_, ty)) if self.program.is_assignable(field.ty, *ty) => *ty = field.ty,
                Some(_) => {}
                None => columns.push((field.key, field.ty)),
            }
        }
        if let Case::Rest(ty) = case
            && let TypeKind::Inline(elements) = self.program.types.kind(ty)
        {
            for (key, ty) in &mut columns {
                if let Key::Element(position) = *key {
                    *ty = elements[position];
                }
            }
        }
        columns
    }

    /// The ways in which a pattern matches every value of a case, each with its demands on fields.
    fn specialise<'p>(&mut self, pat: &'p Pat, case: Case) -> Vec<Vec<&'p PatField>> {
        let covers = match (pat, case) {
            (Pat::Any, _) | (Pat::Null, Case::Null) => true,
            (Pat::Literal(value), Case::Value(other, _)) => *value == other,
            (Pat::Shape(ty, fields), Case::Rest(other) | Case::Value(_, other))
                if self.covers(*ty, other) =>
            {
                return vec![fields.iter().collect()];
            }
            (Pat::Or(parts), _) => {
                return parts.iter().flat_map(|part| self.specialise(part, case)).collect();
            }
            (Pat::And(parts), _) => {
                return parts.iter().fold(vec![Vec::new()], |ways, part| {
                    let own = self.specialise(part, case);
                    ways.iter()
                        .flat_map(|way| own.iter().map(move |more| [&way[..], more].concat()))
                        .take(64)
                        .collect()
                });
            }
            _ => false,
        };
        if covers { vec![Vec::new()] } else { Vec::new() }
    }

    fn covers(&mut self, pattern: Type, case: Type) -> bool {
        let is_class = self.program.class_kind(pattern).is_some();
        let viewed = self.program.underlying(pattern);
        pattern == case
            || (is_class
                && (self.program.is_assignable(case, pattern)
                    || self.program.is_assignable(case, viewed)))
    }

    /// The cases of a type, and the narrower ones that `query` asks about.
    fn cases(&mut self, ty: Type, query: &Pat) -> Vec<Case> {
        let mut cases = Vec::new();
        if !matches!(query, Pat::Literal(_))
            || !matches!(self.program.types.kind(ty), TypeKind::Enum(_))
        {
            self.split(ty, &mut cases);
        }
        let is_open = |case: &Case| matches!(case, Case::Rest(_));
        let has_rest = cases.is_empty() || cases.iter().any(is_open);
        for head in query.heads() {
            let case = match head {
                Pat::Literal(value) if has_rest => Case::Value(*value, self.program.literal_base(*value)),
                Pat::Shape(tested, _) if has_rest && !cases.iter().any(|case| matches!(*case, Case::Rest(ty) if self.covers(*tested, ty) && self.covers(ty, *tested))) => Case::Rest(*tested),
                _ => continue,
            };
            cases.push(case);
        }
        self.budget = self.budget.saturating_sub(cases.len());
        cases
    }

    fn split(&mut self, ty: Type, cases: &mut Vec<Case>) {
        let ty = self.program.bound_of(ty);
        match self.program.types.kind(ty).clone() {
            TypeKind::Never => {}
            TypeKind::Null => cases.push(Case::Null),
            TypeKind::Literal(value) => cases.push(Case::Value(value, ty)),
            TypeKind::Union(members) => {
                members.iter().for_each(|&member| self.split(member, cases))
            }
            TypeKind::Enum(id) => cases.extend(
                self.program.enums[id].members.iter().map(|member| Case::Value(member.value, ty)),
            ),
            _ if ty == Type::BOOLEAN => {
                cases.extend([true, false].map(|value| Case::Value(Literal::Boolean(value), ty)))
            }
            TypeKind::Any | TypeKind::AnyRef | TypeKind::Param(_) => {
                cases.extend([Case::Null, Case::Rest(ty)])
            }
            TypeKind::Class(class, _) if self.program.classes[class].is_sealed => {
                for variant in self.program.classes[class].variants.clone() {
                    if let Some(variant) = self.program.variant_of(variant, ty) {
                        self.split(variant, cases);
                    }
                }
            }
            _ => cases.push(Case::Rest(ty)),
        }
    }

    fn describe(&self, case: Case, parts: &[(Key, String)]) -> String {
        let program = &*self.program;
        let named = |(key, pat): &(Key, String)| match key {
            Key::Field(name) if pat != "_" => Some(format!("{name}: {pat}")),
            _ => None,
        };
        let fields = parts.iter().filter_map(named).collect::<Vec<_>>().join(", ");
        match case {
            Case::Null => "null".into(),
            Case::Value(value, ty) => match program.types.kind(ty) {
                TypeKind::Enum(id) => {
                    let declared = &program.enums[*id];
                    let member = declared.members.iter().find(|member| member.value == value);
                    member.map_or("_".into(), |member| format!("{}.{}", declared.name, member.name))
                }
                _ => value.to_string(),
            },
            Case::Rest(ty) => match program.types.kind(ty) {
                TypeKind::Class(..) if ty == program.string => "_".into(),
                TypeKind::Class(class, _) if fields.is_empty() => {
                    program.classes[*class].name.to_string()
                }
                TypeKind::Class(class, _) => {
                    format!("{} {{{fields}}}", program.classes[*class].name)
                }
                TypeKind::Record(_) => format!("{{{fields}}}"),
                TypeKind::Tuple(elements) | TypeKind::Inline(elements) => {
                    let element = |(i, &ty): (usize, &Type)| match (
                        parts.iter().find(|(key, _)| *key == Key::Element(i)),
                        program.types.kind(ty),
                    ) {
                        (Some((_, pat)), _) => pat.clone(),
                        (None, TypeKind::Literal(value)) => value.to_string(),
                        (None, _) => "_".into(),
                    };
                    format!(
                        "({})",
                        elements.iter().enumerate().map(element).collect::<Vec<_>>().join(", ")
                    )
                }
                _ => "_".into(),
            },
        }
    }
}

/// A row with its first column replaced by one for each field.
fn widen<'p>(columns: &[(Key, Type)], fields: &[&'p PatField], rest: &[&'p Pat]) -> Row<'p> {
    let column = |(key, ..): &(Key, Type)| {
        let mut demands =
            fields.iter().filter(|field| field.key == *key && !matches!(field.pat, Pat::Any));
        match (demands.next(), demands.next()) {
            (None, _) => ANY,
            (Some(only), None) => &only.pat,
            // Two demands on one field, through `&`, are taken to cover nothing.
            (Some(_), Some(_)) => &Pat::Opaque,
        }
    };
    columns.iter().map(column).chain(rest.iter().copied()).collect()
}

impl Program<'_> {
    /// A variant as a subtype of `sealed`, unless no instantiation of it can be one.
    fn variant_of(&mut self, variant: crate::ClassId, sealed: Type) -> Option<Type> {
        let declared = &self.classes[variant];
        let (own, params) = (declared.own_type, declared.type_params.clone());
        let ((class, written), (wanted, args)) =
            (self.types.as_class(declared.superclass?)?, self.types.as_class(sealed)?);
        let mut with = crate::Substitution::default();
        for (&written, &arg) in written.iter().zip(args.iter()) {
            with.0.extend(
                self.types
                    .as_param(written)
                    .filter(|param| params.contains(param))
                    .map(|param| (param, arg)),
            );
        }
        let ty = self.substitute(own, &with);
        let may_be = self.types.summary(sealed).has_param
            || self.types.summary(ty).has_param
            || self.is_assignable(ty, sealed);
        (class == wanted && may_be).then_some(ty)
    }
}
