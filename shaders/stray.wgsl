// How far a part of a cubic strays from its chord.

// c1·t + c2·t² + c3·t³, in units of the allowed error.
struct Powers {
    c1: vec3<f32>,
    c2: vec3<f32>,
    c3: vec3<f32>,
}

// From the chord of the part t..t + h to that part's two inner control points.
fn bulges(c: Powers, t: f32, h: f32) -> array<vec3<f32>, 2> {
    let bend = c.c2 + 3.0 * t * c.c3;
    let mean_bend = bend + h * c.c3;
    let chord = h * (c.c1 + t * (bend + c.c2) + h * mean_bend);
    let inverse = 1.0 / max(dot(chord, chord), 1e-20);
    var e1 = mean_bend * (h * h * (-1.0 / 3.0));
    var e2 = (mean_bend + h * c.c3) * (h * h * (-1.0 / 3.0));
    e1 -= chord * clamp(dot(e1, chord) * inverse, -1.0 / 3.0, 2.0 / 3.0);
    e2 -= chord * clamp(dot(e2, chord) * inverse, -2.0 / 3.0, 1.0 / 3.0);
    return array(e1, e2);
}

// A bound on the square of the distance from a part with these bulges to its chord.
fn stray(e: array<vec3<f32>, 2>) -> f32 {
    return 9.0 / 64.0 * (dot(e[0] + e[1], e[0] + e[1]) + 0.5 * dot(e[1] - e[0], e[1] - e[0]));
}
