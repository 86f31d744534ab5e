//! A `&mut` that every call passes on need not travel in the states: the loop holds it.

use super::Machine;
use crate::ir::types;

/// One `&mut` argument of one call.
struct Passed {
    callee: usize,
    position: usize,
    /// The entry's parameter that it is, if any.
    thread: Option<usize>,
}

/// Follows the entry's `&mut` parameters into the other routines, then keeps what every call agrees on.
pub fn thread(machine: &mut Machine) {
    let entry = &mut machine.routines[0];
    let inputs = entry.function.signature.inputs.iter().enumerate();
    entry.threaded =
        inputs.filter(|(_, ty)| types::is_mut_reference(ty)).map(|(it, _)| (it, it)).collect();
    for _ in 0..machine.routines.len() {
        for Passed { callee, position, thread } in passed(machine) {
            if let Some(thread) = thread {
                machine.routines[callee].threaded.entry(position).or_insert(thread);
            }
        }
    }
    let disagrees = |machine: &Machine, it: &Passed| {
        machine.routines[it.callee]
            .threaded
            .get(&it.position)
            .is_some_and(|own| Some(*own) != it.thread)
    };
    while let Some(odd) = passed(machine).into_iter().find(|it| disagrees(machine, it)) {
        machine.routines[odd.callee].threaded.remove(&odd.position);
    }
}

fn passed(machine: &Machine) -> Vec<Passed> {
    let mut passed: Vec<Passed> = Vec::new();
    for caller in &machine.routines {
        for call in caller.body.calls() {
            let Some(callee) = machine.routine(call) else { continue };
            let inputs: &[syn::Type] = &machine.routines[callee].function.signature.inputs;
            for (position, arg) in call.args.iter().enumerate() {
                let thread =
                    arg.root().filter(|var| arg.is(var)).and_then(|var| caller.thread_of(var));
                passed.extend(types::is_mut_reference(&inputs[position]).then_some(Passed {
                    callee,
                    position,
                    thread,
                }));
            }
        }
    }
    passed
}
