// Where a network's features lie in their buffer: four to a vector, and each group of four as an
// image of its own, so that neighbouring invocations touch neighbouring memory.

// In vectors. Every layer of a tile keeps the first one's strides.
struct FeatureLayout {
    row: u32,
    group: u32,
    // From luma's features to the last channel's.
    @size(8) plane: u32,
}

fn feature_index(features: FeatureLayout, x: u32, y: u32, plane: u32) -> u32 {
    return plane * features.plane + y * features.row + x;
}
