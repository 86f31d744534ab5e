//! Free functions that call each other: a cursor passed by value, results of several types,
//! calls inside macros, conditional code, raw names, and a receiver of unknown type.

pub mod outside {
    pub fn parts<T>(all: &[T]) -> impl Iterator<Item = &T> {
        all.iter()
    }
}

#[lwf_macros::fuse(machine)]
mod markup {
    use std::error::Error;

    pub struct Element<'t> {
        name: &'t str,
        children: Vec<Element<'t>>,
    }

    type Parsed<'t, T> = Result<(T, &'t str), Box<dyn Error>>;

    #[fuse]
    pub fn element(text: &str) -> Parsed<'_, Element<'_>> {
        let (name, rest) = text.split_once('(').ok_or("no name")?;
        let (children, rest) = r#loop(rest)?;
        match rest.strip_prefix(')') {
            Some(rest) => Ok((Element { name, children }, rest)),
            None => Err(format!("{name} is not closed").into()),
        }
    }

    fn r#loop<'a>(mut text: &'a str) -> Parsed<'a, Vec<Element<'a>>> {
        let mut all: Vec<Element<'a>> = vec![];
        while !text.is_empty() && !text.starts_with(')') {
            let child;
            (child, text) = self::element(text.trim_start())?;
            all.push(child);
        }
        Ok((all, text))
    }

    impl Element<'_> {
        #[fuse]
        pub fn outline(&self) -> String {
            #[cfg(any())]
            self.outline();
            let mut text = match &self.children[..] {
                [] => self.name.to_string(),
                [only] => format!("{}/{}", self.name, only.outline()),
                [first, .., last] => vec![first.outline(), last.outline()].join("|"),
            };
            text.truncate(30);
            text
        }

        #[fuse]
        pub fn size(&self) -> usize {
            let mut size = 1;
            for child in super::outside::parts(&self.children) {
                size += child.size();
            }
            size
        }
    }
}

pub fn observe(depth: usize) -> String {
    let text = format!("{}{}", "a(b() c(".repeat(depth), "))".repeat(depth));
    let tree = Box::leak(Box::new(markup::element(&text).unwrap().0));
    let failure = markup::element(&"a(".repeat(depth)).err().unwrap().to_string();
    format!("{} {} {failure}", tree.outline(), tree.size())
}
