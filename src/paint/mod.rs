//! Scenes of styled curves, and views of them. Knows no back end.

mod clip;
mod colour;
mod editing;
mod order;
mod outline;
mod picking;
mod plane;
mod projection;
mod scene;
mod shape;
mod style;
mod touching;
mod trail;
mod view;

pub(crate) use clip::Clip;
pub use colour::Colour;
pub(crate) use colour::Encoding;
pub(crate) use order::Order;
pub use outline::Outline;
pub(crate) use outline::Placed;
pub(crate) use plane::Plane;
pub(crate) use projection::{Bounds, Margin, Projection, Transform};
pub use scene::Scene;
pub(crate) use shape::{Geometry, Shape, Stamp};
pub(crate) use style::{Dashes, Mark};
pub use style::{FillRule, Style, Units};
pub(crate) use trail::{Controls, StepKind, Trail};
pub use view::View;
