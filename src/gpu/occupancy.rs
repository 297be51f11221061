//! How finely work is divided, for each kind of device.

use wgpu::DeviceType;

/// A card needs a great many short invocations that touch neighbouring memory. A processor has a few
/// threads, and does better with long ones, which repeat less of their set-up.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Occupancy {
    /// Invocations that a dispatch should have before each is given more to do.
    pub busy: usize,
    /// The fewest rows that an invocation of `enlarge.wgsl` writes.
    pub least_rows: usize,
    /// Vertices that an invocation of `emit.wgsl` writes.
    pub vertices: usize,
    /// The fewest rows that an invocation of `network.wgsl` makes.
    pub least_layer_rows: usize,
    /// The rows that an invocation of `network/convolve.wgsl` makes.
    pub convolved_rows: usize,
    /// The pixels that an invocation of `paint/tiles.wgsl` paints.
    pub painted_pixels: usize,
    /// What the bytes of a model's tile are multiplied by. Only a card has the memory and the speed.
    pub model_tiles: usize,
}

impl Occupancy {
    pub const SOFTWARE: Self = Self {
        busy: 1 << 14,
        least_rows: 8,
        vertices: 32,
        least_layer_rows: 8,
        convolved_rows: 12,
        painted_pixels: 4,
        model_tiles: 1,
    };
    const INTEGRATED: Self = Self {
        busy: 1 << 16,
        least_rows: 4,
        vertices: 1,
        least_layer_rows: 2,
        convolved_rows: 4,
        painted_pixels: 1,
        model_tiles: 1,
    };
    pub const CARD: Self = Self {
        busy: 1 << 18,
        least_rows: 2,
        vertices: 1,
        least_layer_rows: 1,
        convolved_rows: 4,
        painted_pixels: 1,
        model_tiles: 4,
    };

    pub fn of(kind: DeviceType) -> Self {
        if cfg!(feature = "self-test") && std::env::var_os("RESPLINE_AS_CARD").is_some() {
            return Self::CARD;
        }
        match kind {
            DeviceType::Cpu => Self::SOFTWARE,
            DeviceType::IntegratedGpu => Self::INTEGRATED,
            DeviceType::DiscreteGpu | DeviceType::VirtualGpu | DeviceType::Other => Self::CARD,
        }
    }

    /// The rows that an invocation walks down, in `columns` columns of `height` rows. It starts by
    /// filling its registers, so a longer walk wastes less.
    pub fn rows(&self, columns: usize, height: usize) -> usize {
        let rows = (columns.saturating_mul(height) / self.busy).clamp(self.least_rows, 128);
        height.div_ceil(height.div_ceil(rows))
    }

    /// The most rows that an invocation of a network's layer should make, in a tile of this many
    /// pixels. It is a power of 2, so that tiles of all sizes share a few pipelines.
    pub fn layer_rows(&self, pixels: usize) -> usize {
        1 << (pixels / self.busy).max(self.least_layer_rows).ilog2()
    }
}

#[test]
fn a_card_is_filled_by_a_4k_frame_by_a_tile_of_one_and_by_a_megapixel() {
    for (columns, height) in [(1920, 2160), (1920, 540), (512, 1024)] {
        let invocations = columns * height / Occupancy::CARD.rows(columns, height);
        assert!((200_000..400_000).contains(&invocations), "{height}: {invocations}");
    }
}
