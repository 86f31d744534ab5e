// What the programs and the generated ones share, and their comparison.

use std::cell::RefCell;
use std::fmt::Debug;

thread_local!(static EFFECTS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

/// Records an effect, and passes its value on.
pub fn note<T: Debug>(value: T) -> T {
    EFFECTS.with_borrow_mut(|effects| effects.push(format!("{value:?}")));
    value
}

pub struct Noisy(pub usize);

impl Noisy {
    pub fn new(number: usize) -> Noisy {
        Noisy(note(number))
    }
}

impl Drop for Noisy {
    fn drop(&mut self) {
        note(("drop", self.0, std::thread::panicking()));
    }
}

type Program = fn(usize) -> String;

/// Runs the program that the command line names, and reports what differs. The machine gets a
/// stack that the plain program would overflow.
fn compare(programs: &[(&str, Program, Program)], depths: &[usize]) {
    let name = std::env::args().nth(1).unwrap();
    let &(_, plain, machine) = programs.iter().find(|it| it.0 == name).unwrap();
    std::panic::set_hook(Box::new(|_| {}));
    let run = |program: Program, depth: usize, stack: usize| {
        let observe = move || (std::panic::catch_unwind(|| program(depth)).ok(), EFFECTS.take());
        std::thread::Builder::new().stack_size(stack).spawn(observe).unwrap().join().unwrap()
    };
    for &depth in depths {
        let (expected, found) = (run(plain, depth, 1 << 30), run(machine, depth, 256 << 10));
        if expected.0.is_none() {
            eprintln!("panics at depth {depth}");
        } else if found != expected {
            let effect = expected.1.iter().zip(&found.1).position(|(ours, theirs)| ours != theirs);
            eprintln!("differs at depth {depth}; the first other effect is {effect:?}");
        }
    }
}
