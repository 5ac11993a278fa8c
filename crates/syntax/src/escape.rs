//! Applies the escapes in strings and templates.

/// The text as written, but with CRLF as LF.
pub fn raw(text: &str) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n") } else { text.to_owned() }
}

/// The text with escapes applied. A malformed escape is kept as written.
pub fn cooked(text: &str, in_template: bool) -> String {
    let text = raw(text);
    if !text.contains('\\') {
        return text;
    }
    let mut cooked = String::with_capacity(text.len());
    let mut rest = text.as_str();
    while let Some((before, after)) = rest.split_once('\\') {
        let (c, after) = escape(after, in_template).unwrap_or(('\\', after));
        cooked.push_str(before);
        cooked.push(c);
        rest = after;
    }
    cooked + rest
}

/// The character that the text after a backslash stands for, and the text that remains.
fn escape(text: &str, in_template: bool) -> Option<(char, &str)> {
    let (letter, rest) = text.split_at_checked(1)?;
    let c = match letter {
        "n" => '\n',
        "r" => '\r',
        "t" => '\t',
        "0" => '\0',
        "\\" => '\\',
        "'" => '\'',
        "\"" => '"',
        "`" if in_template => '`',
        "$" if in_template => '$',
        "x" => return hex(rest, 2).and_then(|(value, rest)| Some((char::from_u32(value)?, rest))),
        "u" => return unicode(rest),
        _ => return None,
    };
    Some((c, rest))
}

fn unicode(text: &str) -> Option<(char, &str)> {
    let (value, rest) = code_point(text)?;
    if let Some(c) = char::from_u32(value) {
        return Some((c, rest));
    }
    let (low, rest) = code_point(rest.strip_prefix("\\u")?)?;
    let pair = [u16::try_from(value).ok()?, u16::try_from(low).ok()?];
    Some((char::decode_utf16(pair).next()?.ok()?, rest))
}

/// `HHHH` or `{H...}`.
fn code_point(text: &str) -> Option<(u32, &str)> {
    let Some(inside) = text.strip_prefix('{') else { return hex(text, 4) };
    let (value, rest) = hex(inside, inside.bytes().take_while(u8::is_ascii_hexdigit).count())?;
    Some((value, rest.strip_prefix('}')?))
}

fn hex(text: &str, length: usize) -> Option<(u32, &str)> {
    let (digits, rest) = text.split_at_checked(length)?;
    let value = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    Some((value, rest))
}
