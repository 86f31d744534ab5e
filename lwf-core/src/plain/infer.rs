//! The type of an expression, where it follows from the module.

use super::catalogue;
use super::functions::Function;
use super::scope::Scope;
use super::ty::{Head, Parameters, Ty};
use crate::rust::syntax::{self, bare, is_in};
use syn::{BinOp, Block, Expr, ExprMethodCall, Lit, Stmt, UnOp};

/// By convention, these give an iterator whatever they are called on.
const ITERATING: &str = "iter iter_mut into_iter drain chars char_indices bytes lines split \
    split_whitespace keys values into_keys into_values windows chunks";
/// These leave an iterator's items as they are.
const SELECTING: &str =
    "rev skip take filter take_while skip_while step_by chain inspect peekable fuse by_ref";

pub const MAPS: &str = "HashMap BTreeMap";

impl Scope<'_> {
    pub fn type_of(&mut self, expr: &Expr) -> Ty {
        match bare(expr) {
            it if let Some(variable) = self.variable(it) => variable.ty.clone(),
            Expr::Path(it) => self.constructed(&it.path, &[]).unwrap_or_default(),
            Expr::Struct(it) => self.constructed(&it.path, &[]).unwrap_or_default(),
            Expr::Call(it) => {
                let arguments: Vec<Ty> =
                    it.args.iter().take(1).map(|it| self.type_of(it)).collect();
                self.result_of(&it.func, &arguments)
            }
            Expr::MethodCall(it) => {
                let receiver: Ty = self.type_of(&it.receiver);
                match self.functions.method(&receiver, &it.method) {
                    Some(reached) => output(reached.function, &receiver),
                    None => self.standard_method(it, &receiver),
                }
            }
            Expr::Field(it) => {
                let (base, member) = (self.type_of(&it.base), syntax::member(&it.member));
                self.catalogue.field(base.target().0, "", &member).unwrap_or_default()
            }
            Expr::Index(it) => {
                let (base, index): (Ty, Ty) = (self.type_of(&it.expr), self.type_of(&it.index));
                match (base.target().0.element().cloned(), bare(&it.index)) {
                    (Some(element), Expr::Range(_)) => element.inside(Head::Slice),
                    (Some(element), Expr::Lit(_)) => element,
                    (Some(element), _) if index.is_number() => element,
                    _ => Ty::default(),
                }
            }
            Expr::Reference(it) => {
                self.type_of(&it.expr).inside(it.mutability.map_or(Head::Ref, |_| Head::Mut))
            }
            Expr::Unary(it) => match (it.op, self.type_of(&it.expr)) {
                (UnOp::Deref(_), ty) => ty.pointee().cloned().unwrap_or_default(),
                (_, ty) => primitive(&ty),
            },
            Expr::Binary(it) => self.operation(it),
            Expr::Try(it) => {
                Some(self.type_of(&it.expr)).filter(Ty::is_fallible).unwrap_or_default().argument(0)
            }
            Expr::Cast(it) => self.read(&it.ty),
            Expr::Tuple(it) => Ty::new(Head::Tuple, it.elems.iter().map(|it| self.type_of(it))),
            Expr::Range(it) => {
                let ends = it.start.iter().chain(&it.end);
                ends.fold(Ty::default(), |ty, end| ty.or(&self.type_of(end))).inside(Head::Iterator)
            }
            // With no type for its elements, it is never written as the slice that it is not.
            Expr::Array(_) => Ty::default().inside(Head::Slice),
            Expr::Lit(it) => literal(&it.lit),
            Expr::Macro(it) if it.mac.path.is_ident("format") => Ty::standard("String", []),
            Expr::Macro(it) if it.mac.path.is_ident("matches") => Ty::primitive("bool"),
            Expr::Macro(it) if it.mac.path.is_ident("vec") => {
                let first = syntax::plain_arguments(&it.mac).and_then(|it| it.into_iter().next());
                Ty::standard("Vec", [first.map(|it| self.type_of(&it)).unwrap_or_default()])
            }
            Expr::Block(it) if it.label.is_none() => self.type_of_block(&it.block),
            Expr::If(it) => {
                let then: Ty = self.within(|scope| {
                    scope.assume(&it.cond);
                    scope.type_of_block(&it.then_branch)
                });
                let otherwise = it.else_branch.as_ref().map(|(_, it)| self.type_of(it));
                joined(then, &otherwise.unwrap_or(Ty::new(Head::Tuple, [])))
            }
            Expr::Match(it) => {
                let matched: Ty = self.type_of(&it.expr);
                let arms = it.arms.iter().map(|arm| {
                    self.within(|scope| {
                        scope.bind(&arm.pat, &matched);
                        scope.type_of(&arm.body)
                    })
                });
                arms.fold(Ty::default(), |all, arm| joined(all, &arm))
            }
            _ => Ty::default(),
        }
    }

    fn type_of_block(&mut self, block: &Block) -> Ty {
        self.within(|scope| {
            for statement in &block.stmts {
                if let Stmt::Local(local) = statement {
                    let ty = local.init.as_ref().map(|it| scope.type_of(&it.expr));
                    scope.bind(&local.pat, &ty.unwrap_or_default());
                }
            }
            match block.stmts.last() {
                Some(Stmt::Expr(value, None)) => scope.type_of(value),
                _ => Ty::default(),
            }
        })
    }

    /// Declares the variables that a condition binds.
    pub fn assume(&mut self, condition: &Expr) {
        match condition {
            Expr::Let(it) => {
                let ty: Ty = self.type_of(&it.expr);
                self.bind(&it.pat, &ty);
            }
            Expr::Binary(it) => [&it.left, &it.right].into_iter().for_each(|it| self.assume(it)),
            _ => {}
        }
    }

    /// What `function`, a closure or a path, returns for arguments of these types.
    pub fn result_of(&mut self, function: &Expr, arguments: &[Ty]) -> Ty {
        let first: Ty = arguments.first().cloned().unwrap_or_default();
        if let Expr::Closure(closure) = bare(function) {
            if let syn::ReturnType::Type(_, ty) = &closure.output {
                return self.read(ty);
            }
            return self.within(|scope| {
                for (index, pattern) in closure.inputs.iter().enumerate() {
                    scope.bind(pattern, &arguments.get(index).cloned().unwrap_or_default());
                }
                scope.type_of(&closure.body)
            });
        }
        let Some(path) = syntax::path(function) else { return Ty::default() };
        if let Some(own) = self.function(path, &first) {
            return output(own, &first);
        }
        let owner: Ty = self.qualifier(path).map(|(_, ty)| ty).unwrap_or_default();
        match syntax::last(path).to_string().as_str() {
            "default" if matches!(owner.head, Head::Own(_)) => owner,
            "new" if owner.is("Box Rc Arc") => owner.holding(first),
            "clone" if owner.is("Rc Arc") => first.pointee().cloned().unwrap_or_default(),
            "new" | "with_capacity" if owner.is("Vec") => owner.holding(owner.argument(0)),
            "new" | "with_capacity" | "from" if owner.is("String") => owner,
            _ => self.constructed(path, arguments).unwrap_or_default(),
        }
    }

    fn constructed(&self, path: &syn::Path, arguments: &[Ty]) -> Option<Ty> {
        let (ty, variant): (Ty, String) = self.constructor(path, &Ty::default())?;
        let first: Ty = arguments.first().cloned().unwrap_or_default();
        let error: Ty =
            catalogue::type_arguments(path).get(1).map(|it| self.read(it)).unwrap_or_default();
        Some(match variant.as_str() {
            _ if ty.is("Option") => ty.holding(first),
            "Ok" if ty.is("Result") => Ty::new(ty.head, [first, error]),
            "Err" if ty.is("Result") => Ty::new(ty.head, [Ty::default(), first]),
            _ => ty,
        })
    }

    fn operation(&mut self, operation: &syn::ExprBinary) -> Ty {
        use BinOp::*;
        match operation.op {
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_) => Ty::primitive("bool"),
            Shl(_) | Shr(_) => primitive(&self.type_of(&operation.left)),
            Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) | BitAnd(_) | BitOr(_) | BitXor(_) => {
                let is_literal: bool = matches!(bare(&operation.left), Expr::Lit(_));
                primitive(&self.type_of(if is_literal {
                    &operation.right
                } else {
                    &operation.left
                }))
            }
            _ => Ty::new(Head::Tuple, []),
        }
    }

    /// The items of a `for` loop over a value of type `ty`.
    pub fn item(&self, ty: &Ty) -> Ty {
        let (target, pointers): (&Ty, usize) = ty.target();
        let (key, value): (Ty, Ty) = (target.argument(0), target.argument(1));
        match ty.pointee().and_then(Ty::element) {
            _ if target.is(MAPS) && pointers == 0 => Ty::new(Head::Tuple, [key, value]),
            _ if target.is(MAPS) && pointers == 1 && ty.is_reference() => {
                Ty::new(Head::Tuple, [key.inside(Head::Ref), value.inside(ty.head.clone())])
            }
            _ if target.is("VecDeque Option") && pointers == 1 && ty.is_reference() => {
                key.inside(ty.head.clone())
            }
            Some(element) if ty.is_reference() => element.clone().inside(ty.head.clone()),
            _ if ty.head == Head::Iterator || ty.is("Vec VecDeque Option") => key,
            _ => Ty::default(),
        }
    }

    fn standard_method(&mut self, call: &ExprMethodCall, receiver: &Ty) -> Ty {
        let (name, (target, _)) = (call.method.to_string(), receiver.target());
        let (content, optional) = (target.argument(0), |ty: Ty| Ty::standard("Option", [ty]));
        let given: Vec<&syn::Type> =
            call.turbofish.iter().flat_map(catalogue::types_among).collect();
        let given: Ty = given.first().map(|ty| self.read(ty)).unwrap_or_default();
        let is_iterator: bool = target.head == Head::Iterator;
        let mut mapped = || {
            let function = call.args.last();
            function
                .map(|it| self.result_of(it, std::slice::from_ref(&content)))
                .unwrap_or_default()
        };
        let referent: &Ty =
            receiver.pointee().filter(|_| receiver.is_reference()).unwrap_or(receiver);
        match name.as_str() {
            "map" if is_iterator || target.is_fallible() => target.holding(mapped()),
            "filter_map" if is_iterator => target.holding(mapped().argument(0)),
            "flat_map" if is_iterator => {
                let inner: Ty = mapped();
                target.holding(self.item(&inner))
            }
            "flatten" if is_iterator => target.holding(self.item(&content)),
            "enumerate" if is_iterator => {
                target.holding(Ty::new(Head::Tuple, [Ty::primitive("usize"), content]))
            }
            "zip" if is_iterator => {
                let other = call.args.first().map(|it| self.type_of(it)).unwrap_or_default();
                target.holding(Ty::new(Head::Tuple, [content, self.item(&other)]))
            }
            "copied" | "cloned" if is_iterator || target.is("Option") => {
                target.holding(content.argument(0))
            }
            _ if is_iterator && is_in("next find last reduce max min max_by min_by", &name) => {
                optional(content)
            }
            "all" | "any" if is_iterator => Ty::primitive("bool"),
            "count" if is_iterator => Ty::primitive("usize"),
            "sum" | "product" if is_iterator => given,
            "collect" if is_iterator && given.is_fallible() && given.argument(0).is("Vec") => {
                given.clone().or(&content.holding(Ty::standard("Vec", [content.argument(0)])))
            }
            "collect" if is_iterator && given.is("Vec") => {
                given.or(&Ty::standard("Vec", [content]))
            }
            "collect" if is_iterator => given,
            _ if is_iterator && is_in(SELECTING, &name) => target.clone(),
            "into_iter" if is_iterator => target.clone(),
            _ if is_iterator
                || matches!(target.head, Head::Own(_)) && name != "clone" && name != "as_ref" =>
            {
                Ty::default()
            }
            "iter"
                if target.element().is_some()
                    || target.is("Option VecDeque")
                    || target.is(MAPS) =>
            {
                self.item(&target.clone().inside(Head::Ref)).inside(Head::Iterator)
            }
            "values" if target.is(MAPS) => {
                target.argument(1).inside(Head::Ref).inside(Head::Iterator)
            }
            "into_values" if target.is(MAPS) => target.argument(1).inside(Head::Iterator),
            "get" if target.is(MAPS) => optional(target.argument(1).inside(Head::Ref)),
            "into_iter" => self.item(receiver).inside(Head::Iterator),
            _ if is_in(ITERATING, &name) => Ty::default().inside(Head::Iterator),
            "as_slice" if target.is("Vec") => content.inside(Head::Slice).inside(Head::Ref),
            "first" | "last" if target.element().is_some() => optional(content.inside(Head::Ref)),
            "len" if target.element().is_some() || target.is("String") => Ty::primitive("usize"),
            "clone" if matches!(referent.head, Head::Own(_) | Head::Standard(_)) => {
                referent.clone()
            }
            "as_ref" if referent.is("Box Rc Arc") => referent.argument(0).inside(Head::Ref),
            "as_ref" if referent.is("Option") => optional(content.inside(Head::Ref)),
            "as_deref" if referent.is("Option") => {
                optional(content.pointee().cloned().unwrap_or_default().inside(Head::Ref))
            }
            "unwrap" | "expect" | "unwrap_or" | "unwrap_or_else" | "unwrap_or_default"
                if target.is_fallible() =>
            {
                content
            }
            "filter" if target.is("Option") => target.clone(),
            "map_or" | "map_or_else" | "and_then" if target.is_fallible() => mapped(),
            "is_some" | "is_none" | "is_some_and" | "is_none_or" if target.is("Option") => {
                Ty::primitive("bool")
            }
            "ok_or" | "ok_or_else" if target.is("Option") => {
                Ty::standard("Result", [content, Ty::default()])
            }
            "transpose" if target.is("Option") && content.is("Result") => {
                content.holding(optional(content.argument(0)))
            }
            "then" if *target == Ty::primitive("bool") => optional(mapped()),
            "max" | "min" | "abs" | "pow" if receiver.is_number() => receiver.clone(),
            _ => Ty::default(),
        }
    }
}

/// What `function` returns, as far as its first argument settles its type parameters.
fn output(function: &Function, first: &Ty) -> Ty {
    let mut given = Parameters::new();
    let (own, actual): (&Ty, &Ty) =
        (function.inputs.first().map_or(first, |it| it.target().0), first.target().0);
    for (own, actual) in
        own.arguments.iter().zip(&actual.arguments).filter(|_| own.head == actual.head)
    {
        if let Head::Parameter(name) = &own.head {
            given.insert(name.clone(), actual.clone());
        }
    }
    function.output.at(&given)
}

/// The type of two branches. References of different types are coerced to something unknown.
fn joined(first: Ty, second: &Ty) -> Ty {
    if first.admits(second) { first.or(second) } else { Ty::default() }
}

/// The result of arithmetic on a value of type `ty`.
fn primitive(ty: &Ty) -> Ty {
    let operand: &Ty = ty.pointee().filter(|_| ty.is_reference()).unwrap_or(ty);
    if operand.is_primitive() { operand.clone() } else { Ty::default() }
}

fn literal(literal: &Lit) -> Ty {
    match literal {
        Lit::Bool(_) => Ty::primitive("bool"),
        Lit::Char(_) => Ty::primitive("char"),
        Lit::Str(_) => Ty::primitive("str").inside(Head::Ref),
        Lit::Int(_) | Lit::Float(_) if !literal.suffix().is_empty() => {
            Ty::primitive(literal.suffix())
        }
        _ => Ty::default(),
    }
}
