//! A machine's transitions.

use super::{Doc, Layout, Printer, applied, render, text};
use crate::emit::machine::{Frame, Machine};
use crate::ir::Expr;
use pretty::RcDoc;

/// One block for each state and for each frame: what the machine does until its next transition.
pub fn transitions(machine: &Machine, layout: Layout) -> String {
    let frames: Vec<Frame> = machine.frames();
    let mut blocks: Vec<Doc> = Vec::new();
    for routine in &machine.routines {
        let printer = Printer::new(&routine.function, Some(&routine.body), layout);
        let writer = Writer { printer: &printer, machine, frames: &frames };
        let params = routine
            .function
            .params
            .iter()
            .filter(|it| printer.is_shown(it))
            .map(|it| printer.var(it));
        let head: Doc =
            applied(printer.callee(&routine.link.clone().into(), false), params.collect(), false);
        blocks.push(text("on call ").append(head).append(":").append(writer.after(&routine.body)));
        for (index, frame) in
            frames.iter().enumerate().filter(|(_, it)| std::ptr::eq(it.routine, routine))
        {
            let head: Doc = text("on return ")
                .append(printer.var(frame.result))
                .append(" to ")
                .append(writer.frame(index));
            blocks.push(head.append(":").append(writer.after(frame.rest)));
        }
    }
    render(&RcDoc::intersperse(blocks, RcDoc::hardline()), layout)
}

struct Writer<'a> {
    printer: &'a Printer,
    machine: &'a Machine,
    frames: &'a [Frame<'a>],
}

impl Writer<'_> {
    fn after(&self, expr: &Expr) -> Doc {
        let separator: Doc =
            if let Expr::Match(_) = expr { RcDoc::hardline() } else { RcDoc::line() };
        separator.append(self.moves(expr)).nest(2).group()
    }

    fn moves(&self, expr: &Expr) -> Doc {
        let printer: &Printer = self.printer;
        match expr {
            Expr::Let(_, _, rest)
                if let Some(index) =
                    self.frames.iter().position(|it| std::ptr::eq(it.rest, &**rest)) =>
            {
                text("push ")
                    .append(self.frame(index))
                    .append("; call ")
                    .append(printer.call(self.frames[index].call))
            }
            Expr::Let(var, bound, rest) => {
                printer.binding(var, bound).append(RcDoc::hardline()).append(self.moves(rest))
            }
            Expr::Match(branch) => printer.cases(branch, &|body| self.after(body)),
            Expr::Call(call) if self.machine.routine(call).is_some() => {
                text("call ").append(printer.call(call))
            }
            Expr::Return(_) => printer.statements(expr),
            last => text("return (").append(printer.statements(last)).append(")"),
        }
    }

    fn frame(&self, index: usize) -> Doc {
        let saved = self.frames[index].saved.iter().map(|var| self.printer.var(var));
        applied(text(format!("K{}", index + 1)), saved.collect(), false)
    }
}
