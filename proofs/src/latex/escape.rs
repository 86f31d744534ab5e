//! Any text as LaTeX that prints it. A character that pdflatex lacks prints as its code point.

use unicode_normalization::UnicodeNormalization;

const LOWER_GREEK: &str = "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu \
    nu xi mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega";
const UPPER_GREEK: &str = "mathrm{A} mathrm{B} Gamma Delta mathrm{E} mathrm{Z} mathrm{H} Theta \
    mathrm{I} mathrm{K} Lambda mathrm{M} mathrm{N} Xi mathrm{O} Pi mathrm{P} Sigma Sigma \
    mathrm{T} Upsilon Phi mathrm{X} Psi Omega";

/// Prose, for text mode.
pub fn text(text: &str) -> String {
    let escape = |c: char| match c {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{c}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '<' | '>' | '|' => format!("\\ensuremath{{{c}}}"),
        '"' | '`' => format!("\\texttt{{{}}}", code(&c.to_string())),
        // Braces stop ligatures, and stop a command before from taking these as its own.
        '-' | '[' | ']' | '*' => format!("{{{c}}}"),
        '\n' | '\t' => " ".into(),
        _ => plain(c),
    };
    text.chars().map(escape).collect()
}

/// One line of a program, spaces and all, for text mode in a typewriter font.
pub fn code(text: &str) -> String {
    let escape = |c: char| match c {
        ' ' => "\\ ".into(),
        '\'' => "\\textquotesingle{}".into(),
        '`' => "\\textasciigrave{}".into(),
        '#' | '$' | '%' | '&' | '_' | '{' | '}' | '\\' | '^' | '~' | '"' => {
            format!("\\symbol{{{}}}", u32::from(c))
        }
        '<' | '>' | '-' | ',' | '[' | ']' | '*' => format!("{c}{{}}"),
        _ => plain(c),
    };
    text.chars().map(escape).collect()
}

/// One line of a program, inside an `alltt` environment.
pub fn verbatim(text: &str) -> String {
    let escape = |c: char| match c {
        '\\' | '{' | '}' => format!("\\symbol{{{}}}", u32::from(c)),
        _ => plain(c),
    };
    text.chars().map(escape).collect()
}

/// The math-mode command for a Greek letter or a symbol, without its backslash.
fn symbol(c: char) -> Option<&'static str> {
    let nth = |names: &'static str, first: char| names.split(' ').nth(c as usize - first as usize);
    Some(match c {
        'α'..='ω' => return nth(LOWER_GREEK, 'α'),
        'Α'..='Ω' => return nth(UPPER_GREEK, 'Α'),
        '→' => "to",
        '←' => "leftarrow",
        '⇒' => "Rightarrow",
        '⇓' => "Downarrow",
        '⟨' => "langle",
        '⟩' => "rangle",
        '∘' => "circ",
        '◇' => "Diamond",
        '≡' => "equiv",
        '≠' => "neq",
        '≈' => "approx",
        '∈' => "in",
        '…' => "ldots",
        '⋮' => "vdots",
        '·' => "cdot",
        '×' => "times",
        '⟦' => "mathopen{[\\![}",
        '⟧' => "mathclose{]\\!]}",
        '✓' => "checkmark",
        _ => return None,
    })
}

/// A character that means nothing to TeX.
fn plain(c: char) -> String {
    if c.is_ascii() && !c.is_ascii_control() {
        return c.into();
    }
    let in_math = || Some(format!("\\ensuremath{{\\{}}}", symbol(c)?));
    in_math().or_else(|| latin(c)).unwrap_or_else(|| format!("{{[U+{:04X}]}}", u32::from(c)))
}

fn latin(c: char) -> Option<String> {
    let parts: Vec<char> = c.nfd().collect();
    let &[letter, mark] = parts.as_slice() else {
        let commands = [('ß', "ss"), ('æ', "ae"), ('Æ', "AE"), ('ø', "o"), ('Ø', "O"), ('ł', "l")];
        return commands.iter().find(|it| it.0 == c).map(|(_, command)| format!("{{\\{command}}}"));
    };
    let accent: char = match mark {
        '\u{300}' => '`',
        '\u{301}' => '\'',
        '\u{302}' => '^',
        '\u{303}' => '~',
        '\u{304}' => '=',
        '\u{306}' => 'u',
        '\u{307}' => '.',
        '\u{308}' => '"',
        '\u{30a}' => 'r',
        '\u{30b}' => 'H',
        '\u{30c}' => 'v',
        '\u{327}' => 'c',
        _ => return None,
    };
    letter.is_ascii_alphabetic().then(|| format!("\\{accent}{{{letter}}}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn special_characters_become_text() {
        assert_eq!(text(r"a_b & 5% $\x"), r"a\_b \& 5\% \$\textbackslash{}x");
        assert_eq!(code(r"\x  %"), r"\symbol{92}x\ \ \symbol{37}");
    }

    #[test]
    fn other_alphabets_become_ascii() {
        assert_eq!(text("Pérez ωΩ"), r"P\'{e}rez \ensuremath{\omega}\ensuremath{\Omega}");
        assert_eq!(code("变\u{1b}"), "{[U+53D8]}{[U+001B]}");
    }
}
