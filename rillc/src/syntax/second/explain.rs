//! Hints for the first edition's forms, and for what the second's newcomers write.

use crate::diagnostic::Report;
use crate::source::{File, Span};
use crate::syntax::token::{Lexeme, Token};

/// Where a message of the stages that both editions share spells a form of the first.
const PHRASES: [(&str, &str); 19] = [
    ("`$items -> each { … }`", "`$items -> seq({ … })`"),
    ("`$items -> map { … }`", "`$items -> fan({ … })`"),
    ("`start -> (condition) @ { … }`", "`start -> while (condition) do { … }`"),
    ("`fold(start)` or `each(start)`", "`fold` or `acc`"),
    ("an `@` loop or an `each`", "`while`, `do`, `seq` and `acc`"),
    ("an `@` loop: `$items -> @ { … }`", "a `while` loop"),
    ("an `@` loop", "a `while` loop"),
    ("`each`", "`seq`"),
    ("`map`", "`fan`"),
    ("`.num`", "`-> number`"),
    ("`.str`", "`-> string`"),
    ("-> $name`", "=> $name`"),
    ("a heredoc (`<<END`)", "`\"\"\"`"),
    ("`error(\"message\")`", "`error \"message\"`"),
    ("`concat` in `use<core:list>` joins lists", "`list[...$a, ...$b]` joins lists"),
    ("rill has no null; what is missing reads as `\"\"`", "rill has no null"),
    ("an empty dict is `[:]`", "an empty dict is `dict[]`"),
    ("`^(limit: N)`", "`do<limit: N>`"),
    (crate::syntax::foreign::CATCHING, "`guard { … }` catches a failure, and `??` gives a default for it"),
];

/// A word that the `report` quotes from its `file` stays as it is.
pub(in crate::syntax) fn in_its_words(report: Report, file: &File) -> Report {
    let written: &str = file.text.get(file.range(report.span)).unwrap_or_default().trim_start_matches(['.', '$']);
    report.reworded(&Vec::from_iter(PHRASES.into_iter().filter(|(old, _)| old.trim_matches('`') != written)))
}

/// The `report` of the unexpected token `at` a position, with a hint if there is one.
pub(in crate::syntax) fn known_mistake(report: Report, lexemes: &[Lexeme], at: usize, file: &File) -> Option<Report> {
    let token = |back: usize| lexemes.get(at.checked_sub(back)?).map(|lexeme| &lexeme.token);
    let span = |back: usize| lexemes[at - back].span;
    let is_word =
        |back: usize, words: &[&str]| matches!(token(back), Some(Token::Name(name)) if words.contains(&name.as_str()));
    // Where the block that starts here ends.
    let block_end = || {
        let mut depth: usize = 0;
        let closes = |own: &&Lexeme| {
            depth = depth + usize::from(own.token == Token::OpenBrace) - usize::from(own.token == Token::CloseBrace);
            depth == 0
        };
        (token(0) == Some(&Token::OpenBrace)).then(|| Some(lexemes[at..].iter().find(closes)?.span.at_end())).flatten()
    };
    let mut before = lexemes[..at].iter().rev().take_while(|own| !matches!(own.token, Token::Arrow | Token::LineBreak));
    Some(match (token(1), token(0)) {
        (_, Some(Token::At)) => {
            report.help("a loop is written `while (condition) do { … }` or `do { … } while (condition)`")
        }
        _ if is_word(1, &["each", "map", "filter", "seq", "fan", "sort"]) => {
            let name = match &file.text[file.range(span(1))] {
                "each" => "seq",
                "map" => "fan",
                same => same,
            };
            let edits = block_end()
                .map(|end| vec![(Span::new(span(1).start, span(0).start), format!("{name}(")), (end, ")".into())]);
            report.edits(format!("the body is an argument: `{name}({{ … }})`"), edits.unwrap_or_default())
        }
        (Some(Token::CloseParen), Some(Token::OpenBrace | Token::OpenParameters))
            if before.any(
                |own| matches!(&own.token, Token::Name(name) if matches!(name.as_str(), "fold" | "each" | "acc")),
            ) =>
        {
            let edits =
                block_end().map(|end| vec![(Span::new(span(1).start, span(0).start), ", ".into()), (end, ")".into())]);
            let is_each = lexemes[..at]
                .iter()
                .rev()
                .take_while(|own| own.token != Token::Arrow)
                .any(|own| own.token == Token::Name("each".into()));
            report.edits(
                "the body is an argument: `fold(start, { … })` or `acc(start, { … })`",
                edits.filter(|_| !is_each).unwrap_or_default(),
            )
        }
        (Some(Token::CloseParen), Some(Token::OpenBrace))
            if lexemes[..at].iter().any(|own| own.token == Token::While) =>
        {
            report.fix("the body comes after `do`", span(0).at_start(), "do ")
        }
        (Some(Token::While), _) => report.help("the condition stands in parentheses: `while (condition) do { … }`"),
        (_, Some(Token::Position(position))) => {
            report.fix("an item is read with brackets", span(0), format!("[{position}]"))
        }
        (Some(Token::Error), Some(_)) => {
            report.help("`error` takes a string as it is written: `error \"no {$name}\"`, or `$message -> error`")
        }
        (Some(Token::OpenOptions), _) => {
            report.help("an option has a name, as in `retry<limit: 3>` and `timeout<total: $duration>`")
        }
        (Some(Token::Yield), Some(_)) => report.help("the chunk is piped in: `$chunk -> yield`"),
        (Some(Token::Atom(_)), Some(Token::Name(_))) => {
            report.help("`#` before capitals makes an atom; a comment has a space after it")
        }
        (Some(Token::Colon), Some(_))
            if matches!(token(2), Some(Token::Name(_)))
                && matches!(token(3), Some(Token::OpenParen | Token::Comma)) =>
        {
            report
                .help("arguments have no names: spread a dict, as in `duration(...dict[hours: 2])`; options are a dict")
        }
        (Some(Token::Colon), Some(_)) if token(3) == Some(&Token::OpenBracket) => {
            report.help("a part is taken with `-> slice<0:2>`")
        }
        (Some(previous), Some(Token::Star)) if !previous.ends_operand() => {
            report.help("a tuple is written `tuple[…]`, and `$f(...$arguments)` spreads one")
        }
        (Some(Token::Variable(_)), Some(Token::OpenBracket | Token::Member(_)))
            if token(2) == Some(&Token::Capture) =>
        {
            report.help("a capture takes a whole variable; `dict[...$old, key: value]` makes a changed dict")
        }
        (Some(Token::Colon), Some(Token::Greater)) => {
            report.fix("a pipe into a type converts", span(1).to(span(0)), "")
        }
        (_, Some(Token::Comma)) if lexemes[..at].iter().any(|own| own.token == Token::Assert) => {
            report.help("the message follows the condition: `assert ($n > 0) \"must be positive\"`")
        }
        _ => return None,
    })
}
