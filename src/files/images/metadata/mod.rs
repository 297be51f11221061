//! What a file says about itself, apart from colour.

mod change;
pub mod directory;
mod exif;
pub mod openexr;
pub mod photoshop;
mod resolution;
pub mod tags;
mod text;
pub mod xmp;

pub use change::Change;
pub use exif::Exif;
pub use resolution::Resolution;
pub use text::Text;

use super::orientation::turn_for;
use super::warnings::Warnings;
use crate::raster::Turn;

#[derive(Clone, Debug, Default)]
pub struct Metadata {
    pub resolution: Option<Resolution>,
    pub exif: Option<Exif>,
    pub xmp: Option<Vec<u8>>,
    /// What JPEG splits from a long XMP packet.
    pub extended_xmp: Option<ExtendedXmp>,
    /// The records, with nothing around them.
    pub iptc: Option<Vec<u8>>,
    pub texts: Vec<Text>,
}

#[derive(Clone, Debug)]
pub struct ExtendedXmp {
    /// By which the main packet refers to it.
    pub digest: [u8; 32],
    pub packet: Vec<u8>,
}

impl Metadata {
    /// A second block is dropped.
    pub fn add_exif(&mut self, block: &[u8], warnings: &Warnings) {
        if self.exif.is_some() {
            return warnings.add_unless_stripped("a second block of EXIF data is dropped");
        }
        self.exif = Exif::from_block(block, warnings);
    }

    /// A second packet is dropped.
    pub fn add_xmp(&mut self, packet: &[u8], warnings: &Warnings) {
        if self.xmp.get_or_insert_with(|| packet.to_vec()) != packet {
            warnings.add_unless_stripped("a second XMP packet is dropped");
        }
    }

    /// What sets the picture upright by its EXIF data, which then says that it is.
    pub fn take_orientation(&mut self) -> Turn {
        self.exif.as_mut().and_then(Exif::take_orientation).map_or(Turn::NONE, turn_for)
    }

    /// EXIF's resolution counts where the format's own is absent.
    pub fn find_resolution(&mut self) {
        let in_exif = self.exif.as_ref().and_then(Exif::resolution);
        let physical = [self.resolution, in_exif].into_iter().flatten().find(|one| one.is_per_inch);
        self.resolution = physical.or(self.resolution).or(in_exif);
    }

    /// Makes it true of the output. `dpi` replaces the resolution.
    pub fn follow(
        &mut self,
        change: &Change,
        was_turned: bool,
        dpi: Option<f64>,
        warnings: &Warnings,
    ) {
        let before = self.resolution;
        if let Some(resolution) = self.resolution.as_mut().filter(|_| change.transposes) {
            resolution.density.reverse();
        }
        // Whoever stretches square pixels means to distort the picture. Others may be being made square.
        let stretch = change.scale[1] / change.scale[0];
        if let Some(resolution) = self.resolution.as_mut().filter(|one| !one.is_square())
            && (stretch - 1.0).abs() > change.size.map(|len| 1.0 / f64::from(len)).iter().sum()
        {
            resolution.density[1] *= stretch;
            if resolution.is_square() {
                resolution.density[1] = resolution.density[0];
            }
        }
        self.resolution = dpi.map_or(self.resolution, |dpi| Resolution::per_inch([dpi; 2]));
        if let Some(exif) = &mut self.exif {
            exif.follow(change, warnings);
            if exif.resolution().is_some() {
                exif.set_resolution(self.resolution);
            }
        }
        let Some(packet) = &mut self.xmp else { return };
        let mut was_stale = xmp::follow(packet, change);
        if was_turned {
            xmp::set(packet, "tiff:Orientation", "1");
        }
        if let Some(Resolution { density, is_per_inch: true }) = self.resolution
            && (dpi.is_some() || self.resolution != before)
        {
            for (name, density) in ["tiff:XResolution", "tiff:YResolution"].into_iter().zip(density)
            {
                xmp::set(packet, name, &format!("{}/100", (100.0 * density).round()));
            }
            xmp::set(packet, "tiff:ResolutionUnit", "2");
        }
        // Its digest would no longer hold.
        let is_stale =
            |extended: &mut ExtendedXmp| xmp::follow(&mut extended.packet.clone(), change);
        if self.extended_xmp.take_if(is_stale).is_some() {
            was_stale = xmp::remove(packet, "xmpNote:HasExtendedXMP") || was_stale;
        }
        if was_stale {
            warnings.add(
                "XMP's previews, regions, depth maps or pointers are dropped: they are the old picture's",
            );
        }
    }
}
