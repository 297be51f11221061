"""What a file says about itself is carried, kept true, or named as lost."""

import io
import struct

import pytest
import tifffile
from PIL import ExifTags, Image, IptcImagePlugin, PngImagePlugin
from support import SHARED, needs_shared, pixels, resize, sample

XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:Description tiff:Orientation="6" \
exif:PixelXDimension="67"><dc:rights>\xc2\xa9 mine</dc:rights>\
<xmp:Thumbnails>old</xmp:Thumbnails></rdf:Description></x:xmpmeta>"""
IPTC = b"\x1c\x02\x74\x00\x04mine"
SECRET = b"behind the maker's offset"


def with_segments(*segments):
    file = io.BytesIO()
    sample().save(file, "JPEG")
    made = [
        bytes([0xFF, marker]) + struct.pack(">H", len(body) + 2) + body for marker, body in segments
    ]
    return file.getvalue()[:20] + b"".join(made) + file.getvalue()[20:]


def thumbnail(size):
    file = io.BytesIO()
    sample(size=size).save(file, "JPEG")
    return file.getvalue()


def camera_exif(order, orientation=1):
    """With a thumbnail, and maker notes that point at SECRET from the header and hold a preview."""

    def directory(entries, following=0):
        packed = [
            struct.pack(order + ("HHIH2x" if kind == 3 else "HHII"), tag, kind, *rest)
            for tag, kind, *rest in entries
        ]
        return (
            struct.pack(order + "H", len(entries))
            + b"".join(packed)
            + struct.pack(order + "I", following)
        ).ljust(100, b"\0")

    notes = struct.pack(order + "I", 404) + SECRET + thumbnail((9, 9))
    block = (b"II*\0" if order == "<" else b"MM\0*") + struct.pack(order + "I", 8)
    block += directory(
        [(271, 2, 6, 308), (274, 3, 1, orientation), (531, 3, 1, 1), (34665, 4, 1, 108)], 208
    )
    block += directory(
        [
            (37396, 3, 2, 5),
            (37500, 7, len(notes), 400),
            (40962, 3, 1, 67),
            (40963, 4, 1, 45),
            (41486, 5, 1, 320),
            (41487, 5, 1, 320),
        ]
    )
    block += directory([(513, 4, 1, 400 + len(notes)), (514, 4, 1, len(thumbnail((16, 12))))])
    block += b"Maker".ljust(12, b"\0") + struct.pack(order + "II", 3000, 1)
    return block.ljust(400, b"\0") + notes + thumbnail((16, 12))


def camera_jpeg(order="<", orientation=1):
    resources = b"8BIM\x04\x04\0\0" + struct.pack(">I", len(IPTC)) + IPTC + b"\0"
    return with_segments(
        (0xE1, b"Exif\0\0" + camera_exif(order, orientation)),
        (0xE1, b"http://ns.adobe.com/xap/1.0/\0" + XMP),
        (0xED, b"Photoshop 3.0\0" + resources),
        (0xFE, b"a comment"),
    )


def dpi(path):
    image = Image.open(path)
    found = image.info.get("dpi") or [image.getexif().get(tag) for tag in (282, 283)]
    return [value and round(float(value), 1) for value in found]


FORMATS = ["png", "jpg", "tiff", "webp", "avif", "bmp", "exr"]


@pytest.mark.parametrize("source", ["png", "jpg", "tiff", "bmp"])
@pytest.mark.parametrize("target", FORMATS)
def test_the_resolution_is_kept_or_set(tmp_path, source, target):
    sample().save(tmp_path / f"a.{source}", dpi=(300, 150))
    middle = tmp_path / f"b.{target}"
    for options, right in [
        ([], [300, 150]),
        (["--strip", "--rotate", "90"], [150, 300]),
        (["--dpi", "96"], [96, 96]),
    ]:
        said = resize(tmp_path / f"a.{source}", middle, "--scale", "2", "--overwrite", *options)
        notes = right[0] != right[1] and target != "exr"
        assert said.count("warning") == said.count("not square") == notes
        resize(middle, tmp_path / "c.png", "--overwrite")
        assert dpi(tmp_path / "c.png") == right and (target == "exr" or dpi(middle) == right)


def test_a_tiff_has_the_required_tags_and_no_resolution_is_invented(tmp_path):
    sample().save(tmp_path / "a.png")
    resize(tmp_path / "a.png", tmp_path / "b.tif")
    with tifffile.TiffFile(tmp_path / "b.tif") as file:
        assert [file.pages[0].tags[tag].value for tag in (282, 283, 296)] == [(1, 1), (1, 1), 1]
    resize(tmp_path / "b.tif", tmp_path / "c.png")
    assert Image.open(tmp_path / "c.png").info == {}


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("target", ["jpg", "png", "tiff", "webp", "avif"])
def test_exif_and_xmp_stay_true_and_maker_notes_readable(tmp_path, order, target):
    (tmp_path / "a.jpg").write_bytes(camera_jpeg(order, orientation=6))
    said = resize(
        tmp_path / "a.jpg", tmp_path / f"b.{target}", "--crop", "5,5,20,30", "--scale", "2"
    )
    assert "preview in the maker notes" in said and "subject area" in said
    resize(tmp_path / f"b.{target}", tmp_path / "c.jpg")
    for path in (tmp_path / f"b.{target}", tmp_path / "c.jpg"):
        image = Image.open(path)
        exif, block = (
            image.getexif(),
            image.info.get("exif", path.read_bytes()).removeprefix(b"Exif\0\0"),
        )
        camera = exif.get_ifd(ExifTags.IFD.Exif)
        assert (exif[271], exif.get(274, 1), camera[40962], camera[40963]) == ("Maker", 1, 40, 60)
        assert camera[41486] == 6000 and 37396 not in camera
        (offset,) = struct.unpack(order + "I", camera[37500][:4])
        assert block[offset:].startswith(SECRET) and b"\xff\xd8\xff" not in block[:3000]
        assert not exif.get_ifd(ExifTags.IFD.IFD1)
        xmp = image.info["xmp"]
        assert b"\xc2\xa9 mine" in xmp and b'Orientation="1"' in xmp and b'XDimension="40"' in xmp
        assert b"Thumbnails" not in xmp


def test_a_tiff_in_a_cameras_byte_order_keeps_its_samples(tmp_path):
    Image.new("I;16", (4, 4), 0x1234).save(tmp_path / "a.png", exif=camera_exif(">"))
    resize(tmp_path / "a.png", tmp_path / "b.tif")
    assert (tmp_path / "b.tif").read_bytes()[:2] == b"MM" and tifffile.imread(tmp_path / "b.tif")[
        0, 0
    ] == 0x1234


@pytest.mark.parametrize("target", ["jpg", "png", "tiff"])
def test_iptc_and_comments_go_there_and_back(tmp_path, target):
    (tmp_path / "a.jpg").write_bytes(camera_jpeg())
    resize(tmp_path / "a.jpg", tmp_path / f"b.{target}")
    resize(tmp_path / f"b.{target}", tmp_path / "c.jpg")
    image = Image.open(tmp_path / "c.jpg")
    assert IptcImagePlugin.getiptcinfo(image) == {(2, 116): b"mine"}
    assert (
        image.getexif()[270] == "a comment"
        if target == "tiff"
        else image.info["comment"] == b"a comment"
    )


@pytest.mark.parametrize(
    ("target", "lost"),
    [
        ("webp", ["IPTC"]),
        ("gif", ["EXIF", "IPTC"]),
        ("bmp", ["EXIF", "XMP", "IPTC", "text"]),
        ("tga", ["EXIF", "XMP", "IPTC"]),
    ],
    ids=str,
)
def test_what_has_no_place_is_named_once_for_a_batch(tmp_path, target, lost):
    for name in "abc":
        (tmp_path / f"{name}.jpg").write_bytes(camera_jpeg())
    lines = resize(tmp_path, tmp_path / "out", "--format", target).splitlines()
    named = [line for line in lines if "has no place" in line]
    assert len(named) == len(lost) and all(any(what in line for line in named) for what in lost)
    assert all(line.startswith("warning: 3 files, such as ") and "a.jpg" in line for line in named)


def test_strip_leaves_colour_and_resolution_and_has_nothing_to_say(tmp_path):
    icc = bytes(16) + b"RGB " + bytes(120)
    extra = b"\xff\xec\x00\x07Ducky"
    sample().save(
        tmp_path / "a.jpg",
        exif=b"Exif\0\0" + camera_exif("<"),
        xmp=XMP,
        comment="mine",
        dpi=(300, 300),
        icc_profile=icc,
        extra=extra,
    )
    assert "APP12 segment (Ducky)" in resize(tmp_path / "a.jpg", tmp_path / "b.jpg")
    for target in ("jpg", "png", "tiff", "webp", "avif"):
        assert "warning" not in resize(tmp_path / "a.jpg", tmp_path / f"c.{target}", "--strip")
        data = (tmp_path / f"c.{target}").read_bytes()
        assert b"mine" not in data and b"Maker" not in data
        assert Image.open(tmp_path / f"c.{target}").info["icc_profile"] == icc and dpi(
            tmp_path / f"c.{target}"
        ) == [300, 300]


def test_png_texts_of_every_kind_are_carried_and_other_chunks_named(tmp_path):
    info = PngImagePlugin.PngInfo()
    info.add_text("Author", "Ren\xe9e")
    info.add_text("Long", "words " * 999, zip=True)
    info.add_itxt("Title", "写真", "ja", "題")
    info.add(b"prVt", b"mine", after_idat=True)
    sample().save(tmp_path / "a.png", pnginfo=info)
    assert "'prVt' is dropped" in resize(tmp_path / "a.png", tmp_path / "b.png")
    text = Image.open(tmp_path / "b.png").text
    assert text == Image.open(tmp_path / "a.png").text and (
        text["Title"].lang,
        text["Title"].tkey,
    ) == ("ja", "題")
    assert "some text is dropped" in resize(tmp_path / "a.png", tmp_path / "c.tiff")
    with tifffile.TiffFile(tmp_path / "c.tiff") as file:
        assert file.pages[0].tags["Artist"].value == "Ren\xe9e"


def test_gif_and_tga_carry_a_comment_and_gif_xmp(tmp_path):
    sample().save(tmp_path / "a.jpg", comment="a comment", xmp=b"<dc:rights>mine</dc:rights>")
    resize(tmp_path / "a.jpg", tmp_path / "b.gif")
    resize(tmp_path / "b.gif", tmp_path / "c.tga")
    resize(tmp_path / "b.gif", tmp_path / "d.jpg")
    assert (
        Image.open(tmp_path / "b.gif").info["comment"]
        == b"a comment"
        == Image.open(tmp_path / "c.tga").info["id_section"]
    )
    assert pixels(tmp_path / "b.gif").shape == (45, 67)
    assert Image.open(tmp_path / "d.jpg").info["xmp"] == b"<dc:rights>mine</dc:rights>"


def test_jpeg_metadata_in_several_segments(tmp_path):
    exif = Image.Exif()
    exif[270] = "long " * 20_000
    block, extended = exif.tobytes()[6:], b"more " * 20_000
    head = b"http://ns.adobe.com/xmp/extension/\0" + b"0" * 32 + struct.pack(">I", len(extended))
    parts = [(0xE1, b"Exif\0\0" + block[at : at + 60_000]) for at in (0, 60_000)]
    parts += [
        (0xE1, head + struct.pack(">I", at) + extended[at : at + 60_000]) for at in (60_000, 0)
    ]
    (tmp_path / "a.jpg").write_bytes(with_segments(*parts) + b"a video")
    assert "what follows the picture" in resize(tmp_path / "a.jpg", tmp_path / "b.jpg")
    after = Image.open(tmp_path / "b.jpg")
    assert after.getexif()[270] == exif[270]
    assert (
        b"".join(data[len(head) + 4 :] for _, data in after.applist if data.startswith(head))
        == extended
    )
    assert "extended XMP" in resize(tmp_path / "a.jpg", tmp_path / "c.png")


def test_a_bmp_keeps_its_profile(tmp_path):
    icc = bytes(16) + b"RGB " + bytes(120)
    sample().save(tmp_path / "a.png", icc_profile=icc)
    resize(tmp_path / "a.png", tmp_path / "b.bmp")
    resize(tmp_path / "b.bmp", tmp_path / "c.png")
    assert Image.open(tmp_path / "c.png").info["icc_profile"] == icc
    assert (pixels(tmp_path / "b.bmp") == pixels(sample())).all()


@needs_shared
def test_the_shared_files_metadata_is_carried(tmp_path):
    resize(SHARED / "more-files/multiple_exif.jpg", tmp_path / "a.jpg")
    assert Image.open(tmp_path / "a.jpg").getexif()[270] == "firstsecond"
    resize(SHARED / "more-files/rgb24prof.bmp", tmp_path / "b.png")
    assert (
        Image.open(tmp_path / "b.png").info["icc_profile"]
        in (SHARED / "more-files/rgb24prof.bmp").read_bytes()
    )


def test_strip_keeps_a_cameras_mark_of_adobe_rgb(tmp_path):
    exif = Image.Exif()
    exif[271] = "maker"
    exif[34665] = {40961: 65535, 36867: "2024:01:01 00:00:00", 40965: {1: "R03"}}
    sample().save(tmp_path / "a.jpg", exif=exif)
    resize(tmp_path / "a.jpg", tmp_path / "b.jpg", "--strip")
    after = Image.open(tmp_path / "b.jpg").getexif()
    assert after.get_ifd(34665)[40961] == 65535 and after.get_ifd(40965) == {1: "R03"}
    assert 271 not in after and 36867 not in after.get_ifd(34665)


def test_faces_and_panoramas_follow_a_resize_and_go_with_a_crop(tmp_path):
    packet = b'<d GPano:FullPanoWidthPixels="67"><mwg-rs:Regions>a face</mwg-rs:Regions></d>'
    sample().save(tmp_path / "a.jpg", xmp=packet)
    assert "warning" not in resize(tmp_path / "a.jpg", tmp_path / "b.jpg", "--scale", "2")
    assert Image.open(tmp_path / "b.jpg").info["xmp"] == packet.replace(b"67", b"134")
    assert "regions" in resize(tmp_path / "a.jpg", tmp_path / "c.jpg", "--crop", "40,0,20,45")
    assert Image.open(tmp_path / "c.jpg").info["xmp"] == b"<d ></d>"
