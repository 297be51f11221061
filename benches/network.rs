//! respline's side of `scripts/networks/bench.py`.
//!
//! Each line of input is `SIDE BACKEND PRECISION FILE`, and is answered with the milliseconds that one
//! picture takes: from 8-bit RGB in a plain slice to new memory, with planning.

mod common;

use common::images::{byte, picture};
use respline::{Engine, Network, Resize};
use std::collections::HashMap;
use std::hint::black_box;
use std::time::Instant;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if !std::env::args().any(|argument| argument == "--serve") {
        println!("scripts/networks/bench.py runs this");
        return Ok(());
    }
    let mut loaded: HashMap<String, (Engine, Resize)> = HashMap::new();
    for line in std::io::stdin().lines() {
        let line = line?;
        let [side, backend, precision, file] = Vec::from_iter(line.splitn(4, ' '))[..] else {
            return Err(format!("cannot read '{line}'").into());
        };
        if !loaded.contains_key(&line) {
            let network = Network::load(file)?;
            let resize = Resize::scale(network.scale().into()).network(&network);
            loaded.insert(
                line.clone(),
                (Engine::new(backend.parse()?)?, resize.precision(precision.parse()?)),
            );
        }
        let (engine, resize) = &loaded[&line];
        let source = picture([side.parse()?; 2], 3, byte);
        let start = Instant::now();
        black_box(engine.resize(source.view(), resize)?);
        println!("{}", start.elapsed().as_secs_f64() * 1000.0);
    }
    Ok(())
}
