// The shapes of a stroke's joins and caps. `curve/stroke/shapes.rs` is its twin, and explains them.

struct Pen {
    radius: f32,
    miter: f32,
    rounded: f32,
    steepest: f32,
    steps: u32,
    cos: f32,
    sin: f32,
    flags: u32,
}

const ROUND_CAP = 1u;
const SQUARE_CAP = 2u;
const STRAIGHT = 1e-6;

var<private> pen: Pen;
var<private> centre: vec2<f32>;

struct Arm {
    direction: vec2<f32>,
    size: f32,
    slant: f32,
}

// A slant, and whether it may be used.
struct Slant {
    fits: bool,
    value: f32,
}

fn left(v: vec2<f32>) -> vec2<f32> {
    return vec2(-v.y, v.x);
}

fn outside(before: vec2<f32>, after: vec2<f32>) -> f32 {
    return select(LEFT, RIGHT, dot(left(before), after) >= 0.0);
}

fn miter_slant(before: vec2<f32>, after: vec2<f32>) -> f32 {
    return -outside(before, after) * length(after - before) / max(length(after + before), 1e-15);
}

fn put(side: f32, direction: vec2<f32>, slant: f32) {
    put_point(side, centre + (side * pen.radius) * (left(direction) - slant * direction));
}

fn put_both(direction: vec2<f32>, slant: f32) {
    put(LEFT, direction, slant);
    put(RIGHT, direction, slant);
}

fn has_room(slant: f32, room: f32) -> bool {
    return pen.radius * abs(slant) <= room;
}

fn slight_turn(before: vec2<f32>, after: vec2<f32>) -> Slant {
    let slant = dot(left(before), after) / max(1.0 + dot(before, after), 0.5);
    return Slant(dot(before, after) > -0.5 && abs(slant) <= pen.steepest, slant);
}

// A turn whose slant is over `slight` also needs room for the corners that the pivot cuts off.
fn pivot_of(before: Arm, after: Arm, slight: f32) -> Slant {
    let slant = miter_slant(before.direction, after.direction);
    let sine = select(0.0, dot(left(before.direction), after.direction), abs(slant) > slight);
    return Slant(has_room(max(abs(slant), abs(sine)), min(before.size, after.size)), slant);
}

fn step_slant(outer: f32) -> f32 {
    return -outer * pen.sin / (1.0 + pen.cos);
}

fn after_step(direction: vec2<f32>, outer: f32) -> vec2<f32> {
    return normalize(pen.cos * direction - (outer * pen.sin) * left(direction));
}

// A round join. A slight turn is its shortest case: the pivot, and one outer corner.
fn bend(before: Arm, after: Arm) {
    let outer = outside(before.direction, after.direction);
    let pivot = pivot_of(before, after, pen.steepest);
    put(-outer, before.direction, select(before.slant, pivot.value, pivot.fits));
    if !pivot.fits {
        put(outer, before.direction, 0.0);
        put_point(-outer, centre);
    }
    var direction = before.direction;
    var rest = slight_turn(direction, after.direction);
    for (var i = 0u; i < pen.steps && !rest.fits; i++) {
        put(outer, direction, step_slant(outer));
        direction = after_step(direction, outer);
        rest = slight_turn(direction, after.direction);
    }
    put(outer, direction, select(0.0, rest.value, rest.fits));
    if !pivot.fits {
        put(outer, after.direction, 0.0);
        put(-outer, after.direction, after.slant);
    }
}

// The slant of a cut across the tangent. If two corners cannot make that cut, it only draws the
// inner one back.
fn cut(arm: Arm, tangent: vec2<f32>) -> Slant {
    let cosine = dot(arm.direction, tangent);
    let slant = select(0.0, dot(left(arm.direction), tangent) / max(cosine, 1e-15), cosine > 0.0);
    let most = arm.size / pen.radius;
    return Slant(cosine > 0.0 && abs(slant) <= pen.steepest && has_room(slant, arm.size), clamp(slant, -most, most));
}

fn slanted(arm: Arm, slant: f32) -> Arm {
    return Arm(arm.direction, arm.size, slant);
}

fn of_no_length(direction: vec2<f32>) -> Arm {
    return Arm(direction, 0.0, 0.0);
}

// A miter or a bevel, between arms that are cut across their tangents.
fn corner(before: Arm, arriving: vec2<f32>, leaving: vec2<f32>, after: Arm) {
    let outer = outside(arriving, leaving);
    let pivot = pivot_of(before, after, 0.0);
    let has_pivot = pivot.fits && outside(before.direction, after.direction) == outer;
    let is_mitred = dot(arriving, leaving) >= pen.miter;
    put(-outer, before.direction, select(before.slant, pivot.value, has_pivot));
    if !(is_mitred && has_pivot && abs(before.slant) < STRAIGHT) {
        put(outer, before.direction, before.slant);
    }
    if !has_pivot {
        put_point(-outer, centre);
    }
    if is_mitred {
        put(outer, arriving, miter_slant(arriving, leaving));
    }
    if !(is_mitred && has_pivot && abs(after.slant) < STRAIGHT) {
        put(outer, after.direction, after.slant);
    }
    if !has_pivot {
        put(-outer, after.direction, after.slant);
    }
}

// The join of two spans that meet in a corner.
fn join(before: Arm, arriving: vec2<f32>, leaving: vec2<f32>, after: Arm) {
    let first_cut = cut(before, arriving);
    let second_cut = cut(after, leaving);
    var first = slanted(before, first_cut.value);
    var second = slanted(after, second_cut.value);
    if !first_cut.fits {
        bend(first, of_no_length(arriving));
        first = of_no_length(arriving);
    }
    if !second_cut.fits {
        second = of_no_length(leaving);
    }
    corner(first, arriving, leaving, second);
    if !second_cut.fits {
        bend(of_no_length(leaving), slanted(after, second_cut.value));
    }
}

fn round_cap(outward: vec2<f32>) {
    var direction = outward;
    for (var i = 2u; i < pen.steps; i++) {
        direction = after_step(direction, LEFT);
        put(LEFT, direction, step_slant(LEFT));
    }
}

fn square_cap(tangent: vec2<f32>, ahead: f32) {
    if (pen.flags & SQUARE_CAP) != 0u {
        put(LEFT, tangent, -ahead);
        put(RIGHT, tangent, ahead);
    }
}

fn start(tangent: vec2<f32>, after: Arm) {
    if (pen.flags & ROUND_CAP) != 0u {
        put(RIGHT, after.direction, -step_slant(RIGHT));
        round_cap(-after.direction);
        put(LEFT, after.direction, -step_slant(LEFT));
        return;
    }
    square_cap(tangent, -1.0);
    let slant = cut(after, tangent);
    if slant.fits {
        put_both(after.direction, slant.value);
    } else {
        bend(of_no_length(tangent), slanted(after, slant.value));
    }
}

fn end(before: Arm, tangent: vec2<f32>) {
    if (pen.flags & ROUND_CAP) != 0u {
        put(LEFT, before.direction, step_slant(LEFT));
        put(RIGHT, before.direction, step_slant(RIGHT));
        round_cap(before.direction);
        return;
    }
    let slant = cut(before, tangent);
    if slant.fits {
        put_both(before.direction, slant.value);
    } else {
        bend(slanted(before, slant.value), of_no_length(tangent));
    }
    square_cap(tangent, 1.0);
}
