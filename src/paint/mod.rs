//! Scenes of styled curves, and views of them. Knows no back end.

mod clip;
mod colour;
mod plane;
mod projection;
mod scene;
mod style;
mod view;

pub(crate) use clip::Clip;
pub use colour::Colour;
pub(crate) use colour::Encoding;
pub(crate) use plane::Plane;
pub(crate) use projection::{Bounds, Margin, Projection, Transform};
pub use scene::Scene;
pub(crate) use scene::{Shape, Stamp};
pub(crate) use style::{Dashes, Mark};
pub use style::{FillRule, Style, Units};
pub use view::View;
