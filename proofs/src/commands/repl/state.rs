//! What the prompt remembers, and what each command does with it.

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use evaluators::{Document, Evaluator, Session, Step, Steps, Strategy};

use crate::commands::eval::options::{self, Options};
use crate::commands::eval::{self, text};
use crate::failure::Failure;
use crate::input::Input;
use crate::output::Output;
use crate::space::title;

pub struct State {
    options: Options,
    session: Session,
    /// The term that `:step` is going through, and the steps left.
    stepping: Option<(Document, Steps)>,
    is_interrupted: Arc<AtomicBool>,
}

/// What `:compare` uses if it is given no strategy.
const COMPARED: [&str; 6] = ["bn", "bv", "hr", "no", "ao", "sn"];

impl State {
    pub fn new(options: &Options, output: &mut Output) -> Result<State, Failure> {
        let session: Session = options.session()?;
        let is_interrupted: Arc<AtomicBool> = Arc::default();
        signal_hook::flag::register(signal_hook::consts::SIGINT, is_interrupted.clone())
            .map_err(|error| Failure::negative(format!("cannot catch Ctrl-C: {error}")))?;
        output.stop_on(is_interrupted.clone());
        Ok(State { options: options.clone(), session, stepping: None, is_interrupted })
    }

    pub fn prompt(&self) -> String {
        let strategy: Strategy = self.options.strategy;
        strategy.short_name().map_or(format!("{strategy}> "), |name| format!("{name}> "))
    }

    /// Whether Ctrl-C has been pressed since this was last asked.
    pub fn take_interrupt(&self) -> bool {
        self.is_interrupted.swap(false, Ordering::Relaxed)
    }

    pub fn is_incomplete(&self, text: &str) -> bool {
        self.session.clone().document(text).is_err_and(|error| error.is_incomplete())
    }

    /// Whether `line` is indented or completes `start`. So a slip does not swallow the next item.
    pub fn is_continued(&self, start: &str, line: &str) -> bool {
        let is_indented: bool = line.starts_with(char::is_whitespace) && !line.trim().is_empty();
        is_indented || self.session.clone().document(&format!("{start}\n{line}")).is_ok()
    }

    pub fn evaluate(&mut self, text: &str, output: &mut Output) -> Result<(), Failure> {
        let document: Document = self.read(text)?;
        self.show(&document, &self.options, output)
    }

    pub fn strategy(&mut self, name: &str, output: &mut Output) -> Result<(), Failure> {
        if !name.is_empty() {
            self.options.strategy = name.parse().map_err(Failure::bad_input)?;
            self.stepping = None;
        }
        Ok(writeln!(output, "-- the strategy is {}", title(self.options.strategy))?)
    }

    pub fn trace(&mut self, text: &str, output: &mut Output) -> Result<(), Failure> {
        self.options.trace = match text {
            "" => !self.options.trace,
            "on" => true,
            "off" => false,
            _ => {
                let (document, mut options) = (self.read(text)?, self.options.clone());
                options.trace = true;
                return self.show(&document, &options, output);
            }
        };
        Ok(writeln!(output, "-- tracing is {}", if self.options.trace { "on" } else { "off" })?)
    }

    pub fn step(&mut self, text: &str, output: &mut Output) -> Result<(), Failure> {
        let mut options: Options = self.options.clone();
        options.trace = false;
        let mut margin: &str = "→ ";
        if !text.is_empty() {
            let document: Document = self.read_one(text)?;
            let mut steps: Steps = options.evaluator().steps(&document.terms[0]);
            match steps.next() {
                Some(first) => show_step("  ", &first, &options, output)?,
                None => margin = "  ",
            }
            self.stepping = Some((document, steps));
        }
        let Some((document, mut steps)) = self.stepping.take() else {
            return Err(Failure::bad_input("there is no next step; start with `:step TERM`"));
        };
        let Some(next) = steps.next() else {
            write!(output, "{margin}")?;
            return self.show(&document, &options, output);
        };
        self.stepping = Some((document, steps));
        show_step(margin, &next, &options, output)
    }

    /// The strategies are the words that `text` starts with, as long as a term is left.
    pub fn compare(&mut self, mut text: &str, output: &mut Output) -> Result<(), Failure> {
        let mut strategies: Vec<Strategy> = Vec::new();
        let is_separator = |c: char| c == ',' || c.is_whitespace();
        while let Some((word, rest)) = text.split_once(is_separator)
            && let Ok(strategy) = word.parse()
        {
            strategies.push(strategy);
            text = rest.trim_start_matches(is_separator);
        }
        if strategies.is_empty() {
            strategies.extend(COMPARED.iter().filter_map(|name| name.parse::<Strategy>().ok()));
        }
        let document: Document = self.read_one(text)?;
        let width: usize = strategies.iter().map(|&it| title(it).len()).max().unwrap_or(0);
        let mut options: Options = self.options.clone();
        for strategy in strategies {
            (options.strategy, options.trace) = (strategy, false);
            write!(output, "{:width$}  ", title(strategy))?;
            // Each line says itself which limit was reached.
            eval::evaluate(&document, &self.evaluator(&options), &options, output)?;
        }
        Ok(())
    }

    pub fn load(&mut self, path: &str, output: &mut Output) -> Result<(), Failure> {
        let path: &str = path.trim_matches(['"', '\'']);
        if matches!(path, "" | "-") {
            return Err(Failure::bad_input("give a file, as in `:load church.lam`"));
        }
        let input: Input = options::read_file(Path::new(path))?;
        let document: Document = options::read(&mut self.session, &input)?;
        writeln!(output, "-- loaded {path}")?;
        self.show(&document, &self.options, output)
    }

    fn read(&mut self, text: &str) -> Result<Document, Failure> {
        options::read(&mut self.session, &Input { name: "<input>".into(), text: text.into() })
    }

    fn read_one(&mut self, text: &str) -> Result<Document, Failure> {
        let document: Document = self.read(text)?;
        if document.terms.len() == 1 {
            Ok(document)
        } else {
            Err(Failure::bad_input("give one term"))
        }
    }

    fn evaluator(&self, options: &Options) -> Evaluator {
        let is_interrupted: Arc<AtomicBool> = self.is_interrupted.clone();
        options.evaluator().stop_when(move || is_interrupted.load(Ordering::Relaxed))
    }

    fn show(
        &self,
        document: &Document,
        options: &Options,
        output: &mut Output,
    ) -> Result<(), Failure> {
        if document.terms.is_empty() {
            return Ok(());
        }
        let complaints = eval::evaluate(document, &self.evaluator(options), options, output)?;
        if complaints.is_empty() { Ok(()) } else { Err(Failure::negative(complaints.join("\n"))) }
    }
}

fn show_step(
    margin: &str,
    step: &Step,
    options: &Options,
    output: &mut Output,
) -> Result<(), Failure> {
    if step.before.size() > options.max_size {
        return Err(Failure::negative("the term is larger than --max-size"));
    }
    Ok(writeln!(output, "{margin}{}", text::marked_in(options.de_bruijn, step))?)
}
