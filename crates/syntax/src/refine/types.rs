//! Recognises types without building them.

use rustc_hash::FxHashMap;

use crate::token::{Contextual, Kind, Reserved, Token, kind_at};

/// A well-formed `<...>`.
#[derive(Clone, Copy)]
pub struct TypeList {
    /// The index after the `>`.
    pub end: usize,
    pub has_comma: bool,
}

/// Each method takes the index of a token and gives the index after what it recognises there.
pub struct TypeSkipper<'a> {
    tokens: &'a [Token],
    lists: FxHashMap<usize, TypeList>,
}

impl<'a> TypeSkipper<'a> {
    pub fn new(tokens: &'a [Token]) -> TypeSkipper<'a> {
        let mut skipper = TypeSkipper { tokens, lists: FxHashMap::default() };
        // From the right, so that the lists nested in a list are known before it is tried.
        for index in (0..tokens.len()).rev().filter(|&index| tokens[index].kind == Kind::LESS) {
            if let Some(list) = skipper.type_list(index) {
                skipper.lists.insert(index, list);
            }
        }
        skipper
    }

    pub fn list_at(&self, less: usize) -> Option<TypeList> {
        self.lists.get(&less).copied()
    }

    pub fn skip(&self, mut at: usize) -> Option<usize> {
        loop {
            if self.starts_function(at) {
                at = self.elements(at + 1, Kind::CloseParen, Self::field)?;
                at = self.expect(at, Kind::Arrow)?;
                continue;
            }
            at = self.atom(at)?;
            match self.expect(at, Kind::Bar) {
                Some(next) => at = next,
                None => return Some(at),
            }
        }
    }

    fn type_list(&self, less: usize) -> Option<TypeList> {
        let closes = |at| matches!(self.kind(at), Kind::GREATER | Kind::GluedGreater);
        let mut at = self.type_parameter(less + 1)?;
        let has_comma = self.kind(at) == Kind::Comma;
        while !closes(at) {
            at = self.expect(at, Kind::Comma)?;
            if !closes(at) {
                at = self.type_parameter(at)?;
            }
        }
        Some(TypeList { end: at + 1, has_comma })
    }

    /// `Type (extends Type)? (= Type)?`
    fn type_parameter(&self, at: usize) -> Option<usize> {
        let mut at = self.skip(at)?;
        for introducer in [Kind::Contextual(Contextual::Extends), Kind::Assign] {
            if self.kind(at) == introducer {
                at = self.skip(at + 1)?;
            }
        }
        Some(at)
    }

    fn starts_function(&self, at: usize) -> bool {
        let first = self.kind(at + 1);
        self.kind(at) == Kind::OpenParen
            && (first == Kind::CloseParen || (first.is_name() && self.kind(at + 2) == Kind::Colon))
    }

    fn atom(&self, at: usize) -> Option<usize> {
        match self.kind(at) {
            kind if kind.is_name() => self.named(at + 1),
            kind if kind.is_literal() => Some(at + 1),
            Kind::Minus => {
                matches!(self.kind(at + 1), Kind::Integer | Kind::Float).then_some(at + 2)
            }
            Kind::OpenParen => self.elements(at + 1, Kind::CloseParen, Self::skip),
            Kind::Reserved(Reserved::Inline) => {
                self.elements(self.expect(at + 1, Kind::OpenParen)?, Kind::CloseParen, Self::skip)
            }
            Kind::OpenBrace => self.elements(at + 1, Kind::CloseBrace, Self::field),
            _ => None,
        }
    }

    /// What may follow the first name of a type.
    fn named(&self, mut at: usize) -> Option<usize> {
        while self.kind(at) == Kind::Dot {
            at = self.expect(at + 1, Kind::Ident)?;
        }
        if self.kind(at) == Kind::LESS { Some(self.list_at(at)?.end) } else { Some(at) }
    }

    /// `name: Type` or `name?: Type`
    fn field(&self, at: usize) -> Option<usize> {
        let at = self.kind(at).is_name().then_some(at + 1)?;
        let at = self.expect(at, Kind::Question).unwrap_or(at);
        self.skip(self.expect(at, Kind::Colon)?)
    }

    /// A separated list and its closing bracket.
    fn elements(
        &self,
        mut at: usize,
        closer: Kind,
        element: fn(&Self, usize) -> Option<usize>,
    ) -> Option<usize> {
        while self.kind(at) != closer {
            at = element(self, at)?;
            match self.kind(at) {
                Kind::Comma => at += 1,
                Kind::Semicolon if closer == Kind::CloseBrace => at += 1,
                _ => break,
            }
        }
        self.expect(at, closer)
    }

    fn expect(&self, at: usize, kind: Kind) -> Option<usize> {
        (self.kind(at) == kind).then_some(at + 1)
    }

    fn kind(&self, index: usize) -> Kind {
        kind_at(self.tokens, index)
    }
}
