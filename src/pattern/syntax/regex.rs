//! Rust's regular expressions, as far as an automaton that reads from the left can follow them.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{AssertionKind, Ast, ErrorKind, Flag, Flags};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::{Letters, fault};
use crate::error::{Error, Result};
use crate::limits::MAX_PATTERN_DEPTH;

const ESCAPE_IT: &str = "correct it, or put \\ before a character that stands for itself";

pub(super) fn parse(text: &str, letters: &mut Letters) -> Result<Hir> {
    let parsed = ParserBuilder::new().nest_limit(MAX_PATTERN_DEPTH).build().parse(text);
    let mut ast = parsed.map_err(|error| {
        let offset = error.span().start.offset;
        match error.kind() {
            ErrorKind::NestLimitExceeded(_) => Error::too_large(
                format!("{}: it is nested past the limit of {MAX_PATTERN_DEPTH} levels", super::place(text, offset)),
                "take out some groups or repeats",
            ),
            ErrorKind::UnsupportedBackreference => {
                fault(text, offset, "a back-reference has no finite automaton", "list its cases with |")
            }
            ErrorKind::UnsupportedLookAround => {
                fault(text, offset, "look-around is not supported", "match the symbols themselves, as in [^a]b")
            }
            kind => fault(text, offset, kind, ESCAPE_IT),
        }
    })?;
    prepare(&mut ast, text, letters)?;
    let mut translator =
        TranslatorBuilder::new().case_insensitive(letters.ignore_case).dot_matches_new_line(true).build();
    translator.translate(text, &ast).map_err(|error| fault(text, error.span().start.offset, error.kind(), ESCAPE_IT))
}

/// Respells the letters outside classes, and refuses what looks at anything but the text's ends.
fn prepare(ast: &mut Ast, text: &str, letters: &mut Letters) -> Result<()> {
    let check_flags = |flags: &Flags| match flags.flag_state(Flag::MultiLine) {
        Some(true) => Err(fault(text, flags.span.start.offset, "a text has no lines", "leave out the flag m")),
        _ => Ok(()),
    };
    match ast {
        Ast::Literal(literal) => literal.c = letters.required(literal.c, literal.span.start.offset),
        Ast::Assertion(assertion) => {
            use AssertionKind::{EndLine, EndText, StartLine, StartText};
            if !matches!(assertion.kind, StartLine | EndLine | StartText | EndText) {
                let fix = "match the space itself, as in '(^| )word( |$)'";
                return Err(fault(text, assertion.span.start.offset, "a word boundary is look-around", fix));
            }
        }
        Ast::Flags(set) => check_flags(&set.flags)?,
        Ast::Group(group) => {
            group.flags().map_or(Ok(()), check_flags)?;
            prepare(&mut group.ast, text, letters)?;
        }
        Ast::Repetition(repetition) => prepare(&mut repetition.ast, text, letters)?,
        Ast::Alternation(choice) => choice.asts.iter_mut().try_for_each(|ast| prepare(ast, text, letters))?,
        Ast::Concat(sequence) => sequence.asts.iter_mut().try_for_each(|ast| prepare(ast, text, letters))?,
        Ast::Empty(_) | Ast::Dot(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => {}
    }
    Ok(())
}
