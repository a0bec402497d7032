//! A template: a regular expression that a whole text must match.

use std::collections::BTreeSet;

use regex_syntax::ast::{
    self, Ast, ClassAscii, ClassAsciiKind, ClassBracketed, ClassPerl, ClassPerlKind, ClassSet, ClassSetItem,
    LiteralKind,
};
use regex_syntax::hir::translate::Translator;
use regex_syntax::hir::{Class, Hir, HirKind};

use super::automaton::Automaton;
use super::resolve::Resolver;
use super::syntax::{self, Parsed, place_in, syntax_tree};
use super::{Matching, Syntax};
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::message::say;
use crate::model::{Model, ModelOptions};
use crate::read::check_is_of_one_kind;
use crate::symbols::Alphabet;
use crate::symbols::nfc;

/// A regular expression that a whole text must match, such as `[A-Z]{2}[0-9]{4}`.
///
/// ```
/// use wordodds::{Event, ModelOptions, Query, Template};
/// let plate = Template::new("[A-Z]{2}[0-9]{2}[A-Z]{2}")?;
/// let (model, length) = (plate.model(&ModelOptions::default())?, plate.length().unwrap());
/// let query = Query::new(&model, &["69"])?.given(&Event::default().template(plate))?;
/// assert_eq!(format!("{:.6}", query.odds(&[length.into()])?[0].hit()), "1e-2");
/// # Ok::<(), wordodds::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Template {
    text: String,
    /// With `\d`, `\s` and `\w` in ASCII.
    tree: Hir,
    /// The byte offset of its first `.` or negated class, if it has one.
    open_class: Option<usize>,
}

impl Template {
    /// Reads one, in the syntax of [`Syntax::Regex`].
    pub fn new(regex: &str) -> Result<Self> {
        let (text, mut open_class) = (nfc(regex).into_owned(), None);
        let mut ast = syntax_tree("template", &text)?;
        ast::visit(&ast, RangeCheck).map_err(|error| error.in_file(&format!("in the template {}", quoted(&text))))?;
        for_each_class(&mut ast, &mut |class| {
            into_ascii(class);
            let is_open = Translator::new().translate(&text, class).is_ok_and(|tree| names_all(&tree));
            open_class = open_class.or(is_open.then_some(class.span().start.offset));
        });
        let tree = Translator::new().translate(&text, &ast).map_err(|error| {
            let place = place_in("template", &text, error.span().start.offset);
            Error::invalid(format!("{place}: {}", error.kind()), "correct it")
        })?;
        Ok(Self { text, tree, open_class })
    }

    /// The length of the texts that match it, if they all have one.
    pub fn length(&self) -> Option<u64> {
        fixed_length(&self.tree)
    }

    /// The model in which the symbols that it names are equally likely, and so are the matching texts of a length.
    /// It is an error if it has a `.` or a negated class, since those name no symbols.
    pub fn model(&self, options: &ModelOptions) -> Result<Model> {
        if let Some(offset) = self.open_class {
            let cause = format!(
                "{}: with no model, nothing says which symbols this is",
                place_in("template", &self.text, offset)
            );
            return Err(Error::invalid(
                cause,
                say!("list them, as in [a-z], or give a model such as {}", Uniform.at("a-z")),
            ));
        }
        let mut named = BTreeSet::new();
        add_symbols(&self.tree, &mut named);
        if named.is_empty() {
            return Err(Error::invalid(format!("{} names no symbol", self.name()), "write one such as [a-z]{8}"));
        }
        Model::even(Alphabet::from_chars(named)?.typed_out(), &options.without_training())
    }

    pub(crate) fn name(&self) -> String {
        format!("the template {}", quoted(&self.text))
    }

    /// Its automaton over an `alphabet`, and a note if some part of it matches nothing there.
    pub(super) fn automaton(&self, alphabet: &Alphabet, max_memory: u64) -> Result<(Automaton, Option<String>)> {
        if alphabet.tokens {
            return Err(Error::invalid(
                "a template is for characters, and these symbols are words",
                "use a model of letters",
            ));
        }
        let (text, matching) = (&self.text, Matching::default().syntax(Syntax::Regex));
        let Parsed { tree, unknown } = syntax::parse("template", text, &matching, alphabet)?;
        let mut resolver = Resolver { alphabet, text, is_reversed: false, missed: None };
        let pattern = resolver.pattern(&tree)?;
        let lacking = unknown.map(|(letter, offset)| {
            format!("{}: {letter:?} is not in the alphabet", place_in("template", text, offset))
        });
        let doubt = lacking.or(resolver.note());
        if pattern.shortest(&|set| !set.is_empty()).is_none() {
            let cause = doubt.unwrap_or_else(|| format!("a class in {} has no symbol of the alphabet", self.name()));
            return Err(Error::new(ErrorKind::UnknownSymbol, cause, "correct it, or use a model that has its symbols"));
        }
        let note = doubt.map(|doubt| format!("{doubt}, so that part matches nothing"));
        Ok((Automaton::of_template(pattern, alphabet.len(), &self.name(), max_memory)?, note))
    }

    /// The error for a `length` at which no text matches.
    pub(crate) fn lacks(&self, length: impl std::fmt::Display) -> Error {
        let (cause, fix) = match self.length().filter(|own| own.to_string() != length.to_string()) {
            Some(own) => (format!("{} has {own} symbols, not {length}", self.name()), say!("leave out {}", Lengths)),
            None => (
                format!("the model types no text of {length} symbols that matches {}", self.name()),
                "give a length that the template can have, or a model that can type it".into(),
            ),
        };
        Error::invalid(cause, fix)
    }
}

/// Holds a template's ranges to the rule for an alphabet's.
struct RangeCheck;

impl ast::Visitor for RangeCheck {
    type Output = ();
    type Err = Error;

    fn finish(self) -> Result<()> {
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<()> {
        let ClassSetItem::Range(range) = item else { return Ok(()) };
        let is_code = |end: &ast::Literal| matches!(end.kind, LiteralKind::HexFixed(_) | LiteralKind::HexBrace(_));
        if is_code(&range.start) || is_code(&range.end) {
            Ok(())
        } else {
            check_is_of_one_kind(range.start.c, range.end.c)
        }
    }
}

fn for_each_class(ast: &mut Ast, visit: &mut impl FnMut(&mut Ast)) {
    match ast {
        Ast::Group(group) => for_each_class(&mut group.ast, visit),
        Ast::Repetition(repetition) => for_each_class(&mut repetition.ast, visit),
        Ast::Alternation(choice) => choice.asts.iter_mut().for_each(|ast| for_each_class(ast, visit)),
        Ast::Concat(sequence) => sequence.asts.iter_mut().for_each(|ast| for_each_class(ast, visit)),
        Ast::Dot(_) | Ast::ClassUnicode(_) | Ast::ClassPerl(_) | Ast::ClassBracketed(_) => visit(ast),
        Ast::Empty(_) | Ast::Flags(_) | Ast::Literal(_) | Ast::Assertion(_) => {}
    }
}

/// Nobody means `\d` for the digits of every script.
fn into_ascii(class: &mut Ast) {
    fn ascii(&ClassPerl { span, ref kind, negated }: &ClassPerl) -> ClassSetItem {
        let kind = match kind {
            ClassPerlKind::Digit => ClassAsciiKind::Digit,
            ClassPerlKind::Space => ClassAsciiKind::Space,
            ClassPerlKind::Word => ClassAsciiKind::Word,
        };
        ClassSetItem::Ascii(ClassAscii { span, kind, negated })
    }
    fn in_item(item: &mut ClassSetItem) {
        match item {
            ClassSetItem::Perl(perl) => *item = ascii(perl),
            ClassSetItem::Bracketed(inner) => in_set(&mut inner.kind),
            ClassSetItem::Union(union) => union.items.iter_mut().for_each(in_item),
            _ => {}
        }
    }
    fn in_set(set: &mut ClassSet) {
        match set {
            ClassSet::Item(item) => in_item(item),
            ClassSet::BinaryOp(operation) => [&mut *operation.lhs, &mut *operation.rhs].into_iter().for_each(in_set),
        }
    }
    match class {
        Ast::ClassPerl(perl) => {
            let bracketed = ClassBracketed { span: perl.span, negated: false, kind: ClassSet::Item(ascii(perl)) };
            *class = Ast::class_bracketed(bracketed);
        }
        Ast::ClassBracketed(bracketed) => in_set(&mut bracketed.kind),
        _ => {}
    }
}

/// Whether a class was written by what it leaves out.
fn names_all(class: &Hir) -> bool {
    matches!(class.kind(), HirKind::Class(Class::Unicode(own)) if own.iter().any(|range| range.end() == char::MAX))
}

fn add_symbols(tree: &Hir, named: &mut BTreeSet<char>) {
    match tree.kind() {
        HirKind::Literal(literal) => named.extend(String::from_utf8_lossy(&literal.0).chars()),
        HirKind::Class(Class::Unicode(class)) => {
            named.extend(class.iter().flat_map(|range| range.start()..=range.end()))
        }
        HirKind::Class(Class::Bytes(class)) => {
            named.extend(class.iter().flat_map(|range| range.start()..=range.end()).map(char::from));
        }
        kind => kind.subs().iter().for_each(|part| add_symbols(part, named)),
    }
}

fn fixed_length(tree: &Hir) -> Option<u64> {
    match tree.kind() {
        HirKind::Empty | HirKind::Look(_) => Some(0),
        HirKind::Literal(literal) => Some(String::from_utf8_lossy(&literal.0).chars().count() as u64),
        HirKind::Class(_) => Some(1),
        HirKind::Capture(group) => fixed_length(&group.sub),
        HirKind::Repetition(repeat) => {
            fixed_length(&repeat.sub)?.checked_mul(repeat.max.filter(|&most| most == repeat.min)?.into())
        }
        HirKind::Concat(parts) => parts.iter().try_fold(0, |total: u64, part| total.checked_add(fixed_length(part)?)),
        HirKind::Alternation(options) => {
            let first = fixed_length(&options[0])?;
            options.iter().all(|option| fixed_length(option) == Some(first)).then_some(first)
        }
    }
}
