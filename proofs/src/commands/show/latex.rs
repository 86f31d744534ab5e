//! An evaluator's sheet as LaTeX, with `mathpartir` for its rules.

use std::io::{Result, Write};

use evaluators::Strategy;

use super::sheet::{self, Instantiation, Sheet};
use crate::latex;
use crate::output::Output;
use crate::space::notation::{Definition, InferenceRule, Judgement};

pub fn sheet(out: &mut Output, sheet: &Sheet) -> Result<()> {
    latex::begin(out)?;
    heading(out, "subsection", &sheet::title(sheet.entry.strategy))?;
    writeln!(out, "{}", prose(&sheet.summary()))?;
    heading(out, "subsubsection", "Parameters")?;
    sheet
        .evaluators
        .chunk_by(|a, b| a.template == b.template)
        .try_for_each(|it| parameters(out, it))?;
    heading(out, "subsubsection", "Natural semantics")?;
    for evaluator in &sheet.evaluators {
        mathpar(out, evaluator.rules.iter().map(rule))?;
    }
    heading(out, "subsubsection", "Results")?;
    writeln!(out, "{}", prose(&sheet.about_results()))?;
    grammar(out, &sheet.results)?;
    heading(out, "subsubsection", "Reduction contexts and permissible redexes")?;
    writeln!(out, "{}", with_quotations(&sheet.about_nature(), |it| format!("${}$", formula(it))))?;
    grammar(out, &sheet.contexts)?;
    heading(out, "subsubsection", "Counterpart")?;
    writeln!(out, "{}", prose(&sheet.about_counterpart()))?;
    heading(out, "subsubsection", "Provisos upheld")?;
    writeln!(out, "\\begin{{description}}\\setlength{{\\itemsep}}{{0pt}}")?;
    for proviso in sheet.provisos() {
        writeln!(out, "\\item[{}] {}", proviso.name, latex::text(proviso.statement))?;
    }
    writeln!(out, "\\end{{description}}")?;
    heading(out, "subsubsection", "Code")?;
    listing(out, &sheet.code)?;
    latex::end(out)
}

pub fn mathpar(out: &mut Output, rules: impl Iterator<Item = String>) -> Result<()> {
    writeln!(
        out,
        "\\begin{{mathpar}}\n{}\n\\end{{mathpar}}",
        Vec::from_iter(rules).join("\n\\and\n")
    )
}

pub fn inference(name: &str, premises: impl Iterator<Item = String>, conclusion: &str) -> String {
    let premises: String = Vec::from_iter(premises).join(" \\\\ ");
    format!("\\inferrule*[left={name}]{{ {premises} }}{{{conclusion}}}")
}

pub fn heading(out: &mut Output, level: &str, title: &str) -> Result<()> {
    writeln!(out, "\n\\{level}*{{{}}}", prose(title))
}

fn parameters(out: &mut Output, evaluators: &[Instantiation]) -> Result<()> {
    let names = evaluators.iter().take(1).flat_map(|it| &it.parameters);
    let header: Vec<String> = names.map(|(name, _)| latex::parameter(name)).collect();
    writeln!(out, "\\[\\begin{{array}}{{l|{}}}", "c".repeat(header.len()))?;
    writeln!(out, " & {} \\\\ \\hline", header.join(" & "))?;
    for Instantiation { name, parameters, .. } in evaluators {
        let values: Vec<String> =
            parameters.iter().map(|(name, value)| latex::coloured(name, &formula(value))).collect();
        writeln!(out, "{} & {} \\\\", formula(name), values.join(" & "))?;
    }
    writeln!(out, "\\end{{array}}\\]")
}

fn rule(InferenceRule { name, premises, conclusion }: &InferenceRule) -> String {
    let premise = |Judgement { text, parameter }: &Judgement| -> String {
        let (evaluator, rest): (&str, &str) = text.split_at(text.rfind('(').unwrap_or(0));
        latex::coloured(parameter.as_deref().unwrap_or_default(), &formula(evaluator))
            + &formula(rest)
    };
    inference(name, premises.iter().map(premise), &formula(conclusion))
}

fn grammar(out: &mut Output, definitions: &[Definition]) -> Result<()> {
    writeln!(out, "\\[\\begin{{array}}{{lcl}}")?;
    for Definition { name, alternatives } in definitions {
        let alternatives: Vec<String> = alternatives.iter().map(|it| formula(it)).collect();
        writeln!(out, "{} & ::= & {} \\\\", formula(name), alternatives.join(" \\;\\mid\\; "))?;
    }
    writeln!(out, "\\end{{array}}\\]")
}

fn listing(out: &mut Output, code: &str) -> Result<()> {
    let lines: Vec<String> =
        code.lines().map(|it| format!("\\mbox{{{}}}", latex::code(it))).collect();
    writeln!(
        out,
        "\\begin{{flushleft}}\\small\\ttfamily\n{}\n\\end{{flushleft}}",
        lines.join("\\\\\n")
    )
}

/// Text in which notations become mathematics, and whatever stands between backquotes is code.
pub fn prose(text: &str) -> String {
    with_quotations(text, |code| format!("\\texttt{{{}}}", latex::code(code)))
}

fn with_quotations(text: &str, quoted: impl Fn(&str) -> String) -> String {
    let word = |word: &str| -> String {
        let bare: &str = word.trim_end_matches([',', ':', '.']);
        match Strategy::all().find(|strategy| strategy.to_string() == bare) {
            Some(strategy) => format!("${}${}", latex::strategy(strategy), &word[bare.len()..]),
            None => latex::text(word),
        }
    };
    let piece = |(index, piece): (usize, &str)| match index % 2 {
        0 => piece.split(' ').map(word).collect::<Vec<String>>().join(" "),
        _ => quoted(piece),
    };
    text.split('`').enumerate().map(piece).collect()
}

/// A judgement or a production, for math mode. Words are names, and digits are subscripts.
fn formula(text: &str) -> String {
    let text: String = text.replace(" = ", "=").replace(" ≢ ", "≢").replace(". ", ".");
    let characters: Vec<char> = text.chars().collect();
    let token = |token: &[char]| match token {
        ['λ'] => "\\lambda ".into(),
        ['Λ'] => "\\Lambda ".into(),
        ['□'] => "\\square ".into(),
        ['≢'] => "\\not\\equiv ".into(),
        ['∘'] => "\\circ ".into(),
        [' '] => "\\,".into(),
        ['*'] => "^{*}".into(),
        [brace @ ('{' | '}')] => format!("\\{brace}"),
        [set @ ('C' | 'R' | 'T')] => format!("\\mathsf{{{set}}}"),
        [digit] if digit.is_ascii_digit() => format!("_{digit}"),
        [other] => other.to_string(),
        word => format!("\\mathsf{{{}}}", word.iter().collect::<String>()),
    };
    characters
        .chunk_by(|a, b| a.is_ascii_alphabetic() && b.is_ascii_alphabetic())
        .map(token)
        .collect()
}
