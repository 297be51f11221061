// A pixel's 64 samples, with a bit for each.
//
// They are a square grid of 8 lines of 8, turned by 7° so that no two share an x or a y. Bit 8j + i is
// at (56.5 − 8i + j, 0.5 + 8j + i) / 64, so the bits run from the pixel's top to its bottom. A straight edge
// cuts each line once, which makes its mask a few operations a line, with no table.

alias Mask = vec2<u32>;
// A value for each line.
alias Lines = mat2x4<f32>;

const SAMPLES = 64.0;
const ALL = Mask(0xffffffffu);
// The steps from one sample to the next along a line, and from one line to the next.
const ALONG = vec2(-8.0, 1.0) / 64.0;
const DOWN = vec2(1.0, 8.0) / 64.0;
const STEPS_IN_A_PIXEL = inverseSqrt(65.0 / 4096.0);
// Each line's j, from the pixel's centre.
const LINES = Lines(vec4(-3.5, -2.5, -1.5, -0.5), vec4(0.5, 1.5, 2.5, 3.5));

// A half-plane is (n, c), and holds the points p with n·p < c. A group's clip is four, each followed by 1; or all 0 for none.
alias Clip = array<vec4<f32>, 4>;

fn count_of(mask: Mask) -> u32 {
    return countOneBits(mask.x) + countOneBits(mask.y);
}

fn all_if(condition: bool) -> Mask {
    return Mask(0u - u32(condition));
}

// A point's (i, j).
fn on_grid(point: vec2<f32>) -> vec2<f32> {
    return vec2(dot(point, ALONG), dot(point, DOWN)) * (4096.0 / 65.0);
}

// A half-plane on the grid. Its edge cuts line j at i = offset + slope·j.
struct Cut {
    offset: f32,
    slope: f32,
    // Whether it holds the samples after that, and not those before.
    is_flipped: bool,
}

// A half-plane and its opposite get the same edge, so each sample is in just one.
fn cut_of(plane: vec3<f32>) -> Cut {
    let along = dot(plane.xy, ALONG);
    let down = dot(plane.xy, DOWN);
    let is_flipped = select(along, down, along == 0.0) < 0.0;
    let inverse = select(1.0, -1.0, is_flipped) / max(abs(along), max(1e-6 * abs(down), 1e-20));
    return Cut(plane.z * inverse, -down * inverse, is_flipped);
}

// How four edges are taken within a pixel.
//
// One that runs along the grid, or along its diagonal, would pass many samples at once. So it is tilted
// by up to 7° about the pixel's centre. That keeps the area inside it, and the count follows that closely.
struct Tilts {
    slopes: vec4<f32>,
    // What keeps each as far from the centre as it was.
    scales: vec4<f32>,
}

fn tilts_of(slopes: vec4<f32>) -> Tilts {
    let size = abs(slopes);
    let tilted = select(clamp(size, vec4(8.0 / 7.0), vec4(8.0)), clamp(size, vec4(0.125), vec4(0.875)), size < vec4(1.0));
    return Tilts(select(tilted, -tilted, slopes < vec4(0.0)), sqrt((1.0 + tilted * tilted) / (1.0 + size * size)));
}

// Where four tilted edges pass a pixel's centre, in samples from the start of a line. The centre is on the grid.
fn middle_cuts(offsets: vec4<f32>, slopes: vec4<f32>, tilts: Tilts, centre: vec2<f32>) -> vec4<f32> {
    return 4.0 + tilts.scales * (offsets + slopes * centre.y - centre.x);
}

// Where one of them cuts each line.
fn cuts_from(middle: f32, slope: f32) -> Lines {
    return Lines(middle + slope * LINES[0], middle + slope * LINES[1]);
}

// Four lines' first samples, as many as these numbers round to.
fn first_samples(counts: vec4<f32>) -> u32 {
    // The sum's lowest bits are the nearest whole number.
    let whole = bitcast<vec4<u32>>(clamp(counts, vec4(0.0), vec4(8.0)) + 12582912.0) & vec4(31u);
    let ends = vec4(1u, 0x100u, 0x10000u, 0x1000000u) << whole;
    return ends.x + ends.y + ends.z + ends.w - 0x01010101u;
}

fn samples_before(cuts: Lines) -> Mask {
    return Mask(first_samples(cuts[0]), first_samples(cuts[1]));
}

// The samples from this one on, which may be outside 0 to 63.
fn samples_from(first: i32) -> Mask {
    let in_word = vec2(first, first - 32);
    return select(ALL << vec2<u32>(clamp(in_word, vec2(0), vec2(31))), Mask(), in_word > vec2(31));
}

// Those of the pixel with this centre that are inside four half-planes.
fn samples_in_clip(clip: Clip, centre: vec2<f32>) -> Mask {
    let cuts = array(cut_of(clip[0].xyz), cut_of(clip[1].xyz), cut_of(clip[2].xyz), cut_of(clip[3].xyz));
    let slopes = vec4(cuts[0].slope, cuts[1].slope, cuts[2].slope, cuts[3].slope);
    let tilts = tilts_of(slopes);
    let middles = middle_cuts(vec4(cuts[0].offset, cuts[1].offset, cuts[2].offset, cuts[3].offset), slopes, tilts, on_grid(centre));
    var samples = ALL;
    for (var side = 0u; side < 4u; side++) {
        samples &= samples_before(cuts_from(middles[side], tilts.slopes[side])) ^ all_if(cuts[side].is_flipped);
    }
    return samples;
}
