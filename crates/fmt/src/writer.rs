//! Turns a laid-out document into text, without doubled or trailing white space.

use pretty::{Render, RenderAnnotated};

use crate::doc::{Doc, Mark};

/// The text of a document, with no line break at either end.
pub fn render(doc: &Doc, width: usize) -> String {
    let mut writer = Writer::default();
    doc.render_raw(width, &mut writer).expect("no document of the formatter can fail");
    writer.output
}

/// White space is held back until text follows it.
#[derive(Default)]
struct Writer {
    output: String,
    line_breaks: usize,
    spaces: usize,
    in_mark: bool,
}

impl Render for Writer {
    type Error = ();

    fn write_str(&mut self, text: &str) -> Result<usize, ()> {
        if self.in_mark {
            // `push_annotation` has done what the mark stands for.
        } else if text == "\n" {
            (self.line_breaks, self.spaces) = (self.line_breaks.max(1), 0);
        } else if text.bytes().all(|byte| byte == b' ') {
            self.spaces += text.len();
        } else {
            if !self.output.is_empty() {
                self.output.extend(std::iter::repeat_n('\n', self.line_breaks));
                self.output.extend(std::iter::repeat_n(' ', self.spaces));
            }
            (self.line_breaks, self.spaces) = (0, 0);
            self.output.push_str(&text.replace("\r\n", "\n"));
        }
        Ok(text.len())
    }

    fn fail_doc(&self) {}
}

impl RenderAnnotated<'_, Mark> for Writer {
    fn push_annotation(&mut self, mark: &Mark) -> Result<(), ()> {
        match mark {
            Mark::Space if self.line_breaks == 0 => self.spaces = 1,
            Mark::BlankLine if self.line_breaks > 0 => self.line_breaks = 2,
            Mark::Space | Mark::BlankLine | Mark::Opening => {}
        }
        self.in_mark = true;
        Ok(())
    }

    fn pop_annotation(&mut self) -> Result<(), ()> {
        self.in_mark = false;
        Ok(())
    }
}
