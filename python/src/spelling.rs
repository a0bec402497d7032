//! The library's messages, with their options as Python's users write them.

use wordodds::{Flag, Message};

/// A keyword or a constructor, in backquotes, since many are common words.
fn spelt(flag: Flag, value: Option<&str>) -> String {
    let literal = value.map(|value| match value.parse::<f64>() {
        Err(_) if !value.starts_with('"') => format!("{value:?}"),
        _ => value.to_owned(),
    });
    let keyword = flag.name().replace('-', "_");
    let constructor = match flag {
        Flag::Dictionary | Flag::Text | Flag::Fasta | Flag::Uniform | Flag::Frequencies => format!("Model.{keyword}"),
        Flag::Model => "Model.read".to_owned(),
        Flag::Format => return "`Model.train`".to_owned(),
        Flag::Alphabet => "Weights.counting".to_owned(),
        Flag::Symbolic => "Weights.symbolic".to_owned(),
        Flag::Weights => "Weights.read".to_owned(),
        _ => return literal.map_or(format!("`{keyword}`"), |literal| format!("`{keyword}={literal}`")),
    };
    literal.map_or(format!("`{constructor}`"), |literal| format!("`{constructor}({literal})`"))
}

pub fn in_python(message: &Message) -> String {
    message.spelt(spelt)
}
