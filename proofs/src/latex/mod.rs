//! What every LaTeX output shares: the document around it, and how text, terms and strategies
//! are written. The output is ASCII, for pdflatex, and defines no macro that could clash with
//! those of a paper that a fragment is pasted into.

mod escape;
mod math;

use std::io::{self, Write};

use crate::output::Output;
pub use escape::{code, text, verbatim};
pub use math::{judgement, marked, named, parameter, strategy, term};

const PACKAGES: &str =
    r"\usepackage{alltt,amsmath,amssymb,array,booktabs,longtable,mathpartir,xcolor}";

const PAGE: &str = r"\documentclass[a4paper]{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern}
\usepackage[margin=22mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{0.5\baselineskip}";

/// The paper's colours for `la`, `ar1` and `ar2`, and the background of changed code.
const COLOURS: &str = r"\providecolor{lwfla}{rgb}{0.9,0.17,0.31}
\providecolor{lwfar1}{rgb}{1.0,0.65,0.0}
\providecolor{lwfar2}{rgb}{0.0,0.58,0.71}
\providecolor{lwfshade}{gray}{0.92}";

/// Opens a document or, with `--fragment`, says what the document around it must load.
pub fn begin(out: &mut Output) -> io::Result<()> {
    if out.is_fragment() {
        writeln!(out, "% Needs {PACKAGES}\n{COLOURS}")
    } else {
        writeln!(out, "{PAGE}\n{PACKAGES}\n{COLOURS}\n\\begin{{document}}")
    }
}

/// Closes what [`begin`] opened.
pub fn end(out: &mut Output) -> io::Result<()> {
    if out.is_fragment() { Ok(()) } else { writeln!(out, "\\end{{document}}") }
}

/// `latex` in the colour of the parameter `name`, if it has one. For text mode or math mode.
pub fn coloured(name: &str, latex: &str) -> String {
    match name {
        "la" | "ar1" | "ar2" => format!("\\textcolor{{lwf{name}}}{{{latex}}}"),
        _ => latex.to_owned(),
    }
}
