//! A model's memory as bytes, for handing it to another process.

use super::Model;
use crate::error::{Error, Result};

/// Its number rises with every change to the fields that a model is made of.
const HEADER: &[u8] = b"wordodds snapshot 4\n";

impl Model {
    /// Bytes from which [`Self::from_snapshot`] makes the very same model, in this release. To keep a model, write its
    /// transitions or its ARPA file instead.
    pub fn snapshot(&self) -> Result<Vec<u8>> {
        postcard::to_extend(self, HEADER.to_vec())
            .map_err(|error| Error::invalid(format!("the model can't be copied: {error}"), "write it with `train`"))
    }

    /// The inverse of [`Self::snapshot`]. The bytes are trusted to be unchanged.
    pub fn from_snapshot(bytes: &[u8]) -> Result<Self> {
        let model = bytes.strip_prefix(HEADER).and_then(|body| postcard::from_bytes(body).ok());
        model.ok_or_else(|| {
            Error::invalid(
                "this copy of a model is damaged, or from another release",
                "make the model again, and keep it with `train`",
            )
        })
    }
}
