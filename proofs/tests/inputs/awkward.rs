//! Names and strings that mean something to HTML, LaTeX or a terminal.

#[lwf_macros::fuse]
mod awkward {
    pub enum List {
        Nil,
        Cons(&'static str, Box<List>),
    }

    fn étiquettes(n: u32) -> List {
        match n {
            0 => List::Nil,
            1 => List::Cons("</code><script>alert(1)</script>", Box::new(étiquettes(0))),
            _ => List::Cons("a&amp;b_c 5% \\end{alltt} $x$ #~^`", Box::new(étiquettes(1))),
        }
    }

    fn 长度(xs: List) -> usize {
        match xs {
            List::Nil => "a_literal_with_no_space_that_is_longer_than_any_line_of_any_format_0123456789_0123456789_0123456789_end".len(),
            List::Cons(text, rest) => 长度(*rest) + text.len(),
        }
    }

    fn count(xs: List) -> usize {
        match xs {
            List::Nil => 0,
            List::Cons(_, rest) => 1 + count(*rest),
        }
    }

    #[fuse]
    pub fn total_length(n: u32) -> usize {
        长度(étiquettes(n))
    }

    #[fuse]
    pub fn how_many(n: u32) -> usize {
        count(étiquettes(n))
    }
}
