//! Abstract machines: recursion becomes a loop over an explicit stack of frames.
//!
//! This is CPS conversion and defunctionalisation in one pass. Each call that is not in tail
//! position gets a frame, which holds the variables that the rest of the body needs. The step
//! is tested, not checked by the kernel.

mod borrows;
mod code;
mod plan;

pub use plan::{Frame, Machine, Routine};

use super::Context;
use crate::ir::{Function, Link, Program, Unfolding};
use plan::Reach;
use proc_macro2::{Span, TokenStream};
use quote::quote;

/// The machines that running `root` needs: one for each way into the recursion from outside.
pub fn machines(program: &Program, root: &Link, span: Span) -> syn::Result<Vec<Machine>> {
    let reach: Reach = Reach::new(program, root, span)?;
    reach
        .entries()
        .into_iter()
        .filter(|link| reach.is_recursive(link))
        .map(|link| Machine::new(&reach, link))
        .collect()
}

/// The body of `root`, after the functions that it needs.
pub(super) fn body(context: &mut Context, root: &Function, span: Span) -> syn::Result<TokenStream> {
    let reach: Reach = Reach::new(context.program, &Link::function(&root.name), span)?;
    let entries: Vec<&Link> = reach.entries();
    for &link in &entries[1..] {
        let ident: syn::Ident = context.reserve(&format!(
            "run_{}",
            context.function(link.name()).spelling().replace("r#", "")
        ));
        context.replaced.push((link.clone(), ident));
    }
    let mut items: Vec<TokenStream> = Vec::new();
    for (index, &link) in entries.iter().enumerate().rev() {
        let Unfolding { function, body } = reach.unfolding(link);
        let is_root: bool = index == 0;
        let (params, code): (Vec<TokenStream>, TokenStream) = if reach.is_recursive(link) {
            code::run(context, &Machine::new(&reach, link)?, is_root.then_some(root))?
        } else {
            context.code(function, body, is_root)?
        };
        items.push(if is_root {
            code
        } else {
            super::item(context.ident(link), &function.signature, false, &params, code)
        });
    }
    Ok(quote!(#(#items)*))
}

fn refusal(span: Span, why: String) -> syn::Error {
    syn::Error::new(span, format!("cannot make a machine: {why}"))
}
