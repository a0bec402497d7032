//! `wordodds table --group-by`.

use wordodds::{Groups, Settings};

use super::feed::Feed;
use crate::cli::phrase_args::no_phrases;
use crate::failure::{Failure, Outcome};

const ROWS_AT_A_TIME: usize = 1 << 14;

/// The phrases of a `feed`, by their cells in a `column`. A row that doesn't fit the header might belong to any group,
/// so it is an error.
pub fn read(feed: &mut Feed, column: &str, settings: Settings) -> Outcome<Groups> {
    let (names, mut groups) = (feed.other_columns(), Groups::new(settings));
    let Some(place) = names.iter().position(|name| name.trim().to_lowercase() == column.trim().to_lowercase()) else {
        let fix = match names {
            [] => "give the file a header, with a column of phrases and one of groups".to_owned(),
            _ => format!("its other columns are: {}", names.join(", ")),
        };
        return Err(Failure::BadInput(format!(
            "{}, line 1: no column beside the phrases is named {column:?}; {fix}",
            feed.name()
        )));
    };
    while let Some(batch) = feed.next_batch(ROWS_AT_A_TIME)? {
        for row in 0..batch.len() {
            batch.fault(row).map_or(Ok(()), |fault| Err(fault.clone()))?;
            groups.push(batch.other(row, place), batch.phrase(row))?;
        }
    }
    if groups.count() == 0 { Err(no_phrases(&feed.name())) } else { Ok(groups) }
}
