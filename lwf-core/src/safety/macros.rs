//! A macro is known by its standard name, or by its one definition in the file. Fusion copies its
//! calls, and moves them with the code around them.

use super::findings::Findings;
use super::subject::Stage;
use crate::resolve::{Declarations, Function};
use crate::syntax::variables::{visit_arguments, words};
use crate::syntax::{self, is_in, is_punct, is_word};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use std::collections::BTreeSet;
use syn::ItemMacro;
use syn::spanned::Spanned;
use syn::visit::Visit;

/// The standard macros that evaluate no argument.
const CONSTANT: &str =
    "stringify concat line column file cfg env module_path include_str include_bytes option_env";

/// The words by which a rule could declare something, own something unseen, or jump.
const UNSAFE_WORDS: &str =
    "static const fn struct enum union type trait impl use mod move unsafe async break continue";

pub fn check(findings: &mut Findings) {
    for stage in findings.stages.clone().iter() {
        for call in calls_in(stage.written.block) {
            let called =
                || syntax::macros_called(findings.declarations.with_rules(call.to_token_stream()));
            if findings.subject.is_claim
                && called().iter().any(|it| is_in("line column dbg", syntax::last(it)))
            {
                findings.unknown(
                    call.path.span(),
                    "this means the same wherever it stands",
                    "Pass its value as an argument",
                );
            } else if let Some(claim) =
                assumption(findings.declarations, &call, stage, findings.subject.is_claim)
            {
                findings.unknown(
                    call.path.span(),
                    claim,
                    "Call it in a function that is no stage, or write it out",
                );
            }
        }
    }
}

/// Every call of a macro, those in the arguments of a standard one too.
pub fn calls_in(block: &syn::Block) -> Vec<syn::Macro> {
    let mut calls = Calls(Vec::new());
    calls.visit_block(block);
    calls.0
}

struct Calls(Vec<syn::Macro>);

impl Visit<'_> for Calls {
    fn visit_macro(&mut self, call: &syn::Macro) {
        self.0.push(call.clone());
        visit_arguments(&mut call.clone(), |argument| self.visit_expr(argument));
    }
}

/// What would have to be assumed of `call`, unless it is known to be safe.
fn assumption(
    declarations: &Declarations,
    call: &syn::Macro,
    stage: &Stage,
    is_claim: bool,
) -> Option<String> {
    let name: &syn::Ident = syntax::last(&call.path);
    let is_standard: bool = declarations.is_standard_macro(&call.path);
    if is_standard && (is_in(CONSTANT, name) || visit_arguments(&mut call.clone(), |_| {})) {
        return None;
    } else if !is_standard && syntax::is_standard(call) {
        return Some(format!("`{name}!` is the standard macro"));
    }
    let may_fail: bool = stage.lowered.iter().all(|it| it.signature.failure.is_some());
    let is_simple: bool = expansions(declarations, call).is_some_and(|all| {
        all.into_iter().all(|code| !declares_variable(&code) && only_computes(code, may_fail))
    });
    // Its temporaries cannot be asked about, so they must end where they did, if it makes any.
    let makes_values = || expansions(declarations, call).into_iter().flatten().any(calls_something);
    match () {
        _ if !is_simple => {
            Some(format!("`{name}!` declares nothing, and does not leave the code around it"))
        }
        _ if !is_claim && makes_values() && !stage.evidence.keeps_inside(name) => {
            Some(format!("`{name}!` makes no temporary with a destructor"))
        }
        _ => None,
    }
}

/// The arguments of `call`, and the code of each rule that it may lead to. `None` if a macro on the
/// way is not in sight, or may be another of the same name.
fn expansions(declarations: &Declarations, call: &syn::Macro) -> Option<Vec<TokenStream>> {
    let mut code: Vec<TokenStream> = vec![call.tokens.clone()];
    for path in declarations.macros_reached(call.to_token_stream()) {
        if !declarations.is_standard_macro(&path) {
            code.extend(syntax::rule_bodies(declarations.macro_definition(&path)?));
        }
    }
    Some(code)
}

/// Whether `statements` have a `let` outside every block. Any other is for no later statement.
fn declares_variable(statements: &TokenStream) -> bool {
    let trees: Vec<TokenTree> = statements.clone().into_iter().collect();
    (0..trees.len()).any(|end| match &trees[..=end] {
        [.., dollar, TokenTree::Group(repeated)] if is_punct(dollar, '$') => {
            declares_variable(&repeated.stream())
        }
        start => syntax::ends_in_let(start),
    })
}

/// Whether `code` has no item, and leaves its function by nothing but a failure.
fn only_computes(code: TokenStream, may_fail: bool) -> bool {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    (0..trees.len()).all(|index| match &trees[index..] {
        [TokenTree::Group(inner), ..] => only_computes(inner.stream(), may_fail),
        [own, next @ ..] if is_word(own, "return") => {
            may_fail && next.first().is_some_and(|it| is_in("Err None", it))
        }
        [own, ..] if is_punct(own, '?') => {
            may_fail
                || index > 0
                    && matches!(trees[index - 1], TokenTree::Group(_))
                    && index > 1
                    && is_punct(&trees[index - 2], '$')
        }
        [TokenTree::Ident(word), ..] => {
            !is_in(UNSAFE_WORDS, word) || index > 0 && is_punct(&trees[index - 1], '\'')
        }
        _ => true,
    })
}

/// Whether `code` may make a value of any type: by a call, a struct or a constant.
fn calls_something(code: TokenStream) -> bool {
    let trees: Vec<TokenTree> = code.into_iter().collect();
    (0..trees.len()).any(|index| match &trees[index..] {
        [TokenTree::Group(inner), ..] => calls_something(inner.stream()),
        [TokenTree::Ident(name), ..] if syntax::is_capitalised(name) => true,
        [TokenTree::Ident(name), TokenTree::Group(_), ..] => {
            !syntax::is_reserved(&name.to_string())
        }
        _ => false,
    })
}

/// The words in the rules of the file's macros that `function` leads to.
pub fn words_of_rules(declarations: &Declarations, function: &Function) -> BTreeSet<String> {
    let definitions: Vec<&ItemMacro> = declarations.expansions(function.block.to_token_stream()).0;
    words(definitions.iter().map(|it| it.mac.tokens.clone()).collect())
}
