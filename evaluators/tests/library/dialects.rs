//! Terms as other tools write them.

use evaluators::{Reader, Strategy, Term, View};
use fastrand::Rng;

use crate::generate::{Tree, trees};

fn terms(reader: Reader, text: &str) -> Vec<String> {
    let document = reader.document(text).unwrap_or_else(|error| panic!("{text}\n{error}"));
    document.terms.iter().map(Term::to_string).collect()
}

/// Each text reads as the terms beside it, with no warning.
fn check(reader: Reader, cases: &[(&str, &str)]) {
    for (text, expected) in cases {
        assert_eq!(terms(reader, text).join("; "), *expected, "{text}");
        assert_eq!(reader.document(text).unwrap().warnings, [], "{text}");
    }
}

fn result(reader: Reader, strategy: &str, text: &str) -> Term {
    let evaluation =
        strategy.parse::<Strategy>().unwrap().evaluate(&reader.term(text).unwrap(), 100_000);
    evaluation.result().unwrap_or_else(|| panic!("no result under {strategy}: {text}")).clone()
}

#[test]
fn binders() {
    let spellings = [
        "lambda f. lambda x. f x",
        "lambda f: lambda x: f(x)",
        "fun f x -> f x",
        "fn f => fn x => f x",
        r"\f\x f x",
        r"\f \x. f x",
        r"\f,x. f x",
        "λf, x -> f x",
        "(lambda (f x) (f x))",
        "(λ (f) [λ [x] (f x)])",
        "fun (f x) -> f x",
    ];
    check(Reader::new(), &spellings.map(|text| (text, "λf. λx. f x")));
    check(
        Reader::new().short_names(true),
        &[("lambda fx. fx", "λf. λx. f x"), ("λfn.fn", "λf. λn. f n")],
    );
}

#[test]
fn a_comma_stands_only_between_binders() {
    check(Reader::new(), &[(r"\a b,c\d , e. a e", "λa. λb. λc. λd. λe. a e")]);
    check(Reader::new().short_names(true), &[("λpq,r.rp", "λp. λq. λr. r p")]);
    for text in [r"\p,. p", r"\p,,q. p", r"\p,\q. p", r"\p, q p", r"\p. p, q", "f (a, b)", "a,"] {
        let error = Reader::new().document(text).unwrap_err();
        assert!(error.message().contains("a comma stands only between"), "{text}: {error}");
    }
    let error = Reader::new().document(r"\,p. p").unwrap_err();
    assert!(error.message().contains("expected a name"), "{error}");
}

#[test]
fn keywords_stay_names_where_they_bind_nothing() {
    check(
        Reader::new(),
        &[
            ("fun fn lambda letrec define rec val", "fun fn lambda letrec define rec val"),
            ("fun fn x -> fn x", "λfn. λx. fn x"),
            (r"\lambda. (lambda (x) x)", "λlambda. lambda x x"),
            ("define = a\n(define x y)", "a x y"),
            ("let rec = a in rec", "(λrec. rec) a"),
            ("letrec\nf = a\nf fun\nfn x => x", "letrec; a fun; λx. x"),
        ],
    );
    let free: Term = "f ((lambda) (x y) z)".parse().unwrap();
    assert_eq!(free.to_string().parse(), Ok(free));
}

#[test]
fn comments() {
    check(
        Reader::new(),
        &[
            ("{- a {- b -} -} f (* c (* d *) *) x /* e */ // g\n y ;; h", "f x y"),
            ("/* a /* b */ */ f", "f"),
            ("/* a /* b */ f /* c */", "f"),
            ("a\n{- new -} b {- and\non -} c", "a; b c"),
            ("let k x _ = x;;\n  k a;; (* one *)\n  k b;;", "(λx. λ_. x) a; (λx. λ_. x) b"),
            ("; one\n(define a b) ; two\n#| three\n|#\n(f ; four\n a)", "f b"),
            ("(define a b); a", "b"),
            ("i = (lambda (x) x) ;a = i;a", "λx. x"),
            ("; one\na = b ; two\nc = a;c", "b"),
            ("* = m\n(* a b) (*)", "m a b m"),
            ("(define (* a b) (b a))\n(* c)", "(λa. λb. b a) c"),
        ],
    );
}

#[test]
fn names() {
    check(
        Reader::new(),
        &[
            (r"(\x->is-x?) set!--note", "(λx. is-x?) set!"),
            ("+ = p\n<= = q\n== := r\n≠ = s\n+ (<= a) == ≠", "p (q a) r s"),
            ("(define (church->int n*) n*) (define 1+ a) (church->int 1+)", "(λn_. n_) a"),
            (r"let + = a in \∧. ∧ +", "(λ+. λ∧. ∧ +) a"),
        ],
    );
}

#[test]
fn a_let_with_no_in_is_an_abbreviation() {
    check(
        Reader::new(),
        &[
            ("let a = b\nlet c = a\nin c\nlet a = f a\na", "(λc. c) b; f b"),
            ("let a = b\nlet c = d in c\nin a", "(λa. a) (b ((λc. c) d))"),
            ("let a = b;\n c = d;\na c", "b d"),
            ("val a = b; def c = a; fun f x = c; f", "λx. b"),
            ("(let ((a b) [c d]) (a c))", "(λa. (λc. a c) d) b"),
            ("(let* ((a b) (c a)) c)", "(λa. (λc. c) a) b"),
            ("(define ((k x) y) x) k", "λx. λy. x"),
        ],
    );
}

#[test]
fn what_could_mean_two_things_gets_a_warning() {
    for (text, part) in [
        (r"\x y \z. z", "read as a binder"),
        (r"\lambda x. x", "read as a binder"),
        ("i = \\x x\n\\y. y", "read as a binder"),
        (r"\x y (y x)", "binds only `x`"),
        ("(lambda x x)", "to bind, write"),
        ("(lambda (x) (define y x))", "top level"),
        ("(lambda (x) f x)", "several terms"),
        ("(define a b)\n (f a)\n (g a)", "is an operand of"),
        ("+ = p\na + b", "not infix"),
        (r"\n. f n-1", "hyphen"),
        ("* = m\nf (* note *)", "no comment"),
        ("a;; b;;", "starts a comment"),
        ("a\n; some words", "a comment is `;;`"),
        ("if a then b else c", "no `if`"),
        ("let f = g f in f", "--recursive"),
    ] {
        let warnings = Reader::new().document(text).unwrap().warnings;
        assert!(warnings.iter().any(|it| it.message().contains(part)), "{text}: {warnings:?}");
    }
}

#[test]
fn errors_say_what_is_wrong_and_whether_more_text_could_help() {
    for (text, start, is_incomplete) in [
        ("a {- {- -}", "1:3: this comment is never closed", true),
        ("(* a b)", "1:1: this comment is never closed", true),
        ("λx. /* x", "1:5: this comment is never closed", true),
        ("[a", "1:1: this bracket is never closed", true),
        ("(define a\n b", "1:1: this parenthesis is never closed", true),
        ("(a]", "1:3: this `]` closes a `(`", false),
        ("(lambda () a)", "1:9: a function needs a parameter", false),
        ("(let ((a b) (c a)) c)", "1:14: this value uses a name", false),
        ("(define a (f #t\n))", "1:14: unexpected character `#`", false),
        ("letrec a = b; b = a in a", "1:12: this is not the `b` below", false),
        ("let f = g f", "1:11: the abbreviation `f` is recursive", false),
        ("(define (f x) (f x))", "1:16: the abbreviation `f` is recursive", false),
        (r"\x:T. x", "1:3: unexpected character `:`", false),
    ] {
        let error = Reader::new().document(text).unwrap_err();
        assert!(error.to_string().starts_with(start), "{error}");
        assert_eq!(error.is_incomplete(), is_incomplete, "{error}");
    }
}

#[test]
fn recursion_works_under_lazy_and_strict_strategies() {
    let body = r"IsZero n (\_. 1) (\_. Mult n (fact (Pred n))) I";
    let parity =
        |own, other, base| format!(r"{own} = \n. IsZero n (\_. {base}) (\_. {other} (Pred n)) I");
    let cycle =
        [("r0", "r1", 0), ("r1", "r2", 1), ("r2", "r0", 2)].map(|(a, b, c)| parity(a, b, c));
    for strategy in ["no", "hn", "byName", "sn", "ha", "byValue"] {
        for (is_recursive, text, expected) in [
            (false, format!(r"let rec fact = \n. {body} in fact 3"), 6),
            (false, format!("letrec fact n = {body}\nfact 3"), 6),
            (false, format!("(letrec ((fact (lambda (n) ({body})))) (fact 3))"), 6),
            (true, format!(r"(\m. let one = m; fact = \n. {body} in fact one) 3"), 6),
            (true, format!("(fact 3)\n(define (fact n) ({body}))"), 6),
            (true, format!("{}\nr1 4", cycle.join("\n")), 2),
        ] {
            let reader = Reader::new().prelude(true).recursive(is_recursive);
            assert_eq!(result(reader, strategy, &text).as_numeral(), Some(expected), "{text}");
        }
    }
}

#[test]
fn only_what_recurs_is_a_fixed_point() {
    let z = r"(λf. (λx. f (λv. x x v)) (λx. f (λv. x x v)))";
    check(
        Reader::new().recursive(true),
        &[
            (r"let a = b; c = \c. c in c", "(λa. (λc. c) (λc. c)) b"),
            ("a = b c\nb = + d\n+ = e\na\nb = f\nb", "e d c; f"),
            ("a = b a\na", &format!("{z} (λa. b a)")),
            ("(* a)\n* = m", "m a"),
        ],
    );
    // Far more binders than the reader looks through for the ones that a term uses.
    let binders: String = (0..70).map(|n| format!("λx{n}. ")).collect();
    for skipped in [0, 1, 4, 5, 6, 7, 8, 62, 63, 64, 69] {
        let (outer, inner) = binders.split_at(binders.match_indices('λ').nth(skipped).unwrap().0);
        let text = format!(r"(\a. {outer} let b = {inner} (\y. y) a in b) c");
        let plain = result(Reader::new(), "no", &text);
        assert_eq!(result(Reader::new().recursive(true), "no", &text), plain);
    }
}

#[test]
fn a_session_keeps_definitions_but_none_from_a_text_with_an_error() {
    let mut session = Reader::new().recursive(true).session();
    session.document("a = b").unwrap();
    session.document("b = wrong; )").unwrap_err();
    session.document("b = c").unwrap();
    assert_eq!(session.document("a").unwrap().terms, [Term::var("c")]);
}

#[test]
fn indices_may_be_free_and_may_be_mixed_with_names() {
    let reader = Reader::new().de_bruijn(Some(0));
    assert_eq!(result(reader, "no", r"(\ \ 1 0 2) (\ 0 1)").indexed(0).to_string(), "λ 0 1 1");
    check(reader, &[(r"k = \x y. x; \. k 0", "λx. (λx. λy. x) x")]);
    check(Reader::new().de_bruijn(Some(1)).short_names(true), &[("λλ21", "λx. λx1. x x1")]);
    assert!(Reader::new().de_bruijn(Some(1)).term("λ0").is_err());
}

#[test]
fn eta_reduction_agrees_with_its_definition() {
    fn eta(term: &Term) -> Term {
        match term.view() {
            View::Var(_) => term.clone(),
            View::App(m, n) => Term::app(eta(&m), eta(&n)),
            View::Lam(x, body) => match eta(&body).view() {
                View::App(m, n) if n == Term::var(&x) && !m.free_variables().contains(&*x) => m,
                _ => Term::lam(&x, eta(&body)),
            },
        }
    }
    let mut changed = 0;
    for tree in trees(17, 700) {
        let normal = "no".parse::<Strategy>().unwrap().evaluate(&tree.term(), 20);
        for term in normal.result().into_iter().chain([&tree.term()]) {
            let reduced = term.eta_reduced();
            assert_eq!(reduced, eta(term), "{term}");
            changed += usize::from(reduced != *term);
        }
    }
    assert!(changed > 40, "{changed}");
}

const NOTATIONS: usize = 8;

/// `tree` in one notation, or in a mixture of all if there is none.
fn written(tree: &Tree, depth: usize, notation: Option<usize>, rng: &mut Rng) -> String {
    let name = |level: usize| format!("{}{level}", ["v", "is-it?", "go!"][level % 3]);
    let comments =
        ["", "", "", "{- a {- -} -}", "(* b *)", "/* c */", "// d\n ", ";; e\n ", "-- f\n "];
    let comment = rng.choice(comments).unwrap();
    let (open, close) = rng.choice([('(', ')'), ('[', ']')]).unwrap();
    let inside = match tree {
        Tree::Var(index) if *index >= depth => {
            return format!("{} {comment}", ["x", "y"][index - depth]);
        }
        Tree::Var(index) => return format!("{} {comment}", name(depth - 1 - index)),
        Tree::App(m, n) => [m, n].map(|it| written(it, depth, notation, rng)).join(" "),
        Tree::Lam(body) => {
            let (x, body) = (name(depth), written(body, depth + 1, notation, rng));
            match notation.unwrap_or_else(|| rng.usize(..NOTATIONS)) {
                0 => format!("λ{x}. {body}"),
                1 => format!("lambda {x} {comment}. {body}"),
                2 => format!("lambda {x}: {body}"),
                3 => format!("fun {x} -> {body}"),
                4 => format!("fn {x} => {body}"),
                5 => format!("\\{x} {body}"),
                6 => format!("lambda ({x}) {comment} {body}"),
                _ => format!("λ ({x}) {body}"),
            }
        }
    };
    format!("{open}{inside}{close}")
}

#[test]
fn random_terms_read_back_from_each_notation() {
    let mut rng = Rng::with_seed(15);
    for tree in trees(16, 150) {
        let term = tree.term();
        for notation in (0..NOTATIONS).map(Some).chain([None]) {
            let text = written(&tree, 0, notation, &mut rng);
            let text = match rng.u8(..4) {
                0 => format!("(define it {text}) it"),
                1 => format!("let it = {text}\nit"),
                _ => text,
            };
            assert_eq!(Reader::new().recursive(rng.bool()).term(&text), Ok(term.clone()), "{text}");
        }
        for first in [0, 1] {
            let text = term.indexed(first).to_string();
            assert_eq!(
                Reader::new().de_bruijn(Some(first)).term(&text),
                Ok(term.clone()),
                "{text}"
            );
        }
    }
}

#[test]
fn damaged_text_never_panics_and_what_is_read_prints_back() {
    let pieces = "let |let rec |letrec | in |(let ((a |(define |(define (|lambda |fun |\\|.| = |;|;;|\n|(|)|\
        ]|(*|*)|{-|/*|* = |+|->|:|0|1|é|≠|#||a|x|val ";
    let pieces: Vec<&str> = pieces.split('|').collect();
    let mut rng = Rng::with_seed(18);
    let mut read = 0;
    for tree in trees(19, 4000) {
        let is_small = rng.bool();
        let text = if is_small { "a x".to_owned() } else { written(&tree, 0, None, &mut rng) };
        let mut text: Vec<char> = text.chars().collect();
        for _ in 0..rng.usize(1..if is_small { 8 } else { 3 }) {
            let at = rng.usize(..=text.len());
            let end = text.len().min(at + rng.usize(..2));
            text.splice(at..end, rng.choice(&pieces).unwrap().chars());
        }
        let text: String = text.into_iter().collect();
        let reader = Reader::new().short_names(rng.u8(..4) == 0).recursive(rng.bool());
        let reader = reader.de_bruijn((rng.u8(..6) == 0).then_some(1));
        for term in reader.document(&text).map_or(Vec::new(), |document| document.terms) {
            assert_eq!(term.to_string().parse().as_ref(), Ok(&term), "{text:?}");
            read += 1;
        }
    }
    assert!(read > 300, "{read}");
}
