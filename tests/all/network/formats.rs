//! Reading files: against the programs that wrote them, and when they are wrong.

use super::samples::{Weights, compact, esrgan, names, path, sample};
use crate::support::*;
use respline::*;

const SIZE: [u32; 2] = [11, 9];

fn read(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

fn at_its_scale(network: &Network) -> Resize {
    Resize::scale(network.scale().into()).network(network)
}

/// The expected values are PyTorch's, ONNX Runtime's or ncnn's, in f32.
#[test]
fn every_back_end_gives_what_the_program_that_wrote_the_file_does() {
    let rgb: Vec<f32> = read("input.rgb").iter().map(|code| f32::from(*code) / 255.0).collect();
    let grey: Vec<f32> = rgb.iter().copied().step_by(3).collect();
    let names = names();
    assert!(names.len() >= 16);
    for name in names {
        let network = sample(&name);
        let expected: Vec<f32> = bytemuck::pod_collect_to_vec(&read(&format!("{name}.f32")));
        let channels = expected.len() / grey.len() / network.scale().pow(2) as usize;
        let samples = if channels == 1 { &grey } else { &rgb };
        let source = ImageView::new(samples, SIZE[0], SIZE[1], channels).unwrap();
        let spread = |pick: fn(f32, f32) -> f32| expected.iter().copied().reduce(pick).unwrap();
        let range = spread(f32::max) - spread(f32::min);
        assert!(range > 0.1, "{name} shows too little: {range}");
        for engine in engines() {
            let result = engine.resize(source, &at_its_scale(&network)).unwrap();
            assert_eq!(result.samples().len(), expected.len(), "{name}");
            for (got, right) in result.samples().iter().zip(&expected) {
                assert!(
                    (got - right).abs() < 2e-5 * range.max(1.0),
                    "{name} on {engine}: {got}, not {right}"
                );
            }
        }
    }
}

#[test]
fn a_network_tells_its_kind_and_size() {
    let network = compact(8, 2, 3).network();
    assert_eq!(network.to_string(), "Compact, 3×, 2736 weights");
    assert_eq!((network.scale(), network.multiply_adds()), (3, 2736.0));
    assert_eq!(sample("esrgan-unshuffled-1x.safetensors").scale(), 1);
}

#[test]
fn ncnn_is_found_by_either_file_and_its_text_may_be_saved_in_any_way() {
    let source = noise::<u8>(9, 7, 3, 1);
    let run = |network: Result<Network>| {
        cpu().resize(source.view(), &at_its_scale(&network.unwrap())).unwrap()
    };
    let expected = run(Network::load(path("operators.param")));
    assert!(run(Network::load(path("operators.bin"))) == expected);
    let (text, bin) = (String::from_utf8(read("operators.param")).unwrap(), read("operators.bin"));
    let marked = format!("\u{feff}{text}");
    for param in [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace('\n', " \n\n").replace(' ', "\t").into_bytes(),
        text.trim_end().into(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.into_bytes(),
    ] {
        assert!(run(Network::from_ncnn(&param, &bin)) == expected);
    }
}

#[test]
fn another_architecture_is_refused_by_name() {
    let with = |mut weights: Weights, key: &str| {
        Network::from_bytes(&weights.add(key, &[1], || 0.0).bytes())
    };
    let swin = "layers.0.residual_group.blocks.0.norm1.weight";
    assert_says(with(Weights::default(), swin), "its architecture is SwinIR");
    assert_says(with(Weights::default(), "head.0.weight"), "one whose keys begin 'head.0.weight'");
    assert_says(with(compact(4, 1, 2), "tail.weight"), "a kind of Compact with 'tail.weight'");
    assert_says(with(esrgan(4, 1), "body.0.rdb1.gain"), "a kind of ESRGAN with 'body.0.rdb1.gain'");
    assert_says(Network::from_bytes(&Weights::default().bytes()), "it holds no weights");

    let mut rgba = Weights::default();
    rgba.convolution("body.0", 4, 16, 1.0);
    assert_says(Network::from_bytes(&rgba.bytes()), "takes 4 channels; only grey and RGB");
    let mut spoilt = compact(4, 1, 2);
    spoilt.add("body.3.weight", &[12], || f64::NAN).convolution("body.4", 12, 12, 1.0);
    assert_says(Network::from_bytes(&spoilt.bytes()), "infinite or not a number");
}

#[test]
fn another_operator_is_refused_by_name() {
    let mut onnx = read("span.onnx");
    let at = onnx.windows(9).position(|bytes| bytes == b"\x22\x07Sigmoid").unwrap();
    onnx[at + 2..at + 9].copy_from_slice(b"Softmax");
    assert_says(Network::from_bytes(&onnx), "operators that are not supported: Softmax");

    let (text, bin) = (String::from_utf8(read("operators.param")).unwrap(), read("operators.bin"));
    for (right, wrong, words) in [
        ("Sigmoid ", "Softmax ", "the Softmax 'squash': this kind of layer is not supported"),
        ("0=8 1=3 ", "0=8 3=2 1=3 ", "a stride is not supported"),
        ("4=1 5=1", "4=0 5=1", "must keep the picture's size"),
        ("0=8 1=3 ", "0=8.5 1=3 ", "0=8.5 cannot be read"),
    ] {
        assert!(text.contains(right), "{right}");
        assert_says(Network::from_ncnn(text.replacen(right, wrong, 1).as_bytes(), &bin), words);
    }
    assert_says(
        Network::from_ncnn(text.as_bytes(), &[&bin[..], &[0; 4]].concat()),
        "4 bytes are left over",
    );
}

#[test]
fn a_file_that_is_absent_oversized_or_of_another_kind_is_named() {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, bytes: &[u8]| {
        std::fs::write(folder.path().join(name), bytes).unwrap();
        folder.path().join(name)
    };
    assert_says(Network::load(file("alone.param", &read("operators.param"))), "alone.bin: ");
    assert_says(
        Network::load(file("graph.txt", &read("operators.param"))),
        "graph.txt: it is ncnn's graph alone",
    );
    assert_says(Network::load(file("page.pth", b"<!DOCTYPE html>")), "page.pth: it is not a .pth");
    assert_says(Network::load(file("empty.onnx", b"")), "empty.onnx: it is empty");
    let huge = file("huge.pth", b"PK");
    std::fs::File::options().write(true).open(&huge).unwrap().set_len(1 << 30).unwrap();
    assert_says(Network::load(huge), "at most 512 MiB");
    // A graph, and in it a string, that each claim a terabyte.
    let claim = [0x80, 0x80, 0x80, 0x80, 0x80, 0x20];
    for onnx in [
        [&[0x08, 8, 0x12][..], &claim].concat(),
        [&[0x08, 8, 0x3a][..], &claim, &[0x0a, 7, 0x0a], &claim].concat(),
    ] {
        assert_says(Network::from_bytes(&onnx), "damaged or cut");
    }
}

#[test]
fn a_pickle_that_would_run_a_command_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let mark = folder.path().join("ran");
    let command = format!("touch {}", mark.display());
    let length = (command.len() as u32).to_le_bytes();
    let pickle = [b"\x80\x02cos\nsystem\nX", &length[..], command.as_bytes(), b"\x85R."].concat();
    assert!(Network::from_bytes(&pickle).is_err() && !mark.exists());
}

/// Where damage leaves a network, it must run.
#[test]
fn seeded_damage_ends_in_an_error_or_a_result_and_a_cut_in_an_error() {
    let source = noise::<u8>(5, 4, 3, 1);
    let copies = std::env::var("RESPLINE_DAMAGE").map_or(90, |copies| copies.parse().unwrap());
    for name in names() {
        let bin = name.strip_suffix("param").map(|stem| read(&format!("{stem}bin")));
        let load = |bytes: &[u8]| match &bin {
            Some(bin) => Network::from_ncnn(bytes, bin),
            None => Network::from_bytes(bytes),
        };
        let whole = read(&name);
        for copy in damaged(&whole, copies) {
            if let Ok(network) = load(&copy) {
                // What ONNX has after its graph says nothing that matters.
                assert!(copy.len() + 40 > whole.len(), "{name} cut to {}", copy.len());
                cpu().resize(source.view(), &at_its_scale(&network)).unwrap();
            }
        }
        for copy in bin.iter().flat_map(|bin| damaged(bin, 12)).step_by(3) {
            assert_says(Network::from_ncnn(&whole, &copy), "the .bin is cut");
        }
    }
}
