//! Patterns, in the forms that lowering looks into.

use crate::desugar::LIST;
use crate::syntax;
use quote::format_ident;
use syn::visit_mut::{self, VisitMut};
use syn::{Expr, Pat, Path, parse_quote};

const MOST_ALTERNATIVES: usize = 64;

/// Brings each `|` of an arm's pattern to the top, and makes `name @ inner` a test in its guard.
pub fn simplify(arm: &mut Pat) {
    let (mut pattern, guard): (Pat, Option<Expr>) = match arm.clone() {
        Pat::Guard(it) => (*it.pat, Some(*it.guard)),
        other => (other, None),
    };
    let mut tests = Tests(Vec::new());
    match (&mut pattern, &guard) {
        (Pat::Ident(syn::PatIdent { subpat: Some((_, inner)), .. }), None) => distribute(inner),
        (Pat::Or(_), _) => distribute(&mut pattern),
        _ => {
            tests.visit_pat_mut(&mut pattern);
            // A guard runs once for each alternative, which only rustc's own order gets right.
            guard.is_none().then(|| distribute(&mut pattern));
        }
    }
    let tests: Vec<Expr> = tests.0.into_iter().chain(guard.map(|it| parse_quote!((#it)))).collect();
    *arm = match (&tests[..], arm.clone()) {
        ([], _) => pattern,
        ([Expr::Paren(_)], Pat::Guard(it)) => {
            Pat::Guard(syn::PatGuard { pat: Box::new(pattern), ..it })
        }
        _ => {
            let whole: syn::ExprMatch = parse_quote!(match () { #pattern if #(#tests)&&* => () });
            whole.arms[0].pat.clone()
        }
    };
}

/// Writes `[a, b]` and `[a, rest @ ..]` as patterns of a list.
pub fn slices_as_lists(pattern: &mut Pat) {
    struct Slices;
    impl VisitMut for Slices {
        fn visit_expr_mut(&mut self, _: &mut Expr) {}

        fn visit_pat_mut(&mut self, pattern: &mut Pat) {
            visit_mut::visit_pat_mut(self, pattern);
            let Pat::Slice(slice) = pattern else { return };
            let (list, mut elements) = (format_ident!("{LIST}"), Vec::from_iter(&slice.elems));
            let end: Pat =
                elements.last().and_then(|it| rest(it)).map_or(parse_quote!(#list::Nil), |it| {
                    elements.pop();
                    it
                });
            if elements.iter().all(|it| rest(it).is_none()) {
                *pattern =
                    elements.iter().rfold(end, |rest, it| parse_quote!(#list::Cons(#it, #rest)));
            }
        }
    }
    Slices.visit_pat_mut(pattern);
}

/// The pattern for what `..` or `name @ ..` leaves of a slice.
fn rest(element: &Pat) -> Option<Pat> {
    match element {
        Pat::Rest(_) => Some(parse_quote!(_)),
        Pat::Ident(it) if matches!(*it.subpat.as_ref()?.1, Pat::Rest(_)) => {
            Some(Pat::Ident(syn::PatIdent { subpat: None, ..it.clone() }))
        }
        _ => None,
    }
}

/// Applies `change` to the path of each constructor in `pattern`.
pub fn for_each_path(pattern: &mut Pat, change: &mut dyn FnMut(&mut Path)) {
    struct Paths<'a>(&'a mut dyn FnMut(&mut Path));
    impl VisitMut for Paths<'_> {
        fn visit_expr_mut(&mut self, _: &mut Expr) {}

        fn visit_type_mut(&mut self, _: &mut syn::Type) {}

        fn visit_path_mut(&mut self, path: &mut Path) {
            self.0(path);
        }

        fn visit_pat_mut(&mut self, pattern: &mut Pat) {
            match pattern {
                Pat::Ident(it) if it.subpat.is_none() && syntax::is_capitalised(&it.ident) => {
                    let mut path: Path = it.ident.clone().into();
                    self.0(&mut path);
                    (path.segments.len() > 1).then(|| *pattern = parse_quote!(#path));
                }
                _ => visit_mut::visit_pat_mut(self, pattern),
            }
        }
    }
    Paths(change).visit_pat_mut(pattern);
}

fn distribute(pattern: &mut Pat) {
    let mut cases: Vec<Pat> = vec![pattern.clone()];
    let mut index: usize = 0;
    while let Some(case) = cases.get(index).cloned().filter(|_| cases.len() <= MOST_ALTERNATIVES) {
        let choose = |number: usize| {
            let (mut chosen, mut choice) = (case.clone(), Choice { number, is_made: None });
            choice.visit_pat_mut(&mut chosen);
            choice.is_made.filter(|it| *it).map(|_| chosen)
        };
        match (0..).map_while(choose).collect::<Vec<Pat>>() {
            none if none.is_empty() => index += 1,
            alternatives => drop(cases.splice(index..=index, alternatives)),
        }
    }
    if (2..=MOST_ALTERNATIVES).contains(&cases.len()) {
        let (attrs, cases) = (Vec::new(), cases.into_iter().collect());
        *pattern = Pat::Or(syn::PatOr { attrs, leading_vert: None, cases });
    }
}

/// Replaces the first `|` by one of its alternatives.
struct Choice {
    number: usize,
    /// Whether it had that many, once it is found.
    is_made: Option<bool>,
}

impl VisitMut for Choice {
    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        match pattern {
            _ if self.is_made.is_some() => {}
            Pat::Or(it) => {
                let chosen: Option<Pat> = it.cases.get(self.number).cloned();
                self.is_made = Some(chosen.map(|it| *pattern = it).is_some());
            }
            _ => visit_mut::visit_pat_mut(self, pattern),
        }
    }
}

struct Tests(Vec<Expr>);

impl VisitMut for Tests {
    // There `rest @ ..` is no test of one element.
    fn visit_pat_slice_mut(&mut self, _: &mut syn::PatSlice) {}

    fn visit_pat_ident_mut(&mut self, binder: &mut syn::PatIdent) {
        if let Some((_, mut inner)) = binder.subpat.take_if(|_| binder.mutability.is_none()) {
            let (name, later): (&syn::Ident, usize) = (&binder.ident, self.0.len());
            self.visit_pat_mut(&mut inner);
            distribute(&mut inner);
            self.0.insert(later, parse_quote!(let #inner = #name));
        }
    }
}
