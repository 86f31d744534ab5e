//! The value of an expression, and the place that it stands for.

use super::values::{Place, Value};
use super::walk::{Flow, Walk};
use crate::machine::syntax::{self, name};
use crate::resolve::{Head, Ty, arithmetic};
use quote::ToTokens;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{BinOp, Expr, Token, UnOp};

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
        value.checked(self.declarations)
    }

    fn evaluate(&mut self, expr: &mut Expr, is_tail: bool) -> Value {
        let unit = || Value::of(Ty::unit());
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
                Value::of(Ty::primitive("bool"))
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
            Expr::Continue(_) => {
                self.next_round();
                Value::default()
            }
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
                carrier.retyped(carrier.ty.argument(0))
            }
            Expr::Unary(own) => {
                let ty: Ty = self.value(&mut own.expr).ty;
                Value::owned(arithmetic(&ty, &ty, false))
            }
            Expr::Cast(own) => self.value(&mut own.expr).retyped(self.names.read(&own.ty)),
            Expr::Tuple(own) => {
                let parts: Vec<Value> = own.elems.iter_mut().map(|it| self.value(it)).collect();
                let ty = Ty::new(Head::Tuple, parts.iter().map(|it| it.ty.clone()));
                Value { parts: parts.clone(), ..Value::holding(ty, &parts) }
            }
            Expr::Array(own) => self.sequence(&Ty::new(Head::Array, []), own.elems.iter_mut()),
            Expr::Repeat(own) => self.sequence(&Ty::new(Head::Array, []), [&mut *own.expr]),
            Expr::Range(own) => self.sequence(
                &Ty::standard("Range", []),
                own.start.iter_mut().chain(&mut own.end).map(|it| &mut **it),
            ),
            Expr::Struct(own) => {
                let ty: Ty =
                    self.names.constructor(&own.path, &Ty::default()).unwrap_or_default().0;
                let fields = own.fields.iter_mut().map(|it| &mut it.expr);
                Value {
                    is_owned: true,
                    ..self.sequence(&ty, fields.chain(own.rest.as_deref_mut())).retyped(ty)
                }
            }
            Expr::Lit(_) => Value::of(self.names.type_of(expr)),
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
                self.place(&mut own.expr).deref(self.declarations)
            }
            Expr::Field(own) => {
                let (base, member) = (self.innermost(&mut own.base), syntax::member(&own.member));
                self.field(&base, (&base.value.ty, ""), member)
            }
            Expr::Index(own) => {
                let base: Place = self.innermost(&mut own.expr);
                let index: Ty = self.value(&mut own.index).ty.or(&Ty::primitive("usize"));
                self.touch(&base);
                let is_text: bool =
                    base.value.ty.is("String") || base.value.ty == Ty::primitive("str");
                base.part(
                    if is_text { Ty::primitive("str") } else { base.value.ty.indexed(&index) },
                    None,
                )
            }
            // A static outlives every call, and so does a constant with no destructor.
            Expr::Path(own) => match self.mention(own) {
                value if self.declarations.has_destructor(&value.ty) => self.temporary(value),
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
            let built: Option<Ty> = self.names.constructor(path, &Ty::default()).map(|it| it.0);
            syntax::is_capitalised(&syntax::last(path))
                && built.is_some_and(|it| !self.declarations.has_destructor(&it))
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
        let mut steps: Vec<Place> = self.place(expr).steps(self.declarations);
        let declared = steps.iter().position(|it| matches!(it.value.ty.head, Head::Own(_)));
        steps.swap_remove(declared.unwrap_or(steps.len() - 1))
    }

    pub fn sequence<'e>(
        &mut self,
        kind: &Ty,
        items: impl IntoIterator<Item = &'e mut Expr>,
    ) -> Value {
        let items: Vec<Value> = items.into_iter().map(|it| self.value(it)).collect();
        let item: Ty = items.iter().fold(Ty::default(), |ty, it| ty.or(&it.ty));
        Value::holding(kind.holding(item), &items)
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
            if !self.declarations.is_self_contained(&own.ty) {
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
            return Value::of(Ty::primitive("bool"));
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
            return Value::owned(if left.ty.is("String") {
                left.ty
            } else {
                arithmetic(&left.ty, &right.ty, false)
            });
        }
        Value::of(Ty::primitive("bool"))
    }
}
