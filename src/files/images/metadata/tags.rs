//! The numbers of TIFF's and EXIF's tags.

pub const SUBFILE_KIND: u16 = 254;
pub const WIDTH: u16 = 256;
pub const HEIGHT: u16 = 257;
pub const BITS: u16 = 258;
pub const COMPRESSION: u16 = 259;
pub const PHOTOMETRIC: u16 = 262;
pub const FILL_ORDER: u16 = 266;
pub const DOCUMENT_NAME: u16 = 269;
pub const DESCRIPTION: u16 = 270;
pub const STRIP_OFFSETS: u16 = 273;
pub const ORIENTATION: u16 = 274;
pub const SAMPLES: u16 = 277;
pub const STRIP_ROWS: u16 = 278;
pub const STRIP_LENGTHS: u16 = 279;
pub const RESOLUTION: [u16; 2] = [282, 283];
pub const PLANAR: u16 = 284;
pub const GROUP_3_OPTIONS: u16 = 292;
pub const RESOLUTION_UNIT: u16 = 296;
pub const SOFTWARE: u16 = 305;
pub const ARTIST: u16 = 315;
pub const PREDICTOR: u16 = 317;
pub const WHITE_AND_PRIMARIES: [u16; 2] = [318, 319];
pub const PALETTE: u16 = 320;
pub const TILE_SIZE: [u16; 2] = [322, 323];
pub const TILE_OFFSETS: u16 = 324;
pub const TILE_LENGTHS: u16 = 325;
pub const SUBDIRECTORIES: u16 = 330;
pub const INK_SET: u16 = 332;
pub const DOT_RANGE: u16 = 336;
pub const EXTRA_SAMPLES: u16 = 338;
pub const SAMPLE_FORMAT: u16 = 339;
pub const JPEG_TABLES: u16 = 347;
pub const JPEG_PROCESS: u16 = 512;
pub const JPEG_OFFSET: u16 = 513;
pub const JPEG_LENGTH: u16 = 514;
pub const JPEG_RESTART_INTERVAL: u16 = 515;
pub const JPEG_QUANTISERS: u16 = 519;
pub const JPEG_CODES: [u16; 2] = [520, 521];
pub const LUMA_WEIGHTS: u16 = 529;
pub const CHROMA_SUBSAMPLING: u16 = 530;
pub const BLACK_AND_WHITE: u16 = 532;
pub const XMP: u16 = 700;
pub const DEPTH: u16 = 32_997;
pub const COPYRIGHT: u16 = 33_432;
pub const IPTC: u16 = 33_723;
pub const PHOTOSHOP: u16 = 34_377;
pub const EXIF_DIRECTORY: u16 = 34_665;
pub const PROFILE: u16 = 34_675;
pub const GPS_DIRECTORY: u16 = 34_853;
pub const NO_DATA: u16 = 42_113;
pub const DNG_VERSION: u16 = 50_706;

/// In the EXIF directory.
pub const MAKER_NOTES: u16 = 37_500;
pub const COLOUR_SPACE: u16 = 40_961;
pub const GAMMA: u16 = 42_240;
pub const PIXEL_DIMENSIONS: [u16; 2] = [40_962, 40_963];
pub const INTEROPERABILITY_DIRECTORY: u16 = 40_965;
pub const FOCAL_PLANE_RESOLUTION: [u16; 2] = [41_486, 41_487];
pub const SUBJECT_PLACES: [u16; 2] = [37_396, 41_492];
/// In the interoperability directory.
pub const RULES: u16 = 1;
pub const RELATED_SIZE: [u16; 2] = [4097, 4098];

/// Whether a tag of the first directory says how the pixels are stored, and so holds for no other file.
pub fn is_about_storage(tag: u16) -> bool {
    matches!(tag, 254..=266 | 273 | 277..=281 | 284 | 288..=293 | 297 | 317 | 320..=328 | 330)
        || matches!(tag, 332..=347 | 512..=532 | 32_995..=32_998 | DNG_VERSION)
}

/// Whether a tag of a TIFF's first directory describes the picture, and so belongs in EXIF.
pub fn is_descriptive(tag: u16) -> bool {
    matches!(tag, 269..=272 | 285 | 305 | 306 | 315 | 316 | 318 | 319 | 18_246 | 18_249)
        || matches!(tag, COPYRIGHT | 36_867 | 40_091..=40_095 | 50_341)
}
