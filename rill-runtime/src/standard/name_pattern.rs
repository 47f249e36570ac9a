//! A shell's pattern for one name in a path.
//!
//! The `glob` crate takes `[^a]` and `[[:digit:]]` for lists of characters, and `globset` takes `?` for a byte.

use std::ops::RangeInclusive;

pub(super) struct NamePattern(Vec<Token>);

enum Token {
    Literal(char),
    /// `?`
    AnyCharacter,
    /// `*`
    AnyText,
    /// `[…]`
    Set {
        members: Vec<Member>,
        is_negated: bool,
    },
}

enum Member {
    Range(RangeInclusive<char>),
    /// Such as `[:digit:]`.
    Class(fn(char) -> bool),
}

impl NamePattern {
    /// The error says what is wrong with the `text`.
    pub(super) fn new(text: &str) -> Result<NamePattern, String> {
        let (mut tokens, mut rest) = (Vec::new(), text);
        loop {
            tokens.push(if eat(&mut rest, "*") {
                Token::AnyText
            } else if eat(&mut rest, "?") {
                Token::AnyCharacter
            } else if eat(&mut rest, "[") {
                set(&mut rest)?
            } else if let Some(character) = literal(&mut rest) {
                Token::Literal(character)
            } else {
                return Ok(NamePattern(tokens));
            });
        }
    }

    /// As in a shell, where only a `.` matches the one that a name starts with.
    #[cfg(feature = "fs")]
    pub(super) fn matches(&self, name: &str) -> bool {
        (!name.starts_with('.') || matches!(self.0.first(), Some(Token::Literal('.')))) && self.covers(name)
    }

    pub(super) fn covers(&self, name: &str) -> bool {
        let (mut tokens, mut rest) = (self.0.as_slice(), name.chars());
        // Only the latest `*` ever has to take more, so there is one place to go back to.
        let mut retry = None;
        loop {
            if let [Token::AnyText, later @ ..] = tokens {
                (tokens, retry) = (later, Some((later, rest.clone())));
                continue;
            }
            match (tokens.split_first(), rest.next(), &mut retry) {
                (None, None, _) => return true,
                (Some((token, later)), Some(character), _) if token.accepts(character) => tokens = later,
                (_, Some(_), Some((later, untaken))) => {
                    untaken.next();
                    (tokens, rest) = (*later, untaken.clone());
                }
                _ => return false,
            }
        }
    }
}

impl Token {
    fn accepts(&self, character: char) -> bool {
        let has = |member: &Member| match member {
            Member::Range(range) => range.contains(&character),
            Member::Class(has) => has(character),
        };
        match self {
            Token::Literal(own) => *own == character,
            Token::AnyCharacter | Token::AnyText => true,
            Token::Set { members, is_negated } => members.iter().any(has) != *is_negated,
        }
    }
}

fn eat(rest: &mut &str, prefix: &str) -> bool {
    rest.strip_prefix(prefix).map(|after| *rest = after).is_some()
}

/// The next character. A backslash is one too, unless it escapes one that means something in a pattern.
fn literal(rest: &mut &str) -> Option<char> {
    *rest = rest.strip_prefix('\\').filter(|after| after.starts_with(['*', '?', '[', ']', '\\'])).unwrap_or(rest);
    let character = rest.chars().next()?;
    *rest = &rest[character.len_utf8()..];
    Some(character)
}

/// What follows a `[`.
fn set(rest: &mut &str) -> Result<Token, String> {
    const UNCLOSED: &str = "invalid range pattern: a `[` has no `]`; `[[]` matches the bracket itself";
    let is_negated = eat(rest, "!") || eat(rest, "^");
    let mut members = Vec::new();
    // A `]` that comes first is a member.
    while members.is_empty() || !eat(rest, "]") {
        if let Some((name, after)) = rest.strip_prefix("[:").and_then(|inside| inside.split_once(":]")) {
            members.push(Member::Class(class(name).ok_or_else(|| format!("there is no class `[:{name}:]`"))?));
            *rest = after;
        } else {
            let first = literal(rest).ok_or(UNCLOSED)?;
            let last = if !rest.starts_with("-]") && eat(rest, "-") { literal(rest).ok_or(UNCLOSED)? } else { first };
            members.push(Member::Range(first..=last));
        }
    }
    Ok(Token::Set { members, is_negated })
}

fn class(name: &str) -> Option<fn(char) -> bool> {
    Some(match name {
        "alnum" => char::is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "blank" => |character| matches!(character, ' ' | '\t'),
        "cntrl" => char::is_control,
        "digit" => |character| character.is_ascii_digit(),
        "graph" => |character| !character.is_control() && !character.is_whitespace(),
        "lower" => char::is_lowercase,
        "print" => |character| !character.is_control(),
        "punct" => |character| character.is_ascii_punctuation(),
        "space" => char::is_whitespace,
        "upper" => char::is_uppercase,
        "xdigit" => |character| character.is_ascii_hexdigit(),
        _ => return None,
    })
}
