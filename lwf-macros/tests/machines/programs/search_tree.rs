//! A search tree in `Option<Box<_>>`: results that borrow, and changes in place.

type Link = Option<Box<Node>>;

pub struct Node {
    key: usize,
    left: Link,
    right: Link,
}

#[lwf_macros::fuse(machine)]
fn insert(link: &mut Link, key: usize) -> bool {
    match link {
        None => link.replace(Box::new(Node { key, left: None, right: None })).is_none(),
        Some(node) => {
            key != node.key && insert(if key < node.key { &mut node.left } else { &mut node.right }, key)
        }
    }
}

#[lwf_macros::fuse(machine)]
fn invert(link: Link) -> Link {
    link.map(|mut node| {
        (node.left, node.right) = (invert(node.right.take()), invert(node.left.take()));
        node
    })
}

impl Node {
    #[lwf_macros::fuse(machine)]
    fn last(&self) -> &usize {
        self.right.as_deref().map_or(&self.key, Node::last)
    }

    #[lwf_macros::fuse(machine)]
    fn get_mut(&mut self, key: usize) -> Option<&mut Node> {
        match key.cmp(&self.key) {
            std::cmp::Ordering::Equal => Some(self),
            std::cmp::Ordering::Less => self.left.as_mut()?.get_mut(key),
            std::cmp::Ordering::Greater => self.right.as_mut().and_then(|it| it.get_mut(key)),
        }
    }

    #[lwf_macros::fuse(machine)]
    fn append(&mut self) {
        match &mut self.right {
            Some(right) => right.append(),
            None => self.right = Some(Box::new(Node { key: self.key + 1, left: None, right: None })),
        }
    }

    #[lwf_macros::fuse(machine)]
    fn prune(&mut self, from: usize) {
        if self.key < from && self.right.is_some() {
            if let Some(right) = &mut self.right {
                right.prune(from)
            } else {
                self.right = None
            }
        }
    }

    #[lwf_macros::fuse(machine)]
    fn shift(&mut self, by: usize) {
        if let Some(left) = &mut self.left {
            left.shift(by + self.key % 2);
        }
        if let Some(right) = self.right.as_mut() {
            right.shift(by);
        }
        self.key += by;
    }
}

pub fn observe(depth: usize) -> String {
    let node = |right: Link, key: usize| Some(Box::new(Node { key: key * 2, left: None, right }));
    let mut tree = (0..depth).rev().fold(None, node);
    let inserted = [insert(&mut tree, depth * 2 - 3), insert(&mut tree, 2)];
    let tree = Box::leak(invert(invert(tree)).unwrap());
    let found = tree.get_mut(depth * 2 - 3).map(|it| it.key);
    tree.append();
    tree.prune(depth);
    tree.shift(5);
    format!("{:?}", (inserted, found, tree.last()))
}
