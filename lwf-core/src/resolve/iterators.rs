//! What the methods of an iterator do with one item, as the statements of a loop's body.
//!
//! Each item goes through all the adapters before the next is taken, as it does in a chain. What
//! needs types or a loop of its own, such as `collect` and `flat_map`, is left to the callers.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;

/// The place in a loop at which a method of the chain stands.
pub struct Iteration<'a> {
    /// A variable, or a tuple of variables.
    pub item: TokenStream,
    /// A free name for a variable of this iteration.
    pub value: &'a Ident,
    /// A free name for a variable that lasts through the loop.
    pub state: &'a Ident,
    /// Goes on to the next item.
    pub skip: TokenStream,
    /// Ends the loop.
    pub stop: TokenStream,
}

#[derive(Default)]
pub struct Step {
    /// The type and the first value of the state, if there is any. The type may be `_`.
    pub start: Option<(TokenStream, TokenStream)>,
    pub statements: TokenStream,
    /// The item for the next method, if it is another.
    pub item: Option<TokenStream>,
}

/// Gives the code that calls the method's function with these arguments, if that can be written.
pub type Apply<'a> = &'a mut dyn FnMut(&[TokenStream]) -> Option<TokenStream>;

/// The step of the adapter `method`.
pub fn adapter(method: &str, at: &Iteration, apply: Apply) -> Option<Step> {
    let Iteration { item, value, state, skip, stop } = at;
    let (owned, lent): ([TokenStream; 1], [TokenStream; 1]) = ([item.clone()], [quote!(&#item)]);
    let leave: &TokenStream = if method.ends_with("_while") { stop } else { skip };
    let testing = |statements: TokenStream| Step { statements, ..Step::default() };
    let giving = |new: TokenStream| Step {
        item: Some(quote!(#value)),
        ..testing(quote!(let #value = #new;))
    };
    Some(match method {
        "map" => giving(apply(&owned)?),
        "cloned" => giving(quote!(::core::clone::Clone::clone(#item))),
        "copied" => giving(quote!(*#item)),
        "filter_map" | "map_while" => {
            let found: TokenStream = apply(&owned)?;
            giving(quote!({
                let #value = #found;
                match #value {
                    ::core::option::Option::Some(#state) => #state,
                    ::core::option::Option::None => #leave,
                }
            }))
        }
        "filter" | "take_while" => {
            let test: TokenStream = apply(&lent)?;
            testing(quote!(let #value: bool = #test; if #value {} else { #leave; }))
        }
        "inspect" => testing(apply(&lent).map(|call| quote!(let _: () = #call;))?),
        "skip_while" => {
            let test: TokenStream = apply(&lent)?;
            let start = Some((quote!(bool), quote!(true)));
            Step { start, ..testing(quote!(#state = #state && #test; if #state { #skip; })) }
        }
        "enumerate" => Step {
            start: Some((quote!(usize), quote!(0))),
            statements: quote!(let #value: usize = #state; #state += 1;),
            item: Some(quote!((#value, #item))),
        },
        _ => return None,
    })
}

/// The step of a `method` that ends a chain. When the loop ends, the state is the result.
pub fn sink(method: &str, at: &Iteration, apply: Apply) -> Option<Step> {
    let Iteration { item, value, state, stop, .. } = at;
    let (owned, lent): ([TokenStream; 1], [TokenStream; 1]) = ([item.clone()], [quote!(&#item)]);
    let (some, none) = (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
    let step = |ty: TokenStream, first: &TokenStream, statements: TokenStream| Step {
        start: Some((ty, first.clone())),
        statements,
        item: None,
    };
    let optional = |statements: TokenStream| step(quote!(_), &none, statements);
    Some(match method {
        "count" => step(quote!(usize), &quote!(0), quote!(let #value = #item; #state += 1;)),
        "for_each" => {
            step(quote!(()), &quote!(()), apply(&owned).map(|it| quote!(let _: () = #it;))?)
        }
        "all" | "any" => {
            let (test, decisive): (TokenStream, bool) = (apply(&owned)?, method == "any");
            let decided: TokenStream = quote!({ #state = #decisive; #stop; });
            let branches: TokenStream = if decisive { decided } else { quote!({} else #decided) };
            let first: bool = !decisive;
            step(
                quote!(bool),
                &quote!(#first),
                quote!(let #value: bool = #test; if #value #branches),
            )
        }
        "find" => {
            let test: TokenStream = apply(&lent)?;
            optional(quote!(let #value: bool = #test; if #value { #state = #some(#item); #stop; }))
        }
        "find_map" => {
            let found: TokenStream = apply(&owned)?;
            optional(
                quote!(#state = #found; if ::core::option::Option::is_some(&#state) { #stop; }),
            )
        }
        "last" => keeping(at, item.clone()),
        "reduce" => keeping(at, apply(&[quote!(#value), item.clone()])?),
        "max" | "min" => extreme(method, at, quote!(::core::cmp::Ord::cmp(&#value, &#item))),
        "max_by" | "min_by" => extreme(method, at, apply(&[quote!(&#value), quote!(&#item)])?),
        _ => return None,
    })
}

/// Keeps the last greatest item for a `method` that starts with `max`, and otherwise the first least.
/// `order` compares the value so far with the item.
pub fn extreme(method: &str, at: &Iteration, order: TokenStream) -> Step {
    let (earlier, item): (TokenStream, &TokenStream) = (at.value.to_token_stream(), &at.item);
    let (if_greater, otherwise) =
        if method.starts_with("max") { (&earlier, item) } else { (item, &earlier) };
    keeping(at, quote!(if ::core::cmp::Ordering::is_gt(#order) { #if_greater } else { #otherwise }))
}

/// Keeps what `choice` makes of the value so far and the item.
fn keeping(Iteration { item, value, state, .. }: &Iteration, choice: TokenStream) -> Step {
    let (some, none) = (quote!(::core::option::Option::Some), quote!(::core::option::Option::None));
    // The first arm tells rustc the type of the value before `choice` needs it.
    let statements: TokenStream =
        quote!(#state = match #state { #none => #some(#item), #some(#value) => #some(#choice) };);
    Step { start: Some((quote!(_), none)), statements, item: None }
}
