//! Brzozowski, 1964, "Derivatives of Regular Expressions": taking the derivative by a word and then
//! asking whether it holds the empty word equals matching a letter at a time.
#[derive(Clone, Debug, PartialEq)]
pub enum Regex {
    Nothing,
    Epsilon,
    Letter(char),
    Or(Box<Regex>, Box<Regex>),
    Then(Box<Regex>, Box<Regex>),
    Star(Box<Regex>),
    Not(Box<Regex>),
}

#[lwf_macros::fuse]
mod brzozowski {
    use super::{Regex, Regex::*};

    fn nullable(r: &Regex) -> bool {
        match r {
            Nothing | Letter(_) => false,
            Epsilon | Star(_) => true,
            Or(p, q) => nullable(p) || nullable(q),
            Then(p, q) => nullable(p) && nullable(q),
            Not(p) => !nullable(p),
        }
    }

    fn then(p: Regex, q: Regex) -> Regex {
        match p {
            Nothing => Nothing,
            Epsilon => q,
            p => Then(Box::new(p), Box::new(q)),
        }
    }

    fn or(p: Regex, q: Regex) -> Regex {
        match (p, q) {
            (Nothing, r) | (r, Nothing) => r,
            (p, q) => Or(Box::new(p), Box::new(q)),
        }
    }

    fn derive(r: Regex, a: char) -> Regex {
        match r {
            Letter(b) if a == b => Epsilon,
            Nothing | Epsilon | Letter(_) => Nothing,
            Or(p, q) => or(derive(*p, a), derive(*q, a)),
            Then(p, q) if nullable(&p) => or(then(derive(*p, a), (*q).clone()), derive(*q, a)),
            Then(p, q) => then(derive(*p, a), *q),
            Star(p) => then(derive((*p).clone(), a), Star(p)),
            Not(p) => Not(Box::new(derive(*p, a))),
        }
    }

    /// Stops reading as soon as nothing can match.
    fn residual(r: Regex, word: &[char], read: &mut String) -> Regex {
        match (r, word) {
            (Nothing, _) => Nothing,
            (r, []) => r,
            (r, [a, rest @ ..]) => {
                read.push(*a);
                residual(derive(r, *a), rest, read)
            }
        }
    }

    #[fuse(equals = accepts)]
    pub fn staged(r: Regex, word: &[char], read: &mut String) -> bool {
        nullable(&residual(r, word, read))
    }

    pub fn accepts(r: Regex, word: &[char], read: &mut String) -> bool {
        if let Nothing = r {
            return false;
        }
        match word {
            [] => nullable(&r),
            [a, rest @ ..] => {
                read.push(*a);
                accepts(derive(r, *a), rest, read)
            }
        }
    }
}

fn main() {
    use Regex::*;
    let ab = Then(Letter('a').into(), Letter('b').into());
    let blocks = Star(Or(ab.clone().into(), Letter('c').into()).into());
    for r in [Epsilon, blocks.clone(), Not(blocks.clone().into()), Then(blocks.into(), ab.into())] {
        for word in ["", "a", "ab", "abcab", "ba", "cabx"] {
            let word: Vec<char> = word.chars().collect();
            let (mut left, mut right) = (String::new(), String::new());
            let accepted = brzozowski::staged(r.clone(), &word, &mut left);
            assert_eq!(accepted, brzozowski::accepts(r.clone(), &word, &mut right));
            assert_eq!(left, right);
        }
    }
}
