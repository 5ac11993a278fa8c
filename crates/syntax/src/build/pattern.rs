//! Builds patterns and types.

use zenac_diagnostics::Span;

use super::{Builder, only, push};
use crate::ast::*;

/// Patterns joined by `|` or `&`, or the only one.
pub fn joined(parts: Vec<Pattern>, join: fn(Vec<Pattern>) -> PatternKind) -> Pattern {
    only(parts).unwrap_or_else(|parts| Pattern {
        span: parts[0].span.to(parts[parts.len() - 1].span),
        kind: join(parts),
    })
}

pub fn path_pattern(path: Path) -> Pattern {
    let span = path.span;
    let kind = match path.segments[..] {
        [only] if only.name == "_" => PatternKind::Wildcard,
        [only] => PatternKind::Name(only),
        _ => PatternKind::Path(path),
    };
    Pattern { kind, span }
}

pub fn union(others: Vec<TypeExpr>, last: TypeExpr) -> TypeExpr {
    TypeExpr { span: others[0].span.to(last.span), kind: TypeKind::Union(push(others, last)) }
}

impl Builder<'_> {
    pub fn tuple_pattern(&mut self, (mut slots, span): (Vec<Pattern>, Span)) -> Pattern {
        // An empty last slot is a trailing comma.
        slots.pop_if(|slot| slot.span.range().is_empty());
        let kind = match only(slots) {
            Ok(inner) => PatternKind::Paren(Box::new(inner)),
            Err(slots) if slots.is_empty() => {
                self.error(
                    "short-tuple",
                    span,
                    "`()` is not a pattern: a tuple has at least two elements",
                );
                PatternKind::Error
            }
            Err(slots) => PatternKind::Tuple(slots),
        };
        Pattern { kind, span }
    }

    pub fn tuple_type(&mut self, inline: Option<Span>, elements: Vec<TypeExpr>) -> TypeKind {
        match (only(elements), inline) {
            (Ok(inner), None) => TypeKind::Paren(Box::new(inner)),
            (Ok(_), Some(word)) => {
                self.error("short-tuple", word, "an inline tuple needs at least two elements");
                TypeKind::Error
            }
            (Err(elements), _) => TypeKind::Tuple { inline: inline.is_some(), elements },
        }
    }
}
