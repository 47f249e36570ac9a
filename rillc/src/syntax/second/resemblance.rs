//! Which edition a file with errors seems to be written for.

use crate::source::{Edition, File};
use crate::syntax::token::{Lexeme, Token};
use crate::syntax::{frontmatter, scanner};

/// Whether a `file` has more forms that only the other edition has than forms of its `own`.
pub(in crate::syntax) fn resembles_other(file: &File, own: Edition) -> bool {
    let (_, start) = frontmatter::read(file, &mut Vec::new());
    let text: &str = &file.text[start..];
    let lexemes = scanner::scan(text, 0, Edition::Second, &mut Vec::new());
    let count =
        |edition: Edition| (0..lexemes.len()).filter(|at| edition_of(&lexemes[*at..], text) == Some(edition)).count();
    // The first edition takes `=>` for `->`, so that alone makes no file one of the second.
    let captures = lexemes.iter().filter(|lexeme| lexeme.token == Token::Capture).count();
    let piped_captures = lexemes.windows(3).filter(|run| {
        matches!([&run[0].token, &run[1].token, &run[2].token], [Token::Arrow, Token::Variable(_), Token::LineBreak])
    });
    let first = count(Edition::First) + if captures == 0 { piped_captures.count() } else { 0 };
    match own {
        Edition::First => count(Edition::Second) > first,
        Edition::Second => first > count(Edition::Second) + captures,
    }
}

/// The only edition that has the form which some `lexemes` of a `text` start with.
fn edition_of(lexemes: &[Lexeme], text: &str) -> Option<Edition> {
    let (written, next) = (&text[lexemes[0].span.start as usize..], lexemes.get(1).map(|next| &next.token));
    Some(match (&lexemes[0].token, next) {
        (Token::At | Token::OpenDestructure | Token::OpenSlice, _) => Edition::First,
        (Token::String(_) | Token::StringStart, _) if written.starts_with("<<") => Edition::First,
        (Token::String(_) | Token::StringStart, _) if written.starts_with("\"\"\"") => Edition::Second,
        (Token::Ellipsis | Token::Status(_), _) => Edition::Second,
        (Token::Name(name), Some(next)) => match (name.as_str(), next) {
            ("each" | "map" | "filter", Token::OpenBrace | Token::Bar | Token::Variable(_)) => Edition::First,
            ("seq" | "fan" | "acc", Token::OpenParen) | ("guard" | "do", Token::OpenBrace | Token::Less) => {
                Edition::Second
            }
            ("retry" | "timeout" | "destruct" | "slice", Token::Less) => Edition::Second,
            ("fold", Token::OpenParen) => {
                if has_two_arguments(&lexemes[1..]) {
                    Edition::Second
                } else {
                    Edition::First
                }
            }
            _ => return None,
        },
        _ => return None,
    })
}

fn has_two_arguments(call: &[Lexeme]) -> bool {
    /// Keeps many unclosed calls from taking quadratic time.
    const LONGEST_ARGUMENT: usize = 200;
    let mut depth = 0;
    let mut inside = call.iter().take(LONGEST_ARGUMENT).map_while(|lexeme| {
        depth += i32::from(matches!(lexeme.token, Token::OpenParen | Token::OpenBracket | Token::OpenBrace));
        depth -= i32::from(matches!(lexeme.token, Token::CloseParen | Token::CloseBracket | Token::CloseBrace));
        (depth > 0).then_some(depth == 1 && lexeme.token == Token::Comma)
    });
    inside.any(|is_separator| is_separator)
}
