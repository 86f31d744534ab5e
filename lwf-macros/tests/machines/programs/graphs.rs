//! Graph algorithms: indices, several `&mut`, shared nodes with cells, callbacks, an inner function.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

struct Tarjan<'g> {
    edges: &'g [Vec<usize>],
    index: Vec<Option<usize>>,
    low: Vec<usize>,
    next: usize,
}

impl Tarjan<'_> {
    #[lwf_macros::fuse(machine)]
    fn connect(&mut self, node: usize) {
        (self.index[node], self.low[node]) = (Some(self.next), self.next);
        self.next += 1;
        for &target in &self.edges[node] {
            if self.index[target].is_none() {
                self.connect(target);
            }
            self.low[node] = self.low[node].min(self.low[target]);
        }
    }
}

#[lwf_macros::fuse(machine)]
fn root(parents: &mut [usize], node: usize) -> usize {
    if parents[node] != node {
        parents[node] = root(parents, parents[node]);
    }
    parents[node]
}

#[lwf_macros::fuse(machine)]
fn sort<F>(edges: &[Vec<usize>], node: usize, seen: &mut Vec<bool>, finish: &mut F)
where
    F: FnMut(usize),
{
    if !std::mem::replace(&mut seen[node], true) {
        let mut targets = edges[node].iter();
        while let Some(target) = targets.next() {
            sort(edges, *target, seen, finish);
        }
        finish(node);
    }
}

#[lwf_macros::fuse(machine)]
fn ways(steps: u64) -> u64 {
    fn count(steps: u64, known: &mut HashMap<u64, u64>) -> u64 {
        if let Some(&ways) = known.get(&steps) {
            return ways;
        }
        let ways = (1..=steps.min(3)).map(|it| count(steps - it, known)).sum::<u64>() % 1009;
        *known.entry(steps).or_insert(ways)
    }
    count(steps, &mut HashMap::from([(0, 1)]))
}

struct Cell {
    value: usize,
    next: Vec<Rc<RefCell<Cell>>>,
}

#[lwf_macros::fuse(machine)]
fn total(cell: &Rc<RefCell<Cell>>) -> usize {
    let own = cell.borrow();
    own.value + own.next.iter().map(total).sum::<usize>()
}

#[lwf_macros::fuse(machine)]
fn mirror<T>(items: &mut [T]) -> usize {
    let [first, middle @ .., last] = items else { return 0 };
    let swaps = mirror(middle);
    std::mem::swap(first, last);
    swaps + 1
}

pub fn observe(depth: usize) -> String {
    let edges: Vec<Vec<usize>> = (0..depth).map(|it| vec![(it + 1) % depth, it / 2]).collect();
    let mut tarjan = Tarjan { edges: &edges, index: vec![None; depth], low: vec![0; depth], next: 0 };
    tarjan.connect(0);
    let mut parents: Vec<usize> = (0..depth).map(|it| it.saturating_sub(1)).collect();
    let mut order = Vec::new();
    sort(&edges, 0, &mut vec![false; depth], &mut |node| order.push(node));
    let cell = |value: usize, next| Rc::new(RefCell::new(Cell { value, next }));
    let cells = Box::leak(Box::new((0..depth).fold(cell(0, vec![]), |rest, it| cell(it, vec![rest]))));
    let mut items: Vec<usize> = (0..depth).map(|it| it * 7 % 31).collect();
    mirror(&mut items);
    let found = root(&mut parents, depth - 1);
    format!("{:?}", (tarjan.low, found, order, ways(depth as u64), total(cells), items))
}
