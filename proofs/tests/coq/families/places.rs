//! Each side has mutable variables of its own, which Coq must pair with those of the other.

#[lwf_macros::fuse]
mod digits {
    pub enum List {
        Nil,
        Cons(u8, Box<List>),
    }

    fn id(xs: List) -> List {
        xs
    }

    fn carried(xs: List) -> List {
        match xs {
            List::Nil => List::Nil,
            List::Cons(mut x, rest) => {
                let mut carry: u8 = 0;
                let y: u8 = split(&mut x, &mut carry);
                List::Cons(y, Box::new(carried(*rest)))
            }
        }
    }

    fn copied(xs: List) -> List {
        match xs {
            List::Nil => List::Nil,
            List::Cons(y, rest) => List::Cons(y, Box::new(later(*rest))),
        }
    }

    fn at_once(xs: List) -> List {
        match xs {
            List::Nil => List::Nil,
            List::Cons(mut x, rest) => {
                let mut carry: u8 = 0;
                let y: u8 = split(&mut x, &mut carry);
                List::Cons(y, Box::new(onward(*rest)))
            }
        }
    }

    #[fuse(equals = at_once)]
    pub fn staged(xs: List) -> List {
        copied(carried(xs))
    }

    parameters! {
        later: id | copied;
        onward: carried | at_once;
    }
}
