//! The flags that ask about more than "any of these phrases".

use clap::Args;
use wordodds::{Event, Length, Template};

use super::common::Common;
use crate::failure::{Failure, Outcome};

#[derive(Args)]
pub struct WindowArgs {
    /// GC:8-12/20 means that every 20 symbols in a row should hold from 8 to 12 of G and C. A stretch that breaks the rule counts as a hit. The flag may be repeated
    #[arg(long = "window", value_name = "SYMBOLS:LEAST-MOST/WIDTH", allow_hyphen_values = true)]
    pub windows: Vec<String>,
}

impl WindowArgs {
    pub fn event(&self, template: Option<Template>) -> Event {
        let mut event = Event::default();
        (event.windows, event.template) = (self.windows.clone(), template);
        event
    }
}

#[derive(Args)]
pub struct TemplateArg {
    /// Take only the texts that match this regular expression whole. With no model, its symbols are equally likely
    #[arg(long, value_name = "REGEX", allow_hyphen_values = true)]
    template: Option<String>,
}

impl TemplateArg {
    pub fn read(&self) -> Outcome<Option<Template>> {
        Ok(self.template.as_deref().map(Template::new).transpose()?)
    }
}

#[derive(Args)]
pub struct AllArg {
    /// Ask whether every phrase occurs, instead of any one
    #[arg(long)]
    pub all: bool,
}

/// The lengths that were `typed`, or else the template's one length. There are none if neither is given.
pub fn lengths(typed: Option<&str>, template: Option<&Template>, common: &Common) -> Outcome<Vec<Length>> {
    match (typed, template.map(Template::length)) {
        (Some(list), _) => Ok(Length::parse_list_within(list, None, common.settings().max_memory)?),
        (None, Some(Some(length))) => Ok(vec![length.into()]),
        (None, Some(None)) => Err(Failure::BadUsage("the template has more than one length; give -n".to_owned())),
        (None, None) => Ok(Vec::new()),
    }
}
