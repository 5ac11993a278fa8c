//! Array, map, tuple and range literals (types.md 7 and 9).

use zenac_diagnostics::{Diagnostic, Span};
use zenac_syntax::{Name, ast};

use super::arguments::Argument;
use super::calls::Site;
use super::numbers::plain_number;
use super::{Checker, Expected};
use crate::ids::Type;
use crate::model::{Known, MemberKey};
use crate::tree::{Expr, ExprKind};
use crate::types::{Literal, TypeKind};

/// A checked element, or a plain literal that waits for the type of the others.
type Element = Result<Expr, (ast::Number, Span)>;

impl<'a> Checker<'_, 'a> {
    pub(super) fn array(
        &mut self,
        elements: &'a [ast::Expr],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let mut hints: Vec<Type> = self
            .alternatives(expected)
            .into_iter()
            .filter_map(|ty| self.expected_element(ty))
            .collect();
        // The members of a union are tried in order.
        while hints.len() > 1 && self.may_retry(span) {
            let hint = hints.remove(0);
            let (array, found) =
                self.quietly(|checker| checker.array_of(elements, Some(hint), span));
            if found.is_empty() {
                return array;
            }
        }
        self.array_of(elements, hints.pop().or(expected.filter(|&ty| ty == Type::ERROR)), span)
    }

    fn array_of(&mut self, elements: &'a [ast::Expr], hint: Expected, span: Span) -> Expr {
        if elements.is_empty() && self.settled(hint).is_none() {
            let error = Diagnostic::error(
                "untyped-empty-array",
                span,
                "nothing says what this empty array holds",
            );
            return self
                .fail(error.with_note("annotate it, as in `let names: FixedArray<String> = [];`"));
        }
        let checked = elements.iter().map(|element| self.element(element, hint)).collect();
        let (element, values) = self.agree(checked, hint, "elements");
        let array = self.types.intern(TypeKind::Array(element));
        ExprKind::Array(values)
            .at(array, span)
            .converted(self.known_type(Known::FixedArray, &[element]))
    }

    /// The element type that makes an array literal a `ty`.
    fn expected_element(&mut self, ty: Type) -> Option<Type> {
        if let Some(element) = self.array_element(ty) {
            return Some(element);
        }
        let (interface, args) = self.types.as_class(ty).filter(|_| self.is_interface(ty))?;
        let candidate = self.known_type(Known::FixedArray, &[*args.first()?]);
        self.as_supertype(candidate, interface).map(|_| args[0])
    }

    fn element(&mut self, syntax: &'a ast::Expr, hint: Expected) -> Element {
        match (plain_number(syntax), self.settled(hint)) {
            (_, Some(ty)) => Ok(self.check(syntax, ty)),
            (Some(number), None) => Err((number, syntax.span)),
            (None, None) => {
                let value = self.expr(syntax, hint);
                Ok(self.stored(value))
            }
        }
    }

    /// The one type of some elements, and the elements as that type.
    fn agree(&mut self, elements: Vec<Element>, hint: Expected, what: &str) -> (Type, Vec<Expr>) {
        let literals: Vec<ast::Number> =
            elements.iter().filter_map(|e| e.as_ref().err()).map(|(n, _)| *n).collect();
        let others: Vec<Type> = elements.iter().flatten().map(|element| element.ty).collect();
        let number = self.unify_numbers(&literals, &others);
        let values: Vec<Expr> = elements
            .into_iter()
            .map(|e| e.unwrap_or_else(|(n, span)| self.number(n, Some(number), span)))
            .collect();
        if let Some(ty) = self.settled(hint) {
            return (ty, values);
        }
        let types: indexmap::IndexSet<Type> =
            values.iter().map(|value| self.reify(value.ty)).collect();
        let types: Vec<Type> = types.into_iter().collect();
        let Some(ty) = self.widest(&types) else {
            let odd = values
                .iter()
                .find(|value| !self.is_assignable(value.ty, types[0]))
                .unwrap_or(&values[0]);
            let message = format!(
                "these {what} disagree: this is `{}`, but the first is `{}`",
                self.display(odd.ty),
                self.display(types[0])
            );
            let error = Diagnostic::error("elements-disagree", odd.span, message);
            self.report(error.with_note("write the type that they share in an annotation"));
            return (Type::ERROR, values);
        };
        (ty, values.into_iter().map(|value| value.converted(ty)).collect())
    }

    /// The first type to which all the others are assignable.
    pub(super) fn widest(&mut self, types: &[Type]) -> Option<Type> {
        if types.contains(&Type::ERROR) {
            return Some(Type::ERROR);
        }
        types.iter().copied().find(|&ty| types.iter().all(|&other| self.is_assignable(other, ty)))
    }

    pub(super) fn map(
        &mut self,
        entries: &'a [ast::MapEntry],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let hints = self.alternatives(expected).into_iter().find_map(|ty| self.expected_entry(ty));
        let (key_hint, value_hint) = (hints.map(|(key, _)| key), hints.map(|(_, value)| value));
        let checked = entries.iter().map(|entry| {
            (self.element(&entry.key, key_hint), self.element(&entry.value, value_hint))
        });
        let (keys, values): (Vec<_>, Vec<_>) = checked.unzip();
        let (key, keys) = self.agree(keys, key_hint, "keys");
        let (value, values) = self.agree(values, value_hint, "values");
        let ty = self.known_type(Known::HashMap, &[key, value]);
        if self.types.has_error(ty) {
            return Expr::error(span);
        }
        let mut steps = Vec::new();
        let empty = self.construct_known(ty, Vec::new(), span);
        let mut map = self.save(empty, &mut steps);
        let store = self.members_of_value(&mut map, MemberKey::Name(Name::new("[]=")));
        for (key, value) in keys.into_iter().zip(values) {
            let args = vec![Argument::checked(key), Argument::checked(value)];
            steps.push(self.call_methods(map.clone(), store.clone(), args, Site::operator(span)));
        }
        map.after(steps)
    }

    fn expected_entry(&mut self, ty: Type) -> Option<(Type, Type)> {
        let (class, args) = self.types.as_class(ty)?;
        let [key, value] = args[..] else { return None };
        let candidate = self.known_type(Known::HashMap, &args);
        self.as_supertype(candidate, class).map(|_| (key, value))
    }

    fn construct_known(&mut self, ty: Type, args: Vec<Expr>, span: Span) -> Expr {
        let constructor =
            self.types.class_id(ty).and_then(|class| self.constructor_for(class, args.len()));
        constructor.map_or(Expr::error(span), |constructor| {
            ExprKind::New(constructor.function, args).at(ty, span)
        })
    }

    pub(super) fn range(
        &mut self,
        start: Option<&'a ast::Expr>,
        end: Option<&'a ast::Expr>,
        span: Span,
    ) -> Expr {
        let known = match (start, end) {
            (Some(_), Some(_)) => Known::BoundedRange,
            (Some(_), None) => Known::FromRange,
            (None, Some(_)) => Known::ToRange,
            (None, None) => Known::FullRange,
        };
        let bounds = start.into_iter().chain(end).map(|bound| self.range_bound(bound)).collect();
        let ty = self.known_type(known, &[]);
        self.construct_known(ty, bounds, span)
    }

    pub(super) fn range_bound(&mut self, syntax: &'a ast::Expr) -> Expr {
        let bound = self.expr(syntax, Some(Type::I32));
        if self.fits(&bound, Type::I32) {
            return self.coerce(bound, Type::I32);
        }
        self.error(
            "range-bound",
            syntax.span,
            format!("the bounds of a range are `i32`, but this is `{}`", self.display(bound.ty)),
        )
    }

    pub(super) fn tuple(
        &mut self,
        elements: &'a [ast::Expr],
        expected: Expected,
        span: Span,
    ) -> Expr {
        let is_inline = expected.is_some_and(|ty| self.types.is_inline(ty) || ty == Type::ERROR);
        let shapes: Vec<(Type, Vec<Type>)> = self
            .alternatives(expected)
            .into_iter()
            .filter_map(|ty| match self.types.kind(ty) {
                TypeKind::Tuple(parts) | TypeKind::Inline(parts)
                    if parts.len() == elements.len() =>
                {
                    Some((ty, parts.to_vec()))
                }
                _ => None,
            })
            .collect();
        let mut values = Vec::new();
        for (i, element) in elements.iter().enumerate() {
            // The elements so far rule some shapes out, as the tag of a tagged result does.
            let remaining = shapes
                .iter()
                .filter(|(ty, parts)| self.types.is_open(*ty) || self.all_fit(&values, parts));
            let slot: Vec<Type> = remaining.map(|(_, parts)| parts[i]).collect();
            let hint = (!slot.is_empty()).then(|| self.types.union(&slot));
            values.push(match element.without_parens().kind {
                ast::ExprKind::Name(name) if name == "_" && is_inline => {
                    ExprKind::Zero.at(Type::HOLE, element.span)
                }
                _ => {
                    let value = self.expr(element, hint);
                    self.stored(value)
                }
            });
        }
        if expected == Some(Type::ERROR) {
            return Expr::error(span);
        }
        if let Some((ty, parts)) = shapes
            .into_iter()
            .find(|(ty, parts)| !self.types.is_open(*ty) && self.all_fit(&values, parts))
        {
            let values = values
                .into_iter()
                .zip(parts)
                .map(|(value, part)| self.coerce(value, part))
                .collect();
            return ExprKind::Tuple(values).at(ty, span);
        }
        let parts = values.iter().map(|value| value.ty).collect();
        let ty = self.types.intern(if is_inline {
            TypeKind::Inline(parts)
        } else {
            TypeKind::Tuple(parts)
        });
        ExprKind::Tuple(values).at(ty, span)
    }

    fn all_fit(&mut self, values: &[Expr], types: &[Type]) -> bool {
        values.iter().zip(types).all(|(value, &ty)| self.fits(value, ty))
    }

    /// `tuple[index]`, where the index must be a constant.
    pub(super) fn tuple_element(&mut self, tuple: Expr, index: &'a ast::Expr, span: Span) -> Expr {
        let index = self.expr(index, Some(Type::I32));
        let position = match (self.constant(&index), self.types.kind(index.ty)) {
            (Some(Literal::Int(position)), _) | (_, &TypeKind::Literal(Literal::Int(position))) => {
                position
            }
            (_, TypeKind::Error) => return index,
            _ => {
                return self.error(
                    "tuple-index-not-constant",
                    index.span,
                    "a tuple's index must be an integer constant",
                );
            }
        };
        let mut steps = Vec::new();
        let (ty, at) = (tuple.ty, usize::try_from(position).unwrap_or(usize::MAX));
        let element = match self.types.kind(ty).clone() {
            TypeKind::Tuple(parts) => {
                parts.get(at).map(|&ty| ExprKind::Element(Box::new(tuple), at).at(ty, span))
            }
            _ => self.unpack(tuple, &mut steps).into_iter().nth(at),
        };
        let Some(element) = element else {
            return self.error(
                "tuple-index-out-of-range",
                index.span,
                format!("`{}` has no element {position}", self.display(ty)),
            );
        };
        let element = self.narrowed(element);
        if matches!(index.kind, ExprKind::Int(_) | ExprKind::Local(_) | ExprKind::Global(_)) {
            return element.after(steps);
        }
        // An index of a literal type is still evaluated, after the tuple.
        let element = self.save(element, &mut steps);
        steps.push(index.dropped());
        element.after(steps)
    }
}
