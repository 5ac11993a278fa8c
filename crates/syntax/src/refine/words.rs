//! Decides which contextual words are keywords.

use crate::brackets::Partners;
use crate::token::Contextual::{self, *};
use crate::token::{Kind, Reserved, Token, kind_at};

/// Turns every contextual word that is not a keyword into an identifier.
pub fn resolve(tokens: &mut [Token], partners: &Partners) {
    for index in 0..tokens.len() {
        if let Kind::Contextual(word) = tokens[index].kind
            && !(Place { tokens, partners, index }).is_keyword(word)
        {
            tokens[index].kind = Kind::Ident;
        }
    }
}

/// A word among its neighbours. Those before it are resolved, and those after it are not.
#[derive(Clone, Copy)]
struct Place<'a> {
    tokens: &'a [Token],
    partners: &'a Partners,
    index: usize,
}

impl Place<'_> {
    fn is_keyword(self, word: Contextual) -> bool {
        let next = self.at(1);
        match word {
            From => next == Kind::String,
            Type => may_be_name(next) && matches!(self.at(2), Kind::Assign | Kind::LESS),
            Distinct => {
                next == Kind::Contextual(Type)
                    && Place { index: self.index + 1, ..self }.is_keyword(Type)
            }
            Mixin => may_be_name(next) && !is_follower(next),
            Abstract | Declare | Extension | Final | Static => {
                next == Kind::Private || (next.is_word() && !is_follower(next))
            }
            Extends | On => self.starts_heritage(true),
            Implements | With => self.starts_heritage(false),
            As | Is => self.is_cast(),
            Case => {
                (may_be_name(next) && !matches!(next, Kind::Contextual(As | Is)))
                    || next.is_literal()
                    || matches!(next, Kind::Minus | Kind::OpenParen | Kind::OpenBrace)
            }
            Match => self.is_match(),
            Throw => self.is_throw(),
            Operator => match next {
                Kind::OpenBracket => self.at(2) == Kind::CloseBracket,
                Kind::EqualEqual | Kind::Plus => {
                    self.at(2) == Kind::OpenParen && self.is_typed_name(3)
                }
                _ => false,
            },
        }
    }

    /// `any_type` also allows a type that does not start with a word.
    fn starts_heritage(self, any_type: bool) -> bool {
        let (previous, next) = (self.at(-1), self.at(1));
        let after_paren = previous == Kind::CloseParen;
        let structural = next.is_literal() || matches!(next, Kind::OpenParen | Kind::OpenBrace);
        (previous.is_name() || after_paren || previous == Kind::GREATER)
            && ((next.is_word() && !is_follower(next)) || (any_type && !after_paren && structural))
    }

    fn is_cast(self) -> bool {
        let (previous, next) = (self.at(-1), self.at(1));
        let after_import_star =
            previous == Kind::Star && self.at(-2) == Kind::Reserved(Reserved::Import);
        let type_follows = next.is_word()
            || next.is_literal()
            || matches!(next, Kind::Minus | Kind::OpenBrace)
            || (next == Kind::OpenParen && previous != Kind::CloseBrace);
        (previous.ends_operand() || previous == Kind::GREATER || after_import_star) && type_follows
    }

    fn is_match(self) -> bool {
        self.at(1) == Kind::OpenParen
            && self.partners.of(self.index + 1).is_some_and(|index| {
                let close = Place { index, ..self };
                close.at(1) == Kind::OpenBrace && close.at(2) == Kind::CASE
            })
    }

    fn is_throw(self) -> bool {
        match self.at(1) {
            Kind::Reserved(Reserved::If) => true,
            Kind::OpenParen => self.at(2) != Kind::CloseParen && !self.is_typed_name(2),
            next => {
                (next.is_word() && !is_follower(next))
                    || next.is_literal()
                    || next.starts_template()
            }
        }
    }

    /// Whether `name:` stands at an offset.
    fn is_typed_name(self, offset: isize) -> bool {
        may_be_name(self.at(offset)) && self.at(offset + 1) == Kind::Colon
    }

    fn at(self, offset: isize) -> Kind {
        kind_at(self.tokens, self.index.wrapping_add_signed(offset))
    }
}

fn may_be_name(kind: Kind) -> bool {
    kind.is_name() || matches!(kind, Kind::Contextual(_))
}

/// A word that can come directly after an expression.
fn is_follower(kind: Kind) -> bool {
    matches!(
        kind,
        Kind::Contextual(As | Is | Case)
            | Kind::Reserved(Reserved::Else | Reserved::If | Reserved::In)
    )
}
