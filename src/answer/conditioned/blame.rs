//! Which of some conditions no text can meet together.

use super::Conditions;
use crate::error::{Error, quoted};
use crate::pattern::Template;

/// Each try is a whole preparation, so a long list may be left longer than it need be.
const MOST_TRIES: usize = 60;
const MOST_NAMED: usize = 4;

#[derive(Clone, Copy)]
enum Condition<'a> {
    Template(&'a Template),
    With(&'a String),
    Window(&'a String),
    Without(&'a String),
}

impl Condition<'_> {
    fn described(&self) -> String {
        match self {
            Self::Template(template) => format!("matches {}", template.name()),
            Self::With(phrase) => format!("holds {}", quoted(phrase)),
            Self::Window(window) => format!("keeps the window {}", quoted(window)),
            Self::Without(phrase) => format!("avoids {}", quoted(phrase)),
        }
    }
}

fn gathered<'a>(all: &Conditions, some: impl Iterator<Item = &'a Condition<'a>>) -> Conditions {
    let mut fewer = Conditions { matching: all.matching, ..Conditions::default() };
    for &condition in some {
        match condition {
            Condition::Template(template) => fewer.template = Some(template.clone()),
            Condition::With(phrase) => fewer.with.push(phrase.clone()),
            Condition::Window(window) => fewer.windows.push(window.clone()),
            Condition::Without(phrase) => fewer.without.push(phrase.clone()),
        }
    }
    fewer
}

/// The error for conditions that no text meets. Runs of them are left out for as long as the rest `are_impossible` too.
pub(super) fn no_text(all: &Conditions, length: Option<u64>, are_impossible: impl Fn(&Conditions) -> bool) -> Error {
    let mut blamed: Vec<Condition> = all.template.iter().map(Condition::Template).collect();
    blamed.extend(all.with.iter().map(Condition::With));
    blamed.extend(all.windows.iter().map(Condition::Window));
    blamed.extend(all.without.iter().map(Condition::Without));
    let (mut run, mut tries) = (blamed.len(), 0);
    while run > 1 {
        run = run.div_ceil(2);
        let mut start = 0;
        while start < blamed.len() && run < blamed.len() && tries < MOST_TRIES {
            let end = blamed.len().min(start + run);
            tries += 1;
            if are_impossible(&gathered(all, blamed[..start].iter().chain(&blamed[end..]))) {
                blamed.drain(start..end);
            } else {
                start = end;
            }
        }
    }
    if let (&[Condition::Template(template)], Some(length)) = (&blamed[..], length) {
        return template.lacks(length);
    }
    let mut named: Vec<String> = blamed.iter().take(MOST_NAMED).map(Condition::described).collect();
    named.extend((blamed.len() > MOST_NAMED).then(|| format!("meets {} more conditions", blamed.len() - MOST_NAMED)));
    let text = length.map_or("sentence".to_owned(), |length| format!("text of {length} symbols"));
    let fix = match blamed.len() {
        0 | 1 => "leave that out, or change the length or the model",
        _ => "leave out one of those, or change the length or the model",
    };
    Error::invalid(
        format!(
            "the model types no {text} that {}",
            if named.is_empty() { "ends".to_owned() } else { named.join(" and ") }
        ),
        fix,
    )
}
