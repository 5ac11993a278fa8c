//! Looks ahead to relabel the tokens that would otherwise make the grammar ambiguous: contextual
//! keywords, the `(` of an arrow function, the `{` of a record and the `<` of type arguments.
//! It knows nothing of the parser's state and takes linear time.

mod types;
mod words;

use crate::ast::BinaryOp;
use crate::brackets::Partners;
use crate::token::{Contextual, Kind, Reserved, Token, kind_at};
use types::TypeSkipper;

/// The tokens' brackets must be within the nesting limit.
pub fn refine(mut tokens: Vec<Token>) -> Vec<Token> {
    let partners = Partners::find(&tokens);
    words::resolve(&mut tokens, &partners);
    let refiner = Refiner { tokens: &tokens, partners, types: TypeSkipper::new(&tokens) };
    refiner.run()
}

struct Refiner<'a> {
    tokens: &'a [Token],
    partners: Partners,
    types: TypeSkipper<'a>,
}

impl Refiner<'_> {
    fn run(&self) -> Vec<Token> {
        let mut refined: Vec<Token> = Vec::with_capacity(self.tokens.len());
        // Before this index, every `<` and `>` is a type bracket.
        let mut types_end = 0;
        let mut bodyless_class_end = None;
        for (index, &token) in self.tokens.iter().enumerate() {
            match token.kind {
                Kind::LESS if index >= types_end => types_end = self.type_brackets_end(index),
                Kind::Reserved(Reserved::Class) if index >= types_end => {
                    types_end = self.class_header_end(index);
                    bodyless_class_end = Some(types_end).filter(|&end| self.lacks_body(end));
                }
                _ => {}
            }
            let token = Token { kind: self.relabel(index, index < types_end), ..token };
            match refined.last_mut() {
                Some(first) if first.kind == Kind::GluedGreater => join_shift(first, token),
                _ => refined.push(token),
            }
            if bodyless_class_end == Some(index + 1) {
                refined.push(Token::new(Kind::Semicolon, token.end, token.end));
            }
        }
        refined
    }

    fn relabel(&self, index: usize, in_type: bool) -> Kind {
        match self.kind(index) {
            Kind::LESS if in_type => Kind::TypeOpen,
            Kind::GREATER | Kind::GluedGreater if in_type => Kind::TypeClose,
            Kind::OpenParen if self.starts_arrow_function(index) => Kind::ArrowParen,
            Kind::OpenBrace if self.starts_data(index + 1) => Kind::DataBrace,
            Kind::DotDot if ends_range(self.kind(index + 1)) => Kind::OpenRange,
            kind => kind,
        }
    }

    /// The index after the type brackets that open at `index`, or zero for a comparison.
    fn type_brackets_end(&self, index: usize) -> usize {
        let Some(list) = self.types.list_at(index) else { return 0 };
        let inside_shift = self.kind(list.end - 1) == Kind::GluedGreater;
        // As in `f(a < b, c > d)`.
        let two_comparisons = list.has_comma && starts_comparand(self.kind(list.end));
        if inside_shift || two_comparisons { 0 } else { list.end }
    }

    /// The index after a class's name, parameters and heritage, or zero if they are malformed.
    fn class_header_end(&self, class: usize) -> usize {
        self.skip_class_header(class + 1).unwrap_or(0)
    }

    fn skip_class_header(&self, name: usize) -> Option<usize> {
        use Contextual::{Extends, Implements, On, With};
        let mut at = (self.kind(name) == Kind::Ident).then_some(name + 1)?;
        if self.kind(at) == Kind::LESS {
            at = self.types.list_at(at)?.end;
        }
        if self.kind(at) == Kind::OpenParen {
            at = self.partners.of(at)? + 1;
        }
        while matches!(
            self.kind(at),
            Kind::Contextual(On | Extends | With | Implements) | Kind::Comma
        ) {
            at = self.types.skip(at + 1)?;
        }
        Some(at)
    }

    fn lacks_body(&self, header_end: usize) -> bool {
        !matches!(self.kind(header_end), Kind::OpenBrace | Kind::Semicolon)
    }

    fn starts_arrow_function(&self, open: usize) -> bool {
        use Kind::*;
        let like_parameters = match self.kind(open + 1) {
            CloseParen | OpenBrace | OpenParen => true,
            first => {
                first.is_name()
                    && matches!(self.kind(open + 2), Colon | Comma | CloseParen | Question | Assign)
            }
        };
        let after = self.partners.of(open).and_then(|close| self.skip_result(close + 1));
        like_parameters && after.is_some_and(|after| self.kind(after) == Arrow)
    }

    /// Skips `: Type` or `: this is Type`, if there is a colon.
    fn skip_result(&self, at: usize) -> Option<usize> {
        match [self.kind(at), self.kind(at + 1), self.kind(at + 2)] {
            [Kind::Colon, Kind::THIS, Kind::Contextual(Contextual::Is)] => self.types.skip(at + 3),
            [Kind::Colon, ..] => self.types.skip(at + 1),
            _ => Some(at),
        }
    }

    /// Whether what follows a `{` can only be a record or a map.
    fn starts_data(&self, at: usize) -> bool {
        let (first, second) = (self.kind(at), self.kind(at + 1));
        first == Kind::Ellipsis
            || (first.is_name() && matches!(second, Kind::Colon | Kind::Comma))
            || (first.is_literal() && second == Kind::Arrow)
    }

    fn kind(&self, index: usize) -> Kind {
        kind_at(self.tokens, index)
    }
}

/// Adds one more `>` to a shift operator.
fn join_shift(first: &mut Token, next: Token) {
    first.end = next.end;
    if next.kind != Kind::GluedGreater {
        let op = if first.end - first.start == 2 { BinaryOp::Shr } else { BinaryOp::UShr };
        first.kind = Kind::Infix(op);
    }
}

fn starts_comparand(kind: Kind) -> bool {
    kind.is_name()
        || kind.is_literal()
        || kind.starts_template()
        || matches!(kind, Kind::Minus | Kind::Bang | Kind::Tilde | Kind::OpenBracket)
}

fn ends_range(kind: Kind) -> bool {
    use Kind::*;
    kind.is_closer()
        || matches!(kind, Comma | Semicolon | Colon | TemplateMid | Kind::ELSE | Kind::CASE)
}
