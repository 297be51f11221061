//! The variants of the shaders, for the checks that need no adapter.

use crate::gpu::images::binder::Bound;
use crate::gpu::images::passes::{Access, Surface};
use crate::gpu::model::network::layer_shader;
use crate::gpu::model::upscale::{compose_shader, input_shader, most_planes};
use crate::gpu::network::planes::{Stage, planes_shader};
use crate::gpu::occupancy::Occupancy;
use crate::gpu::recorded::gl_textures::all_levels_shader;
use crate::gpu::recorded::image::{is_storable, samples_of};
use crate::gpu::resize::enlarge::{EnlargeConstants, MOST_TAPS_ACROSS, tap_counts};
use crate::gpu::resize::separable::convolve_shader;
use crate::gpu::shader::Shader;
use crate::gpu::warp::gather::GatherTables;
use crate::gpu::{curves, network, paint, rates, scan};
use crate::model::BuiltIn;
use crate::network::graph::Convolution;
use crate::network::layer::{Channel, Gather, Layer};
use crate::raster::{Footprint, SampleType, Sampling};
use crate::{Affine, Alpha, Edge, Filter, Kernel, Light, Model, Precision};
use std::collections::HashSet;
use wgpu::TextureFormat;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coverage {
    /// Variants that between them use every file, and each value of each constant.
    EachValue,
    /// All that jobs in main memory and on curves can make. Of images on the device, each way to read
    /// and to write each format, with no option and with all.
    All,
}

/// A job on images.
struct Route {
    name: String,
    from: Surface,
    to: Surface,
    anti_ringing: bool,
}

pub(super) fn variants(coverage: Coverage) -> Vec<(String, Shader)> {
    let mut all = Vec::new();
    for route in host_routes(coverage).into_iter().chain(device_routes(coverage)) {
        let shaders = [kernel_shaders, gather_shaders, model_shaders, planes_shaders]
            .into_iter()
            .flat_map(|shaders| shaders(&route, coverage));
        all.extend(shaders.map(|(stage, shader)| (format!("{stage}-{}", route.name), shader)));
    }
    for model in [Model::Fast, Model::Best, Model::Jpeg] {
        let layers =
            [2.0, 3.0, 4.0].iter().flat_map(|scale| &BuiltIn::covering(model, *scale).layers[1..]);
        for layer in layers {
            let name = format!("network-{}-to-{}", layer.inputs, layer.outputs);
            all.extend([1, 2, 4, 8].map(|rows| (name.clone(), layer_shader(layer, rows))));
        }
    }
    all.extend(network_shaders(coverage));
    all.extend(curves::shader_variants(coverage == Coverage::All));
    all.extend(paint::shaders::variants());
    all.extend(scan::shaders().map(|shader| ("scan".into(), shader)));
    all.extend(rates::shaders().map(|shader| ("rates".into(), shader)));
    all.push(("all-levels".into(), all_levels_shader()));
    let mut seen = HashSet::new();
    all.retain(|(_, shader)| seen.insert(shader.clone()));
    all
}

fn surface(sample_type: SampleType, channels: usize, filter: &Filter) -> Surface {
    Surface::packed(Bound::Scratch, 0, [1, 1], filter.format(sample_type, channels).unwrap())
}

fn host_routes(coverage: Coverage) -> Vec<Route> {
    let mut options = vec![
        (Light::Encoded, Alpha::Straight, false),
        (Light::Sigmoid, Alpha::Premultiplied, true),
    ];
    for light in [Light::Encoded, Light::Linear, Light::Sigmoid]
        .into_iter()
        .filter(|_| coverage == Coverage::All)
    {
        for alpha in [Alpha::Straight, Alpha::Premultiplied, Alpha::None] {
            options.extend([false, true].map(|anti_ringing| (light, alpha, anti_ringing)));
        }
    }
    let mut routes = Vec::new();
    for sample_type in [SampleType::U8, SampleType::U16, SampleType::F32] {
        for channels in 1..=4 {
            let count = if coverage == Coverage::All || channels == 4 { options.len() } else { 1 };
            routes.extend(options[..count].iter().map(|&(light, alpha, anti_ringing)| {
                let from =
                    surface(sample_type, channels, &Filter::default().light(light).alpha(alpha));
                let name = format!("{sample_type:?}x{channels}-{light:?}-{alpha:?}-{anti_ringing}");
                Route { name, to: from.clone(), from, anti_ringing }
            }));
        }
    }
    routes
}

fn device_routes(coverage: Coverage) -> Vec<Route> {
    use TextureFormat::*;
    let formats = [
        Rgba8Unorm,
        Rgba8UnormSrgb,
        Bgra8Unorm,
        Rgba16Float,
        Rgba32Float,
        Rg8Unorm,
        R8Unorm,
        R16Float,
        R32Float,
    ];
    let edges = [("inside", Edge::Clamp), ("wrap", Edge::Wrap), ("constant", Edge::Constant(0.0))];
    let mut routes = Vec::new();
    for (index, format) in formats.into_iter().enumerate() {
        let (sample_type, channels) = samples_of(format).unwrap();
        let buffer = Access::Buffer { bgra: format == Bgra8Unorm };
        let texture = if is_storable(format) { Access::Texture(format) } else { buffer };
        let ways = [
            ("texture", Access::Texture(format), texture),
            ("layer", Access::Layer(format), buffer),
            ("buffer", buffer, buffer),
        ];
        let cases = (0..18).filter(|case| coverage == Coverage::All || *case == index);
        routes.extend(cases.map(|case| {
            let (way, read, write) = ways[case % 3];
            let (rule, edge) = edges[case / 3 % 3];
            let has_options = case >= 9;
            let mut filter =
                Filter::default().alpha(if channels == 4 { Alpha::Straight } else { Alpha::None });
            if has_options {
                filter = filter.light(Light::Sigmoid);
                filter.alpha = if channels == 4 { Alpha::Premultiplied } else { Alpha::None };
            }
            let plain = surface(sample_type, channels, &filter);
            Route {
                name: format!("{format:?}-{way}-{rule}-{has_options}"),
                from: Surface { access: read, edge, ..plain.clone() },
                to: Surface { access: write, ..plain },
                anti_ringing: has_options,
            }
        }));
    }
    routes
}

fn kernel_shaders(route: &Route, coverage: Coverage) -> Vec<(String, Shader)> {
    let Route { from, to, anti_ringing, .. } = route;
    let is_on_host = from.access == Access::Padded;
    let is_taken = |count: &usize| match coverage {
        Coverage::EachValue => *count == 6,
        // On the device, only those that take the most registers.
        Coverage::All => is_on_host || *count >= 8,
    };
    let mut all_taps: Vec<_> =
        tap_counts(*anti_ringing).filter(is_taken).map(|count| [count; 2]).collect();
    if coverage == Coverage::All && from.format.is_plain() && !anti_ringing {
        let least = if is_on_host { 1 } else { MOST_TAPS_ACROSS };
        all_taps.extend((least..=MOST_TAPS_ACROSS).map(|count| [count, 1]));
    }
    let mut all = Vec::new();
    for taps @ [across, down] in all_taps {
        for columns in 1..=EnlargeConstants::most_columns(from.format.channels, taps) {
            let shader = EnlargeConstants { taps, columns }.shader(from, to, *anti_ringing);
            all.push((format!("enlarge-{across}x{down}-{columns}"), shader));
        }
    }
    let middle = &Surface::packed(Bound::Scratch, 0, [1, 1], from.format.working());
    for vertical in [true, false] {
        all.push(("convolve-first".into(), convolve_shader(from, middle, vertical, *anti_ringing)));
        all.push(("convolve-second".into(), convolve_shader(middle, to, vertical, *anti_ringing)));
    }
    all
}

fn gather_shaders(route: &Route, coverage: Coverage) -> Vec<(String, Shader)> {
    let Route { from, to, anti_ringing, .. } = route;
    let is_on_host = from.access == Access::Padded;
    let reduction = Some(Affine::scaling(2.0, 2.0));
    let kinds = [
        (Kernel::LINEAR, None, Edge::Clamp),
        (Kernel::LANCZOS4, None, Edge::Reflect),
        (Kernel::SPLINE3, None, Edge::Clamp),
        (Kernel::EWA_LANCZOS, None, Edge::Mirror),
        (Kernel::LANCZOS3, reduction, Edge::Clamp),
    ];
    // Any route takes any kind, so when not all are wanted each route takes one.
    let turn = route.name.bytes().map(usize::from).sum::<usize>();
    let is_taken = |index: &usize| coverage == Coverage::All || *index == turn % kinds.len();
    let shader = |index: usize| {
        let (kernel, map, fold) = &kinds[index];
        let filter = Filter::new(kernel.clone()).anti_ringing(f64::from(*anti_ringing));
        let sampling = Sampling::new(&Footprint::new(&filter, *map), &from.format).unwrap();
        let edge = if from.edge == Edge::Clamp && !is_on_host { *fold } else { from.edge };
        let is_warp = !is_on_host || index != 1;
        let shader = GatherTables::new(&sampling, [1; 2]).shader(
            &Surface { edge, ..from.clone() },
            to,
            is_warp,
        );
        (format!("gather-{kernel}"), shader)
    };
    (0..kinds.len()).filter(is_taken).map(shader).collect()
}

fn model_shaders(route: &Route, coverage: Coverage) -> Vec<(String, Shader)> {
    let Route { from, to, anti_ringing, .. } = route;
    let is_sampled = coverage == Coverage::All || from.format.sample_type == SampleType::U8;
    if *anti_ringing || from.format.tone.is_some() || !is_sampled {
        return Vec::new();
    }
    let working = &Surface::packed(Bound::Scratch, 0, [1, 1], from.format.working());
    let mut all = Vec::new();
    for model in [Model::Fast, Model::Best] {
        for planes in 1..=most_planes(&from.format) {
            let shader = input_shader(BuiltIn::covering(model, 2.0), planes, from, working);
            all.push((format!("network-{model}-input"), shader));
        }
    }
    let channels = from.format.channels;
    let composed = if channels == 4 { vec![working, to] } else { vec![working] };
    for scale in (2..=4).filter(|scale| coverage == Coverage::All || *scale == channels.max(2)) {
        for has_alpha in [false, true].into_iter().take(2 - channels % 2) {
            let shaders = composed.iter().map(|to| compose_shader(scale, has_alpha, from, to));
            all.extend(shaders.map(|shader| (format!("compose-{scale}"), shader)));
        }
    }
    all
}

fn planes_shaders(route: &Route, coverage: Coverage) -> Vec<(String, Shader)> {
    let Route { from, anti_ringing, .. } = route;
    let is_sampled = coverage == Coverage::All || from.format.channels == 4;
    if *anti_ringing || from.format.tone.is_some() || !is_sampled {
        return Vec::new();
    }
    let has_alpha = from.format.alpha != Alpha::None;
    let precision = if from.access == Access::Padded { Precision::Full } else { Precision::Half };
    let shader =
        |stage: Stage| ("network-planes".into(), planes_shader(stage, precision, has_alpha, from));
    [Stage::Survey, Stage::Input, Stage::Compose].map(shader).into()
}

/// Each kind of layer; and for all, each of the check's convolutions with any number of groups.
fn network_shaders(coverage: Coverage) -> Vec<(String, Shader)> {
    let mut layers = crate::check::networks::mixed().unwrap().0.layers.clone();
    for layer in layers.clone().iter().filter(|_| coverage == Coverage::All) {
        for (size, groups) in
            [1, 3, 5].into_iter().flat_map(|size| (1..=8).map(move |groups| (size, groups)))
        {
            let convolution = Convolution::new(&[1, 1, size, size], vec![0.0; size * size], None);
            let gather = Gather::Convolve(convolution.unwrap().into());
            layers.push(Layer {
                gather,
                channels: vec![Channel::default(); 4 * groups],
                ..layer.clone()
            });
        }
    }
    let mut all = vec![network::host::stamp_shader()];
    for precision in [Precision::Full, Precision::Half] {
        all.push(network::layers::stash_shader(precision));
        // A processor's rows would not fit a card's registers, and differ in nothing else.
        let shader =
            |layer| network::layers::layer_shader(layer, precision, Occupancy::CARD.convolved_rows);
        all.extend(layers.iter().map(shader));
    }
    all.into_iter().map(|shader| (shader.name.replace(' ', "-"), shader)).collect()
}
