//! The type of an expression, where it follows from the file.

use super::names::Meaning;
use super::results::{self, Arguments};
use super::scope::{Callee, Scope};
use super::ty::{Head, Parameters, Ty};
use crate::syntax::types;
use crate::syntax::{self, bare};
use syn::{BinOp, Block, Expr, ExprMethodCall, Item, Lit, Stmt, UnOp};

impl Scope<'_> {
    pub fn type_of(&mut self, expr: &Expr) -> Ty {
        match bare(expr) {
            it if let Some(variable) = self.variable(it) => variable.ty.clone(),
            Expr::Path(it) if it.qself.is_none() => self.type_of_path(&it.path),
            Expr::Struct(it) => self.constructed(&it.path, &[]).unwrap_or_default(),
            Expr::Call(it) => {
                let arguments: Vec<Ty> =
                    it.args.iter().take(1).map(|it| self.type_of(it)).collect();
                self.result_of(&it.func, &arguments)
            }
            Expr::MethodCall(it) => {
                let receiver: Ty = self.type_of(&it.receiver);
                match self.functions.method(&receiver, &it.method) {
                    Some(reached) => reached.function.output_for(&[receiver]),
                    None if self.functions.extends_with(&it.method) => Ty::default(),
                    None => results::result(&it.method, &receiver, &mut Given(self, it, &receiver)),
                }
            }
            Expr::Field(it) => {
                let (base, member) = (self.type_of(&it.base), syntax::member(&it.member));
                self.declarations.field(base.target().0, "", &member).unwrap_or_default()
            }
            Expr::Index(it) => {
                let (base, index): (Ty, Ty) = (self.type_of(&it.expr), self.type_of(&it.index));
                base.target().0.indexed(&index)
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
                Ty::iterator(ends.fold(Ty::default(), |ty, end| ty.or(&self.type_of(end))))
            }
            Expr::Array(it) => self.common_type(it.elems.iter()).inside(Head::Array),
            Expr::Repeat(it) => self.type_of(&it.expr).inside(Head::Array),
            Expr::Lit(it) => literal(&it.lit),
            Expr::Macro(it) => self.type_of_macro(&it.mac),
            Expr::Closure(_) => Ty::new(Head::Closure, []),
            Expr::Return(_) | Expr::Break(_) | Expr::Continue(_) => Ty::new(Head::Never, []),
            Expr::Assign(_) | Expr::ForLoop(_) | Expr::While(_) => Ty::unit(),
            Expr::Let(_) => Ty::primitive("bool"),
            Expr::Block(it) if it.label.is_none() => self.type_of_block(&it.block),
            Expr::If(it) => {
                let then: Ty = self.within(|scope| {
                    scope.assume(&it.cond);
                    scope.type_of_block(&it.then_branch)
                });
                let otherwise = it.else_branch.as_ref().map(|(_, it)| self.type_of(it));
                joined(then, &otherwise.unwrap_or(Ty::unit()))
            }
            Expr::Match(it) => {
                let matched: Ty = self.type_of(&it.expr);
                let arms = it.arms.iter().map(|arm| {
                    self.within(|scope| {
                        scope.bind(&arm.pat, &matched);
                        scope.type_of(&arm.body)
                    })
                });
                arms.fold(Ty::new(Head::Never, []), |all, arm| joined(all, &arm))
            }
            _ => Ty::default(),
        }
    }

    fn type_of_path(&mut self, path: &syn::Path) -> Ty {
        let owner: Ty = self.qualifier(path).map(|it| it.1).unwrap_or_default();
        match self.meaning(path) {
            Meaning::Item(
                module,
                Item::Const(syn::ItemConst { ty, .. }) | Item::Static(syn::ItemStatic { ty, .. }),
            ) => self.declarations.read(ty, &Parameters::new(), module),
            _ if self.function(path, &Ty::default()).is_some() => Ty::new(Head::Function, []),
            _ if owner.is_number() && syntax::is_in("MIN MAX", syntax::last(path)) => owner,
            _ => self.constructed(path, &[]).unwrap_or_default(),
        }
    }

    pub fn type_of_macro(&mut self, call: &syn::Macro) -> Ty {
        match syntax::last(&call.path).to_string().as_str() {
            _ if !self.declarations.is_standard_macro(&call.path) => Ty::default(),
            _ if syntax::panics(call) => Ty::new(Head::Never, []),
            "format" => Ty::standard("String", []),
            "matches" => Ty::primitive("bool"),
            "vec" => {
                let elements = syntax::plain_arguments(call).filter(|it| !it.is_empty());
                Ty::standard(
                    "Vec",
                    [elements.map(|it| self.common_type(it.iter())).unwrap_or_default()],
                )
            }
            "print" | "println" | "eprint" | "eprintln" | "assert" | "assert_eq" => Ty::unit(),
            _ => Ty::default(),
        }
    }

    fn common_type<'e>(&mut self, all: impl Iterator<Item = &'e Expr>) -> Ty {
        all.map(|it| self.type_of(it)).reduce(|all, one| joined(all, &one)).unwrap_or_default()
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
                Some(Stmt::Macro(it)) if it.semi_token.is_none() => scope.type_of_macro(&it.mac),
                // If it gives a value at all, that is `()`.
                _ => Ty::new(Head::Never, []),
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
            return own.output_for(arguments);
        }
        let owner: Ty = self.qualifier(path).map(|(_, ty)| ty).unwrap_or_default();
        match syntax::last(path).to_string().as_str() {
            _ if matches!(self.callee(function, &first), Callee::Variable) => Ty::default(),
            "from" if owner.is_primitive() => owner,
            "size_of" | "size_of_val" if matches!(self.meaning(path), Meaning::Standard(_)) => {
                Ty::primitive("usize")
            }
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
            types::path_arguments(path).get(1).map(|it| self.read(it)).unwrap_or_default();
        Some(match variant.as_str() {
            _ if ty.is("Option") => ty.holding(first),
            "Ok" if ty.is("Result") => Ty::new(ty.head, [first, error]),
            "Err" if ty.is("Result") => Ty::new(ty.head, [Ty::default(), first]),
            _ if ty.arguments.is_empty()
                && let Some(generics) = self.declarations.generics(&ty) =>
            {
                Ty::new(ty.head, syntax::generic_names(generics).iter().map(|_| Ty::default()))
            }
            _ => ty,
        })
    }

    fn operation(&mut self, operation: &syn::ExprBinary) -> Ty {
        use BinOp::*;
        match operation.op {
            Eq(_) | Ne(_) | Lt(_) | Le(_) | Gt(_) | Ge(_) | And(_) | Or(_) => Ty::primitive("bool"),
            Shl(_) | Shr(_) => {
                arithmetic(&self.type_of(&operation.left), &self.type_of(&operation.right), true)
            }
            Add(_) | Sub(_) | Mul(_) | Div(_) | Rem(_) | BitAnd(_) | BitOr(_) | BitXor(_) => {
                arithmetic(&self.type_of(&operation.left), &self.type_of(&operation.right), false)
            }
            _ => Ty::unit(),
        }
    }
}

/// The arguments of a method call, and the type of its receiver.
struct Given<'s, 'a>(&'s mut Scope<'a>, &'s ExprMethodCall, &'s Ty);

impl Arguments for Given<'_, '_> {
    fn turbofish(&mut self) -> Ty {
        let mut given = self.1.turbofish.iter().flat_map(types::types_among);
        given.next().map(|ty| self.0.read(ty)).unwrap_or_default()
    }

    fn first(&mut self) -> Ty {
        self.1.args.first().map(|it| self.0.type_of(it)).unwrap_or_default()
    }

    fn mapped(&mut self) -> Ty {
        let content: Ty = self.2.target().0.argument(0);
        self.1.args.last().map(|it| self.0.result_of(it, &[content])).unwrap_or_default()
    }
}

/// The type of two branches. A pointer may be coerced to whatever the other one is.
fn joined(first: Ty, second: &Ty) -> Ty {
    let may_be_coerced =
        |one: &Ty, other: &Ty| other.is_unknown() && one.pointee().is_some() && !one.is_reference();
    match second.head {
        Head::Never => first,
        _ if may_be_coerced(&first, second) || may_be_coerced(second, &first) => Ty::default(),
        _ if first != *second && second.parts().iter().any(|it| it.head == Head::Bounded) => {
            Ty::default()
        }
        _ if first.admits(second) => first.or(second),
        _ => Ty::default(),
    }
}

/// The result of an operator. With an unknown operand, anyone may have implemented it.
pub fn arithmetic(left: &Ty, right: &Ty, is_shift: bool) -> Ty {
    match (primitive(left), primitive(right)) {
        (left, right) if left.is_unknown() || right.is_unknown() => Ty::default(),
        (left, _) if is_shift => left,
        (left, right) => left.or(&right),
    }
}

/// The result of arithmetic on a value of type `ty`.
fn primitive(ty: &Ty) -> Ty {
    let operand: &Ty = ty.pointee().filter(|_| ty.is_reference()).unwrap_or(ty);
    if operand.is_primitive() || operand.head == Head::Number {
        operand.clone()
    } else {
        Ty::default()
    }
}

fn literal(literal: &Lit) -> Ty {
    match literal {
        Lit::Bool(_) => Ty::primitive("bool"),
        Lit::Char(_) => Ty::primitive("char"),
        Lit::Str(_) => Ty::primitive("str").inside(Head::Ref),
        Lit::Int(_) | Lit::Float(_) if !literal.suffix().is_empty() => {
            Ty::primitive(literal.suffix())
        }
        Lit::Int(_) | Lit::Float(_) => Ty::new(Head::Number, []),
        Lit::Byte(_) => Ty::primitive("u8"),
        _ => Ty::default().inside(Head::Ref),
    }
}
