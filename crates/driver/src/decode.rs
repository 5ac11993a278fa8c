//! Turns the bytes of a file into text, or says why they are not text that zenac reads.

use zenac_diagnostics::{Diagnostic, FileId, Span};

/// A file that is neither UTF-8 nor marked UTF-16.
#[derive(Clone, Debug)]
pub struct Undecodable {
    /// As much as is worth showing. It may be empty.
    pub text: String,
    /// Where in `text` the trouble starts.
    offset: usize,
    message: String,
    note: &'static str,
}

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

impl Undecodable {
    /// The error, given the file that holds `self.text`.
    pub fn diagnostic(&self, file: FileId) -> Diagnostic {
        let end = self.text.ceil_char_boundary(self.offset + 1);
        let span = Span::new(file, self.offset as u32, end as u32);
        Diagnostic::error("invalid-encoding", span, &self.message).with_note(self.note)
    }

    fn whole_file(message: &str, note: &'static str) -> Undecodable {
        Undecodable { text: String::new(), offset: 0, message: message.to_owned(), note }
    }
}

/// Decodes UTF-8, or UTF-16 that starts with a byte order mark. The mark is dropped.
pub fn decode(bytes: &[u8]) -> Result<String, Undecodable> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err(Undecodable::whole_file("this file is encoded as UTF-32", SAVE_AS_UTF8));
        }
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes)?,
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes)?,
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest)?,
        _ => utf8(bytes)?,
    };
    // With lone CRs for line ends, the first `//` would silently swallow the whole file.
    Ok(if text.contains('\n') { text } else { text.replace('\r', "\n") })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Undecodable> {
    let (pairs, odd_byte) = bytes.as_chunks();
    let text: Result<String, _> =
        char::decode_utf16(pairs.iter().map(|&pair| unit(pair))).collect();
    text.ok().filter(|_| odd_byte.is_empty()).ok_or_else(|| {
        Undecodable::whole_file(
            "this file is marked as UTF-16 but is cut short or damaged",
            SAVE_AS_UTF8,
        )
    })
}

fn utf8(bytes: &[u8]) -> Result<String, Undecodable> {
    let decoded = str::from_utf8(bytes);
    let start = &bytes[..bytes.len().min(1024)];
    if looks_like_utf16(start) {
        let message = "this file looks like UTF-16 without a byte order mark";
        return Err(Undecodable::whole_file(message, SAVE_AS_UTF8));
    }
    if looks_binary(start, decoded.is_ok()) {
        let note = "check that the path names a source file";
        return Err(Undecodable::whole_file("this is a binary file, not text", note));
    }
    decoded.map(str::to_owned).map_err(|error| Undecodable {
        text: String::from_utf8_lossy(bytes).into_owned(),
        offset: error.valid_up_to(),
        message: format!(
            "this file is not UTF-8: the byte 0x{:02X} is invalid here",
            bytes[error.valid_up_to()]
        ),
        note: "it was probably saved in a legacy code page such as Windows-1252; save it as UTF-8",
    })
}

/// Whether nearly every pair of bytes is a printable ASCII character and a zero.
fn looks_like_utf16(start: &[u8]) -> bool {
    let printable = |byte: u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
    let (pairs, _) = start.as_chunks::<2>();
    let count = |zero: usize| {
        pairs.iter().filter(|pair| pair[zero] == 0 && printable(pair[1 - zero])).count()
    };
    start.contains(&0) && count(0).max(count(1)) * 4 > pairs.len() * 3
}

/// Text may hold the odd control character in a string, but not many, and not at its very start.
fn looks_binary(start: &[u8], is_utf8: bool) -> bool {
    let controls = start.iter().filter(|byte| matches!(byte, 0..=8 | 14..=31)).count();
    start.first() == Some(&0)
        || (controls > 0 && !is_utf8)
        || (controls > 3 && controls * 8 > start.len())
}
