//! Look-alikes pasted from a PDF or a web page become plain characters before a text is read.

use unicode_normalization::char::decompose_compatible;

/// The text that the lexer reads. All offsets in this module's siblings are into it.
pub fn text(source: &str) -> String {
    let mut plain: String = String::with_capacity(source.len());
    source.chars().for_each(|c| push(c, &mut plain));
    plain
}

/// The offset in `source` of what stands at `offset` in its plain text.
pub fn source_offset(source: &str, offset: usize) -> usize {
    let mut plain: String = String::new();
    let reaches = |&(_, c): &(usize, char)| {
        push(c, &mut plain);
        plain.len() > offset
    };
    source.char_indices().find(reaches).map_or(source.len(), |(at, _)| at)
}

pub fn is_line_end(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Byte-order marks, soft hyphens, zero-width spaces, direction marks and variation selectors.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}' | '\u{fe00}'..='\u{fe0f}')
}

#[inline]
fn push(c: char, plain: &mut String) {
    match c {
        _ if c.is_ascii() => plain.push(c),
        'λ' => plain.push('\\'),
        _ if is_invisible(c) => {}
        _ => decompose_compatible(c, |part| plain.push(look_alike(part))),
    }
}

/// The look-alikes that Unicode's compatibility decomposition leaves. The private-use characters
/// are the lambda and the arrow of the Symbol font.
fn look_alike(c: char) -> char {
    match c {
        'λ' | 'ƛ' | 'ⲗ' | 'ᴧ' | '∖' | '⧵' | '\u{f06c}' => '\\',
        '→' | '⟶' | '↦' | '⟼' | '⇒' | '⟹' | '➔' | '➝' | '⭢' | '·' | '⋅' | '∙' | '\u{f0ae}' => {
            '.'
        }
        '′' | '’' | '‘' | 'ʹ' | 'ʼ' => '\'',
        '−' | '‐' | '–' => '-',
        '≔' | '≡' | '≜' | '≝' => '=',
        _ => c,
    }
}
