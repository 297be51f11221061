//! Checks of the shaders that need no adapter.

use super::binder::Bound;
use super::curves::{self, CurveParams, SpanRecord, Status};
use super::enlarge::EnlargeConstants;
use super::gather::{GatherParams, gather_shader};
use super::network::{FeatureLayout, LayerParams, layer_shader};
use super::paint::records::{Frame, GroupRecord, PaintSpan, PaintState, ShapeRecord};
use super::passes::{Access, BufferLayout, ImageParams, Surface};
use super::scan::{self, ScanLevel};
use super::separable::{FilterParams, convolve_shader};
use super::shader::Shader;
use super::upscale::{ModelParams, compose_shader, input_shader};
use crate::curve::Pen;
use crate::kernel::TableEntry;
use crate::model::Network;
use crate::raster::SampleType;
use crate::{Alpha, Edge, Filter, Light, Model};
use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};
use std::mem::offset_of;
use wgpu::TextureFormat;

fn surface(sample_type: SampleType, channels: usize, filter: &Filter) -> Surface {
    Surface::packed(Bound::Scratch, 0, [1, 1], filter.format(sample_type, channels).unwrap())
}

/// Every shader, in variants that between them use every value of every constant.
fn variants() -> Vec<(String, Shader)> {
    let mut all = Vec::new();
    let mut images = |name: String, from: &Surface, to: &Surface, pull: bool| {
        for taps in [4, 6] {
            let columns = if from.format.channels == 4 { 2 } else { 1 };
            let constants = EnlargeConstants { taps: [taps; 2], columns };
            all.push((format!("enlarge-{taps}-{name}"), constants.shader(from, to, pull)));
        }
        if from.access == Access::default() && to.access == Access::default() {
            all.push((format!("gather-{name}"), gather_shader(from, to, false, pull)));
            all.push((format!("gather-radial-{name}"), gather_shader(from, to, true, pull)));
        }
        let middle = Surface::packed(Bound::Scratch, 0, [1, 1], from.format.working());
        all.push((format!("convolve-down-{name}"), convolve_shader(from, &middle, true, pull)));
        all.push((format!("convolve-across-{name}"), convolve_shader(&middle, to, false, pull)));
    };
    for sample_type in [SampleType::U8, SampleType::U16, SampleType::F32] {
        for channels in 1..=4 {
            let plain = surface(sample_type, channels, &Filter::default());
            images(format!("{sample_type:?}x{channels}"), &plain, &plain, false);
        }
        let toned = surface(
            sample_type,
            4,
            &Filter::default().light(Light::Sigmoid).alpha(Alpha::Premultiplied),
        );
        images(format!("{sample_type:?}x4-every-option"), &toned, &toned, true);
    }
    for (sample_type, from, to, edge) in [
        (
            SampleType::U8,
            Access::Texture(TextureFormat::Rgba8Unorm),
            Access::Texture(TextureFormat::Rgba8Unorm),
            Edge::Clamp,
        ),
        (
            SampleType::U8,
            Access::Texture(TextureFormat::Rgba8UnormSrgb),
            Access::default(),
            Edge::Wrap,
        ),
        (SampleType::U8, Access::Buffer { bgra: true }, Access::default(), Edge::Constant(0.0)),
        (
            SampleType::F16,
            Access::default(),
            Access::Texture(TextureFormat::Rgba16Float),
            Edge::Clamp,
        ),
        (
            SampleType::F32,
            Access::default(),
            Access::Texture(TextureFormat::Rgba32Float),
            Edge::Clamp,
        ),
    ] {
        let plain = surface(sample_type, 4, &Filter::default());
        let name = format!("resident-{sample_type:?}-{edge:?}").replace("(0.0)", "");
        images(
            name,
            &Surface { access: from, edge, ..plain.clone() },
            &Surface { access: to, ..plain },
            false,
        );
    }
    all.extend(model_variants());
    all.extend(curves::shader_variants(false));
    all.extend(super::paint::shaders::variants());
    all.extend(scan::shaders().map(|shader| ("scan".into(), shader)));
    all
}

fn model_variants() -> Vec<(String, Shader)> {
    let mut all = Vec::new();
    for (model, scale) in
        [Model::Fast, Model::Best].into_iter().flat_map(|m| [(m, 2), (m, 3), (m, 4)])
    {
        let network = Network::covering(model, scale as f64);
        let last = &network.layers[network.layers.len() - 1];
        all.push((format!("network-{model}-last-{scale}"), layer_shader(last)));
        if scale == 2 {
            all.push((format!("network-{model}-middle"), layer_shader(&network.layers[1])));
        }
        for channels in 1..=4 {
            let from = surface(SampleType::U8, channels, &Filter::default());
            let working = surface(SampleType::F32, channels, &Filter::default().alpha(Alpha::None));
            if scale == 2 {
                let input = input_shader(network, &from, &working);
                all.push((format!("network-{model}-input-{channels}"), input));
            }
            if model == Model::Best {
                let to = if channels == 4 { &from } else { &working };
                let compose = compose_shader(scale, channels % 2 == 0, &from, to);
                all.push((format!("compose-{scale}-{channels}"), compose));
            }
        }
    }
    let texture = Surface {
        access: Access::Texture(TextureFormat::Rgba8Unorm),
        edge: Edge::Constant(0.0),
        ..surface(SampleType::U8, 4, &Filter::default().alpha(Alpha::None))
    };
    all.push(("compose-texture".into(), compose_shader(4, false, &texture, &texture)));
    all
}

fn parse(name: &str, shader: &Shader) -> (naga::Module, naga::valid::ModuleInfo) {
    let text = shader.text();
    let module = naga::front::wgsl::parse_str(&text)
        .unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&text)));
    let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{name}: {}", error.emit_to_string(&text)));
    (module, info)
}

/// With `RESPLINE_SPIRV=FOLDER`, the SPIR-V is kept there for a vendor's shader analyser.
#[test]
fn every_shader_validates_and_translates_to_spirv() {
    for (name, shader) in variants() {
        let (module, info) = parse(&name, &shader);
        let found = module.entry_points.iter().find(|entry| entry.name == shader.entry);
        let entry = spv::PipelineOptions {
            shader_stage: found.unwrap().stage,
            entry_point: shader.entry.into(),
        };
        let options = spv::Options { force_loop_bounding: false, ..Default::default() };
        let words = spv::write_vec(&module, &info, &options, Some(&entry)).unwrap();
        if let Some(folder) = std::env::var_os("RESPLINE_SPIRV") {
            let file = std::path::Path::new(&folder).join(format!("{name}.{}.spv", shader.entry));
            std::fs::write(file, bytemuck::cast_slice(&words)).unwrap();
        }
    }
}

#[cfg(feature = "self-test")]
#[test]
fn every_shader_translates_to_msl_and_hlsl() {
    use naga::back::{hlsl, msl};
    for (name, shader) in variants() {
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
    let texts: Vec<String> = variants().iter().map(|(_, shader)| shader.text()).collect();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders")).unwrap() {
        let path = file.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        assert!(texts.iter().any(|whole| whole.contains(&text)), "{path:?}");
    }
}

macro_rules! layout {
    ($type:ident { $($field:ident),* }) => {
        (stringify!($type), size_of::<$type>(), vec![$((stringify!($field), offset_of!($type, $field))),*])
    };
}

#[test]
fn host_structs_have_the_layouts_of_the_shaders() {
    let modules: Vec<naga::Module> =
        variants().iter().map(|(name, shader)| parse(name, shader).0).collect();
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
            to_kernel,
            counted_first,
            counted_end,
            taps,
            points,
            pieces,
            pieces_per_unit,
            middle_piece,
            last_piece,
            anti_ringing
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
        layout!(TableEntry { first, count, offset, nearest }),
        layout!(Frame {
            depth,
            levels,
            half_size,
            tolerance,
            pixel_ratio,
            shapes,
            spans,
            capacity,
            has_perspective
        }),
        layout!(ShapeRecord {
            colour,
            radius,
            miter,
            reach,
            flags,
            group,
            dashes,
            colours,
            widths,
            phase,
            turns,
            first_span,
            spans
        }),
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
            drawn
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
