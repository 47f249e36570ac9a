//! Where spaces go, and where lines may break.
//!
//! A pipe, a conditional or a bracket that its author has broken stays broken, at all its places.

use super::printer::Doc;
use super::tree::{Gap, Node, Script, Word};
use crate::syntax::token::Token;

const LINE: Doc<'static> = Doc::Break { is_spaced: true };

/// The places at which an expression breaks, the loosest first.
#[derive(Clone, Copy, PartialEq)]
enum Joint {
    Pipe,
    Otherwise,
    Branch,
    Logic,
    Sum,
    Member,
}

const JOINTS: [Joint; 6] = [Joint::Pipe, Joint::Otherwise, Joint::Branch, Joint::Logic, Joint::Sum, Joint::Member];

/// A node, with what its neighbours make of it.
#[derive(Clone, Copy)]
struct Part<'a> {
    node: &'a Node<'a>,
    follows_operand: bool,
    is_spaced: bool,
}

impl Part<'_> {
    /// Whether it is this `token` between two operands.
    fn is(&self, token: &Token) -> bool {
        self.follows_operand && self.node.token() == token
    }
}

pub(super) fn script<'a>(script: &'a Script<'a>) -> Vec<Doc<'a>> {
    let mut docs: Vec<Doc<'a>> = Vec::new();
    statements(&script.nodes, true, &mut docs);
    docs.push(Doc::Newline);
    comments(&script.end, true, &mut docs);
    docs
}

fn statements<'a>(nodes: &'a [Node<'a>], may_start_blank: bool, docs: &mut Vec<Doc<'a>>) {
    let all = nodes.split(|node| *node.token() == Token::LineBreak).filter(|nodes| !nodes.is_empty());
    for (position, statement) in all.enumerate() {
        docs.extend((position > 0).then_some(Doc::Newline));
        item(statement, &Token::OpenBrace, may_start_blank || position > 0, docs);
    }
}

/// The comments of a `gap`. Tells whether an empty line can follow them.
fn comments<'a>(gap: &'a Gap<'a>, mut may_be_blank: bool, docs: &mut Vec<Doc<'a>>) -> bool {
    for (has_blank, comment) in &gap.comments {
        docs.extend((*has_blank && may_be_blank).then_some(Doc::Blank));
        docs.push(Doc::Comment(true, comment));
        may_be_blank = true;
    }
    may_be_blank
}

/// A statement or an element, inside the bracket that starts with `open`.
fn item<'a>(nodes: &'a [Node<'a>], open: &Token, may_be_blank: bool, docs: &mut Vec<Doc<'a>>) {
    let (parts, mut start) = (parts(nodes, open), 0);
    while let Some(first) = parts.get(start) {
        let gap = &first.node.first().gap;
        let may_be_blank = comments(gap, may_be_blank && start == 0, docs);
        docs.extend((may_be_blank && gap.has_blank).then_some(Doc::Blank));
        let is_apart = *first.node.token() == Token::Caret
            && parts.get(start + 2).is_some_and(|next| next.node.first().gap.has_break);
        let end = if is_apart { start + 2 } else { parts.len() };
        expression(&parts[start..end], &JOINTS, docs);
        docs.extend(is_apart.then_some(Doc::Newline));
        start = end;
    }
}

fn is_step(token: &Token) -> bool {
    use Token::*;
    matches!(token, Member(_) | Position(_) | HasMember(_) | Reflect(_) | Status(_) | IsValid | Dot | HasDot)
}

fn parts<'a>(nodes: &'a [Node<'a>], open: &Token) -> Vec<Part<'a>> {
    use Token::*;
    let mut parts: Vec<Part<'a>> = Vec::new();
    for (position, node) in nodes.iter().enumerate() {
        let Some(last) = parts.last() else {
            parts.push(Part { node, follows_operand: false, is_spaced: false });
            continue;
        };
        let is_annotation = position > 1 && *nodes[position - 2].token() == Caret;
        let follows_operand = match last.node {
            Node::Word(word) => word.token.ends_operand(),
            Node::Bracket(open, ..) => !matches!(open.token, OpenParameters | OpenSeed | OpenOptions) && !is_annotation,
        };
        let is_as_written = node.first().gap.is_wide;
        let is_spaced = match (last.node.token(), node.token()) {
            (_, Comma | ResultColon | OpenSeed | OpenOptions) => false,
            (_, Arrow | Capture | Question) => true,
            (_, SliceColon) | (Caret | Colon | ColonQuestion | ResultColon | Dot | HasDot | Ellipsis, _) => false,
            (SliceColon, _) => *open != OpenSlice,
            (Ampersand, _) | (_, Ampersand) => false,
            (Minus | Bang | Star, _) if !last.follows_operand => false,
            (At, _) if !last.follows_operand => is_as_written,
            // The other edition may read this as a call.
            (Each | Map | Filter | Fold, OpenParen) => is_as_written,
            (OpenParameters, Colon) => false,
            (Name(name), OpenParen | OpenBracket)
                if ["list", "dict", "tuple", "ordered", "stream"].contains(&name.as_str()) =>
            {
                true
            }
            (_, next) if is_step(next) || matches!(next, OpenParen | OpenBracket | Colon | ColonQuestion) => {
                !follows_operand
            }
            _ => true,
        };
        parts.push(Part { node, follows_operand, is_spaced });
    }
    parts
}

impl Joint {
    /// Whether a line can start with the part at this `position`.
    fn is_before(self, parts: &[Part<'_>], position: usize) -> bool {
        let token = |position: usize| parts.get(position).map(|part| part.node.token());
        let (part, last) = (parts[position], parts[position - 1]);
        match self {
            // A capture stays with its step.
            Joint::Pipe => {
                let is_capture = matches!(token(position + 1), Some(Token::Variable(_)))
                    && matches!(token(position + 2), None | Some(Token::Colon));
                *part.node.token() == Token::Arrow && (!is_capture || part.node.first().gap.has_break)
            }
            Joint::Otherwise => part.is(&Token::Bang),
            Joint::Branch => part.is(&Token::Question) || part.is(&Token::Bang),
            Joint::Logic => matches!(last.node.token(), Token::And | Token::Or),
            Joint::Sum => last.follows_operand && *last.node.token() == Token::Plus,
            Joint::Member => part.follows_operand && is_step(part.node.token()) && part.node.first().gap.has_break,
        }
    }
}

/// The positions of the methods of a path that calls several, from the first call on.
fn chained_calls(parts: &[Part<'_>]) -> Vec<usize> {
    let is_member = |position: &usize| matches!(parts[*position].node.token(), Token::Member(_));
    let is_call = |position: &usize| {
        is_member(position) && parts.get(position + 1).is_some_and(|next| *next.node.token() == Token::OpenParen)
    };
    let path = || (1..parts.len()).take_while(|position| !parts[*position].is_spaced);
    let ends_there =
        parts.get(path().count() + 1).is_none_or(|next| matches!(next.node.token(), Token::Capture | Token::Arrow));
    match ends_there && path().filter(is_call).count() > 1 {
        true => path().skip_while(|position| !is_call(position)).filter(is_member).collect(),
        false => Vec::new(),
    }
}

/// Whether it ends in a block or a literal, which can take lines of its own while the rest stays on one.
fn hugs(nodes: &[Node<'_>]) -> bool {
    use Token::*;
    match nodes {
        [.., Node::Bracket(Word { token: OpenBrace, .. }, ..)] => true,
        [Node::Bracket(Word { token: OpenParen, .. }, ..)] => false,
        [Node::Bracket(..)] => true,
        [Node::Word(word)] => word.text.contains('\n') && !word.text.starts_with("<<"),
        _ => false,
    }
}

fn has_body(node: &Node<'_>) -> bool {
    match node {
        Node::Bracket(Word { token: Token::OpenParen, .. }, inner, _) => {
            inner.rsplit(|node| *node.token() == Token::Comma).next().is_some_and(hugs)
        }
        Node::Bracket(open, ..) => !matches!(open.token, Token::OpenParameters | Token::OpenOptions | Token::OpenSeed),
        Node::Word(_) => false,
    }
}

/// The comments before its first part are not written here.
fn expression<'a>(parts: &[Part<'a>], joints: &[Joint], docs: &mut Vec<Doc<'a>>) {
    let [joint, tighter @ ..] = joints else {
        for (position, part) in parts.iter().enumerate() {
            if position > 0 {
                docs.extend(part.is_spaced.then_some(Doc::Space));
                comments(&part.node.first().gap, false, docs);
            }
            node(part.node, docs);
        }
        return;
    };
    // Only a chain of conditions has each of them beside its value.
    let is_chain = || parts.iter().skip_while(|part| !part.is(&Token::Bang)).any(|part| part.is(&Token::Question));
    if *joint == Joint::Otherwise && !is_chain() {
        return expression(parts, tighter, docs);
    }
    let chained: Vec<usize> = if *joint == Joint::Member { chained_calls(parts) } else { Vec::new() };
    let is_start = |position: &usize| joint.is_before(parts, *position) || chained.binary_search(position).is_ok();
    let starts: Vec<usize> = (1..parts.len()).filter(is_start).collect();
    let is_broken = starts.iter().any(|start| parts[*start].node.first().gap.has_break);
    // A single step would rather break inside its body.
    let is_hugged =
        matches!(starts[..], [only] if *joint == Joint::Pipe && parts[only..].iter().any(|part| has_body(part.node)));
    let Some(first) = starts.first().filter(|_| is_broken || !is_hugged) else {
        return expression(parts, tighter, docs);
    };
    let (mut head, mut rest): (Vec<Doc<'a>>, Vec<Doc<'a>>) = Default::default();
    expression(&parts[..*first], tighter, &mut head);
    for (start, end) in starts.iter().zip(starts[1..].iter().chain([&parts.len()])) {
        rest.push(Doc::Break { is_spaced: parts[*start].is_spaced });
        comments(&parts[*start].node.first().gap, false, &mut rest);
        expression(&parts[*start..*end], tighter, &mut rest);
    }
    head.push(Doc::Indent(rest));
    docs.push(Doc::group(head, is_broken));
}

fn word<'a>(word: &'a Word<'a>, docs: &mut Vec<Doc<'a>>) {
    docs.push(Doc::Text(&word.text));
    docs.extend(word.trailing.map(|comment| Doc::Comment(false, comment)));
    // A heredoc's closing word has its line to itself.
    docs.extend((word.text.starts_with("<<") && word.token != Token::Invalid).then_some(Doc::EndOfLine));
}

fn node<'a>(node: &'a Node<'a>, docs: &mut Vec<Doc<'a>>) {
    let (open, nodes, close) = match node {
        Node::Word(own) => return word(own, docs),
        Node::Bracket(open, nodes, close) => (open, nodes, close),
    };
    let is_block = open.token == Token::OpenBrace;
    let was_broken = nodes.first().is_some_and(|first| first.first().gap.has_break);
    let items: Vec<&'a [Node<'a>]> = nodes.split_inclusive(|node| *node.token() == Token::Comma).collect();
    let is_filled = items.len() > 1
        && nodes.iter().all(|own| matches!(own.token(), Token::Number(_) | Token::Minus | Token::Comma))
        && nodes.iter().all(|own| {
            own.first().gap.comments.is_empty() && (own.first().trailing.is_none() || *own.token() == Token::Comma)
        });
    let (mut inner, mut last_start): (Vec<Doc<'a>>, usize) = Default::default();
    if is_block {
        statements(nodes, false, &mut inner);
    }
    for (position, own) in items.iter().enumerate().filter(|_| !is_block) {
        let starts_line = own[0].first().gap.has_break;
        inner.extend(
            (position > 0).then(|| if is_filled { Doc::group(vec![LINE], starts_line && was_broken) } else { LINE }),
        );
        last_start = inner.len();
        item(own, &open.token, position > 0, &mut inner);
    }
    inner.extend((!nodes.is_empty() && !close.gap.comments.is_empty()).then_some(Doc::Newline));
    comments(&close.gap, !nodes.is_empty(), &mut inner);

    let is_plain = open.trailing.is_none() && close.gap.comments.is_empty() && !was_broken;
    let ends_in_comment =
        || matches!(nodes.last(), Some(Node::Word(last) | Node::Bracket(.., last)) if last.trailing.is_some());
    let is_hugged = open.token == Token::OpenParen
        && items.last().is_some_and(|last| hugs(last) && last[0].first().gap.comments.is_empty())
        && !inner[..last_start].iter().any(Doc::is_tall)
        && !ends_in_comment();
    // Nothing is gained by breaking these, and an atom `#ok` at the start of a line would be a comment.
    let is_tight = matches!(open.token, Token::OpenSlice | Token::OpenUse | Token::OpenOptions)
        || matches!(&nodes[..], [] | [Node::Word(_)] if !is_block)
        || items.iter().any(|own| own[0].first().text == "#ok");
    let edge = || is_block.then_some(Doc::Space);
    word(open, docs);
    if is_plain && (is_hugged || (is_tight && !inner.iter().any(Doc::is_tall))) {
        let unbroken = |doc: Doc<'a>| if matches!(doc, Doc::Break { .. }) { Doc::Space } else { doc };
        docs.extend(edge().into_iter().chain(inner.into_iter().map(unbroken)).chain(edge()));
    } else {
        let is_broken = !is_plain || inner.iter().any(Doc::is_tall);
        inner.insert(0, Doc::Break { is_spaced: is_block });
        docs.push(Doc::group(vec![Doc::Indent(inner), Doc::Break { is_spaced: is_block }], is_broken));
    }
    word(close, docs);
}
