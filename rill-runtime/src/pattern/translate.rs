//! From JavaScript's pattern syntax, without flags, to that of the Rust engines.

use std::fmt::Write;

const WORD: &str = "0-9A-Za-z_";
const SPACE: &str = r"\t-\r \x{a0}\x{1680}\x{2000}-\x{200a}\x{2028}\x{2029}\x{202f}\x{205f}\x{3000}\x{feff}";
const ANY: &str = r"\x{0}-\x{10ffff}";
const MOST_BYTES: usize = 100_000;

pub(super) struct Translation {
    pub(super) pattern: String,
    pub(super) backtracks: bool,
    pub(super) groups: Vec<Option<String>>,
}

type Outcome<T> = Result<T, &'static str>;

/// What an escape or a character stands for.
enum Atom {
    Character(char),
    Class { ranges: &'static str, is_negated: bool },
}

struct Translator<'a> {
    rest: &'a str,
    /// The groups of the whole pattern: a reference may come before its group.
    known: &'a Translation,
    out: Translation,
}

pub(super) fn translate(source: &str) -> Outcome<Translation> {
    if source.len() > MOST_BYTES {
        return Err("it is longer than 100,000 bytes");
    }
    let empty = || Translation { pattern: String::new(), backtracks: false, groups: Vec::new() };
    // The first pass finds the groups, and the second whether a reference to one forces backtracking.
    (0..3).try_fold(empty(), |known, _| Translator { rest: source, known: &known, out: empty() }.pattern())
}

impl Translator<'_> {
    fn next(&mut self) -> Option<char> {
        let character: char = self.rest.chars().next()?;
        self.rest = &self.rest[character.len_utf8()..];
        Some(character)
    }

    fn eat(&mut self, prefix: &str) -> bool {
        self.rest.strip_prefix(prefix).map(|rest| self.rest = rest).is_some()
    }

    fn put(&mut self, text: &str) {
        self.out.pattern.push_str(text);
    }

    fn pattern(mut self) -> Outcome<Translation> {
        let mut open_groups: usize = 0;
        let mut can_repeat: bool = false;
        while !self.rest.is_empty() {
            if let Some(length) = self.quantifier_length()? {
                if !std::mem::take(&mut can_repeat) {
                    return Err("nothing to repeat");
                }
                let (quantifier, rest): (&str, &str) = self.rest.split_at(length);
                self.put(quantifier);
                self.rest = rest;
                continue;
            }
            can_repeat = true;
            match self.next().unwrap_or_default() {
                '(' => {
                    self.open_group()?;
                    open_groups += 1;
                    can_repeat = false;
                }
                ')' => {
                    open_groups = open_groups.checked_sub(1).ok_or("a `)` has no `(`")?;
                    self.put(")");
                }
                special @ ('|' | '^' | '$') => {
                    self.out.pattern.push(special);
                    can_repeat = false;
                }
                '.' => self.put(r"[^\n\r\x{2028}\x{2029}]"),
                '[' => self.class()?,
                '\\' => can_repeat = self.escape()?,
                character => self.atom(&Atom::Character(character)),
            }
        }
        if open_groups > 0 { Err("a `(` is never closed") } else { Ok(self.out) }
    }

    /// A `{` that starts no count is an ordinary character.
    fn quantifier_length(&self) -> Outcome<Option<usize>> {
        let length: usize = match self.rest.as_bytes()[0] {
            b'*' | b'+' | b'?' => 1,
            b'{' => {
                let end: usize =
                    1 + self.rest[1..].bytes().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count();
                let (least, most): (&str, &str) = self.rest[1..end].split_once(',').unwrap_or((&self.rest[1..end], ""));
                if !self.rest[end..].starts_with('}') || least.is_empty() || most.contains(',') {
                    return Ok(None);
                }
                if least.parse::<u64>().is_ok_and(|least| most.parse().is_ok_and(|most: u64| most < least)) {
                    return Err("the counts of a `{…}` are out of order");
                }
                end + 1
            }
            _ => return Ok(None),
        };
        Ok(Some(length + usize::from(self.rest[length..].starts_with('?'))))
    }

    fn open_group(&mut self) -> Outcome<()> {
        self.put("(");
        if let Some(opener) = ["?:", "?=", "?!", "?<=", "?<!"].into_iter().find(|opener| self.eat(opener)) {
            self.out.backtracks |= opener != "?:";
            self.put(opener);
        } else if self.eat("?<") {
            let name: String = self.group_name()?;
            if self.out.groups.iter().flatten().any(|own| *own == name) {
                return Err("two groups have the same name");
            }
            self.out.groups.push(Some(name));
        } else if self.eat("?") {
            return Err("unknown kind of group; there are no inline flags");
        } else {
            self.out.groups.push(None);
        }
        Ok(())
    }

    fn group_name(&mut self) -> Outcome<String> {
        let (name, rest): (&str, &str) = self.rest.split_once('>').ok_or("a group's name is never closed")?;
        let is_valid: bool = name.starts_with(|first: char| !first.is_numeric())
            && name.chars().all(|character| character.is_alphanumeric() || matches!(character, '_' | '$'));
        self.rest = rest;
        if is_valid { Ok(name.to_owned()) } else { Err("invalid name for a group") }
    }

    /// An escape outside a class. Tells whether it can be repeated.
    fn escape(&mut self) -> Outcome<bool> {
        let digits: usize = self.rest.bytes().take_while(u8::is_ascii_digit).count();
        let number: Option<usize> = self.rest[..digits].parse().ok().filter(|_| !self.rest.starts_with('0'));
        if let Some(group) = number.filter(|group| *group <= self.known.groups.len()) {
            self.rest = &self.rest[digits..];
            self.backreference(group);
        } else if self.known.groups.iter().any(Option::is_some) && self.eat("k<") {
            let name: Option<String> = Some(self.group_name()?);
            let index: usize = self.known.groups.iter().position(|own| *own == name).ok_or("no group has that name")?;
            self.backreference(index + 1);
        } else if let Some(letter) = ["b", "B"].into_iter().find(|letter| self.eat(letter)) {
            let (after_word, after_other): (char, char) = if letter == "b" { ('!', '=') } else { ('=', '!') };
            let boundary: String = if self.known.backtracks {
                format!("(?:(?<=[{WORD}])(?{after_word}[{WORD}])|(?<![{WORD}])(?{after_other}[{WORD}]))")
            } else {
                format!(r"(?-u:\{letter})")
            };
            self.put(&boundary);
            return Ok(false);
        } else {
            let atom: Atom = self.escaped()?;
            self.atom(&atom);
        }
        Ok(true)
    }

    /// A reference to a group that took no part matches the empty string.
    fn backreference(&mut self, group: usize) {
        self.out.backtracks = true;
        if group > self.out.groups.len() {
            self.put("(?:x{0})");
        } else {
            self.put(&format!(r"(?:(?({group})\{group}|))"));
        }
    }

    fn escaped(&mut self) -> Outcome<Atom> {
        let letter: char = self.next().ok_or("a `\\` ends the pattern")?;
        let class = |ranges: &'static str| Ok(Atom::Class { ranges, is_negated: letter.is_ascii_uppercase() });
        Ok(Atom::Character(match letter {
            'd' | 'D' => return class("0-9"),
            'w' | 'W' => return class(WORD),
            's' | 'S' => return class(SPACE),
            'n' => '\n',
            'r' => '\r',
            't' => '\t',
            'f' => '\x0c',
            'v' => '\x0b',
            'b' => '\x08',
            'c' if self.rest.starts_with(|next: char| next.is_ascii_alphabetic()) => {
                char::from(self.next().unwrap_or_default() as u8 % 32)
            }
            'x' => self.hexadecimal(2).and_then(char::from_u32).unwrap_or('x'),
            'u' => self.code_unit().unwrap_or('u'),
            '0'..='7' => self.octal(letter),
            other => other,
        }))
    }

    fn hexadecimal(&mut self, digits: usize) -> Option<u32> {
        let text: &str = self.rest.get(..digits).filter(|text| text.bytes().all(|byte| byte.is_ascii_hexdigit()))?;
        self.rest = &self.rest[digits..];
        u32::from_str_radix(text, 16).ok()
    }

    /// `\uXXXX`, or two of them that make a surrogate pair.
    fn code_unit(&mut self) -> Option<char> {
        let first: u16 = self.hexadecimal(4)? as u16;
        let second: Option<u32> =
            ((0xd800..0xdc00).contains(&first) && self.eat("\\u")).then(|| self.hexadecimal(4)).flatten();
        let decoded = char::decode_utf16([first].into_iter().chain(second.map(|unit| unit as u16))).next()?;
        Some(decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
    }

    fn octal(&mut self, first: char) -> char {
        let mut code: u8 = first as u8 - b'0';
        for _ in 0..2 {
            let Some(digit @ b'0'..=b'7') = self.rest.bytes().next().filter(|_| code < 32) else { break };
            code = code * 8 + (digit - b'0');
            self.next();
        }
        char::from(code)
    }

    fn class(&mut self) -> Outcome<()> {
        let is_negated: bool = self.eat("^");
        if self.eat("]") {
            self.atom(&Atom::Class { ranges: ANY, is_negated: !is_negated });
            return Ok(());
        }
        self.put(if is_negated { "[^" } else { "[" });
        while !self.eat("]") {
            let low: Atom = self.class_atom()?;
            self.atom(&low);
            if !self.rest.starts_with("-]") && self.eat("-") {
                let high: Atom = self.class_atom()?;
                match (&low, &high) {
                    (Atom::Character(low), Atom::Character(high)) if low > high => {
                        return Err("a range is out of order");
                    }
                    (Atom::Character(_), Atom::Character(_)) => self.put("-"),
                    _ => self.atom(&Atom::Character('-')),
                }
                self.atom(&high);
            }
        }
        self.put("]");
        Ok(())
    }

    fn class_atom(&mut self) -> Outcome<Atom> {
        match self.next().ok_or("a `[` is never closed")? {
            '\\' => self.escaped(),
            character => Ok(Atom::Character(character)),
        }
    }

    /// Both forms mean the same inside a class and outside one.
    fn atom(&mut self, atom: &Atom) {
        let out: &mut String = &mut self.out.pattern;
        let _ = match *atom {
            Atom::Character(character) if character.is_ascii_alphanumeric() => write!(out, "{character}"),
            Atom::Character(character) => write!(out, r"\x{{{:x}}}", u32::from(character)),
            Atom::Class { ranges, is_negated } => write!(out, "[{}{ranges}]", if is_negated { "^" } else { "" }),
        };
    }
}
