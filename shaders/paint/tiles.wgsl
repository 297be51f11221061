// Paints a round's tiles. An invocation has a column of PIXELS pixels, which is 1 or 4, and goes through the
// tile's entries from the top shape down, until all its samples are hidden.

@group(0) @binding(3) var<storage, read> shapes: array<ShapeRecord>;
@group(0) @binding(4) var<storage, read> groups: array<GroupRecord>;
@group(0) @binding(5) var<storage, read> tables: array<u32>;
@group(0) @binding(6) var<storage, read> vertices: array<u32>;
@group(0) @binding(7) var<storage, read> entries: array<Entry>;
@group(0) @binding(8) var<storage, read> marks: array<u32>;
@group(0) @binding(9) var<storage, read> clips: array<Clip>;
@group(0) @binding(10) var layer: Layer;
@group(0) @binding(11) var depths: texture_storage_2d<r32float, write>;

struct Pixel {
    centre: vec2<f32>,
    blend: Blend,
    // Of the top shape that shows.
    top_depth: f32,
    // The rest is of the shape that is being visited.
    coverage: Coverage,
    // For a stroke that varies, the sum of its visible samples' colours.
    ink: vec4<f32>,
    depth: f32,
}

// The calls for each are written out. A loop that the driver does not unroll takes them out of registers.
var<private> pixels: array<Pixel, 4>;
var<private> shape: ShapeRecord;

fn is_fill() -> bool {
    return HAS_FILLS && (!HAS_STROKES || has(shape.flags, FILL));
}

fn is_varying() -> bool {
    return HAS_DISTANCES && has(shape.flags, MEASURED);
}

// The invocation's first pixel is `below` pixels down its tile.
fn add_edge(y: u32, entry: Entry, below: u32) {
    pixels[y].coverage = with_edge(pixels[y].coverage, entry, on_grid(pixels[y].centre), walk.column, below + y);
}

// Returns how many visible samples it adds.
fn add_piece(y: u32, entry: Entry) -> f32 {
    let added = samples_of_piece(entry, on_grid(pixels[y].centre)) & ~pixels[y].coverage.stroked;
    pixels[y].coverage.stroked |= added;
    return f32(count_of(added & pixels[y].blend.open));
}

fn add_ink(y: u32, s: Segment, opacity: f32, samples: f32) {
    let share = share_before(s, pixels[y].centre);
    var colour = colour_of(shape);
    if HAS_DISTANCES && shape.colours != 0u && samples > 0.0 {
        colour = value_at(shape.colours, position_at(s, share));
    }
    pixels[y].ink += colour * (opacity * samples);
    pixels[y].depth = select(pixels[y].depth, mix(s.depths.x, s.depths.y, share), samples > 0.0);
}

// Takes in a fill's entries, and returns the winding number that those left of the tile give.
fn add_edges(visit: Visit, below: u32) -> i32 {
    var backdrop = visit.backdrop;
    while is_fill() && is_in(visit) {
        let entry = walked_entry();
        add_edge(0u, entry, below);
        if PIXELS == 4u {
            add_edge(1u, entry, below);
            add_edge(2u, entry, below);
            add_edge(3u, entry, below);
        }
        advance();
        backdrop += pass_left_edges(visit.shape);
    }
    return backdrop;
}

fn add_pieces(visit: Visit) {
    while is_in(visit) {
        let entry = walked_entry();
        var samples = vec4(add_piece(0u, entry));
        if PIXELS == 4u {
            samples = vec4(samples.x, add_piece(1u, entry), add_piece(2u, entry), add_piece(3u, entry));
        }
        if HAS_DEPTHS || is_varying() {
            let s = segment_at(entries[walk.index].vertex);
            let opacity = f32(entries[walk.index].row >> 16u) / OPAQUE;
            add_ink(0u, s, opacity, samples.x);
            if PIXELS == 4u {
                add_ink(1u, s, opacity, samples.y);
                add_ink(2u, s, opacity, samples.z);
                add_ink(3u, s, opacity, samples.w);
            }
        }
        advance();
    }
}

// Lays the shape under a pixel, and returns the samples that are still open. `plane` is a fill's, from `depth_plane`.
fn finish_shape(y: u32, backdrop: i32, plane: vec3<f32>, clip: Clip) -> Mask {
    let pixel = pixels[y];
    var samples = pixel.coverage.stroked;
    var colour = colour_of(shape);
    var depth = pixel.depth;
    if is_fill() {
        samples = samples_filled(pixel.coverage, backdrop, has(shape.flags, EVEN_ODD));
        if HAS_CAMERA {
            let everything = vec4(0.0, 0.0, 1.0, 1.0);
            samples &= samples_in_clip(array(vec4(-plane.xy, plane.z + 1e-6, 1.0), vec4(plane.xy, 1.000001 - plane.z, 1.0), everything, everything), pixel.centre);
            depth = dot(plane, vec3(pixel.centre, 1.0));
        }
    } else if is_varying() {
        colour = pixel.ink / max(f32(count_of(samples & pixel.blend.open)), 1.0);
    }
    if HAS_CLIPS && clip[0].w != 0.0 {
        samples &= samples_in_clip(clip, pixel.centre);
    }
    let top_depth = select(pixel.top_depth, depth, pixel.blend.colour.a == 0.0);
    pixels[y] = Pixel(pixel.centre, laid_under(pixel.blend, samples, colour), top_depth, Coverage(), vec4(0.0), 0.0);
    return pixels[y].blend.open;
}

@compute @workgroup_size(64)
fn main(@builtin(workgroup_id) workgroup: vec3<u32>, @builtin(local_invocation_index) local: u32) {
    let this_round = plan.rounds[run.number];
    let row = this_round.first_row + workgroup.y;
    let column = workgroup.x * PIXELS + local * PIXELS / 64u;
    if row >= this_round.end_row || column >= frame.tiles.x {
        return;
    }
    let in_tile = vec2(local % TILE, local / TILE * PIXELS % TILE);
    let top = vec2(column, row) * TILE + in_tile;
    for (var y = 0u; y < PIXELS; y++) {
        pixels[y].centre = vec2<f32>(top + vec2(0u, y)) + 0.5 - frame.half_size;
        pixels[y].blend = CLEAR;
    }

    let range = min(vec2(plan.row_starts[row], plan.row_starts[row + 1u]), vec2(this_round.end_entry)) - this_round.first_entry;
    walk = Walk(column, range.x, range.y, select(0u, (range.y + 31u) / 32u, range.x < range.y), vec2(0u), 0u, 0u, false);
    advance();
    var open = ALL;
    loop {
        let visit = next_visit();
        if visit.shape == NO_SHAPE {
            break;
        }
        shape = shapes[visit.shape];
        var backdrop = 0;
        if HAS_FILLS {
            backdrop = add_edges(visit, in_tile.y);
        }
        if HAS_STROKES {
            add_pieces(visit);
        }
        var plane = vec3(0.0);
        if HAS_CAMERA && is_fill() {
            plane = depth_plane(shape);
        }
        var clip = Clip();
        if HAS_CLIPS {
            clip = clips[shape.group];
        }
        open = finish_shape(0u, backdrop, plane, clip);
        if PIXELS == 4u {
            open |= finish_shape(1u, backdrop, plane, clip) | finish_shape(2u, backdrop, plane, clip) | finish_shape(3u, backdrop, plane, clip);
        }
        if walked_shape() == NO_SHAPE || (open.x | open.y) == 0u {
            break;
        }
    }
    // Mesa's software drivers end every loop once an invocation has made 65,535 turns.
    if (open.x | open.y) != 0u && !has_arrived() {
        plan.unfinished = 1u;
    }
    for (var y = 0u; y < PIXELS; y++) {
        let pixel = top + vec2(0u, y);
        if all(pixel < textureDimensions(layer)) {
            textureStore(layer, pixel, pixels[y].blend.colour);
            if HAS_DEPTHS {
                textureStore(depths, pixel, vec4(saturate(pixels[y].top_depth)));
            }
        }
    }
}
