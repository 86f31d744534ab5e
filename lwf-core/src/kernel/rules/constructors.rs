//! Matching on a constructor that is in plain sight.

use super::monad::copies;
use crate::ir::{
    Arm, Ascription, Constructor, Expr, Field, Match, Name, Pattern, Place, Role, Scrutinee,
    Shared, Value, Var, Variable, Wrapper, are_siblings,
};
use crate::kernel::{Checked, State, require};

/// `match C(v, w) { D(..) => a, C(p, y) => b }`  =  `match v { p => y <- return w; b }`
///
/// Arms for other constructors go. A field that no pattern tests and no guard reads becomes a
/// binding; the others are matched as a tuple. A match that tests nothing is its first arm.
/// The same guards run in the same order, and the same arm is taken: every match that is reached
/// has an arm that fits, and building a value is silent.
pub fn known_constructor(state: &mut State, at: &Place) -> Checked {
    let Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, pruned, .. }) =
        state.expr(at)?.clone()
    else {
        return Err("there is no match on a value here".into());
    };
    let mut rows: Vec<Row> =
        arms.iter().map(|arm| (vec![arm.pattern.clone()], Arm::clone(arm))).collect();
    if let [(patterns, Arm { pattern, guard: None, body })] = &mut rows[..]
        && pattern.binders().iter().all(|var| !body.mentions(var))
    {
        // Matches are exhaustive, so a lone arm matches.
        patterns[0] = Pattern::Wild;
    }
    let mut tested: Vec<Field> = Vec::new();
    let mut pending: Vec<Field> = vec![Field { name: "".into(), value, ty: None }];
    let mut changed: bool = false;
    while let Some(column) = pending.pop() {
        let index: usize = tested.len();
        if let Some(fields) = take_apart(&column, index, &mut rows) {
            changed |= !matches!(column.value.core(), Value::Con(it, _) if it.name.is_empty());
            pending.extend(fields.into_iter().rev());
        } else if bind(state, &column, index, &mut rows) {
            changed = true;
        } else {
            tested.push(column);
        }
    }
    require(changed, "nothing is known about the value matched")?;
    require(!rows.is_empty(), "no arm matches the constructor")?;
    state.replace(at, rebuild(tested, rows, pruned))
}

/// An arm, with one pattern for each column.
type Row = (Vec<Pattern>, Arm);

/// Replaces a column that holds a constructor by columns for its fields.
fn take_apart(column: &Field, index: usize, rows: &mut Vec<Row>) -> Option<Vec<Field>> {
    let Value::Con(constructor, fields) = column.value.core() else { return None };
    let borrowed: bool =
        matches!(column.value.untyped(), Value::Wrap(Wrapper::Ref | Wrapper::AsRef, _));
    let (mut kept, mut by_reference): (Vec<Row>, Option<bool>) = (Vec::new(), None);
    for (patterns, arm) in rows.iter() {
        let (pattern, borrows): (&Pattern, bool) = match &patterns[index] {
            Pattern::Ref(inner) => (inner, false),
            other => (other, borrowed),
        };
        let own: &[(Name, Pattern)] = match pattern {
            Pattern::Con { constructor: other, .. }
                if !are_siblings(&other.name, &constructor.name) =>
            {
                return None;
            }
            Pattern::Con { constructor: other, .. } if other != constructor => continue,
            Pattern::Con { fields, .. } if *by_reference.get_or_insert(borrows) == borrows => {
                fields
            }
            Pattern::Wild => &[],
            _ => return None,
        };
        let of_field = |field: &Field| -> Pattern {
            own.iter().find(|(name, _)| *name == field.name).map_or(Pattern::Wild, |it| {
                if borrows { behind_reference(&it.1) } else { it.1.clone() }
            })
        };
        let mut patterns: Vec<Pattern> = patterns.clone();
        patterns.splice(index..=index, fields.iter().map(of_field));
        let last: bool = arm.guard.is_none()
            && patterns.iter().all(|it| matches!(it, Pattern::Wild | Pattern::Bind { .. }));
        kept.push((patterns, arm.clone()));
        if last {
            break;
        }
    }
    *rows = kept;
    let borrow = |field: &Field| -> Field {
        let value: Value = field.value.clone().typed(field.ty.as_ref()).wrap(Wrapper::Ref);
        Field { name: field.name.clone(), value, ty: None }
    };
    Some(if by_reference == Some(true) {
        fields.iter().map(borrow).collect()
    } else {
        fields.clone()
    })
}

/// `pattern`, for a reference to what it matched. Strings and `&` patterns do not see through one.
fn behind_reference(pattern: &Pattern) -> Pattern {
    match pattern {
        Pattern::Other(_, binders) if !binders.is_empty() => pattern.clone(),
        Pattern::Other(..) | Pattern::Ref(_) => Pattern::Ref(Box::new(pattern.clone())),
        _ => pattern.clone(),
    }
}

/// Turns a column that nothing tests into a binding at the start of each arm.
fn bind(state: &mut State, column: &Field, index: usize, rows: &mut [Row]) -> bool {
    let untested = |(patterns, arm): &Row| {
        let in_guard: Vec<&Var> = arm.guard.iter().flat_map(|op| op.variables()).collect();
        let is_steady: bool =
            !in_guard.iter().any(|var| var.volatile && copies(&column.value, var));
        match &patterns[index] {
            Pattern::Bind { var, .. } => is_steady && !in_guard.contains(&var),
            other => is_steady && matches!(other, Pattern::Wild),
        }
    };
    if !rows.iter().all(untested) {
        return false;
    }
    for (patterns, arm) in rows {
        let value: Value = column.value.clone();
        let (var, value, ty): (Var, Value, Option<Ascription>) = match patterns.remove(index) {
            Pattern::Bind { var, by_ref: false } => (var, value, column.ty.clone()),
            Pattern::Bind { var, .. } => {
                (var, value.typed(column.ty.as_ref()).wrap(Wrapper::Ref), None)
            }
            // Still bound, because its type may decide the types of earlier literals.
            _ => {
                let unused = Variable::named("_unused", Role::Discarded);
                (Var::new(state.fresh_variable(), unused), value, column.ty.clone())
            }
        };
        let var: Var = var.with(|it| {
            it.ty = ty;
            it.role = if it.role == Role::Given { Role::Local } else { it.role };
        });
        arm.body = Expr::bind(var, Expr::Return(value), arm.body.clone());
    }
    true
}

fn rebuild(mut columns: Vec<Field>, mut rows: Vec<Row>, pruned: bool) -> Expr {
    if columns.is_empty() && rows[0].1.guard.is_none() {
        return rows.swap_remove(0).1.body;
    }
    for (index, column) in columns.iter_mut().enumerate() {
        let value: Value = column.value.clone().typed(column.ty.as_ref());
        *column = Field { name: index.to_string().into(), value, ty: None };
    }
    let arm = |(mut patterns, arm): Row| -> Arm {
        let pattern: Pattern = if patterns.len() == 1 {
            patterns.remove(0)
        } else {
            let fields = columns.iter().map(|it| it.name.clone()).zip(patterns).collect();
            Pattern::Con { constructor: Constructor::tuple(), fields, rest: false }
        };
        Arm { pattern, ..arm }
    };
    let arms = rows.into_iter().map(arm).map(Shared::from).collect();
    let value: Value = match columns.len() {
        1 => columns.remove(0).value,
        _ => Value::Con(Constructor::tuple(), columns),
    };
    Expr::Match(Match { scrutinee: Scrutinee::Value(value), arms, pruned, ty: None })
}
