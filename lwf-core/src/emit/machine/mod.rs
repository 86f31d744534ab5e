//! Abstract machines: recursion becomes a loop over an explicit stack of frames.
//!
//! This is CPS conversion and defunctionalisation in one pass. Each call that is not in tail
//! position gets a frame, which holds the variables that the rest of the body needs. The step
//! is tested, not checked by the kernel.

mod borrows;
mod code;
mod flatten;
mod plan;
mod reach;
mod relend;
mod threads;

pub use plan::{Frame, Machine, Routine};

use super::Context;
use crate::ir::{Function, Link, Program, Unfolding};
use proc_macro2::{Span, TokenStream};
use quote::quote;
use reach::Reach;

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
    if root.signature.constant {
        return Err(refusal(span, "its stack cannot be allocated in a `const fn`".into()));
    }
    let mut reach: Reach = Reach::new(context.program, &Link::function(&root.name), span)?;
    let mut machines: Vec<Option<(Machine, bool)>> = runnable(&reach).or_else(|_| {
        reach.apart = true;
        runnable(&reach)
    })?;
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
        let (params, code): (Vec<TokenStream>, TokenStream) = match machines.remove(index) {
            Some((machine, counting)) => {
                code::run(context, (&machine, counting), is_root.then_some(root))?
            }
            None => context.code(function, body, is_root)?,
        };
        items.push(if is_root {
            code
        } else {
            super::item(context.ident(link), &function.signature, false, &params, code)
        });
    }
    Ok(quote!(#(#items)*))
}

/// For each entry that is recursive, its machine.
fn runnable(reach: &Reach) -> syn::Result<Vec<Option<(Machine, bool)>>> {
    let machine =
        |link: &Link| reach.is_recursive(link).then(|| Machine::new(reach, link)?.runnable());
    reach.entries().into_iter().map(|link| machine(link).transpose()).collect()
}

fn refusal(span: Span, why: String) -> syn::Error {
    syn::Error::new(span, format!("cannot make a machine: {why}"))
}
