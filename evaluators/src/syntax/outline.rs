//! What the parser needs to know of the text still to come: which `let`s have no `in`, and which
//! abbreviations there are.

use foldhash::HashSet;

use super::lexer::{IsDefined, Kind, Lexer, Token, composed};

pub struct Outline<'a> {
    /// The offsets of the `let`s that no `in` follows, in order.
    open_lets: Vec<usize>,
    /// Each name defined, with the innermost `let` that was then waiting for its `in`.
    defined: Vec<(&'a str, Option<usize>)>,
}

/// The words that may open a definition, besides `let` and `letrec`.
pub const DEFINING_WORDS: [&str; 4] = ["def", "define", "fun", "val"];

impl<'a> Outline<'a> {
    /// Reads on as far as the first error, which is the parser's to report.
    pub fn new(mut lexer: Lexer<'a>, is_defined: IsDefined) -> Outline<'a> {
        let mut outline: Outline = Outline { open_lets: Vec::new(), defined: Vec::new() };
        let mut symbols: HashSet<&str> = HashSet::default();
        // The names just read, and what came before them.
        let (mut names, mut before): (Vec<Token>, Kind) = (Vec::new(), Kind::End);
        let mut is_in_define: bool = false;
        loop {
            let is_known = |name: &str| is_in_define || symbols.contains(name) || is_defined(name);
            let token: Token = match lexer.next(&is_known) {
                Ok(token) if token.kind != Kind::End => token,
                // An unclosed `(*` may apply a `*` that is defined further on.
                Err(_) if symbols.insert("*") => continue,
                _ => return outline,
            };
            let name: Option<&str> = match token.kind {
                _ if is_in_define && token.is_name() => Some(token.text),
                Kind::Equals => outline.name_before_equals(&names, before),
                _ => None,
            };
            if let Some(name) = name {
                outline.defined.push((name, outline.open_lets.last().copied()));
                if !name.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
                    symbols.insert(name);
                }
            }
            let follows = |kind: Kind| before == kind && names.is_empty();
            match token.kind {
                Kind::Let => outline.open_lets.push(token.at),
                Kind::In => drop(outline.open_lets.pop()),
                Kind::Open if follows(Kind::Let) => drop(outline.open_lets.pop()),
                _ => {}
            }
            is_in_define = (is_in_define && token.kind == Kind::Open)
                || (token.text == "define" && follows(Kind::Open) && !is_defined("define"));
            lexer.is_scheme |= is_in_define;
            if !token.is_name() {
                names.clear();
                before = token.kind;
                continue;
            }
            if token.starts_item && !names.is_empty() {
                names.clear();
                before = Kind::End;
            }
            names.push(token);
        }
    }

    /// Whether the `let` at `at` has no `in`.
    pub fn is_definition(&self, at: usize) -> bool {
        self.open_lets.binary_search(&at).is_ok()
    }

    pub fn abbreviations(&self) -> impl Iterator<Item = std::borrow::Cow<'a, str>> {
        let is_top_level =
            |it: &&(&str, Option<usize>)| it.1.is_none_or(|at| self.is_definition(at));
        self.defined.iter().filter(is_top_level).map(|(name, _)| composed(name))
    }

    /// Which of `names` is the one being defined. It notes a `letrec` among them.
    fn name_before_equals(&mut self, names: &[Token<'a>], before: Kind) -> Option<&'a str> {
        let (_, leading): (&Token, &[Token]) = names.split_last()?;
        let mut skipped: usize = 0;
        if before == Kind::Let {
            skipped += usize::from(leading.first().is_some_and(|it| it.text == "rec"));
        } else if let Some(index) = leading.iter().position(|it| it.text == "letrec") {
            self.open_lets.push(leading[index].at);
            skipped = index + 1;
        } else if leading.first().is_some_and(|it| DEFINING_WORDS.contains(&it.text)) {
            skipped = 1;
        }
        Some(names[skipped].text)
    }
}
