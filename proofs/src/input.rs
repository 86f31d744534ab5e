//! Reading a file or standard input as text.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use crate::failure::Failure;

/// A decoded text, with no byte-order mark and with `\n` for line ends.
pub struct Input {
    /// What messages call it: the path, or `<stdin>`.
    pub name: String,
    pub text: String,
}

/// Reads `path`, or standard input for `-`. More than `max_mebibytes` is refused.
pub fn read(path: &Path, max_mebibytes: u64) -> Result<Input, Failure> {
    let is_stdin: bool = path == Path::new("-");
    let name: String = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
    let limit: u64 = max_mebibytes << 20;
    let mut bytes: Vec<u8> = Vec::new();
    let length: io::Result<usize> = if is_stdin {
        io::stdin().take(limit + 1).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes))
    };
    let unreadable = |cause: String| Failure::bad_input(format!("cannot read {name}: {cause}"));
    if length.map_err(|error| unreadable(error.to_string()))? as u64 > limit {
        return Err(Failure::negative(format!(
            "{name} is larger than the limit of {max_mebibytes} MiB"
        )));
    }
    let text: String = decode(bytes).map_err(unreadable)?;
    let text: String = text.strip_prefix('\u{feff}').unwrap_or(&text).replace("\r\n", "\n");
    Ok(Input { name, text })
}

/// Without a byte-order mark, UTF-16 is told by the zero bytes of its ASCII characters.
fn decode(bytes: Vec<u8>) -> Result<String, String> {
    let first_zero: Option<usize> = bytes.iter().take(64).position(|&byte| byte == 0);
    let unit: fn([u8; 2]) -> u16 = match (bytes.as_slice(), first_zero) {
        ([0xff, 0xfe, ..], _) => u16::from_le_bytes,
        ([0xfe, 0xff, ..], _) => u16::from_be_bytes,
        (_, Some(at)) if at % 2 == 1 => u16::from_le_bytes,
        (_, Some(_)) => u16::from_be_bytes,
        (_, None) => return String::from_utf8(bytes).map_err(|error| not_utf8(&error)),
    };
    let (pairs, odd): (&[[u8; 2]], &[u8]) = bytes.as_chunks();
    char::decode_utf16(pairs.iter().map(|&pair| unit(pair)))
        .collect::<Result<String, _>>()
        .ok()
        .filter(|_| odd.is_empty())
        .ok_or_else(|| "it is neither UTF-8 nor UTF-16 text".to_owned())
}

fn not_utf8(error: &std::string::FromUtf8Error) -> String {
    let valid: &[u8] = &error.as_bytes()[..error.utf8_error().valid_up_to()];
    let line: usize = 1 + valid.iter().filter(|&&byte| byte == b'\n').count();
    format!("line {line} is not UTF-8 text; save the file as UTF-8 or UTF-16")
}

/// Whether an argument that names no strategy was meant as a file.
pub fn is_file(argument: &str) -> bool {
    argument == "-"
        || argument.contains('/')
        || argument.ends_with(".rs")
        || Path::new(argument).is_file()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read_bytes(bytes: &[u8]) -> Result<String, Failure> {
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, bytes).unwrap();
        read(file.path(), 1).map(|input| input.text)
    }

    #[test]
    fn every_encoding_gives_the_same_text() {
        for text in ["λx. x\r\ny", "\u{feff}λx. x\r\ny"] {
            let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
            for bytes in [text.as_bytes(), &little, &big] {
                assert_eq!(read_bytes(bytes).unwrap(), "λx. x\ny");
            }
        }
    }

    #[test]
    fn what_is_not_text_or_too_long_is_refused() {
        assert!(
            matches!(read_bytes(b"x\n\xe9"), Err(Failure::BadInput(m)) if m.contains("line 2"))
        );
        assert!(matches!(read_bytes(b"\xff\xfex"), Err(Failure::BadInput(_))));
        assert!(read_bytes(&[b'x'; 1 << 20]).is_ok());
        assert!(matches!(read_bytes(&[b'x'; (1 << 20) + 1]), Err(Failure::Negative(_))));
    }
}
