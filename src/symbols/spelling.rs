//! How a text is rewritten before its symbols are taken.

/// The default normalises a text, and keeps every letter.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "snapshot", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Spelling {
    /// Whether capitals, digits and marks stay as they are.
    pub is_verbatim: bool,
    /// The characters that can be typed besides the space, in ascending order. `None` if all can.
    pub keys: Option<Vec<char>>,
}
