//! Rust's regular expressions, as far as an automaton that reads from the left can follow them.

use regex_syntax::ast::parse::ParserBuilder;
use regex_syntax::ast::{Ast, ClassSet, ClassSetItem, Concat, ErrorKind, Flag, Flags, Literal};
use regex_syntax::hir::Hir;
use regex_syntax::hir::translate::TranslatorBuilder;

use super::{Letters, place_in};
use crate::error::{Error, Result};
use crate::limits::MAX_PATTERN_DEPTH;
use crate::message::say;
use crate::phrase::ends_a_word;

const ESCAPE_IT: &str = "correct it, or put \\ before a character that stands for itself";

/// The expression as it is written. `kind` is what messages call it.
pub(in crate::pattern) fn syntax_tree(kind: &str, text: &str) -> Result<Ast> {
    let parsed = ParserBuilder::new().nest_limit(MAX_PATTERN_DEPTH).build().parse(text);
    parsed.map_err(|error| {
        let place = place_in(kind, text, error.span().start.offset);
        let fault = |cause: &str, fix: &str| Error::invalid(format!("{place}: {cause}"), fix);
        match error.kind() {
            ErrorKind::NestLimitExceeded(_) => Error::too_large(
                format!("{place}: it is nested past the limit of {MAX_PATTERN_DEPTH} levels"),
                "take out some groups or repeats",
            ),
            ErrorKind::UnsupportedBackreference => {
                fault("a back-reference has no finite automaton", "list its cases with |")
            }
            ErrorKind::UnsupportedLookAround => {
                fault("look-around is not supported", "match the symbols themselves, as in [^a]b")
            }
            other => fault(&other.to_string(), ESCAPE_IT),
        }
    })
}

pub(super) fn parse(kind: &str, text: &str, letters: &mut Letters) -> Result<Hir> {
    let at = |offset: usize, cause: &str| format!("{}: {cause}", place_in(kind, text, offset));
    let flags = text
        .strip_prefix('/')
        .and_then(|rest| rest.rsplit_once('/'))
        .filter(|parts| !parts.0.is_empty() && !parts.0.ends_with('\\'));
    if flags.is_some_and(|(_, flags)| flags.chars().all(|flag| "gimsuxy".contains(flag))) {
        let fix = say!("leave them out and give {} for the flag i, or write \\/ for a slash itself", IgnoreCase);
        return Err(Error::invalid(at(0, "a pattern stands between no slashes"), fix));
    }
    let mut ast = syntax_tree(kind, text)?;
    prepare(&mut ast, text, letters)
        .map_err(|offset| Error::invalid(at(offset, "a text has no lines"), "leave out the flag m"))?;
    let mut translator =
        TranslatorBuilder::new().case_insensitive(letters.ignore_case).dot_matches_new_line(true).build();
    let translated = translator.translate(text, &ast);
    translated.map_err(|error| Error::invalid(at(error.span().start.offset, &error.kind().to_string()), ESCAPE_IT))
}

/// Respells the letters, but for those of ranges. The error is the offset of a flag for lines.
fn prepare(ast: &mut Ast, text: &str, letters: &mut Letters) -> Result<(), usize> {
    let check_flags = |flags: &Flags| match flags.flag_state(Flag::MultiLine) {
        Some(true) => Err(flags.span.start.offset),
        _ => Ok(()),
    };
    match ast {
        Ast::Literal(literal) => *ast = respelt_literal(literal, text, letters),
        Ast::ClassBracketed(class) => respell_members(&mut class.kind, letters),
        Ast::Flags(set) => check_flags(&set.flags)?,
        Ast::Group(group) => {
            group.flags().map_or(Ok(()), check_flags)?;
            prepare(&mut group.ast, text, letters)?;
        }
        Ast::Repetition(repetition) => prepare(&mut repetition.ast, text, letters)?,
        Ast::Alternation(choice) => choice.asts.iter_mut().try_for_each(|ast| prepare(ast, text, letters))?,
        Ast::Concat(sequence) => sequence.asts.iter_mut().try_for_each(|ast| prepare(ast, text, letters))?,
        Ast::Empty(_) | Ast::Dot(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::Assertion(_) => {}
    }
    Ok(())
}

fn respelt_literal(literal: &Literal, text: &str, letters: &mut Letters) -> Ast {
    let (before, after) = (&text[..literal.span.start.offset], text[literal.span.end.offset..].trim_start_matches(')'));
    // After a class or a repeat the word may go on.
    let is_last = after.is_empty() || after.starts_with([' ', '$', '|']) || after.starts_with("\\b");
    let spelt = letters.required(literal.c, literal.span.start.offset, is_last && ends_a_word(before, ""));
    let asts = spelt.into_iter().map(|c| Ast::literal(Literal { c, ..literal.clone() })).collect();
    Concat { span: literal.span, asts }.into_ast()
}

fn respell_members(set: &mut ClassSet, letters: &Letters) {
    fn respell(item: &mut ClassSetItem, letters: &Letters) {
        match item {
            ClassSetItem::Literal(literal) => literal.c = letters.spelling(literal.c).unwrap_or(literal.c),
            ClassSetItem::Bracketed(inner) => respell_members(&mut inner.kind, letters),
            ClassSetItem::Union(union) => union.items.iter_mut().for_each(|item| respell(item, letters)),
            _ => {}
        }
    }
    match set {
        ClassSet::Item(item) => respell(item, letters),
        ClassSet::BinaryOp(operation) => {
            respell_members(&mut operation.lhs, letters);
            respell_members(&mut operation.rhs, letters);
        }
    }
}
