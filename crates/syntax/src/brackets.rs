//! Pairs each bracket with its partner.

use crate::token::{Kind, Token};

/// For each token, the index of the bracket that matches it.
pub struct Partners(Vec<u32>);

const NONE: u32 = u32::MAX;

impl Partners {
    /// Braces are trusted over the brackets inside them, so that a missing or extra `)` does not
    /// upset the blocks around it.
    pub fn find(tokens: &[Token]) -> Partners {
        let mut partners = vec![NONE; tokens.len()];
        let mut open: Vec<(usize, Kind)> = Vec::new();
        let mut open_braces = 0;
        for (index, token) in tokens.iter().enumerate() {
            if let Some(closer) = token.kind.closer() {
                open.push((index, closer));
                open_braces += usize::from(closer == Kind::CloseBrace);
            } else if token.kind.is_closer() {
                if token.kind == Kind::CloseBrace && open_braces > 0 {
                    while open.pop_if(|(_, closer)| *closer != Kind::CloseBrace).is_some() {}
                    open_braces -= 1;
                }
                if let Some((opener, _)) = open.pop_if(|(_, closer)| *closer == token.kind) {
                    partners[opener] = index as u32;
                    partners[index] = opener as u32;
                }
            }
        }
        Partners(partners)
    }

    pub fn of(&self, index: usize) -> Option<usize> {
        self.0.get(index).filter(|&&partner| partner != NONE).map(|&partner| partner as usize)
    }

    /// The opening brackets around the token at `index`, innermost first. Unclosed ones count.
    pub fn around<'a>(
        &'a self,
        tokens: &'a [Token],
        mut index: usize,
    ) -> impl Iterator<Item = usize> + 'a {
        std::iter::from_fn(move || {
            loop {
                index = index.checked_sub(1)?;
                if tokens[index].kind.closer().is_some() {
                    return Some(index);
                }
                index = self.of(index).unwrap_or(index);
            }
        })
    }
}
