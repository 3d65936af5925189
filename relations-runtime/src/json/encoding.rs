//! From the bytes that an editor saves to text.

use super::error::Cause;

const ADVICE: &str = "save it as UTF-8";

/// JSON starts with an ASCII character, so its zeros tell the encoding where no mark does.
pub(super) fn decode(bytes: Vec<u8>) -> Result<String, Cause> {
    match bytes[..] {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] | [_, 0, 0, 0, ..] | [0, 0, 0, _, ..] => {
            Err(Cause::text(None, format!("the file is in UTF-32, or is not text; {ADVICE}")))
        }
        [0xff, 0xfe, ..] | [1..0x80, 0, ..] => utf_16(&bytes, u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..0x80, ..] => utf_16(&bytes, u16::from_be_bytes),
        _ => String::from_utf8(bytes).map_err(|error| {
            let (fault, bytes) = (error.utf8_error(), error.as_bytes());
            let problem = match fault.error_len() {
                Some(_) => format!("the text is neither UTF-8 nor UTF-16; {ADVICE}"),
                None => CUT_SHORT.to_owned(),
            };
            Cause::text(Some(last_line(&bytes[..fault.valid_up_to()])), problem)
        }),
    }
}

const CUT_SHORT: &str = "the file is cut short, within a character";

fn utf_16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, Cause> {
    let ((units, rest), mut text) = (bytes.as_chunks(), String::with_capacity(bytes.len() / 2));
    let refusal = |text: &str, problem| Cause::text(Some(last_line(text.as_bytes())), problem);
    for letter in char::decode_utf16(units.iter().copied().map(unit)) {
        text.push(letter.map_err(|_| refusal(&text, "the text is not valid UTF-16"))?);
    }
    if rest.is_empty() { Ok(text) } else { Err(refusal(&text, CUT_SHORT)) }
}

fn last_line(text: &[u8]) -> usize {
    text.split(|&byte| byte == b'\n').count()
}
