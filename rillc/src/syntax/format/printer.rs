//! Documents, in the manner of Wadler's: a group is on one line if it fits there.

const WIDTH: usize = 100;
const INDENT: usize = 2;

pub(super) enum Doc<'a> {
    Text(&'a str),
    Space,
    /// A comment that ends its line, or with `true` has it to itself.
    Comment(bool, &'a str),
    /// Nothing more can stand on this line.
    EndOfLine,
    /// A line break if its group is broken, and else a space if that is wanted.
    Break {
        is_spaced: bool,
    },
    Newline,
    /// Makes the line break before it an empty line.
    Blank,
    /// Indented, if its group is broken.
    Indent(Vec<Doc<'a>>),
    Group {
        docs: Vec<Doc<'a>>,
        is_broken: bool,
        is_tall: bool,
    },
}

impl Doc<'_> {
    /// Whether it cannot be on one line, whatever the width.
    pub fn is_tall(&self) -> bool {
        match self {
            Doc::Comment(..) | Doc::EndOfLine | Doc::Newline => true,
            Doc::Indent(docs) => docs.iter().any(Doc::is_tall),
            Doc::Group { is_tall, .. } => *is_tall,
            _ => false,
        }
    }

    pub fn group(docs: Vec<Doc<'_>>, is_broken: bool) -> Doc<'_> {
        Doc::Group { is_tall: is_broken || docs.iter().any(Doc::is_tall), docs, is_broken }
    }
}

/// Adds to a `width` that of some `docs` up to their first line break, and tells whether they have one. If it
/// `is_eager`, any place that could break counts as one.
fn measure(docs: &[Doc<'_>], is_broken: bool, is_eager: bool, width: &mut usize) -> bool {
    docs.iter().any(|doc| match doc {
        _ if *width > WIDTH => true,
        Doc::Text(text) => {
            *width += text.chars().take_while(|own| *own != '\n').take(WIDTH + 1).count();
            text.contains('\n')
        }
        Doc::Break { .. } if is_broken => true,
        Doc::Space | Doc::Break { is_spaced: true } => {
            *width += 1;
            false
        }
        Doc::Break { is_spaced: false } | Doc::Blank => false,
        Doc::Comment(..) | Doc::EndOfLine | Doc::Newline => true,
        Doc::Indent(docs) => measure(docs, is_broken, is_eager, width),
        Doc::Group { docs, is_broken, .. } => measure(docs, *is_broken || is_eager, is_eager, width),
    })
}

/// What is owed before the next text.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Owed {
    Nothing,
    Space,
    /// A line break where the style has none.
    Continuation,
    Newline,
    Blank,
}

struct Printer {
    text: String,
    column: usize,
    owed: Owed,
    /// That of the line break that is owed.
    indent: usize,
}

impl Printer {
    fn owe(&mut self, owed: Owed, indent: usize) {
        if owed >= self.owed {
            (self.owed, self.indent) = (owed, indent + if owed == Owed::Continuation { INDENT } else { 0 });
        } else if owed == Owed::Newline {
            self.indent = indent;
        }
    }

    fn next_column(&self) -> usize {
        if self.owed > Owed::Space { self.indent } else { self.column + usize::from(self.owed == Owed::Space) }
    }

    fn write(&mut self, text: &str) {
        self.column = self.next_column();
        match std::mem::replace(&mut self.owed, Owed::Nothing) {
            Owed::Nothing => {}
            Owed::Space => self.text.push(' '),
            owed => self.text.extend([if owed == Owed::Blank { "\n\n" } else { "\n" }, &" ".repeat(self.indent)]),
        }
        self.text.push_str(text);
        self.column =
            text.rsplit_once('\n').map_or(self.column + text.chars().count(), |(_, last)| last.chars().count());
    }

    /// `after` is the width of what must follow the `docs` on their last line.
    fn print(&mut self, docs: &[Doc<'_>], indent: usize, is_broken: bool, after: usize) {
        for (position, doc) in docs.iter().enumerate() {
            let following = || {
                let mut width = 0;
                if measure(&docs[position + 1..], is_broken, true, &mut width) { width } else { width + after }
            };
            match doc {
                Doc::Text(text) => self.write(text),
                Doc::Comment(false, text) => {
                    self.text.extend([" ", text]);
                    self.owe(Owed::Continuation, indent);
                }
                Doc::Comment(true, text) => {
                    self.owe(Owed::Continuation, indent);
                    self.write(text);
                    self.owed = Owed::Newline;
                }
                Doc::EndOfLine => self.owe(Owed::Continuation, indent),
                Doc::Break { .. } if is_broken || self.owed == Owed::Continuation => self.owe(Owed::Newline, indent),
                Doc::Space | Doc::Break { is_spaced: true } if self.owed == Owed::Nothing => self.owed = Owed::Space,
                Doc::Newline => self.owe(Owed::Newline, indent),
                Doc::Blank if self.owed == Owed::Newline => self.owed = Owed::Blank,
                Doc::Space | Doc::Break { .. } | Doc::Blank => {}
                Doc::Indent(docs) => {
                    self.print(docs, indent + if is_broken { INDENT } else { 0 }, is_broken, following())
                }
                Doc::Group { docs, is_broken, .. } => {
                    let (mut width, after) = (self.next_column(), following());
                    let has_ended = measure(docs, false, false, &mut width);
                    self.print(docs, indent, *is_broken || width + if has_ended { 0 } else { after } > WIDTH, after);
                }
            }
        }
    }
}

/// The text of some `docs`, which may be `after_frontmatter`.
pub(super) fn print(docs: &[Doc<'_>], after_frontmatter: bool) -> String {
    let mut printer = Printer { text: String::new(), column: 0, owed: Owed::Newline, indent: 0 };
    printer.print(docs, 0, true, 0);
    let text = if after_frontmatter { &printer.text } else { printer.text.trim_start_matches('\n') };
    if text.is_empty() && !after_frontmatter { String::new() } else { format!("{text}\n") }
}
