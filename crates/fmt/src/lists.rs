//! Things in brackets: lists with commas, and bodies in braces.

use crate::cursor::Printer;
use crate::doc::*;

/// A bracketed list whose items are printed, but not yet laid out.
pub struct List {
    open: Doc,
    entries: Vec<Entry>,
    /// Comments after the last item.
    dangling: Option<Doc>,
    close: Doc,
    /// Whether the source has a comma after the last item.
    pub had_trailing_comma: bool,
    /// Whether a comment between the items forces line breaks.
    has_line_comments: bool,
}

#[derive(Clone)]
struct Entry {
    gap: Doc,
    item: Doc,
    trailing: Doc,
}

impl<'a> Printer<'a> {
    pub fn list<T>(
        &mut self,
        (open, close): (&str, &str),
        items: &[T],
        mut print: impl FnMut(&mut Self, &T) -> Doc,
    ) -> List {
        let open = self.token(open) + mark(Mark::Opening);
        let mut has_line_comments = self.has_line_comment();
        let open = open + self.trailing_comments();
        let (mut entries, mut had_trailing_comma) = (Vec::new(), false);
        for item in items {
            let gap = self.gap(entries.is_empty());
            let item = print(self, item) + self.inline_comments();
            // The fields of a record type may be separated by `;`.
            had_trailing_comma = self.skip(",") || self.skip(";");
            has_line_comments |= self.has_line_comment();
            entries.push(Entry { gap, item, trailing: self.trailing_comments() });
        }
        let dangling = self.has_comments().then(|| self.closing_gap(items.is_empty()));
        let close = self.token(close);
        List { open, entries, dangling, close, had_trailing_comma, has_line_comments }
    }

    /// Items with commas between them and no brackets, each followed by `between`.
    pub fn commas<T>(
        &mut self,
        items: &[T],
        between: fn() -> Doc,
        mut print: impl FnMut(&mut Self, &T) -> Doc,
    ) -> Doc {
        concat(items.iter().enumerate().map(|(index, item)| {
            let comma = match index {
                0 => nil(),
                _ => self.separator(",") + self.trailing_comments() + between() + self.gap(true),
            };
            comma + print(self, item)
        }))
    }

    /// `<A, B>`, which is never broken. Nothing if there are no items.
    pub fn angle_brackets<T>(&mut self, items: &[T], print: fn(&mut Self, &T) -> Doc) -> Doc {
        if items.is_empty() {
            return nil();
        }
        let contents = self.token("<") + self.commas(items, space, print);
        self.skip(",");
        contents + self.token(">")
    }

    /// Parentheses that only group.
    pub fn parenthesised(&mut self, print: impl FnOnce(&mut Self) -> Doc) -> Doc {
        let contents = self.token("(") + print(self);
        self.skip(",");
        contents + self.token(")")
    }

    /// Items in braces, one a line. If they were written on one line and `may_stay`, they can stay
    /// there: the caller makes the group that decides.
    pub fn braces<T>(
        &mut self,
        items: &[T],
        may_stay: bool,
        mut print: impl FnMut(&mut Self, &T) -> Doc,
    ) -> Doc {
        let start = self.offset();
        let open = self.token("{") + mark(Mark::Opening);
        if items.is_empty() && !self.has_comments() {
            return open + self.token("}");
        }
        let mut docs = vec![self.trailing_comments()];
        for (index, item) in items.iter().enumerate() {
            docs.push(line() + self.gap(index == 0) + print(self, item));
            docs.push(self.trailing_comments());
        }
        if self.has_comments() {
            docs.push(line() + self.closing_gap(items.is_empty()));
        }
        let last_break =
            if may_stay && self.on_one_line_since(start) { line() } else { hardline() };
        open + indent(concat(docs)) + last_break + self.token("}")
    }
}

impl List {
    /// On one line if it fits, else one item a line with a comma after each.
    pub fn group(&self) -> Doc {
        self.ungrouped().group()
    }

    /// Like [`List::group`], but it breaks along with what the caller groups it with.
    pub fn ungrouped(&self) -> Doc {
        self.lay_out(line, if_broken(text(",")))
    }

    /// As many items on each line as fit.
    pub fn filled(&self) -> Doc {
        self.lay_out(|| line().group(), if_broken(text(","))).group()
    }

    /// For a list whose meaning depends on a comma after its last item.
    pub fn with_last_comma_as_written(&self) -> Doc {
        self.lay_out(line, if self.had_trailing_comma { text(",") } else { nil() }).group()
    }

    /// Everything on one line up to the opening bracket of the last item, with the width of that.
    pub fn hugging_last(&self) -> Option<(Doc, usize)> {
        let (last, others) = self.entries.split_last()?;
        if self.has_line_comments || self.dangling.is_some() {
            return None;
        }
        let others = others.iter().map(|entry| entry.item.clone() + text(",") + space());
        let start = self.open.clone() + concat(others);
        let width = measure(&start, Extent::Whole)? + measure(&last.item, Extent::ToOpening)?;
        Some((start + last.item.clone() + self.close.clone(), width))
    }

    fn lay_out(&self, between: fn() -> Doc, last_comma: Doc) -> Doc {
        if self.entries.is_empty() && self.dangling.is_none() {
            return self.open.clone() + self.close.clone();
        }
        let entries = self.entries.iter().cloned().enumerate().map(|(index, entry)| {
            let start = if index == 0 { tight_line() } else { between() };
            let comma =
                if index + 1 == self.entries.len() { last_comma.clone() } else { text(",") };
            start + entry.gap + entry.item + comma + entry.trailing
        });
        let dangling = self.dangling.clone().map(|comments| tight_line() + comments);
        let contents = concat(entries.chain(dangling));
        self.open.clone() + indent(contents) + tight_line() + self.close.clone()
    }
}
