//! Telling an architecture from the names of its weights.

use super::state_dict::StateDict;
use super::{compact, esrgan, span};
use crate::error::{ensure, invalid};
use crate::network::graph::Graph;
use crate::{Error, Network, Result};

type Reader = fn(&mut StateDict) -> Result<Graph>;

/// Each with a key that only it has.
const SUPPORTED: [(&str, &str, Reader); 6] = [
    ("ESRGAN", "model.1.sub.0.RDB1.conv1.0.weight", esrgan::with_old_keys),
    ("ESRGAN", "body.0.rdb1.conv1.weight", esrgan::with_new_keys),
    ("ESRGAN", "RRDB_trunk.0.RDB1.conv1.weight", esrgan::with_bsrgan_keys),
    ("SPAN", "block_1.c1_r.sk.weight", span::read),
    ("SPAN", "block_1.c1_r.eval_conv.weight", span::read),
    ("Compact", "body.0.weight", compact::read),
];

/// The commonest others, each with a part of a key.
const OTHERS: [(&str, &str); 8] = [
    ("HAT", "overlap_attn."),
    ("SwinIR or one of its kin", "residual_group."),
    ("DAT", "attn.attns."),
    ("Real-CUGAN", "unet1."),
    ("OmniSR", "residual_layer.0.residual_layer."),
    ("PLKSR", ".channel_mixer."),
    ("SCUNet or DRUNet", "m_head."),
    ("ESRGAN+", "RDB1.conv1x1."),
];

pub(super) fn read(weights: StateDict) -> Result<Network> {
    let has_part = |part: &str| weights.keys().any(|key| key.contains(part));
    if let Some((name, _)) = OTHERS.iter().find(|(_, part)| has_part(part)) {
        return Err(refusal(name));
    }
    for (kind, key, read) in SUPPORTED {
        let Some(prefix) = prefix_of(&weights, key) else { continue };
        let weights = &mut weights.under(&prefix);
        let graph = read(weights).map_err(|error| error.about(format_args!("as {kind}")))?;
        // A weight that is left over belongs to a step that would be left out.
        return match weights.keys().next() {
            None => Ok(Network::new(kind, graph)),
            Some(key) => Err(refusal(&format!("a kind of {kind} with '{key}'"))),
        };
    }
    let keys: Vec<&str> = weights.keys().take(3).collect();
    ensure!(!keys.is_empty(), "it holds no weights");
    Err(refusal(&format!("one whose keys begin '{}'", keys.join("', '"))))
}

/// What comes before `key`, such as `state_dict.module.`. Of several, the averaged weights are the better.
fn prefix_of(weights: &StateDict, key: &str) -> Option<String> {
    let prefixes = weights.keys().filter_map(|whole| whole.strip_suffix(key));
    // A number would make it a layer of some larger network.
    let is_wrapper = |prefix: &&str| {
        let is_name = |part: &str| part.parse::<u32>().is_err();
        prefix.is_empty() || prefix.ends_with('.') && prefix.split('.').all(is_name)
    };
    prefixes.filter(is_wrapper).min_by_key(|prefix| !prefix.contains("ema")).map(Into::into)
}

fn refusal(architecture: &str) -> Error {
    invalid!("its architecture is {architecture}; only Compact, ESRGAN and SPAN are supported")
}
