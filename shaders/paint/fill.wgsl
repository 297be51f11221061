// Fills. A fill's box is cut into cells, with a quad for each.
//
// A point's winding number counts the edges that cross a way to it: down the cell's left side from
// above the view, and then to the right. Edges that do not touch the cell give the same for all of it.

const SMALLEST_CELL = 8.0;

struct Cell {
    area: vec4<f32>,
    // The winding number from the edges that do not touch it.
    backdrop: f32,
    // A range of vertices that holds the others.
    first: u32,
    end: u32,
}

fn touches(a: vec4<f32>, b: vec4<f32>) -> bool {
    return all(a.xy <= b.zw) && all(b.xy <= a.zw);
}

// The first edge from `first` on that touches the area or, if asked, crosses its left side above it.
// If there is none, `end`.
fn next_edge(first: u32, end: u32, area: vec4<f32>, looks_up: bool) -> u32 {
    var vertex = first;
    var highest = LEVELS;
    // Each round moves on, or goes down a level.
    while vertex < end {
        let level = min(top_level(vertex, end), highest);
        let block = box_at(level, vertex);
        if !touches(block, area) && !(looks_up && block.x < area.x && area.x <= block.z && block.w < area.y) {
            vertex += 1u << (3u * level);
            highest = LEVELS;
        } else if level == 0u {
            break;
        } else {
            highest = level - 1u;
        }
    }
    return vertex;
}

// 1 for an edge that crosses x to the left, and −1 to the right.
fn crossing(start: vec2<f32>, end: vec2<f32>, x: f32) -> f32 {
    return f32(start.x >= x) - f32(end.x >= x);
}

// One of a fill's cells. It has two for each vertex, and those that it does not need have no area.
fn cell_of(shape: u32, number: u32) -> Cell {
    let range = boxes[2u * shape];
    let around = bitcast<vec4<f32>>(boxes[2u * shape + 1u]) + frame.half_size.xyxy;
    let corner = floor(max(around.xy, vec2(0.0)));
    let size = ceil(min(around.zw, 2.0 * frame.half_size)) - corner;
    if !all(size > vec2(0.0)) {
        return Cell();
    }
    let cells = 2u * (range.y - range.x);
    let side = max(sqrt(size.x * size.y / f32(cells)), SMALLEST_CELL);
    let columns = clamp(u32(size.x / side + 0.5), 1u, cells);
    let rows = clamp(u32(size.y / side + 0.5), 1u, cells / columns);
    if number >= columns * rows {
        return Cell();
    }
    let grid = vec2(columns, rows);
    let place = vec2(number % columns, number / columns);
    let pixels = vec4(place, place + 1u) * vec2<u32>(size).xyxy / grid.xyxy;
    var cell = Cell(vec4<f32>(pixels) + (corner - frame.half_size).xyxy, 0.0, range.y, 0u);
    for (var vertex = next_edge(range.x, range.y, cell.area, true); vertex < range.y; vertex = next_edge(vertex + 1u, range.y, cell.area, true)) {
        if touches(box_at(0u, vertex), cell.area) {
            cell.first = min(cell.first, vertex);
            cell.end = vertex + 1u;
        } else {
            cell.backdrop += crossing(point_of(vertex), point_of(followed(vertex + 1u)), cell.area.x);
        }
    }
    return cell;
}

// The part of the unit square that is level with an edge and to its right. It is negative for an
// edge that goes up.
fn area_right_of(start: vec2<f32>, end: vec2<f32>) -> f32 {
    let y = saturate(vec2(start.y, end.y));
    if y.x == y.y {
        return 0.0;
    }
    let x = start.x + (end.x - start.x) * ((y - start.y) / (end.y - start.y));
    let left = min(x.x, x.y);
    let right = max(x.x, x.y);
    // The shares of the edge that are left of the square's two sides.
    let shares = saturate((vec2(0.0, 1.0) - left) / max(right - left, 1e-6));
    return (y.y - y.x) * (shares.x + (shares.y - shares.x) * (1.0 - 0.5 * (saturate(left) + saturate(right))));
}

fn fill_coverage(cell: Cell, flags: u32, centre: vec2<f32>) -> f32 {
    let corner = centre - 0.5;
    // Its mean over the pixel.
    var winding = cell.backdrop;
    for (var vertex = next_edge(cell.first, cell.end, cell.area, false); vertex < cell.end; vertex = next_edge(vertex + 1u, cell.end, cell.area, false)) {
        var start = point_of(vertex);
        var end = point_of(followed(vertex + 1u));
        let turn = crossing(start, end, cell.area.x);
        if turn != 0.0 {
            let cut = vec2(cell.area.x, mix(start.y, end.y, (cell.area.x - start.x) / (end.x - start.x)));
            winding += turn * saturate(corner.y + 1.0 - cut.y);
            start = select(start, cut, turn < 0.0);
            end = select(end, cut, turn > 0.0);
        }
        winding += area_right_of(start - corner, end - corner);
    }
    return select(min(abs(winding), 1.0), abs(winding - 2.0 * round(0.5 * winding)), has(flags, EVEN_ODD));
}
