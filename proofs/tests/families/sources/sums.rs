//! `let` and sums, with named fields and named variables. Terms are shared, and lent to evaluators.

use std::rc::Rc;

#[derive(Debug, PartialEq)]
pub enum Node {
    Name(String),
    Unit,
    Fun { binder: String, body: Shared },
    Call { callee: Shared, operand: Shared },
    Let { binder: String, bound: Shared, body: Shared },
    Tagged { is_left: bool, content: Shared },
    Case { subject: Shared, left: Shared, right: Shared },
}

pub type Shared = Rc<Node>;

pub struct Run {
    pub redexes: Vec<String>,
    pub fuel: usize,
}

impl Run {
    fn spend(&mut self, redex: String) -> Option<()> {
        self.fuel = self.fuel.checked_sub(1)?;
        self.redexes.push(redex);
        Some(())
    }
}

/// It may capture: the theorem holds of any substitution.
fn replace(name: &str, value: &Shared, node: &Shared) -> Shared {
    let inside = |part: &Shared| replace(name, value, part);
    let under =
        |binder: &str, part: &Shared| if binder == name { part.clone() } else { inside(part) };
    Rc::new(match &**node {
        Node::Name(own) if own == name => return value.clone(),
        Node::Name(_) | Node::Unit => return node.clone(),
        Node::Fun { binder, body } => {
            Node::Fun { binder: binder.clone(), body: under(binder, body) }
        }
        Node::Call { callee, operand } => {
            Node::Call { callee: inside(callee), operand: inside(operand) }
        }
        Node::Let { binder, bound, body } => {
            Node::Let { binder: binder.clone(), bound: inside(bound), body: under(binder, body) }
        }
        Node::Tagged { is_left, content } => {
            Node::Tagged { is_left: *is_left, content: inside(content) }
        }
        Node::Case { subject, left, right } => {
            Node::Case { subject: inside(subject), left: inside(left), right: inside(right) }
        }
    })
}

#[lwf_macros::fuse]
pub mod family {
    use super::*;

    type Red = fn(&Shared, &mut Run) -> Option<Shared>;

    fn leave(node: &Shared, _: &mut Run) -> Option<Shared> {
        Some(Rc::clone(node))
    }

    fn reduce(
        under: Red,
        head: Red,
        early: Red,
        stuck: Red,
        beside: Red,
        node: &Shared,
        run: &mut Run,
    ) -> Option<Shared> {
        match node.as_ref() {
            Node::Name(_) | Node::Unit => Some(node.clone()),
            Node::Fun { binder, body } => {
                let body = under(body, run)?;
                Some(Rc::new(Node::Fun { binder: binder.clone(), body }))
            }
            Node::Call { callee, operand } => {
                let callee = head(callee, run)?;
                if let Node::Fun { binder, body } = &*callee {
                    let operand = early(operand, run)?;
                    run.spend(format!("call {body:?} {operand:?}"))?;
                    reduce(under, head, early, stuck, beside, &replace(binder, &operand, body), run)
                } else {
                    Some(Rc::new(Node::Call {
                        callee: stuck(&callee, run)?,
                        operand: beside(operand, run)?,
                    }))
                }
            }
            Node::Let { binder, bound, body } => {
                let bound = early(bound, run)?;
                run.spend(format!("let {bound:?} {body:?}"))?;
                reduce(under, head, early, stuck, beside, &replace(binder, &bound, body), run)
            }
            Node::Tagged { is_left, content } => {
                Some(Rc::new(Node::Tagged { is_left: *is_left, content: beside(content, run)? }))
            }
            Node::Case { subject, left, right } => {
                let subject = head(subject, run)?;
                match &*subject {
                    Node::Tagged { is_left, content } => {
                        run.spend(format!("case {subject:?}"))?;
                        let branch = if *is_left { left } else { right };
                        let call = Rc::new(Node::Call {
                            callee: branch.clone(),
                            operand: content.clone(),
                        });
                        reduce(under, head, early, stuck, beside, &call, run)
                    }
                    _ => {
                        let subject = stuck(&subject, run)?;
                        let left = under(left, run)?;
                        let right = under(right, run)?;
                        Some(Rc::new(Node::Case { subject, left, right }))
                    }
                }
            }
        }
    }

    fn quote(under: Red, beside: Red, node: &Shared, run: &mut Run) -> Option<Shared> {
        Some(Rc::new(match &**node {
            Node::Name(name) => Node::Name(name.clone()),
            Node::Unit => Node::Unit,
            Node::Fun { binder, body } => {
                Node::Fun { binder: binder.clone(), body: under(body, run)? }
            }
            Node::Call { callee, operand } => Node::Call {
                callee: quote(under, beside, callee, run)?,
                operand: beside(operand, run)?,
            },
            Node::Let { .. } => unreachable!("no value holds a `let`"),
            Node::Tagged { is_left, content } => {
                Node::Tagged { is_left: *is_left, content: beside(content, run)? }
            }
            Node::Case { subject, left, right } => Node::Case {
                subject: quote(under, beside, subject, run)?,
                left: under(left, run)?,
                right: under(right, run)?,
            },
        }))
    }

    #[fuse(commute, equals = direct)]
    pub fn staged(node: &Shared, run: &mut Run) -> Option<Shared> {
        second(&first(node, run)?, run)
    }

    fn first(node: &Shared, run: &mut Run) -> Option<Shared> {
        reduce(first_under, first, first_early, leave, first_beside, node, run)
    }

    fn second(node: &Shared, run: &mut Run) -> Option<Shared> {
        quote(second_under, second_beside, node, run)
    }

    pub fn direct(node: &Shared, run: &mut Run) -> Option<Shared> {
        reduce(direct_under, weak, weak_early, direct, direct_beside, node, run)
    }

    fn weak(node: &Shared, run: &mut Run) -> Option<Shared> {
        reduce(weak_under, weak, weak_early, leave, weak_beside, node, run)
    }

    parameters! {
        first_under, first_early, first_beside: leave | first;
        second_under, second_beside: leave | first | second | staged;
        weak_under, weak_early, weak_beside: leave | weak;
        direct_under, direct_beside: leave | weak | direct;
    }
}

pub fn random(depth: usize, pick: &mut dyn FnMut(usize) -> usize) -> Shared {
    let form = if depth == 0 { 0 } else { pick(14) };
    let (name, is_left) = (["x", "y", "z"][pick(3)].to_owned(), pick(2) == 0);
    let mut part = || random(depth - 1, pick);
    Rc::new(match form {
        0 => Node::Name(name),
        1 => Node::Unit,
        2 | 3 => Node::Fun { binder: name, body: part() },
        4 | 9 | 10 => Node::Let { binder: name, bound: part(), body: part() },
        5 | 6 => Node::Tagged { is_left, content: part() },
        7 | 8 => Node::Case { subject: part(), left: part(), right: part() },
        _ => Node::Call { callee: part(), operand: part() },
    })
}
