//! The IR as text, in the paper's do-notation. Pointers and types are left out.

mod paths;
mod rules;
mod rust;

pub use rules::{Rule, Transition, frames, rules, shown, transitions};
pub use rust::{applied_to, expression, source};

use crate::emit::Names;
use crate::ir::{
    Body, Call, Chain, Constructor, Expr, Function, Link, Name, Op, Pattern, Role, Scrutinee,
    Style, Value, Var, variant,
};
use crate::syntax::types;
use pretty::RcDoc;
use quote::format_ident;

/// A prime that an identifier may hold. It is printed as an ordinary one.
const PRIME: &str = "ʹ";

type Doc = RcDoc<'static, ()>;

#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub width: usize,
    /// Leave out `&mut` parameters: they are the monad's state, which the paper does not write.
    pub hide_state: bool,
}

/// The definition of `function`.
pub fn function(function: &Function, layout: Layout) -> String {
    let printer = Printer::new(function, function.code().ok(), layout);
    let head: Vec<Doc> = std::iter::once(function.spelling())
        .chain(function.evaluators.iter().map(|it| &**it))
        .map(text)
        .collect();
    let definition: Doc = match (&function.body, function.alias()) {
        (Body::Defined(_), Some(chain)) => words(head)
            .append(" =")
            .append(RcDoc::line().append(printer.callee(chain, false)).nest(2).group()),
        (Body::Defined(body), None) => {
            let params = function
                .params
                .iter()
                .filter(|param| printer.is_shown(param))
                .map(|param| printer.var(param));
            let clause: Doc = words(head.iter().cloned().chain(params).collect())
                .append(" =")
                .append(printer.after(body));
            let this: Doc = RcDoc::hardline().append("where this = ").append(words(head)).nest(2);
            if function.is_template() && body.links().contains(&&printer.this) {
                clause.append(this)
            } else {
                clause
            }
        }
        (Body::Arbitrary(values), _) => {
            words(head).append(text(format!(" is one of {}", values.join(", "))))
        }
        (Body::Opaque(..), _) => words(head).append(" is opaque"),
    };
    render(&definition, layout)
}

struct Printer {
    names: Names,
    hidden: Vec<Var>,
    this: Link,
}

impl Printer {
    fn new(function: &Function, body: Option<&Expr>, layout: Layout) -> Printer {
        let is_state = |param: &&Var| {
            layout.hide_state && param.rust_type().is_some_and(types::is_mut_reference)
        };
        let hidden: Vec<Var> = function.params.iter().filter(is_state).cloned().collect();
        let mut printer = Printer {
            names: Names::default(),
            hidden,
            this: Link::own_instance(&function.name, &function.evaluators),
        };
        printer.prime(function.params.iter().collect(), body, &mut Vec::new());
        printer
    }

    /// Gives each binder primes until it hides no other.
    fn prime(&mut self, binders: Vec<&Var>, body: Option<&Expr>, scope: &mut Vec<syn::Ident>) {
        let outside: usize = scope.len();
        for var in binders {
            let mut name: syn::Ident = var.ident.clone();
            while scope.contains(&name) {
                name = format_ident!("{}{PRIME}", name);
            }
            scope.push(name.clone());
            self.names.set(var, name);
        }
        match body {
            Some(Expr::Let(var, bound, rest)) => {
                self.prime(Vec::new(), Some(bound), scope);
                self.prime(vec![var], Some(rest), scope);
            }
            Some(Expr::Match(branch)) => branch
                .arms
                .iter()
                .for_each(|arm| self.prime(arm.pattern.binders(), Some(&arm.body), scope)),
            _ => {}
        }
        scope.truncate(outside);
    }

    /// `expr` after `=`, `->` or `<-`.
    fn after(&self, expr: &Expr) -> Doc {
        match expr {
            Expr::Let(..) => {
                text(" do").append(RcDoc::hardline().append(self.statements(expr)).nest(2))
            }
            Expr::Match(_) => text(" ").append(self.statements(expr)),
            _ => RcDoc::line().append(self.statements(expr)).nest(2).group(),
        }
    }

    fn statements(&self, expr: &Expr) -> Doc {
        match expr {
            Expr::Return(value) => words(vec![text("return"), self.value(value, true)]),
            Expr::Op(op) => self.op(op),
            Expr::Call(call) => self.call(call),
            Expr::Let(var, bound, rest) => {
                self.binding(var, bound).append(RcDoc::hardline()).append(self.statements(rest))
            }
            Expr::Match(branch) => self.cases(branch, &|body| self.after(body)),
        }
    }

    fn binding(&self, var: &Var, bound: &Expr) -> Doc {
        (if var.role == Role::Discarded { text("_") } else { self.var(var) })
            .append(" <-")
            .append(self.after(bound))
    }

    fn cases(&self, branch: &crate::ir::Match, body: &dyn Fn(&Expr) -> Doc) -> Doc {
        let scrutinee: Doc = match &branch.scrutinee {
            Scrutinee::Value(value) => self.value(value, false),
            Scrutinee::Op(op) | Scrutinee::Condition(op) => self.op(op),
        };
        let arms = branch.arms.iter().map(|arm| {
            let guard: Doc =
                arm.guard.as_ref().map_or(RcDoc::nil(), |op| text(" | ").append(self.op(op)));
            RcDoc::hardline()
                .append(self.pattern(&arm.pattern, false))
                .append(guard)
                .append(" ->")
                .append(body(&arm.body))
        });
        text("case ").append(scrutinee).append(" of").append(RcDoc::concat(arms).nest(2))
    }

    fn call(&self, call: &Call) -> Doc {
        let shown = call.args.iter().filter(|arg| arg.root().is_none_or(|var| self.is_shown(var)));
        let callee: Doc = self.callee(&call.chain, call.link().is_none());
        words(std::iter::once(callee).chain(shown.map(|arg| self.value(arg, true))).collect())
    }

    fn callee(&self, chain: &Chain, is_operand: bool) -> Doc {
        match chain.links() {
            [link] if *link == self.this && !link.evaluators.is_empty() => text("this"),
            [link] => {
                let name: Doc = text(Link::function(link.name()).to_string());
                applied(
                    name,
                    link.evaluators.iter().map(|it| self.callee(it, true)).collect(),
                    is_operand,
                )
            }
            _ if is_operand => text(format!("({chain})")),
            _ => text(chain.to_string()),
        }
    }

    fn op(&self, op: &Op) -> Doc {
        match op.as_call() {
            Some((function, args)) => {
                let shown =
                    args.into_iter().filter(|var| self.is_shown(var)).map(|var| self.var(var));
                applied(text(function), shown.collect(), false)
            }
            None => text("⟦")
                .append(fill(&rust::expression(&crate::emit::respell(op, &self.names))))
                .append("⟧"),
        }
    }

    fn value(&self, value: &Value, is_operand: bool) -> Doc {
        match value.core() {
            Value::Var(var) => self.var(var),
            Value::Constant(op) => {
                let code: String = rust::expression(&crate::emit::respell(op, &self.names));
                text(if is_operand && code.contains(' ') { format!("({code})") } else { code })
            }
            Value::Con(constructor, fields) => built(
                constructor,
                fields.iter().map(|it| (&it.name, &it.value)),
                is_operand,
                &|it, inner| self.value(it, inner),
            ),
            Value::Wrap(..) => RcDoc::nil(),
        }
    }

    fn pattern(&self, pattern: &Pattern, is_operand: bool) -> Doc {
        match pattern {
            Pattern::Wild => text("_"),
            Pattern::Bind { var, .. } => self.var(var),
            Pattern::Ref(inner) => self.pattern(inner, is_operand),
            Pattern::Con { constructor, fields, rest } => {
                let parts = fields.iter().map(|(name, it)| (name, it));
                built(constructor, parts, is_operand, &|it, inner| self.pattern(it, inner))
                    .append(if *rest { " .." } else { "" })
            }
            Pattern::Other(own, binders) => {
                text(rust::pattern(&crate::emit::respell_pattern(own, binders, &self.names)))
            }
        }
    }

    fn var(&self, var: &Var) -> Doc {
        text(self.names.of(var).to_string())
    }

    fn is_shown(&self, var: &Var) -> bool {
        !self.hidden.contains(var)
    }
}

fn built<'a, T: 'a>(
    constructor: &Constructor,
    fields: impl Iterator<Item = (&'a Name, &'a T)>,
    is_operand: bool,
    part: &dyn Fn(&T, bool) -> Doc,
) -> Doc {
    let name: Doc = text(variant(&constructor.name));
    let listed =
        |parts: Vec<Doc>| RcDoc::intersperse(parts, text(",").append(RcDoc::softline())).nest(2);
    match constructor.style {
        _ if constructor.path.is_none() => {
            text("(").append(listed(fields.map(|(_, it)| part(it, false)).collect())).append(")")
        }
        Style::Named => {
            let parts =
                fields.map(|(field, it)| text(format!("{field} = ")).append(part(it, false)));
            applied(name, vec![text("{").append(listed(parts.collect())).append("}")], is_operand)
        }
        Style::Unit | Style::Literal | Style::Positional => {
            applied(name, fields.map(|(_, it)| part(it, true)).collect(), is_operand)
        }
    }
}

fn applied(head: Doc, operands: Vec<Doc>, is_operand: bool) -> Doc {
    let needs_parentheses: bool = is_operand && !operands.is_empty();
    let whole: Doc = words(std::iter::once(head).chain(operands).collect());
    if needs_parentheses { text("(").append(whole).append(")") } else { whole }
}

fn words(words: Vec<Doc>) -> Doc {
    RcDoc::intersperse(words, RcDoc::softline()).nest(2)
}

fn fill(code: &str) -> Doc {
    words(code.split(' ').map(text).collect())
}

fn text(text: impl Into<String>) -> Doc {
    RcDoc::text(text.into())
}

fn render(doc: &Doc, layout: Layout) -> String {
    doc.pretty(layout.width).to_string().replace(PRIME, "'")
}
