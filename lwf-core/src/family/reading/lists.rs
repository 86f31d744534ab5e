//! A `Vec` of trees is read as a list, and a `map` over one as a function that calls itself.

use super::trees::Reader;
use crate::desugar::LIST;
use crate::resolve::{Callee, Ty, Usage, Walker};
use crate::syntax::variables::{self, words};
use crate::syntax::{self, bare, is_in, types};
use quote::{ToTokens, format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{Block, Expr, ExprMethodCall, Ident, Pat, Stmt, Type, parse_quote, parse_quote_spanned};

impl Reader<'_, '_> {
    /// `vec![a, b]` or `Vec::new()`, of type `ty`, as a list.
    pub fn written_list(&self, expr: &Expr, ty: &Ty) -> Option<Expr> {
        (ty.is("Vec") && self.trees.is_tree(ty)).then_some(())?;
        let items: Vec<Expr> = match expr {
            Expr::Macro(it)
                if self.scope.declarations.is_standard_macro(&it.mac.path)
                    && it.mac.path.is_ident("vec") =>
            {
                let items = it.mac.parse_body_with(syntax::MacroArguments::parse_terminated);
                items.ok()?.into_iter().collect()
            }
            Expr::Call(it) if it.args.is_empty() && self.is_new_list(expr) => Vec::new(),
            _ => return None,
        };
        let list: Ident = format_ident!("{LIST}");
        Some(items.iter().rfold(
            parse_quote!(#list::Nil),
            |rest: Expr, first| parse_quote!(#list::Cons(#first, #rest)),
        ))
    }

    /// `items.iter().map(f).collect()`, where `f` calls a function of the module, as one call.
    pub fn mapped_list(&mut self, expr: &Expr, expected: &Ty) -> Option<Expr> {
        let (whole, tried): (&Expr, bool) =
            if let Expr::Try(it) = expr { (&it.expr, true) } else { (expr, false) };
        let collect: &ExprMethodCall = self.step(whole, "collect")?;
        let map: &ExprMethodCall = self.step(&collect.receiver, "map")?;
        let items: &Expr = &self.step(&map.receiver, "iter into_iter")?.receiver;
        let (source, function): (Ty, &Expr) = (self.scope.type_of(items), map.args.first()?);
        (self.trees.is_tree(&source)
            && source.target().0.element().is_some()
            && self.calls_module(function))
        .then_some(())?;
        let item: Ty = self.scope.type_of(&map.receiver).argument(0);
        let mut result: Ty = self.scope.result_of(function, std::slice::from_ref(&item));
        if result.head == self.function.output.head {
            result = result.clone().or(&self.function.output.holding(result.argument(0)));
        }
        let given = collect
            .turbofish
            .iter()
            .flat_map(types::types_among)
            .next()
            .map(|it| self.scope.read(it));
        let target: Ty = given.unwrap_or_default().or(&if tried {
            result.holding(expected.clone())
        } else {
            expected.clone()
        });
        let is_fallible: bool = target.is_fallible() && target.head == result.head;
        (if is_fallible { target.argument(0) } else { target }).is("Vec").then_some(())?;
        let call: Expr = self.list_function(items, (&item, function, &result), is_fallible)?;
        Some(if tried { parse_quote!(#call?) } else { call })
    }

    /// Adds the functions that map `function` over a list, and gives the call of them on `items`.
    fn list_function(
        &mut self,
        items: &Expr,
        (item, function, result): (&Ty, &Expr, &Ty),
        is_fallible: bool,
    ) -> Option<Expr> {
        let owner: String = syntax::unraw(self.function.name());
        let [each, all, first, rest] =
            [format!("{owner}_each"), format!("{owner}_all"), "first".into(), "rest".into()]
                .map(|it| self.imports.fresh.name(&it, function.span()));
        let (pattern, mut body): (Pat, Expr) = match bare(function) {
            Expr::Closure(it) if !syntax::has_attributed_input(it) => match it.inputs.first()? {
                Pat::Type(typed) => ((*typed.pat).clone(), (*it.body).clone()),
                other => (other.clone(), (*it.body).clone()),
            },
            other => (parse_quote!(#first), parse_quote!(#other(#first))),
        };
        let write = |ty: &Ty| self.imports.write(ty);
        let (mut names, mut types): (Vec<Ident>, Vec<Type>) = Default::default();
        for name in variables::uses(function) {
            if let Some(captured) = self.scope.get(&name).filter(|it| !names.contains(&it.ident)) {
                types.push(write(&captured.ty).filter(|_| !captured.mutable)?);
                names.push(captured.ident.clone());
            }
        }
        let one: Ty = if is_fallible { result.argument(0) } else { result.clone() };
        let many: Ty = Ty::standard("Vec", [one]);
        let [input, output, list] =
            [item, result, &if is_fallible { result.holding(many) } else { many }].map(write);
        let (input, output, list): (Type, Type, Type) = (input?, output?, list?);
        let (outside, mut pattern, mut items): (usize, Pat, Expr) =
            (self.scope.variables.len(), pattern, items.clone());
        self.is_value = true;
        self.expr(&mut items, Usage::Borrowed);
        self.pattern(&mut pattern, item, false);
        self.scope.bind(&pattern, item);
        self.expr(&mut body, Usage::Moved(result.clone()));
        self.scope.variables.truncate(outside);
        let (kind, tried) = (format_ident!("{LIST}"), is_fallible.then(|| quote!(?)));
        let succeed =
            is_fallible.then(|| if result.is("Option") { quote!(Some) } else { quote!(Ok) });
        // A function that only passes the item on would be fused as a second copy of its callee.
        let is_call: bool = matches!(bare(&body), Expr::Call(_))
            && !variables::contains(&body, |it| {
                matches!(it, Expr::Return(_) | Expr::Try(_) | Expr::Macro(_))
            });
        let one: Expr = if is_call {
            parse_quote!({ let #pattern: #input = #first; #body #tried })
        } else {
            let function =
                parse_quote!(fn #each(#pattern: #input #(, #names: #types)*) -> #output { #body });
            self.imports.functions.push(function);
            parse_quote!(#each(#first #(, #names)*) #tried)
        };
        self.imports.functions.push(parse_quote_spanned! {function.span()=>
            fn #all(#rest: Vec<#input> #(, #names: #types)*) -> #list {
                match #rest {
                    #kind::Nil => #succeed(#kind::Nil),
                    #kind::Cons(#first, #rest) => {
                        #succeed(#kind::Cons(#one, #all(#rest #(, #names)*) #tried))
                    }
                }
            }
        });
        self.imports
            .outlined
            .extend([&each, &all].map(|it| (it.to_string(), self.function.name().to_string())));
        Some(parse_quote!(#all(#items #(, #names)*)))
    }

    /// `items.split_first()`, as a `match`.
    pub fn first_and_rest(&mut self, expr: &Expr) -> Option<Expr> {
        let items: &Expr = &self.step(expr, "split_first")?.receiver;
        let element: Type = self.element(items).and_then(|it| self.imports.write(&it))?;
        let [first, rest] = ["first", "rest"].map(|it| self.imports.fresh.name(it, expr.span()));
        Some(parse_quote!(match &#items {
            [] => None,
            [#first, #rest @ ..] => { let #rest: &[#element] = #rest; Some((#first, #rest)) }
        }))
    }

    /// The type of the items of `list`, if it is a `Vec` or a slice of trees.
    pub fn element(&mut self, list: &Expr) -> Option<Ty> {
        let ty: Ty = self.scope.type_of(list);
        ty.target().0.element().cloned().filter(|_| self.trees.is_tree(&ty))
    }

    /// Writes each loop in `block` that only fills a new `Vec` as `map` and `collect`.
    pub fn fold_loops(&self, block: &mut Block) {
        struct Loops<'l, 'a, 'r>(&'l Reader<'a, 'r>);
        impl VisitMut for Loops<'_, '_, '_> {
            fn visit_block_mut(&mut self, block: &mut Block) {
                for index in (1..block.stmts.len()).rev() {
                    if let Some(folded) = self.0.folded_loop(&block.stmts[index - 1..]) {
                        block.stmts.splice(index - 1..=index, [folded]);
                    }
                }
                visit_mut::visit_block_mut(self, block);
            }

            // A `?` in a closure does not leave the function.
            fn visit_expr_closure_mut(&mut self, _: &mut syn::ExprClosure) {}
        }
        Loops(self).visit_block_mut(block);
    }

    /// One statement for `let mut all = Vec::new(); for x in items { …; all.push(y); }`.
    fn folded_loop(&self, statements: &[Stmt]) -> Option<Stmt> {
        let [Stmt::Local(local), Stmt::Expr(Expr::ForLoop(each), _), later @ ..] = statements
        else {
            return None;
        };
        let binders = syntax::binders(|visit| visit.visit_pat(&local.pat));
        let ([binder], [start @ .., Stmt::Expr(Expr::MethodCall(push), _)]) =
            (&binders[..], &each.body.stmts[..])
        else {
            return None;
        };
        let (name, pattern, items, value) =
            (&binder.ident, &each.pat, &each.expr, push.args.first()?);
        let mut body: Expr = parse_quote!({ #(#start)* #value });
        let is_there = |it: &Expr| syntax::place_root(it, true) == Some(name);
        let changes = |it: &Expr| match it {
            Expr::MethodCall(syn::ExprMethodCall { receiver: place, .. })
            | Expr::Reference(syn::ExprReference { expr: place, .. })
            | Expr::Assign(syn::ExprAssign { left: place, .. })
            | Expr::Index(syn::ExprIndex { expr: place, .. }) => is_there(place),
            _ => false,
        };
        let said = words(quote!(#items #body));
        let fits: bool = local.attrs.is_empty()
            && each.attrs.is_empty()
            && self.is_new_list(&local.init.as_ref()?.expr)
            && push.method == "push"
            && syntax::ident(&push.receiver) == Some(name)
            && self.calls_module(&body)
            && !said.iter().any(|it| name == it || is_in("return break continue", it))
            && syntax::macros_called(body.to_token_stream())
                .iter()
                .all(|it| self.scope.declarations.is_standard_macro(it));
        let mutability =
            variables::contains(&parse_quote!({ #(#later)* }), changes).then(|| quote!(mut));
        let all = match self.function.output.is("Option") {
            _ if !variables::contains(&body, |it| matches!(it, Expr::Try(_))) => {
                quote!(collect::<Vec<_>>())
            }
            true => {
                (
                    body = parse_quote!({ #(#start)* Some(#value) }),
                    quote!(collect::<Option<Vec<_>>>()?),
                )
                    .1
            }
            false => {
                (
                    body = parse_quote!({ #(#start)* Ok(#value) }),
                    quote!(collect::<Result<Vec<_>, _>>()?),
                )
                    .1
            }
        };
        let items: Expr = match self.step(items, "iter into_iter") {
            Some(_) => (**items).clone(),
            None => parse_quote!((#items).into_iter()),
        };
        fits.then(|| parse_quote!(let #mutability #name = #items.map(|#pattern| #body).#all;))
    }

    /// Whether `expr` makes an empty `Vec`, and does nothing else.
    fn is_new_list(&self, expr: &Expr) -> bool {
        let is_size = |it: &Expr| {
            matches!(it, Expr::Lit(_))
                || self.step(it, "len").is_some_and(|it| syntax::ident(&it.receiver).is_some())
        };
        match expr {
            Expr::Macro(it) => {
                it.mac.path.is_ident("vec")
                    && it.mac.tokens.is_empty()
                    && self.scope.declarations.is_standard_macro(&it.mac.path)
            }
            Expr::Call(call) if let Some(path) = syntax::path(&call.func) => {
                matches!(self.scope.callee(&call.func, &Ty::default()), Callee::Standard)
                    && self.scope.qualifier(path).is_some_and(|it| it.1.is("Vec"))
                    && is_in("new with_capacity", syntax::last(path))
                    && call.args.iter().all(is_size)
            }
            _ => false,
        }
    }

    /// `expr`, if it calls one of the standard methods `names`.
    pub fn step<'e>(&self, expr: &'e Expr, names: &str) -> Option<&'e ExprMethodCall> {
        let Expr::MethodCall(call) = bare(expr) else { return None };
        (is_in(names, &call.method) && !self.scope.functions.extends_with(&call.method))
            .then_some(call)
    }

    pub fn calls_module(&self, code: &Expr) -> bool {
        syntax::mentions(code.to_token_stream())
            .iter()
            .any(|it| self.scope.functions.named(it).is_some())
    }
}
