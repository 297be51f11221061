//! Faults that are put into the shaders on purpose, to test what should catch or survive them.

/// Pieces of WGSL, each with what replaces it.
pub(super) struct Faults(pub Vec<(String, String)>);

impl Faults {
    /// From `RESPLINE_FAULT='right=>wrong'`.
    pub fn from_environment() -> Self {
        let text = std::env::var("RESPLINE_FAULT").unwrap_or_default();
        let fault = text.split_once("=>").map(|(right, wrong)| (right.into(), wrong.into()));
        Self(fault.into_iter().collect())
    }

    pub fn apply(&self, shader: String) -> String {
        self.0.iter().fold(shader, |shader, (right, wrong)| shader.replace(right, wrong))
    }
}
