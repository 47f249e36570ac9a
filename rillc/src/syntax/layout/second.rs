//! What the second edition lays out differently.

use rill_runtime::{Str, Type};

use super::{Bracket, Layout};
use crate::diagnostic::Report;
use crate::source::Span;
use crate::syntax::token::{Lexeme, Token};

/// The statement, the argument or the element that is in progress in a bracket.
#[derive(Default)]
pub(super) struct Item {
    forms: Vec<Form>,
    pub has_key: bool,
    /// Whether its last link is a capture, a closure or an `assert`, which no `.name` on the next line goes on.
    is_sealed: bool,
}

/// What has begun, and has no bracket to end it.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// That of a `??`.
    Default,
    /// The condition of an `assert`, which ends at the next pipe if the `assert` is piped into.
    Assertion { is_piped: bool },
    /// A conditional's first branch.
    Then,
    /// A `do` without its `while`, or a `while` without its `do`.
    Loop { tests_first: bool },
}

fn is_type_name(name: &str) -> bool {
    Type::named_later(name).is_some()
}

impl Layout<'_> {
    /// Lays out a `lexeme`, unless both editions do so alike.
    pub(super) fn second_lexeme(&mut self, lexeme: &Lexeme) -> bool {
        let Lexeme { token, span, indent } = lexeme.clone();
        let in_parameters = matches!(self.bracket(), Bracket::Parameters | Bracket::Signature);
        match token {
            Token::Name(name) if in_parameters && name != "stream" && self.previous() != Some(&Token::Assign) => {
                self.skip_breaks();
                return false;
            }
            Token::Name(name) => self.word(name, lexeme),
            Token::Dot if matches!((self.peek(0), self.peek(1)), (Some(Token::LineBreak), Some(Token::Name(_)))) => {
                self.at += 2;
                let Lexeme { token: Token::Name(name), span: end, .. } = self.input[self.at - 1].clone() else {
                    return true;
                };
                self.operator(Token::Member(name), span.to(end), indent);
            }
            Token::OpenBracket if self.after_operand => self.enter(Bracket::Values, token, span, indent),
            Token::Colon if self.is_key_colon() => {
                self.item().has_key = true;
                self.push(Token::SliceColon, span, indent);
            }
            Token::Bar if in_parameters && self.is_union_bar(span) => self.push(token, span, indent),
            Token::Bar if !in_parameters && self.previous() == Some(&Token::Colon) => {
                self.enter(Bracket::Signature, Token::OpenParameters, span, indent);
            }
            Token::Bar | Token::Or if !in_parameters && !self.after_operand => {
                self.item().is_sealed = true;
                return false;
            }
            Token::Arrow | Token::Capture => {
                while self
                    .item()
                    .forms
                    .last()
                    .is_some_and(|form| matches!(form, Form::Then | Form::Assertion { is_piped: true }))
                {
                    self.end_form();
                }
                self.item().is_sealed = token == Token::Capture;
                self.operator(token, span, indent);
            }
            Token::Default | Token::Question => {
                self.item().forms.push(if token == Token::Default { Form::Default } else { Form::Then });
                self.operator(token, span, indent);
            }
            Token::Bang if self.after_operand => {
                self.end_forms_from(|form| form == Form::Then);
                self.item().is_sealed = true;
                return false;
            }
            // `-> ! ? a ! b` negates `$`.
            Token::Bang if self.peek(0) == Some(&Token::Question) => {
                self.operator(token, span, indent);
                self.push(Token::Dollar, span, indent);
            }
            Token::String(_) | Token::StringStart if self.after_operand && self.previous() != Some(&Token::Error) => {
                self.end_forms_from(|form| matches!(form, Form::Assertion { .. }));
                return false;
            }
            Token::OpenDestructure | Token::OpenSlice => {
                let (what, word) =
                    if token == Token::OpenSlice { ("a slice", "slice<") } else { ("a pattern", "destruct<") };
                self.report(Report::syntax(span, "this is a form of edition 0.0.1").fix(
                    format!("{what} starts with `{word}`"),
                    span,
                    word,
                ));
                return false;
            }
            Token::Status(_) | Token::IsValid => self.operator(token, span, indent),
            _ => return false,
        }
        true
    }

    fn item(&mut self) -> &mut Item {
        &mut self.innermost().item
    }

    fn operator(&mut self, token: Token, span: Span, indent: u32) {
        self.link(span);
        self.push(token, span, indent);
    }

    fn skip_breaks(&mut self) {
        while self.peek(0) == Some(&Token::LineBreak) {
            self.at += 1;
        }
    }

    fn word(&mut self, name: Str, lexeme: &Lexeme) {
        let Lexeme { span, indent, .. } = *lexeme;
        if self.is_key() && !matches!(name.as_str(), "true" | "false") {
            return self.key(name, lexeme);
        }
        let (next, is_adjacent) =
            (self.peek(0).cloned(), self.input.get(self.at).is_some_and(|next| next.span.start == span.end));
        let opener = match (name.as_str(), &next) {
            _ if !is_adjacent => None,
            ("list", Some(Token::OpenBracket)) => Some((Bracket::Values, Token::OpenList)),
            ("tuple", Some(Token::OpenBracket)) => Some((Bracket::Values, Token::OpenTuple)),
            ("dict" | "ordered", Some(Token::OpenBracket | Token::OpenParen))
            | ("list" | "tuple", Some(Token::OpenParen)) => {
                return self.name(name, lexeme);
            }
            ("stream", Some(Token::OpenParen)) => Some((Bracket::Chunk, Token::TypeConstructor(name.clone()))),
            ("destruct", Some(Token::Less)) => Some((Bracket::Destructure, Token::OpenDestructure)),
            ("slice", Some(Token::Less)) => Some((Bracket::Slice, Token::OpenSlice)),
            _ => None,
        };
        if let Some((bracket, token)) = opener {
            self.at += 1;
            return self.enter(bracket, token, Span::new(span.start, span.end + 1), indent);
        }
        let has_options = next == Some(Token::Less) && (is_adjacent || name != "pass");
        let token = match name.as_str() {
            "true" => Token::True,
            "false" => Token::False,
            "break" => Token::Break,
            "return" => Token::Return,
            "yield" => Token::Yield,
            "error" => Token::Error,
            "assert" => Token::Assert,
            "pass" => Token::Pass,
            "guard" => Token::Guard,
            "retry" => Token::Retry,
            "timeout" if has_options => Token::Timeout,
            "while" => Token::While,
            "do" => Token::Do,
            _ => return self.push(Token::Name(name), span, indent),
        };
        self.begin_form(&token);
        let has_options =
            has_options && matches!(token, Token::Pass | Token::Guard | Token::Retry | Token::Timeout | Token::Do);
        self.push(token, span, indent);
        if has_options {
            self.at += 1;
            self.enter(Bracket::Destructure, Token::OpenOptions, self.input[self.at - 1].span, indent);
        }
    }

    fn begin_form(&mut self, keyword: &Token) {
        let (is_piped, span) = (self.previous() == Some(&Token::Arrow), self.input[self.at - 1].span);
        let item = self.item();
        match (keyword, item.forms.last()) {
            (Token::While, Some(Form::Loop { tests_first: false }))
            | (Token::Do, Some(Form::Loop { tests_first: true })) => _ = item.forms.pop(),
            (Token::While | Token::Do, _) => item.forms.push(Form::Loop { tests_first: *keyword == Token::While }),
            (Token::Assert, _) => {
                item.is_sealed = true;
                item.forms.push(Form::Assertion { is_piped });
                self.link(span);
            }
            _ => {}
        }
    }

    fn end_form(&mut self) {
        if let Some(Form::Default | Form::Assertion { .. }) = self.item().forms.pop()
            && let Some(last) = self.line.lexemes.last()
        {
            self.push(Token::End, last.span.at_end(), last.indent);
        }
    }

    /// Ends the last form that passes a `test`, and those inside it.
    fn end_forms_from(&mut self, test: impl Fn(Form) -> bool) {
        let Some(position) = self.item().forms.iter().rposition(|form| test(*form)) else { return };
        while self.item().forms.len() > position {
            self.end_form();
        }
    }

    pub(super) fn end_item(&mut self) {
        while !self.item().forms.is_empty() {
            self.end_form();
        }
        *self.item() = Item::default();
    }

    /// Whether a `:` follows a key that is no name and no plain string.
    fn is_key_colon(&self) -> bool {
        let open = &self.open[self.open.len() - 1];
        let ends_key = self.previous().is_some_and(|previous| match previous {
            Token::Number(_) | Token::True | Token::False | Token::Variable(_) | Token::StringEnd => true,
            Token::CloseParen | Token::CloseBracket => true,
            _ => matches!(previous, Token::OpenBracket | Token::OpenDict),
        });
        open.bracket == Bracket::Items && !open.item.has_key && open.links <= 1 && ends_key
    }

    /// Whether the `|` at `span` goes on a parameter's type, rather than end the parameters.
    fn is_union_bar(&self, span: Span) -> bool {
        let (Some(previous), Some(next)) = (self.line.lexemes.last(), self.input.get(self.at)) else { return false };
        // A variable or a string could be the body, as in `|x: number| $x`, and then the spacing tells.
        let is_even = (previous.span.end == span.start) == (span.end == next.span.start);
        let length = match &next.token {
            Token::Name(name) if is_type_name(name) && self.peek(1) == Some(&Token::OpenParen) => {
                let Some(closing) = self.partners[self.at + 1] else { return false };
                closing + 1 - self.at
            }
            Token::Name(name) if is_type_name(name) => 1,
            Token::Variable(_) | Token::String(_) if is_even => 1,
            _ => return false,
        };
        let is_typed = !matches!(&previous.token, Token::Name(name) if !is_type_name(name));
        self.after_operand && is_typed && matches!(self.peek(length), Some(Token::Bar | Token::Comma | Token::Assign))
    }

    /// After `stream(…)` or a closure's type, which is whole without one.
    pub(super) fn result_type(&mut self) {
        (self.after_operand, self.wants_more) = (true, false);
        if let Some(Lexeme { token: Token::Colon, span, indent }) = self.input.get(self.at) {
            self.at += 1;
            self.operator(Token::ResultColon, *span, *indent);
        }
    }

    /// Whether a line that opens with the `next` token goes on the one before.
    pub(super) fn is_continued_by(&self, next: &Token) -> bool {
        let item = &self.open[self.open.len() - 1].item;
        match next {
            Token::Capture | Token::Question | Token::Default | Token::Colon | Token::ColonQuestion => true,
            Token::Bang => item.forms.contains(&Form::Then),
            Token::Member(_) | Token::HasMember(_) | Token::Reflect(_) | Token::Status(_) => {
                let ends_value =
                    !matches!(self.previous(), Some(Token::CloseBrace | Token::Break | Token::Return | Token::Yield));
                ends_value && !item.is_sealed && !item.forms.contains(&Form::Then)
            }
            Token::Name(name) => {
                matches!(
                    (name.as_str(), item.forms.last()),
                    ("while", Some(Form::Loop { tests_first: false })) | ("do", Some(Form::Loop { tests_first: true }))
                )
            }
            _ => false,
        }
    }
}
