//! Checks of the shaders that need no adapter.

use super::variants::{Coverage, variants};
use crate::curve::Pen;
use crate::gpu::curves::{CurveParams, SpanRecord, Status};
use crate::gpu::images::passes::{BufferLayout, ImageParams};
use crate::gpu::model::network::{FeatureLayout, LayerParams};
use crate::gpu::model::upscale::ModelParams;
use crate::gpu::network::layers::{LayerStepParams, StashParams, Tensor};
use crate::gpu::network::planes::PlanesParams;
use crate::gpu::paint::records::{Frame, GroupRecord, PaintSpan, PaintState, ShapeSource};
use crate::gpu::resize::separable::FilterParams;
use crate::gpu::scan::ScanLevel;
use crate::gpu::shader::Shader;
use crate::gpu::warp::gather::GatherParams;
use crate::kernel::TableEntry;
use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::mem::offset_of;

fn parse(name: &str, shader: &Shader) -> (naga::Module, naga::valid::ModuleInfo) {
    let text = shader.text();
    let module = naga::front::wgsl::parse_str(&text)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&text)));
    (module, info)
}

/// With `RESPLINE_SHADERS=FOLDER` it takes every variant, and keeps the WGSL and the SPIR-V there for
/// other compilers.
#[test]
fn every_shader_validates_and_translates_to_spirv() {
    let folder = std::env::var_os("RESPLINE_SHADERS").map(std::path::PathBuf::from);
    let coverage = if folder.is_some() { Coverage::All } else { Coverage::EachValue };
    for (number, (name, shader)) in variants(coverage).into_iter().enumerate() {
        let (module, info) = parse(&name, &shader);
        let found = module.entry_points.iter().find(|entry| entry.name == shader.entry);
        let entry = spv::PipelineOptions {
            shader_stage: found.unwrap().stage,
            entry_point: shader.entry.into(),
        };
        let options = spv::Options { force_loop_bounding: false, ..Default::default() };
        let words = spv::write_vec(&module, &info, &options, Some(&entry)).unwrap();
        if let Some(folder) = &folder {
            let file = |extension: &str| {
                folder.join(format!("{name}-{number}.{}.{extension}", shader.entry))
            };
            std::fs::write(file("spv"), bytemuck::cast_slice(&words)).unwrap();
            std::fs::write(file("wgsl"), shader.text()).unwrap();
        }
    }
}

#[cfg(feature = "self-test")]
#[test]
fn every_shader_translates_to_msl_and_hlsl() {
    use naga::back::{hlsl, msl};
    for (name, shader) in variants(Coverage::EachValue) {
        let (module, info) = parse(&name, &shader);
        let options = msl::Options {
            lang_version: (2, 1),
            fake_missing_bindings: true,
            ..Default::default()
        };
        let (_, metal) = msl::write_string(&module, &info, &options, &Default::default()).unwrap();
        assert!(metal.entry_point_names.iter().all(Result::is_ok), "{name}");
        let options = hlsl::Options::default();
        let pipeline = Default::default();
        let mut text = String::new();
        let direct3d =
            hlsl::Writer::new(&mut text, &options, &pipeline).write(&module, &info, None).unwrap();
        assert!(direct3d.entry_point_names.iter().all(Result::is_ok), "{name}");
    }
}

#[test]
fn every_shader_file_is_in_a_variant() {
    let texts: Vec<String> =
        variants(Coverage::EachValue).iter().map(|(_, shader)| shader.text()).collect();
    let entries = walkdir::WalkDir::new(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders"));
    for path in
        entries.into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file())
    {
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(texts.iter().any(|whole| whole.contains(&text)), "{path:?}");
    }
}

/// WGSL says that a variable is zeroed on each turn of a loop, but Chromium on SwiftShader does not.
#[test]
fn every_variable_in_an_inner_block_is_given_its_value() {
    for (name, shader) in variants(Coverage::EachValue) {
        for line in shader.text().lines().filter(|line| line.starts_with("     ")) {
            assert!(!line.trim_start().starts_with("var ") || line.contains('='), "{name}: {line}");
        }
    }
}

/// Direct3D's FXC can write such a component only by unrolling every loop around it, and fails at a long one.
#[test]
fn no_shader_writes_a_vector_or_a_matrix_at_a_variable_index() {
    use naga::{Expression, TypeInner};
    for (name, shader) in variants(Coverage::EachValue) {
        let (module, info) = parse(&name, &shader);
        let functions = module.functions.iter().map(|(handle, function)| (function, &info[handle]));
        let entries = (module.entry_points.iter().enumerate())
            .map(|(index, entry)| (&entry.function, info.get_entry_point(index)));
        for (function, info) in functions.chain(entries) {
            for mut pointer in stores(&function.body) {
                while let Expression::Access { base, .. } | Expression::AccessIndex { base, .. } =
                    function.expressions[pointer]
                {
                    let whole =
                        info[base].ty.inner_with(&module.types).pointer_base_type().unwrap();
                    let is_variable =
                        matches!(function.expressions[pointer], Expression::Access { .. });
                    let is_array =
                        matches!(whole.inner_with(&module.types), TypeInner::Array { .. });
                    assert!(is_array || !is_variable, "{name}: {:?}", function.name);
                    pointer = base;
                }
            }
        }
    }
}

/// The pointers that a block writes through.
fn stores(block: &naga::Block) -> Vec<naga::Handle<naga::Expression>> {
    use naga::Statement;
    let of_statement = |statement: &Statement| match statement {
        Statement::Store { pointer, .. } => vec![*pointer],
        Statement::Block(block) => stores(block),
        Statement::If { accept, reject, .. } => [stores(accept), stores(reject)].concat(),
        Statement::Loop { body, continuing, .. } => [stores(body), stores(continuing)].concat(),
        Statement::Switch { cases, .. } => {
            cases.iter().flat_map(|case| stores(&case.body)).collect()
        }
        _ => Vec::new(),
    };
    block.iter().flat_map(of_statement).collect()
}

macro_rules! layout {
    ($type:ident { $($field:ident),* }) => {
        (stringify!($type), size_of::<$type>(), vec![$((stringify!($field), offset_of!($type, $field))),*])
    };
}

#[test]
fn host_structs_have_the_layouts_of_the_shaders() {
    let modules: Vec<naga::Module> =
        variants(Coverage::EachValue).iter().map(|(name, shader)| parse(name, shader).0).collect();
    for (name, size, fields) in [
        layout!(BufferLayout { offset, stride, layer, tone }),
        layout!(ImageParams { source, destination, size, corner, extent, origin, fill }),
        layout!(FilterParams {
            x_entries,
            x_weights,
            y_entries,
            y_weights,
            x_anti_ringing,
            y_anti_ringing,
            rows
        }),
        layout!(CurveParams {
            transform,
            spans,
            curves,
            base,
            capacity,
            tolerance,
            required_tolerance,
            steps,
            weights,
            list_starts,
            lists,
            transform_rounding,
            writing,
            triangles,
            pens
        }),
        layout!(SpanRecord { first, info, curve, start, width }),
        layout!(ScanLevel { start, count, above }),
        layout!(Pen { radius, miter, rounded, steepest, steps, cos, sin, flags }),
        layout!(Status {
            index_count,
            instance_count,
            first_index,
            base_vertex,
            first_instance,
            vertices,
            smallest_tolerance,
            triangles,
            stroke_vertex_count,
            stroke_instance_count,
            stroke_first_vertex,
            stroke_first_instance
        }),
        layout!(GatherParams {
            to_argument,
            lowest,
            highest,
            counted_first,
            counted_end,
            taps,
            columns,
            rows,
            spans,
            coefficients,
            pieces_per_unit,
            middle_piece,
            last_piece,
            anti_ringing,
            near
        }),
        layout!(FeatureLayout { row, group, plane }),
        layout!(LayerParams { features, pixels, lowest }),
        layout!(ModelParams {
            columns,
            rows,
            pixels,
            features,
            skipped,
            brightest,
            reach,
            smooth_weights
        }),
        layout!(Tensor { origin, row, group, plane }),
        layout!(LayerStepParams {
            own,
            input,
            partner,
            first_residual,
            second_residual,
            pixels,
            readable,
            residual_weights,
            clip,
            gain,
            groups,
            channels,
            gather_weights,
            input_groups,
            input_origins,
            factor,
            large_channels,
            strides,
            densities
        }),
        layout!(StashParams { len, groups, source, source_group, destination, destination_group }),
        layout!(PlanesParams { tensor, columns, rows, pixels, skipped, scale, brightest, planes }),
        layout!(TableEntry { first, count, offset, nearest }),
        layout!(Frame {
            depth,
            tiles,
            batches,
            room,
            half_size,
            tolerance,
            pixel_ratio,
            shapes,
            spans,
            capacity,
            has_perspective,
            distances
        }),
        layout!(ShapeSource { colour, style, extras, first_span, spans }),
        layout!(GroupRecord { projection, origin, scale, origin_rest, stretch }),
        layout!(PaintSpan { first, info, start, end }),
        layout!(PaintState {
            index_count,
            instance_count,
            first_index,
            base_vertex,
            first_instance,
            needed,
            least,
            drawn,
            entries,
            left_out
        }),
    ] {
        let types = modules.iter().flat_map(|module| module.types.iter());
        let found: Vec<_> = types.filter(|(_, ty)| ty.name.as_deref() == Some(name)).collect();
        assert!(!found.is_empty(), "no shader has {name}");
        for (_, ty) in found {
            let naga::TypeInner::Struct { members, span } = &ty.inner else {
                panic!("{name} is no struct")
            };
            let members: Vec<_> =
                members.iter().map(|m| (m.name.as_deref().unwrap(), m.offset as usize)).collect();
            assert_eq!((*span as usize, &members), (size, &fields), "{name}");
        }
    }
}
