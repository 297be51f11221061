//! What `--model` names.

use respline::{Error, Model, Network, Result};
use std::path::Path;

pub enum Chosen {
    Model(Model),
    Network(Network),
}

impl Chosen {
    /// A built-in model's name comes first, so a file called `best` is `./best`.
    pub fn find(argument: &Path) -> Result<Self> {
        let is_word = argument.extension().is_none() && argument.components().count() == 1;
        match argument.to_string_lossy().parse() {
            Ok(model) => Ok(Self::Model(model)),
            Err(error) if is_word && !argument.exists() => {
                Err(Error::Invalid(format!("{error}, or a file")))
            }
            Err(_) => Network::load(argument).map(Self::Network),
        }
    }
}
