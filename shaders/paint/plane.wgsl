// The plane of a fill under a camera.

// A fill's depth at a point of the view, as the factors of x, y and 1.
fn depth_plane(shape: ShapeRecord) -> vec3<f32> {
    let group = &groups[shape.group];
    var plane = mat3x3(vec3(0.0, 0.0, 1.0), vec3(0.0), vec3(0.0));
    if shape.widths != 0u {
        plane = mat3x3(table_point(shape.widths), table_point(shape.widths + 3u), table_point(shape.widths + 6u));
    }
    let normal = plane[0];
    let equation = vec4(normal, -dot(normal, (plane[1] - group.origin) + (plane[2] - group.origin_rest)));
    // The points of the plane that are seen where (x, y, w) has only one of its parts.
    let rows = transpose(group.projection);
    let points = mat3x4(meeting(rows[1], rows[3], equation), meeting(rows[3], rows[0], equation), meeting(rows[0], rows[1], equation));
    return (frame.depth * group.projection) * points / dot(rows[3], points[2]);
}

fn table_point(word: u32) -> vec3<f32> {
    return bitcast<vec3<f32>>(vec3(tables[word], tables[word + 1u], tables[word + 2u]));
}

// Where three planes meet, in homogeneous coordinates.
fn meeting(a: vec4<f32>, b: vec4<f32>, c: vec4<f32>) -> vec4<f32> {
    return vec4(-(a.w * cross(b.xyz, c.xyz) + b.w * cross(c.xyz, a.xyz) + c.w * cross(a.xyz, b.xyz)), dot(a.xyz, cross(b.xyz, c.xyz)));
}
