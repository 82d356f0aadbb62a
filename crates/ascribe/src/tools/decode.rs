//! Turns the bytes of a file into text, however it was saved.

use std::borrow::Cow;
use std::fs::File;
use std::io::Read;
use std::str::FromStr;

use encoding_rs::{DecoderResult, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The bytes at the start of a file that tell UTF-16 and binary data from other text.
const SAMPLE_BYTES: usize = 8192;
/// Reading stops here, far past the size that the grammar reader refuses, so that an endless file ends.
const GRAMMAR_BYTES: u64 = 32 << 20;

/// A character encoding, parsed from a label of the WHATWG Encoding Standard such as `shift_jis`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = DecodeError;

    fn from_str(label: &str) -> Result<Self, DecodeError> {
        let found = encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        found.map(Encoding).ok_or_else(|| DecodeError::UnknownEncoding(label.to_owned()))
    }
}

impl std::fmt::Display for Encoding {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(self.0.name())
    }
}

/// The text of a file.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decoded {
    /// The text without its byte-order mark. Line ends are as they were saved.
    pub text: String,
    /// The offset in `text` of the first character that was not UTF-8 and was read as Windows-1252.
    pub first_guess: Option<usize>,
    /// Whether `text` is the file byte for byte.
    pub verbatim: bool,
}

/// Why bytes are not text.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum DecodeError {
    /// The bytes are mostly not characters.
    #[error("the file holds binary data, not text")]
    Binary,
    /// The bytes break the rules of the encoding that was named or marked.
    #[error("byte {offset} of the file is not valid {encoding}")]
    Malformed {
        /// The name of the encoding.
        encoding: &'static str,
        /// The offset of the first bad byte.
        offset: usize,
    },
    /// No encoding has this label.
    #[error("no encoding is called `{0}`; try utf-8, utf-16le, windows-1251, shift_jis or gbk")]
    UnknownEncoding(String),
}

/// Decodes a file by its byte-order mark, else by `encoding`, else as UTF-16 if it looks so, else as
/// UTF-8 in which every stray byte is Windows-1252.
pub fn decode(bytes: Vec<u8>, encoding: Option<Encoding>) -> Result<Decoded, DecodeError> {
    let (marked, mark) = encoding_rs::Encoding::for_bom(&bytes).unzip();
    let mark = mark.unwrap_or(0);
    let strict = match marked {
        Some(marked) => (marked != UTF_8).then_some(marked),
        None => encoding.map(|encoding| encoding.0).or_else(|| unmarked_utf16(&bytes)),
    };
    let decoded = match strict {
        Some(encoding) => {
            let text = decode_strictly(&bytes, mark, encoding)?;
            Decoded { verbatim: text.as_bytes() == bytes, text, first_guess: None }
        }
        None => decode_leniently(bytes, mark),
    };
    if is_binary(decoded.text.as_bytes()) { Err(DecodeError::Binary) } else { Ok(decoded) }
}

/// The bytes of a new text, saved in the way that `original` was. `None` if that way cannot be told, as in a file of
/// mixed encodings, or cannot hold the text.
pub fn encode_like(original: &[u8], encoding: Option<Encoding>, text: &str) -> Option<Vec<u8>> {
    let old = decode(original.to_vec(), encoding).ok()?.text;
    let (marked, mark) = encoding_rs::Encoding::for_bom(original).unzip();
    let encode = |text: &str, encoding: &'static encoding_rs::Encoding| {
        let mut bytes = original[..mark.unwrap_or(0)].to_vec();
        if encoding == UTF_16LE || encoding == UTF_16BE {
            bytes.extend(text.encode_utf16().flat_map(if encoding == UTF_16LE {
                u16::to_le_bytes
            } else {
                u16::to_be_bytes
            }));
            return Some(bytes);
        }
        let (body, _, has_lost) = encoding.encode(text);
        bytes.extend_from_slice(&body);
        Some(bytes).filter(|_| !has_lost)
    };
    let mut ways =
        marked.into_iter().chain(encoding.map(|it| it.0)).chain([UTF_8, UTF_16LE, UTF_16BE, WINDOWS_1252]);
    encode(text, ways.find(|&way| encode(&old, way).is_some_and(|bytes| bytes == original))?)
}

/// Writes every CRLF and every lone CR as LF, which changes no line or column.
pub fn unify_line_ends(text: &str) -> Cow<'_, str> {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

/// The text of a grammar file, or why it has none.
pub(crate) fn read_grammar(path: &str) -> Result<String, String> {
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(GRAMMAR_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| error.to_string())?;
    let decoded = decode(bytes, None).map_err(|error| error.to_string())?;
    Ok(unify_line_ends(&decoded.text).into_owned())
}

fn decode_strictly(
    bytes: &[u8],
    mut offset: usize,
    encoding: &'static encoding_rs::Encoding,
) -> Result<String, DecodeError> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() - offset + 16);
        let (result, read) = decoder.decode_to_string_without_replacement(&bytes[offset..], &mut text, true);
        offset += read;
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(bad, after) => {
                let offset = offset.saturating_sub(usize::from(bad) + usize::from(after));
                return Err(DecodeError::Malformed { encoding: encoding.name(), offset });
            }
        }
    }
}

fn decode_leniently(mut bytes: Vec<u8>, mark: usize) -> Decoded {
    bytes.drain(..mark);
    let error = match String::from_utf8(bytes) {
        Ok(text) => return Decoded { text, first_guess: None, verbatim: mark == 0 },
        Err(error) => error,
    };
    let mut text = String::with_capacity(error.as_bytes().len());
    for chunk in error.as_bytes().utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    Decoded { text, first_guess: Some(error.utf8_error().valid_up_to()), verbatim: false }
}

/// Source text is largely ASCII, so in UTF-16 the high byte of most units is zero and the low one is not.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    if !bytes.len().is_multiple_of(2) {
        return None;
    }
    let units = bytes[..bytes.len().min(SAMPLE_BYTES)].chunks_exact(2);
    let mostly_ascii = |low: usize| {
        let ascii = |unit: &&[u8]| unit[1 - low] == 0 && (b'\t'..=b'~').contains(&unit[low]);
        units.clone().filter(ascii).count() * 2 > units.len()
    };
    [UTF_16LE, UTF_16BE].into_iter().enumerate().find_map(|(low, it)| mostly_ascii(low).then_some(it))
}

/// A few control characters may stand in a string of a real program. Many may not, nor may a file start so.
fn is_binary(bytes: &[u8]) -> bool {
    let is_control = |byte: &&u8| matches!(**byte, 0..=8 | 14..=26 | 28..=31 | 127);
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    let controls = sample.iter().filter(is_control).count();
    let starts_so = sample.iter().take(8).any(|byte| is_control(&byte));
    controls * 25 > sample.len() && controls >= if starts_so { 3 } else { 40 }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(bytes: &[u8]) -> Result<String, DecodeError> {
        decode(bytes.to_vec(), None).map(|decoded| decoded.text)
    }

    #[test]
    fn marks_and_utf16_give_the_same_text() {
        for source in ["\u{feff}a = 'é'\r\n", "a = 'é'\r\n"] {
            let little: Vec<u8> = source.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = source.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [source.as_bytes(), &little, &big] {
                assert_eq!(text(bytes).unwrap(), "a = 'é'\r\n");
            }
        }
        assert_eq!(text(b"").unwrap(), "");
    }

    #[test]
    fn only_stray_bytes_are_windows_1252() {
        let decoded = decode(b"\xc3\xa9 \x80\xe9".to_vec(), None).unwrap();
        assert_eq!((decoded.text.as_str(), decoded.first_guess), ("é €é", Some(3)));
    }

    #[test]
    fn a_named_encoding_is_strict() {
        assert_eq!(decode(b"\xe4\xe0".to_vec(), "cp1251".parse().ok()).unwrap().text, "да");
        let error = decode(b"ab\xffc".to_vec(), "utf-8".parse().ok()).unwrap_err();
        assert_eq!(error, DecodeError::Malformed { encoding: "UTF-8", offset: 2 });
    }

    #[test]
    fn binary_data_is_told_from_a_string_with_controls() {
        assert_eq!(text(b"\x7fELF\x02\x01\x01\0\0"), Err(DecodeError::Binary));
        assert!(text(b"local s = '\0\x01\x02\x03'").is_ok());
    }
}
