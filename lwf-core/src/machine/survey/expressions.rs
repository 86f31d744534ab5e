//! The value of an expression, and the place that it stands for.

use super::types::Ty;
use super::values::{Place, Value};
use super::walk::{Flow, Walk};
use super::{library, patterns};
use crate::machine::syntax::{self, name};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Lit, Token, UnOp};

impl Walk<'_> {
    pub fn value(&mut self, expr: &mut Expr) -> Value {
        self.value_at(expr, false)
    }

    pub fn value_at(&mut self, expr: &mut Expr, is_tail: bool) -> Value {
        use Expr::{Block, ForLoop, Group, If, Loop, Match, Paren, Return, While};
        self.open_guard(expr);
        self.borrow_in_arms(expr);
        let is_control: bool = matches!(
            expr,
            Block(_)
                | ForLoop(_)
                | Group(_)
                | If(_)
                | Loop(_)
                | Match(_)
                | Paren(_)
                | Return(_)
                | While(_)
        );
        self.operations += usize::from(!is_control);
        let value: Value = self.evaluate(expr, is_tail);
        self.operations -= usize::from(!is_control);
        value.checked(self.types)
    }

    fn evaluate(&mut self, expr: &mut Expr, is_tail: bool) -> Value {
        let unit = || Value::of(Ty::Tuple(Vec::new()));
        match expr {
            Expr::Paren(own) => self.value_at(&mut own.expr, is_tail),
            Expr::Group(own) => self.value_at(&mut own.expr, is_tail),
            _ if self.is_place(expr) => {
                let place: Place = self.place(expr);
                self.touch(&place);
                self.consume(&place);
                place.read()
            }
            Expr::Path(own) => self.mention(own),
            Expr::Call(call) => self.call(call, is_tail),
            Expr::MethodCall(call) => self.method_call(call, is_tail),
            Expr::Macro(call) => self.macro_call(&mut call.mac),
            Expr::Block(own) if own.label.is_some() => {
                self.repeat_while(None, &mut own.block);
                Value::default()
            }
            Expr::Block(own) => self.block(&mut own.block, is_tail),
            Expr::Unsafe(own) => self.block(&mut own.block, is_tail),
            Expr::If(own) => self.branch(own, is_tail),
            Expr::Match(own) => self.arms(own, is_tail),
            Expr::Closure(own) => self.closure(own, &[])[1].clone(),
            Expr::Loop(own) => {
                self.repeat_while(None, &mut own.body);
                self.flow.is_unreachable |= !syntax::is_mentioned("break", &own.body)
                    && syntax::macros_called(own.body.to_token_stream()).is_empty();
                Value::default()
            }
            Expr::While(own) => {
                self.repeat_while(Some(&mut own.cond), &mut own.body);
                unit()
            }
            Expr::ForLoop(own) => {
                self.repeat_for(own);
                unit()
            }
            Expr::Let(own) => {
                let place: Place = self.place(&mut own.expr);
                self.touch(&place);
                self.bind(&mut own.pat, &place);
                Value::of(Ty::Plain)
            }
            Expr::Return(own) => {
                let is_tail: bool = self.closures == 0 && self.operations == 0;
                own.expr.iter_mut().for_each(|it| drop(self.value_at(it, is_tail)));
                self.flow.is_unreachable |= self.closures == 0;
                Value::default()
            }
            Expr::Break(own) => {
                own.expr.iter_mut().for_each(|it| drop(self.value(it)));
                self.leave_loop();
                Value::default()
            }
            Expr::Continue(_) => Value::default(),
            Expr::Assign(own) => {
                self.assign(own);
                unit()
            }
            Expr::Binary(own) => self.binary(own, is_tail),
            Expr::Reference(syn::ExprReference { expr, .. })
            | Expr::RawAddr(syn::ExprRawAddr { expr, .. }) => {
                let place: Place = self.place(expr);
                self.touch(&place);
                place.borrow()
            }
            Expr::Try(own) => {
                let carrier: Value = self.value(&mut own.expr);
                carrier.retyped(library::item(&carrier.ty))
            }
            Expr::Unary(own) => Value::of(computed(&self.value(&mut own.expr).ty)),
            Expr::Cast(own) => self.value(&mut own.expr).retyped(self.read(&own.ty)),
            Expr::Tuple(own) => {
                let parts: Vec<Value> = own.elems.iter_mut().map(|it| self.value(it)).collect();
                let ty = Ty::Tuple(parts.iter().map(|it| it.ty.clone()).collect());
                Value { parts: parts.clone(), ..Value::holding(ty, &parts) }
            }
            Expr::Array(own) => self.sequence("[]", own.elems.iter_mut()),
            Expr::Repeat(own) => self.sequence("[]", [&mut *own.expr]),
            Expr::Range(own) => {
                self.sequence("Range", own.start.iter_mut().chain(&mut own.end).map(|it| &mut **it))
            }
            Expr::Struct(own) => {
                let ty: Ty = self.types.built_by(&own.path, &self.bindings).unwrap_or(Ty::Owned);
                let fields = own.fields.iter_mut().map(|it| &mut it.expr);
                self.sequence("", fields.chain(own.rest.as_deref_mut())).retyped(ty)
            }
            Expr::Lit(own) => Value::of(match own.lit {
                Lit::Str(_) => Ty::Named("str".into(), Vec::new()).borrowed(),
                Lit::ByteStr(_) | Lit::CStr(_) => Ty::named("[]", Ty::Plain).borrowed(),
                _ => Ty::Plain,
            }),
            other => {
                let why = "is inside an `async` or a `const` block; make the call before it";
                self.unseen(other.to_token_stream(), why)
            }
        }
    }

    fn is_place(&self, expr: &Expr) -> bool {
        match syntax::bare(expr) {
            Expr::Field(_) | Expr::Index(_) => true,
            Expr::Unary(own) => matches!(own.op, UnOp::Deref(_)),
            other => syntax::ident(other).is_some_and(|it| self.look_up(&name(it)).is_some()),
        }
    }

    /// The place that `expr` is, or the temporary that its value is put in.
    pub fn place(&mut self, expr: &mut Expr) -> Place {
        if let Some(variable) = syntax::ident(expr).and_then(|it| self.look_up(&name(it))) {
            return self.place_of(variable);
        }
        match expr {
            Expr::Paren(own) => self.place(&mut own.expr),
            Expr::Group(own) => self.place(&mut own.expr),
            Expr::Unary(own) if matches!(own.op, UnOp::Deref(_)) => {
                self.place(&mut own.expr).deref(self.types)
            }
            Expr::Field(own) => {
                let (base, member) = (self.innermost(&mut own.base), syntax::member(&own.member));
                let ty: &Ty = &base.value.ty;
                match (ty, member.parse()) {
                    (Ty::Tuple(_), Ok(index)) => base.part(ty.argument(index), Some(member)),
                    _ => patterns::field(&base, &self.types.fields(ty, ty.name()), member),
                }
            }
            Expr::Index(own) => {
                let base: Place = self.innermost(&mut own.expr);
                let ty: &Ty = &base.value.ty;
                let is_slice: bool = self.value(&mut own.index).ty.name() == "Range";
                self.touch(&base);
                base.part(if is_slice { ty.clone() } else { library::element(ty) }, None)
            }
            // A static outlives every call, and so does a constant with no destructor.
            Expr::Path(own) => match self.mention(own) {
                value if self.types.has_destructor(&value.ty) => self.temporary(value),
                value => Place { value, ..Place::default() },
            },
            other @ (Expr::Lit(_) | Expr::Array(_)) if self.is_constant(other) => {
                Place { value: self.value(other), ..Place::default() }
            }
            other => {
                let value: Value = self.value(other);
                self.temporary(value)
            }
        }
    }

    /// Whether rustc keeps the value of `expr` for the whole run, if it is borrowed.
    pub fn is_constant(&self, expr: &Expr) -> bool {
        let all = |parts: &Punctuated<Expr, Token![,]>| parts.iter().all(|it| self.is_constant(it));
        let is_inert = |path: &syn::Path| {
            let built: Option<Ty> = self.types.built_by(path, &self.bindings);
            syntax::is_capitalised(&syntax::last(path))
                && built.is_some_and(|it| !self.types.has_destructor(&it))
        };
        match expr {
            Expr::Lit(_) => true,
            Expr::Array(own) => all(&own.elems),
            Expr::Call(own) => syntax::path(&own.func).is_some_and(is_inert) && all(&own.args),
            _ => false,
        }
    }

    /// The place of `expr` that has fields or elements.
    fn innermost(&mut self, expr: &mut Expr) -> Place {
        let mut steps: Vec<Place> = self.place(expr).steps(self.types);
        let declared = steps.iter().position(|it| self.types.is_declared(&it.value.ty));
        steps.swap_remove(declared.unwrap_or(steps.len() - 1))
    }

    pub fn sequence<'e>(
        &mut self,
        name: &str,
        items: impl IntoIterator<Item = &'e mut Expr>,
    ) -> Value {
        let items: Vec<Value> = items.into_iter().map(|it| self.value(it)).collect();
        let item: Ty = items.iter().fold(Ty::Unknown, |ty, it| ty.or(it.ty.clone()));
        Value::holding(Ty::named(name, item), &items)
    }

    fn assign(&mut self, assignment: &mut syn::ExprAssign) {
        let value: Value = self.value(&mut assignment.right);
        let target: Place = self.place(&mut assignment.left);
        if syntax::ident(&assignment.left).is_none() {
            self.touch(&target);
        }
        self.store(&target, &value);
        // A pattern on the left may fill any variable again.
        for ident in syntax::mentions(assignment.left.to_token_stream()) {
            self.look_up(&name(&ident)).iter().for_each(|it| _ = self.flow.moved.remove(it));
        }
    }

    /// Notes that the variable which owns `target` now holds `value`.
    pub fn store(&mut self, target: &Place, value: &Value) {
        if let Some(route) = target.route.as_ref().filter(|it| !it.indirect) {
            let own: &mut Value = &mut self.variables[route.variable].value;
            if !self.types.is_self_contained(&own.ty) {
                own.absorb(value);
            }
        }
    }

    fn binary(&mut self, binary: &mut syn::ExprBinary, is_tail: bool) -> Value {
        if let BinOp::And(_) | BinOp::Or(_) = binary.op {
            self.value(&mut binary.left);
            let skipped: Flow = self.flow.clone();
            self.value_at(&mut binary.right, is_tail);
            self.flow.join(skipped);
            return Value::of(Ty::Plain);
        }
        let operator: String = binary.op.to_token_stream().to_string().replace(' ', "");
        if syntax::is_in("== != < <= > >=", &operator) {
            for operand in [&mut binary.left, &mut binary.right] {
                let place: Place = self.place(operand);
                self.touch(&place);
                self.imply(&operator, &place.value.ty, binary.op.span());
            }
        } else if operator.ends_with('=') {
            self.value(&mut binary.right);
            let target: Place = self.place(&mut binary.left);
            self.touch(&target);
        } else {
            let (left, right) = (self.value(&mut binary.left), self.value(&mut binary.right));
            let is_known: bool = computed(&right.ty) == Ty::Plain || left.ty.name() == "String";
            return Value::of(if is_known { computed(&left.ty) } else { Ty::Owned });
        }
        Value::of(Ty::Plain)
    }
}

/// The type of arithmetic on a value of this type.
fn computed(operand: &Ty) -> Ty {
    match operand {
        Ty::Ref(inner) => computed(inner),
        _ if *operand == Ty::Plain || operand.name() == "String" => operand.clone(),
        _ => Ty::Owned,
    }
}
