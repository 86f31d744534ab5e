use evaluators::{Evaluator, Outcome, Reader, Term};
use fastrand::Rng;

use crate::generate::shadowing_terms;

#[track_caller]
fn reads_as(reader: Reader, text: &str, printed: &[&str]) {
    let terms = reader.document(text).unwrap().terms;
    assert_eq!(terms.iter().map(Term::to_string).collect::<Vec<_>>(), printed, "{text}");
}

#[track_caller]
fn reads(text: &str, printed: &str) {
    reads_as(Reader::new(), text, &[printed]);
}

#[track_caller]
fn refuses(text: &str, start: &str) {
    let error = text.parse::<Term>().unwrap_err().to_string();
    assert!(error.starts_with(start), "{error}");
}

fn warnings(text: &str) -> String {
    Reader::new().document(text).unwrap().warnings.iter().map(ToString::to_string).collect()
}

#[test]
fn binders_are_written_in_many_ways() {
    for text in [r"\x y. x y", r"\x\y.x y", "λx.λy.(x)(y)", r"\x y -> x y", "λ x . λ y => x y"]
    {
        reads(text, "λx. λy. x y");
    }
    reads(r"f \x. x y", "f (λx. x y)");
    reads(r"a (b c) (\_. x') d_1", "a (b c) (λ_. x') d_1");
}

#[test]
fn pasted_text_reads_as_clean_text() {
    for text in [
        "𝜆𝑥₁.\u{a0}𝑥₁ y′",
        "\u{feff}𝛌x1\u{2009}→ x\u{200b}1\u{3000}y’ -- note\r\n",
        "＼x1 ↦ （x1 y'）",
        "\u{f06c}x1 −> x1\r\n\ty'",
    ] {
        reads(text, "λx1. x1 y'");
    }
    reads("\\ﬁx é. fix e\u{301}", "λfix. λé. fix é");
}

#[test]
fn let_is_sequential_and_each_binding_is_a_redex() {
    reads("let a = b; a = a a; in a c", "(λa. (λa. a c) (a a)) b");
    reads("f let a = let b = c in b in a", "f ((λa. a) ((λb. b) c))");
}

#[test]
fn the_first_column_starts_an_item_unless_the_last_is_incomplete() {
    let text = "i := \\x.\nx\n# comment\ni a\n b\n(c\nd)\nlet e = f\nin\ne\ng; h";
    reads_as(Reader::new(), text, &["(λx. x) a b", "c d", "(λe. e) f", "g", "h"]);
}

#[test]
fn an_abbreviation_is_shadowed_but_never_captured() {
    reads("k = x\n\\x. k x", "λx1. x x1");
    reads("k = x\n\\k. k", "λk. k");
    reads("f = \\f. f\nf", "λf. f");
}

#[test]
fn short_names_split_words_unless_they_are_defined() {
    let reader = Reader::new().short_names(true).prelude(true);
    reads_as(reader, "λxy1z'.xz'(y1in)", &["λx. λy1. λz'. x z' (y1 i n)"]);
    reads_as(reader, "one = λsz.sz\nlet ab = one in ab ba", &["(λab. ab b a) (λs. λz. s z)"]);
    reads_as(reader, "KI; True", &["(λx. λy. x) (λx. x)", "λt. λf. t"]);
}

#[test]
fn errors_name_the_place_and_the_cause() {
    refuses("a\r\n (λx.x", "2:2: this parenthesis is never closed\n   (λx.x\n   ^");
    refuses("(λx.x)) y", "1:7: this parenthesis closes nothing");
    refuses("λx.\n", "1:4: expected a term");
    refuses("()", "1:2: expected a term");
    refuses("λ.x", "1:2: expected a name");
    refuses("x. x", "1:2: this dot");
    refuses(
        "変数 + y",
        "1:4: unexpected character `+` (U+002B); a symbol is a name only once it is defined\n  変数 + y\n       ^",
    );
    refuses("f let a = b", "1:7: this `let` binding has no `in`");
    refuses("let a = b\n c = d in c", "2:4: unexpected `=`; is a `;` missing");
    refuses("a in b", "1:3: this `in` follows no `let`");
    refuses("a\nb", "2:1: a second term");
    refuses("", "1:1: expected a term");
    assert!(format!("{}`", "x ".repeat(9999)).parse::<Term>().unwrap_err().to_string().len() < 200);
    assert!(Reader::new().prelude(true).term("99999999999999999999999").is_err());
}

#[test]
fn a_recursive_abbreviation_suggests_a_combinator() {
    refuses("f = \\x. f x\nf", "1:9: the abbreviation `f` is recursive; use a fixed-point");
    refuses("a = \\x. b\nb = \\x. a\nb", "2:1: the abbreviation `b` is recursive");
}

#[test]
fn likely_slips_get_a_warning() {
    assert!(warnings("λab.a").contains("--short-names"));
    assert!(warnings("λx.xx").contains("--short-names"));
    assert!(warnings("M Omega").contains("`Omega` is a free variable; --prelude"));
    assert!(warnings("f 2").contains("--prelude"));
    assert!(warnings("let f = \\x. f x in f").contains("not recursive"));
    assert!(warnings("a = b\nb = c\na").contains("definition comes later"));
    assert_eq!(warnings("\\ab first. ab y s"), "");
}

#[test]
fn printing_renames_only_to_avoid_capture() {
    let normal = |text: &str| {
        let evaluation = Evaluator::new("no".parse().unwrap()).evaluate(&text.parse().unwrap());
        evaluation.result().unwrap().to_string()
    };
    assert_eq!(normal(r"x (\x. \x. x) x"), "x (λx. λx. x) x");
    assert_eq!(normal(r"(\p q. p q) q"), "λq1. q q1");
    assert_eq!(normal(r"(\p q q1. p q q1) q"), "λq2. λq1. q q2 q1");
    assert_eq!(normal(r"\x. (\p x. f p (\x. x) x) x"), "λx. λx1. f x (λx. x) x1");
}

#[test]
fn a_variable_may_be_far_from_its_binder() {
    for far in [1, 63, 64, 65, 200] {
        let binders: String = (0..far).map(|n| format!("λx{n}. ")).collect();
        let term: Term = format!("(λa. λb. a b ({binders}a x0)) c").parse().unwrap();
        let evaluation = Evaluator::new("no".parse().unwrap()).evaluate(&term);
        assert_eq!(evaluation.result().unwrap().to_string(), format!("λb. c b ({binders}c x0)"));
    }
}

#[test]
fn printing_then_parsing_is_the_identity() {
    for term in shadowing_terms(5, 1500) {
        let evaluation = Evaluator::new("ao".parse().unwrap()).fuel(5).evaluate(&term);
        let (Outcome::Finished(reached) | Outcome::OutOfFuel(reached)) = evaluation.outcome else {
            panic!("out of memory")
        };
        for term in [term, reached] {
            let text = term.to_string();
            for reader in [Reader::new(), Reader::new().short_names(true)] {
                let read = reader.term(&text).unwrap();
                assert_eq!((&read, read.to_string()), (&term, text.clone()));
            }
        }
    }
}

#[test]
fn no_text_makes_the_parser_panic_and_what_it_reads_prints_back() {
    let pieces =
        "λ|\\|.|->|(|)|=|:=|;|let |in | |\n|\r|x|y|x|y|1|'|--|#|𝜆|ﬁ|″|½|\u{feff}|\u{301}|ά|™";
    let pieces: Vec<&str> = pieces.split('|').collect();
    let mut rng = Rng::with_seed(6);
    let mut read = 0;
    for round in 0..30_000 {
        let mut bytes = Vec::new();
        for _ in 0..rng.usize(..10) {
            match rng.u8(..16) {
                0 => bytes.push(rng.u8(..)),
                1 => bytes.extend(rng.char('\0'..'\u{3400}').to_string().bytes()),
                _ => bytes.extend(rng.choice(&pieces).unwrap().bytes()),
            }
        }
        let text = String::from_utf8_lossy(&bytes);
        let reader = Reader::new().short_names(round % 2 == 0);
        match reader.document(&text) {
            Ok(document) => {
                for term in document.terms {
                    assert_eq!(term.to_string().parse().as_ref(), Ok(&term), "{text:?}");
                    read += 1;
                }
            }
            Err(error) => assert!(error.to_string().ends_with('^')),
        }
    }
    assert!(read > 2000, "{read}");
}
