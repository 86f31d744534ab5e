//! The body of a member as a frame: each recursive call waits for the machine, and each closure
//! around one is written out where it would be called.

use super::heap::Heap;
use super::{chains, renaming};
use crate::machine::refusal;
use crate::machine::survey::{Site, Survey};
use crate::machine::syntax::{self, MacroArguments};
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit::Visit;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprClosure, Ident, Pat, parse_quote};

pub struct Frame<'h> {
    pub heap: &'h Heap<'h>,
    pub member: usize,
    pub survey: &'h Survey,
    /// How many closures around this place have become `async` blocks.
    pub blocks: usize,
    /// How many labels have been made.
    pub labels: usize,
    error: Option<syn::Error>,
}

impl<'h> Frame<'h> {
    pub fn new(heap: &'h Heap<'h>, member: usize) -> Frame<'h> {
        Frame { heap, member, survey: heap.group.survey(member), blocks: 0, labels: 0, error: None }
    }

    pub fn body(&mut self) -> syn::Result<Block> {
        let mut block: Block = self.heap.renaming(self.member).block(&self.survey.block)?;
        self.visit_block_mut(&mut block);
        self.error.take().map_or(Ok(block), Err)
    }

    pub fn refuse(&mut self, span: Span, why: &str) {
        self.error.get_or_insert_with(|| refusal(span, why));
    }

    /// The recursive call that `ident` marks.
    pub fn site(&self, ident: &Ident) -> Option<&'h Site> {
        let site: &Site = &self.survey.sites[Survey::marked(ident)?];
        self.heap.group.members.contains(&site.callee).then_some(site)
    }

    pub fn sites_in(&self, code: &impl ToTokens) -> Vec<&'h Site> {
        syntax::mentions(code.to_token_stream()).iter().filter_map(|it| self.site(it)).collect()
    }

    /// Whether `call` is passed a closure that makes a recursive call.
    pub fn recurses_in_closure(&self, call: &syn::ExprMethodCall) -> bool {
        call.args.iter().any(|it| matches!(it, Expr::Closure(_)) && !self.sites_in(it).is_empty())
    }

    pub fn rewritten(&mut self, expr: &Expr) -> Expr {
        let mut expr: Expr = expr.clone();
        self.visit_expr_mut(&mut expr);
        expr
    }

    /// Refuses a recursive call in a closure that is an argument of `call`.
    fn refuse_closures(&mut self, call: &Expr) {
        let (callee, arguments): (Option<&Ident>, _) = match call {
            Expr::MethodCall(own) => (Some(&own.method), &own.args),
            Expr::Call(own) => (syntax::path(&own.func).map(crate::syntax::last), &own.args),
            _ => return,
        };
        let closures = arguments.iter().filter(|it| matches!(it, Expr::Closure(_)));
        let first: Option<&Site> = closures.flat_map(|it| self.sites_in(it)).next();
        let Some((site, callee)) = first.zip(callee) else { return };
        let callee: &Ident =
            Survey::marked(callee).map_or(callee, |it| &self.survey.sites[it].ident);
        let instead: String = match chains::is_stage(callee) {
            true => {
                "`collect` its items into a `Vec` at once, or use a `for` loop or a `match`".into()
            }
            false => format!("write out here what `{callee}` does, with the call in it"),
        };
        let why =
            format!("is in a closure that a machine cannot follow through `{callee}`; {instead}");
        self.refuse(site.ident.span(), &format!("this recursive call of `{}` {why}", site.ident));
    }

    /// A variable that is lent is moved, and then assigned again.
    pub fn make_movable(&self, pattern: &mut Pat) {
        /// The flag says that the pattern is a name and no more.
        struct Movable<'s>(&'s Survey, bool);
        impl VisitMut for Movable<'_> {
            fn visit_pat_ident_mut(&mut self, own: &mut syn::PatIdent) {
                if own.by_ref.is_none() && self.0.is_lent(&own.ident, self.1) {
                    own.mutability = Some(Default::default());
                }
                visit_mut::visit_pat_ident_mut(self, own);
            }

            fn visit_expr_mut(&mut self, _: &mut Expr) {}
        }
        Movable(self.survey, syntax::sole_binding(pattern).is_some()).visit_pat_mut(pattern);
    }

    /// What `function` gives for `arguments`. One that is no closure is first bound, in `bound`,
    /// and `lent` stands before it at each call.
    pub fn apply(
        &mut self,
        (lent, function): (TokenStream, &Expr),
        arguments: &[TokenStream],
        bound: &mut Vec<(Ident, Expr)>,
    ) -> TokenStream {
        let Expr::Closure(closure) = function else {
            let name: Ident = format_ident!("__lwf_function{}", bound.len());
            bound.push((name.clone(), self.rewritten(function)));
            let call: Ident = format_ident!("call{}", arguments.len());
            return quote!(__lwf::#call(#lent #name, #(#arguments),*));
        };
        if closure.capture.is_some() || closure.asyncness.is_some() {
            let why = "this closure is beside a recursive call, so it must run in its function's frame; make it a plain closure, without `move`";
            self.refuse(closure.capture.map_or(closure.span(), |it| it.span), why);
        }
        if crate::syntax::has_attributed_input(closure) {
            let why =
                "this closure is beside a recursive call, so its parameters can have no attributes";
            self.refuse(closure.span(), why);
            return quote!(());
        }
        let names: Vec<Ident> =
            (0..arguments.len()).map(|it| format_ident!("__lwf_passed{it}")).collect();
        let mut patterns: Vec<Pat> = closure.inputs.iter().cloned().collect();
        patterns.iter_mut().for_each(|it| self.make_movable(it));
        let ty: TokenStream = match &closure.output {
            syn::ReturnType::Default => quote!(_),
            syn::ReturnType::Type(_, ty) => quote!(#ty),
        };
        let leaves: bool = may_return(closure);
        self.blocks += usize::from(leaves);
        let body: Expr = self.rewritten(&closure.body);
        self.blocks -= usize::from(leaves);
        let mut call: TokenStream = quote!(let __lwf_result: #ty = #body; __lwf_result);
        if leaves {
            // `return` and `?` leave an `async` block as they would a closure.
            let (names, sources) = self.returned_in(&closure.body);
            call = quote! {
                let __lwf_result = async {
                    if false { return __lwf::some::<#ty>(); }
                    #(let mut #names = #sources;)*
                    #call
                }.await;
                #(#names = #sources;)*
                __lwf_result
            };
        }
        quote!(({ #(let #names = #arguments; let #patterns = #names;)* #call }))
    }
}

impl VisitMut for Frame<'_> {
    fn visit_expr_mut(&mut self, expr: &mut Expr) {
        let (code, attrs) = match &*expr {
            Expr::Call(call) => (self.function_call(call), &call.attrs),
            Expr::MethodCall(call) => {
                let code = self.method_call(call).or_else(|| self.chain(call));
                (code.or_else(|| self.carrier(call)), &call.attrs)
            }
            Expr::ForLoop(each) => (self.for_chain(each), &each.attrs),
            _ => return visit_mut::visit_expr_mut(self, expr),
        };
        match code {
            Some(code) if matches!(expr, Expr::ForLoop(_)) => {
                *expr = parse_quote!(#(#attrs)* #code)
            }
            Some(code) => *expr = syn::parse_quote_spanned!(expr.span()=> #(#attrs)* (#code)),
            None => {
                self.refuse_closures(expr);
                visit_mut::visit_expr_mut(self, expr);
            }
        }
    }

    fn visit_expr_closure_mut(&mut self, closure: &mut ExprClosure) {
        if let Some(site) = self.sites_in(closure).first() {
            let why = "is in a closure that a machine cannot follow; make the closure a function";
            self.refuse(
                site.ident.span(),
                &format!("this recursive call of `{}` {why}", site.ident),
            );
        }
    }

    fn visit_macro_mut(&mut self, call: &mut syn::Macro) {
        renaming::visit_arguments(self, call);
    }

    fn visit_item_mut(&mut self, _: &mut syn::Item) {}

    fn visit_pat_mut(&mut self, pattern: &mut Pat) {
        self.make_movable(pattern);
        if let Pat::Guard(own) = pattern {
            self.visit_expr_mut(&mut own.guard);
        }
    }
}

/// Whether the body of `closure` may be left early.
fn may_return(closure: &ExprClosure) -> bool {
    struct Exits(bool);
    impl Visit<'_> for Exits {
        fn visit_expr(&mut self, expr: &Expr) {
            match expr {
                Expr::Return(_) | Expr::Try(_) => self.0 = true,
                Expr::Closure(_) => {}
                other => syn::visit::visit_expr(self, other),
            }
        }

        fn visit_macro(&mut self, call: &syn::Macro) {
            match MacroArguments::of(call) {
                Some(arguments) => arguments.expressions.iter().for_each(|it| self.visit_expr(it)),
                None => self.0 = true,
            }
        }
    }
    let mut exits = Exits(false);
    exits.visit_expr(&closure.body);
    exits.0
}
