//! A table's `group_by`.

use pyo3::prelude::*;
use wordodds::{Groups, Settings};

use super::feed::Feed;
use crate::Refusal;
use crate::jobs::Outcome;

#[derive(FromPyObject)]
pub enum GroupBy {
    /// A column of the phrases' file.
    Column(String),
    /// Each phrase's group.
    Names(Vec<String>),
}

impl GroupBy {
    /// A row that doesn't fit the header might belong to any group, so it is an error.
    pub fn gather(&self, feed: &mut Feed, settings: Settings) -> Outcome<Groups> {
        let (mut groups, batch) = (Groups::new(settings), feed.next_batch(usize::MAX));
        let names = match self {
            Self::Names(names) => names,
            Self::Column(column) => feed.file_column(column).ok_or_else(|| {
                Refusal(format!("no column beside the phrases is named {column:?}; give one, or each phrase's group"))
            })?,
        };
        if names.len() != feed.listed_phrases() {
            let (phrases, given) = (feed.listed_phrases(), names.len());
            return Err(Refusal(format!("there are {phrases} phrases and {given} groups; give one for each")));
        }
        if let Some(batch) = &batch {
            for (&place, phrase) in batch.places.iter().zip(feed.phrases(batch)) {
                feed.fault(place).map_or(Ok(()), |fault| Err(fault.clone()))?;
                groups.push(&names[place as usize], phrase)?;
            }
        }
        Ok(groups)
    }
}
