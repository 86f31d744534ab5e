//! Recursive methods with the names of standard ones.

use std::fmt;

struct Folder {
    name: String,
    inside: Option<Box<Folder>>,
}

impl Folder {
    #[fuse(machine)]
    fn count(&self) -> usize {
        self.name.chars().count() + self.name.lines().count() + self.inside.as_ref().map_or(0, |it| it.count())
    }

    #[fuse(machine)]
    fn len(&self) -> usize {
        let own: usize = self.name.split('.').map(|it| it.len()).sum();
        own + self.name.to_uppercase().len() + self.inside.iter().map(|it| it.len()).sum::<usize>()
    }
}

impl fmt::Display for Folder {
    #[fuse(machine)]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/", self.name)?;
        self.inside.iter().try_for_each(|it| it.fmt(f))
    }
}

pub fn observe(depth: usize) -> String {
    let folder = |inside, level: usize| Some(Box::new(Folder { name: format!("{level}.d"), inside }));
    let top = Box::leak((0..depth).fold(None, folder).unwrap());
    format!("{top} {} {}", top.count(), top.len())
}
