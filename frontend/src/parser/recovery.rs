//! Getting back in step after a mistake: by repairing a token, or by skipping to where parsing can resume.
//!
//! Line breaks and indentation mean nothing in Structured Text, but they show what the author meant, so they guide
//! both. Everything here runs only where the grammar has already failed.

use super::{Parsed, Parser};
use crate::lexer::{Kind, Token};
use crate::names::nearest;
use crate::{Code, Diagnostic};

/// How many tokens a guess may look ahead, which keeps recovery linear.
const SIGHT: usize = 200;

/// Spellings from other languages that are too far from ours to be found by their distance.
const FOREIGN_WORDS: [(&str, Kind); 5] = [
    ("BREAK", Kind::Exit),
    ("SWITCH", Kind::Case),
    ("ELSE_IF", Kind::Elsif),
    ("NEXT", Kind::EndFor),
    ("STEP", Kind::By),
];

impl Parser<'_> {
    /// The tokens from `distance` on, as far as a guess may look.
    pub(super) fn upcoming(&self, distance: usize) -> impl Iterator<Item = Kind> {
        self.tokens.iter().skip(self.at + distance).take(SIGHT).map(|token| token.kind)
    }

    /// Whether `kind` comes later in the current statement or declaration.
    pub(super) fn lies_ahead(&self, kind: Kind) -> bool {
        self.upcoming(1).take_while(|&next| next != Kind::Semicolon && !next.is_landmark()).any(|next| next == kind)
    }

    /// Which of `words` the current token misspells, and whether the next token is its second half, as in `END IF`.
    pub(super) fn misspelling(&self, words: &[Kind]) -> Option<(Kind, bool)> {
        let is_word = |token: Token| token.kind == Kind::Name || token.kind.is_reserved();
        let (first, second) = (self.token(), self.ahead(1));
        let written = self.text(self.span());
        let spelt = |text: &str| words.iter().copied().find(|word| word.spelling().eq_ignore_ascii_case(text));
        if first.repaired {
            return None;
        }
        if is_word(first)
            && is_word(second)
            && !second.starts_line
            && let Some(word) = spelt(&format!("{written}_{}", self.text(self.span_of(second))))
        {
            return Some((word, true));
        }
        if first.kind != Kind::Name {
            return None;
        }
        let foreign = FOREIGN_WORDS.iter().find(|(foreign, word)| self.at_word(foreign) && words.contains(word));
        let near = || spelt(nearest(written, words.iter().map(|word| word.spelling()))?);
        Some((foreign.map(|&(_, word)| word).or_else(near)?, false))
    }

    /// If the current token misspells one of `words`, says so and turns it into that word.
    pub(super) fn respell(&mut self, words: &[Kind]) -> bool {
        self.misspelling(words).map(|(word, split)| self.rewrite(word, split)).is_some()
    }

    /// Changes the current token's kind. The end of the file stays, since a report may have moved there by giving up.
    pub(super) fn treat_as(&mut self, kind: Kind) {
        if self.kind() != Kind::End {
            self.tokens[self.at] = Token { kind, repaired: true, ..self.token() };
        }
    }

    pub(super) fn rewrite(&mut self, word: Kind, split: bool) {
        if split {
            self.tokens[self.at + 1] = Token { end: self.ahead(1).end, ..self.token() };
            self.at += 1;
        }
        self.treat_as(word);
        let message = format!("{} should be `{}`", self.quote(self.span()), word.spelling());
        let help = format!("write `{}`", word.spelling());
        self.report(Diagnostic::new(Code::MisspeltKeyword, self.span(), message).help(help));
    }

    /// Whether the current token is followed by something that makes it a variable, a block or a type.
    pub(super) fn is_used_as_name(&self) -> bool {
        matches!(self.ahead(1).kind, Kind::Assign | Kind::Colon | Kind::Comma | Kind::Dot)
            || (self.is_word(self.ahead(1), "AT") && self.ahead(2).kind == Kind::Address)
    }

    /// If a reserved word is being declared as a name, says so once, and turns it into a name.
    pub(super) fn refuse_reserved_word(&mut self) {
        let kind = self.kind();
        if !kind.is_reserved() {
            return;
        }
        if !self.used_as_names.contains(&kind) {
            let word = self.text(self.span());
            let error = Diagnostic::new(Code::ReservedWord, self.span(), format!("`{word}` is a reserved word"));
            self.report(error.label("it cannot be a name").help(format!("choose another name, such as `my_{word}`")));
            self.used_as_names.push(kind);
        }
        self.treat_as(Kind::Name);
    }

    /// Turns a reserved word into a name if it was declared as one.
    pub(super) fn excuse_reserved_word(&mut self) -> bool {
        let excused = self.used_as_names.contains(&self.kind());
        if excused {
            self.treat_as(Kind::Name);
        }
        excused
    }

    /// Takes `:=`, or what was written for it.
    pub(super) fn eat_assign(&mut self) -> bool {
        match (self.kind(), self.ahead(1).kind) {
            (Kind::Assign, _) => {}
            (Kind::Colon, Kind::Equal) | (Kind::Equal, Kind::Colon) => {
                let first = self.bump();
                self.tokens[self.at].start = first.start;
                self.wrong_operator(format!("{} should be `:=`", self.quote(self.span())), ":=");
            }
            (Kind::Equal, _) => _ = self.wrong_operator("`=` compares; it takes `:=` to give a value", ":="),
            _ => return false,
        }
        self.bump();
        true
    }

    /// Takes the `;` that ends a statement or declaration. If what follows is plainly the next one, it goes on.
    pub(super) fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) {
            return Ok(());
        }
        let (token, next) = (self.token(), self.ahead(1));
        if matches!(token.kind, Kind::Colon | Kind::Comma) && next.starts_line && !self.is_unopened_list() {
            self.wrong_operator(format!("expected `;`, found {}", self.quote(self.span())), ";");
            self.bump();
            return Ok(());
        }
        let starts_next = match token.kind {
            Kind::End => false,
            Kind::Name => token.starts_line || next.kind == Kind::Assign || next.kind == Kind::Colon,
            Kind::Address | Kind::Integer => token.starts_line,
            kind => kind.is_landmark(),
        };
        if starts_next {
            self.report_unless_echo(self.missing(";"));
            return Ok(());
        }
        Err(match token.kind {
            Kind::CloseParen | Kind::CloseBracket => self.unexpected_with("`;`", "this bracket was never opened"),
            Kind::Assign => self.unexpected_with("`;`", "give each assignment a statement of its own"),
            _ => self.unexpected("`;`"),
        })
    }

    /// Whether a closing bracket that has no partner comes later in the statement.
    fn is_unopened_list(&self) -> bool {
        let mut depth = 0;
        self.upcoming(1).take_while(|&kind| kind != Kind::Semicolon && !kind.is_landmark()).any(|kind| {
            depth += i32::from(matches!(kind, Kind::OpenParen | Kind::OpenBracket));
            depth -= i32::from(matches!(kind, Kind::CloseParen | Kind::CloseBracket));
            depth < 0
        })
    }

    /// If a list goes on though its `,` is missing or was written `;`, says so.
    pub(super) fn repair_comma(&mut self, open: Token) -> bool {
        let (token, next) = (self.token(), self.ahead(1));
        match token.kind {
            Kind::Semicolon if (!next.starts_line || next.indent > open.indent) && self.is_unopened_list() => {
                self.wrong_operator("the items of a list are separated by `,`", ",");
                self.bump();
            }
            Kind::Name | Kind::Integer | Kind::Real | Kind::Text
                if (token.starts_line || matches!(next.kind, Kind::Assign | Kind::Arrow))
                    && self.is_unopened_list() =>
            {
                self.report(self.missing(","));
            }
            _ => return false,
        }
        true
    }

    /// Takes the partner of `open`.
    pub(super) fn close_bracket(&mut self, open: Token, in_list: bool) -> Parsed<()> {
        let close = if open.kind == Kind::OpenParen { Kind::CloseParen } else { Kind::CloseBracket };
        if self.eat(close) {
            return Ok(());
        }
        let kind = self.kind();
        let ends_here = kind.is_landmark() || matches!(kind, Kind::Semicolon | Kind::Then | Kind::Do | Kind::Of);
        let error = if ends_here && kind != Kind::End {
            self.missing(close.spelling())
        } else {
            self.unexpected_error(&format!("{}`{}`", if in_list { "`,` or " } else { "" }, close.spelling()))
        };
        let opener = format!("to close this `{}`", open.kind.spelling());
        Err(self.report_unless_echo(if kind.is_malformed() {
            error
        } else {
            error.related(self.span_of(open), opener)
        }))
    }

    /// Skips the rest of the broken statement or declaration that starts at token `first`, or up to one of `stops`.
    pub(super) fn skip_rest(&mut self, first: usize, stops: &[Kind]) {
        let indent = self.tokens[first].indent;
        let on_line = self.tokens[self.at..].iter().take(SIGHT).take_while(|token| !token.starts_line);
        let stop = on_line.take_while(|token| !token.kind.is_landmark()).position(|token| stops.contains(&token.kind));
        self.at += stop.unwrap_or(0);
        while self.kind() != Kind::End && !stops.contains(&self.kind()) {
            let (token, previous) = (self.token(), self.previous().kind);
            let after_line = previous == Kind::UnclosedText
                || (token.starts_line
                    && token.indent <= indent
                    && previous != Kind::Comma
                    && previous != Kind::OpenParen);
            // A reserved word in the place of an operand is part of the wreck.
            let is_operand = !token.starts_line && self.at + 1 < self.quiet_until && !self.is_plain_landmark();
            let resumes = if token.kind == Kind::Name {
                after_line && (stops.is_empty() || self.ahead(1).kind == Kind::Assign)
            } else {
                token.kind.is_landmark() && !is_operand
            };
            if self.at > first && resumes {
                break;
            }
            self.bump();
            if token.kind == Kind::Semicolon && !stops.contains(&self.kind()) {
                break;
            }
        }
        // What starts here is on its own again.
        self.quiet_until = self.at;
    }

    /// Whether the landmark here is followed by what would follow it in its proper use.
    fn is_plain_landmark(&self) -> bool {
        let kind = self.kind();
        if kind.opens_item() || kind.opens_section() || matches!(kind, Kind::Exit | Kind::Continue | Kind::Return) {
            return false;
        }
        !kind.opens_statement() || [Kind::Then, Kind::Do, Kind::Of].into_iter().any(|word| self.lies_ahead(word))
    }

    /// Skips a construct that the current word opens, if a matching `END_` word shows where it ends.
    pub(super) fn skip_construct(&mut self) -> bool {
        let word = self.text(self.span()).to_ascii_uppercase();
        let closer = format!("END_{}", word.trim_start_matches("INITIAL_"));
        let end = self.tokens[self.at..].iter().position(|&token| self.is_word(token, &closer));
        self.at += end.map_or(0, |end| end + 1);
        end.is_some()
    }
}
