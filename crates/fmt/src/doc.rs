//! The layout vocabulary: documents of the `pretty` crate, and ways to measure them.

use pretty::{BuildDoc, DocAllocator, DocBuilder, RcAllocator, RcDoc};

pub const WIDTH: usize = 100;
const INDENT: isize = 2;

pub type Doc = DocBuilder<'static, RcAllocator, Mark>;
type Node = pretty::Doc<'static, RcDoc<'static, Mark>, Mark>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    /// A space between words, dropped at either end of a line and beside another.
    Space,
    /// An empty line, if this place starts a line.
    BlankLine,
    /// The end of an opening bracket whose contents may go on below.
    Opening,
}

pub fn nil() -> Doc {
    RcAllocator.nil()
}

/// Text that is written as it is. One that spans lines counts as wide as its first.
pub fn text(text: &str) -> Doc {
    sized(text, text.lines().next().map_or(0, |line| line.chars().count()))
}

/// Text that may overrun the line without making anything break.
pub fn weightless(text: &str) -> Doc {
    sized(text, 0)
}

fn sized(text: &str, width: usize) -> Doc {
    let owned = RcDoc::new(Node::OwnedText(text.into()));
    DocBuilder(&RcAllocator, Node::RenderLen(width, owned).into())
}

pub fn mark(mark: Mark) -> Doc {
    weightless("").annotate(mark)
}

pub fn space() -> Doc {
    text(" ").annotate(Mark::Space)
}

/// A line break that makes every enclosing group break. Several in a row count as one.
pub fn hardline() -> Doc {
    RcAllocator.hardline()
}

/// A line break, or a space if the group fits on one line.
pub fn line() -> Doc {
    hardline().flat_alt(space())
}

/// A line break, or nothing if the group fits on one line.
pub fn tight_line() -> Doc {
    hardline().flat_alt(nil())
}

pub fn if_broken(doc: Doc) -> Doc {
    doc.flat_alt(nil())
}

pub fn indent(doc: Doc) -> Doc {
    doc.nest(INDENT)
}

/// After a space if all of it fits there, else indented on the next line.
pub fn beside_or_below(doc: Doc) -> Doc {
    indent(line() + doc).group()
}

/// Joins documents into a balanced tree, so that a long list does not make a deep one.
pub fn concat(docs: impl IntoIterator<Item = Doc>) -> Doc {
    let mut docs: Vec<Doc> = docs.into_iter().collect();
    if docs.len() <= 1 {
        return docs.pop().unwrap_or_else(nil);
    }
    let second_half = docs.split_off(docs.len() / 2);
    concat(docs) + concat(second_half)
}

/// `preferred` if `width` more columns are free on the current line, else `fallback`.
pub fn if_room(width: Option<usize>, preferred: Doc, fallback: Doc) -> Doc {
    let Some(width) = width else { return fallback };
    let (preferred, fallback) = (preferred.into_doc(), fallback.into_doc());
    RcAllocator.column(move |at| if at + width <= WIDTH { &preferred } else { &fallback }.clone())
}

/// How much of a document to measure.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// All of it on one line.
    Whole,
    /// On one line up to its first [`Mark::Opening`].
    ToOpening,
    /// Up to the first place where it can break.
    ToFirstBreak,
}

/// The width of part of a document, or `None` if that part cannot fit on any one line.
pub fn measure(doc: &Doc, extent: Extent) -> Option<usize> {
    let root = match &doc.1 {
        BuildDoc::DocPtr(shared) => shared.clone(),
        BuildDoc::Doc(node) => RcDoc::new(node.clone()),
    };
    let (mut pending, mut width) = (vec![root], 0);
    while let Some(node) = pending.pop() {
        match &*node {
            Node::Append(first, second) => pending.extend([second.clone(), first.clone()]),
            Node::Annotated(Mark::Opening, _) if extent == Extent::ToOpening => break,
            Node::Group(inner) | Node::Nest(_, inner) | Node::Annotated(_, inner) => {
                pending.push(inner.clone());
            }
            Node::FlatAlt(broken, _) if extent == Extent::ToFirstBreak => {
                pending.push(broken.clone());
            }
            Node::FlatAlt(_, flat) => pending.push(flat.clone()),
            Node::Column(choose) => pending.push(choose(0)),
            Node::Hardline if extent == Extent::ToFirstBreak => break,
            Node::Hardline => return None,
            Node::RenderLen(length, _) => width += length,
            _ => {}
        }
        if width > WIDTH {
            return None;
        }
    }
    Some(width)
}
