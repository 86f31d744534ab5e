//! Values that are chosen only as far as a run looks at them.

use std::rc::Rc;

use lwf_core::ir::{Name, Op};

#[derive(Clone)]
pub enum Data<'p> {
    /// A part of the input, or of the result of an operation.
    Chosen(usize),
    /// With the number of constructors in it.
    Built(Name, Rc<[(Name, Data<'p>)]>, usize),
    /// A constant that is no literal, with the values of its variables.
    Constant(&'p Op, Rc<[Data<'p>]>),
}

/// What has been chosen so far.
#[derive(Clone, Default)]
pub struct Choices<'p> {
    cells: Vec<Cell>,
    /// Each operation that has run, with how often it had before, and its result.
    results: Vec<(Operation<'p>, usize, Data<'p>)>,
}

#[derive(Clone, Default)]
struct Cell {
    constructor: Option<Name>,
    fields: Vec<(Name, usize)>,
    excluded: Vec<Name>,
    /// Whether it is part of what an operation gave, and not of the input.
    is_result: bool,
}

/// Opaque code or an opaque function, and what it is given.
#[derive(Clone)]
pub struct Operation<'p> {
    pub code: Code<'p>,
    pub operands: Vec<Data<'p>>,
}

#[derive(Clone, Copy)]
pub enum Code<'p> {
    Op(&'p Op),
    Function(&'p Name),
}

/// Whether the chosen value with this number has this constructor.
#[derive(Clone)]
pub struct Question(pub usize, pub Name);

/// Why two values are not known to be the same.
pub enum Unequal {
    Differs,
    /// Both are still free, and the second has this number.
    MayDiffer(usize),
    Depends(Question),
}

pub type Sameness = Result<(), Unequal>;

impl<'p> Choices<'p> {
    pub fn free(&mut self) -> Data<'p> {
        self.add(false)
    }

    fn add(&mut self, is_result: bool) -> Data<'p> {
        self.cells.push(Cell { is_result, ..Cell::default() });
        Data::Chosen(self.cells.len() - 1)
    }

    pub fn is_result(&self, cell: usize) -> bool {
        self.cells[cell].is_result
    }

    pub fn choose(&mut self, cell: usize, constructor: Name) {
        self.cells[cell].constructor = Some(constructor);
    }

    pub fn exclude(&mut self, cell: usize, constructor: Name) {
        self.cells[cell].excluded.push(constructor);
    }

    pub fn allows(&self, cell: usize, constructor: &Name) -> bool {
        !self.cells[cell].excluded.contains(constructor)
    }

    pub fn constructor<'a>(&'a self, data: &'a Data) -> Option<&'a Name> {
        match data {
            Data::Chosen(cell) => self.cells[*cell].constructor.as_ref(),
            Data::Built(name, ..) => Some(name),
            Data::Constant(..) => None,
        }
    }

    /// The names of the fields that `data` is known to have.
    pub fn fields(&self, data: &Data) -> Vec<Name> {
        match data {
            Data::Chosen(cell) => self.cells[*cell].fields.iter().map(|it| it.0.clone()).collect(),
            Data::Built(_, fields, _) => fields.iter().map(|it| it.0.clone()).collect(),
            Data::Constant(..) => Vec::new(),
        }
    }

    pub fn field(&mut self, data: &Data<'p>, name: &Name) -> Data<'p> {
        match data {
            Data::Built(_, fields, _) if let Some(own) = fields.iter().find(|it| it.0 == *name) => {
                own.1.clone()
            }
            Data::Chosen(cell) => {
                let next: usize = self.cells.len();
                let fields: &mut Vec<(Name, usize)> = &mut self.cells[*cell].fields;
                if let Some((_, own)) = fields.iter().find(|it| it.0 == *name) {
                    return Data::Chosen(*own);
                }
                fields.push((name.clone(), next));
                self.add(self.is_result(*cell))
            }
            _ => self.free(),
        }
    }

    /// What `operation` gives, after the `earlier` ones of its run. Both sides get the same.
    pub fn result(&mut self, operation: &Operation<'p>, earlier: &[Step<'p>]) -> Data<'p> {
        let times: usize =
            earlier.iter().filter(|it| self.same_operation(&it.0, operation).is_ok()).count();
        for index in 0..self.results.len() {
            let (known, own, result) = self.results[index].clone();
            if own == times && self.same_operation(&known, operation).is_ok() {
                return result;
            }
        }
        let result: Data = self.add(true);
        self.results.push((operation.clone(), times, result.clone()));
        result
    }

    pub fn same_operation(&mut self, a: &Operation<'p>, b: &Operation<'p>) -> Sameness {
        match (a.code, b.code) {
            (Code::Op(ours), Code::Op(theirs)) if reads_alike(ours, theirs) => {}
            (Code::Function(ours), Code::Function(theirs)) if ours == theirs => {}
            _ => return Err(Unequal::Differs),
        }
        a.operands.iter().zip(&b.operands).try_for_each(|(a, b)| self.same(a, b))
    }

    pub fn same(&mut self, a: &Data<'p>, b: &Data<'p>) -> Sameness {
        match ((a, self.constructor(a).cloned()), (b, self.constructor(b).cloned())) {
            ((Data::Chosen(ours), _), (Data::Chosen(theirs), _)) if ours == theirs => Ok(()),
            ((_, Some(ours)), (_, Some(theirs))) if ours == theirs => {
                let mut names: Vec<Name> = [self.fields(a), self.fields(b)].concat();
                names.sort();
                names.dedup();
                names.iter().try_for_each(|name| {
                    let parts: [Data; 2] = [a, b].map(|it| self.field(it, name));
                    self.same(&parts[0], &parts[1])
                })
            }
            ((Data::Chosen(cell), None), (_, Some(other)))
            | ((_, Some(other)), (Data::Chosen(cell), None))
                if self.allows(*cell, &other) =>
            {
                Err(Unequal::Depends(Question(*cell, other)))
            }
            ((Data::Chosen(_), None), (Data::Chosen(second), None)) => {
                Err(Unequal::MayDiffer(*second))
            }
            ((Data::Constant(ours, first), _), (Data::Constant(theirs, second), _))
                if reads_alike(ours, theirs) =>
            {
                first.iter().zip(second.iter()).try_for_each(|(a, b)| self.same(a, b))
            }
            _ => Err(Unequal::Differs),
        }
    }
}

/// An operation, and its result.
pub type Step<'p> = (Operation<'p>, Data<'p>);

/// Code that is only written alike counts as the same, so that no difference rests on a guess.
fn reads_alike(a: &Op, b: &Op) -> bool {
    a.reads_as(b) || a.is_written_as(b)
}

impl Data<'_> {
    pub fn size(&self) -> usize {
        match self {
            Data::Chosen(_) => 1,
            Data::Built(.., size) => *size,
            Data::Constant(_, parts) => 1 + parts.iter().map(Data::size).sum::<usize>(),
        }
    }
}
