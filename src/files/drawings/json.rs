//! Curves and polylines in JSON, format version 1.

use super::labels::{self, Label};
use super::{Drawing, DrawingOptions, FlatDrawing, LengthUnit, digits};
use crate::error::{ensure, invalid};
use crate::files::text::{Number, write_list};
use crate::{Curve, Result, SlopeKind, SlopeSpline};
use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::Value;
use std::fmt;
use std::io::Write;

const VERSION: f64 = 1.0;

/// Each type of curve, with its keys beyond `type` and `points`.
const TYPES: [(&str, &[&str]); 10] = [
    ("bezier", &["weights"]),
    ("hermite", &["tangents"]),
    ("catmull-rom", &["alpha", "closed"]),
    ("natural", &["closed"]),
    ("b-spline", &["closed"]),
    ("nurbs", &["degree", "knots", "weights"]),
    ("monotone", &[]),
    ("slope-cubic", &["slopes"]),
    ("slope-rotated", &["slopes"]),
    ("slope-bezier", &["slopes", "k"]),
];

/// One curve's keys and values.
struct Fields(Vec<(String, Value)>);

impl Fields {
    fn get(&self, key: &str) -> Option<&Value> {
        self.0.iter().find(|(known, _)| known == key).map(|(_, value)| value)
    }

    fn number(&self, key: &str, default: f64) -> Result<f64> {
        self.get(key).map_or(Ok(default), |value| {
            value.as_f64().ok_or_else(|| invalid!("{key} must be a number, not {value}"))
        })
    }

    fn whole_number(&self, key: &str) -> Result<usize> {
        let value = self.get(key).ok_or_else(|| invalid!("{key} is missing"))?;
        let whole =
            value.as_f64().filter(|number| number.fract() == 0.0 && (0.0..1e9).contains(number));
        whole
            .map(|number| number as usize)
            .ok_or_else(|| invalid!("{key} must be a small whole number, not {value}"))
    }

    fn numbers(&self, key: &str) -> Result<Option<Vec<f64>>> {
        self.get(key).map(|value| numbers(value).map_err(|error| error.about(key))).transpose()
    }

    fn points<const D: usize>(&self, key: &str) -> Result<Vec<[f64; D]>> {
        let items = self
            .get(key)
            .ok_or_else(|| invalid!("{key} is missing"))?
            .as_array()
            .ok_or_else(|| invalid!("{key} must be a list of points"))?;
        let point = |(i, item): (usize, &Value)| {
            let coordinates =
                numbers(item).map_err(|error| error.about(format_args!("{key}[{i}]")))?;
            <[f64; D]>::try_from(coordinates).map_err(|other| {
                invalid!("{key}[{i}] has {} coordinates, where this curve takes {D}", other.len())
            })
        };
        items.iter().enumerate().map(point).collect()
    }

    fn is_3d(&self) -> bool {
        self.get("points")
            .and_then(|points| points.get(0)?.as_array())
            .is_some_and(|first| first.len() >= 3)
    }

    fn curve(&self) -> Result<Curve> {
        let given = self.get("type").ok_or_else(|| invalid!("type is missing"))?;
        let unknown =
            || invalid!("type is {given}; use one of {}", TYPES.map(|(name, _)| name).join(", "));
        let (name, keys) = TYPES.into_iter().find(|(name, _)| given == name).ok_or_else(unknown)?;
        let keys = [&["type", "points"], keys].concat();
        for (key, _) in &self.0 {
            ensure!(
                keys.contains(&key.as_str()),
                "unknown key \"{key}\"; a {name} curve has {}",
                keys.join(", ")
            );
        }
        let kind = match name {
            "monotone" | "slope-cubic" => SlopeKind::Cubic,
            "slope-rotated" => SlopeKind::Rotated,
            "slope-bezier" => SlopeKind::Bezier(self.number("k", 1.0 / 3.0)?),
            _ if self.is_3d() => return self.spatial::<3>(name),
            _ => return self.spatial::<2>(name),
        };
        Ok(SlopeSpline::new(kind, &self.points("points")?, self.numbers("slopes")?.as_deref())?
            .curve()
            .clone())
    }

    fn spatial<const D: usize>(&self, name: &str) -> Result<Curve> {
        let points = self.points::<D>("points")?;
        let closed = self.get("closed").map_or(Ok(false), |value| {
            value.as_bool().ok_or_else(|| invalid!("closed must be true or false, not {value}"))
        })?;
        match (name, self.numbers("weights")?) {
            ("bezier", Some(weights)) => Curve::rational_bezier(&points, &weights),
            ("bezier", None) => Curve::bezier(&points),
            ("nurbs", weights) => {
                let knots = self.numbers("knots")?.ok_or_else(|| invalid!("knots is missing"))?;
                Curve::nurbs(self.whole_number("degree")?, &points, &knots, weights.as_deref())
            }
            ("hermite", _) => Curve::hermite(&points, &self.points("tangents")?),
            ("catmull-rom", _) => Curve::catmull_rom(&points, self.number("alpha", 0.5)?, closed),
            ("natural", _) => Curve::natural(&points, closed),
            _ => Curve::b_spline(&points, closed),
        }
    }

    fn polyline(&self) -> Result<Curve> {
        if self.is_3d() {
            Curve::lines(&self.points::<3>("points")?)
        } else {
            Curve::lines(&self.points::<2>("points")?)
        }
    }
}

fn numbers(value: &Value) -> Result<Vec<f64>> {
    let items = value.as_array().ok_or_else(|| invalid!("a list of numbers is needed"))?;
    items
        .iter()
        .map(|item| item.as_f64().ok_or_else(|| invalid!("{item} is not a number")))
        .collect()
}

/// Turns each curve into a [`Curve`] as it is parsed, and knows where it is when something fails.
#[derive(Default)]
struct JsonReader {
    curves: Vec<Curve>,
    labels: Option<Vec<Label>>,
    unit: Option<LengthUnit>,
    /// The curve and the key that are being read.
    place: String,
    /// An error in the content, which serde cannot carry.
    fault: Option<crate::Error>,
}

#[derive(Clone, Copy)]
enum Part {
    File,
    Curves,
    Polylines,
    Labels,
    Curve,
}

/// Has the reader take one part of the file.
struct Seed<'a> {
    reader: &'a mut JsonReader,
    part: Part,
}

impl JsonReader {
    fn check<T, E: de::Error>(&mut self, result: Result<T>) -> Result<T, E> {
        result.map_err(|error| E::custom(self.fault.insert(error)))
    }

    fn add<E: de::Error>(&mut self, curve: Result<Curve>) -> Result<(), E> {
        let curve = self.check(
            curve.map_err(|error| error.about(format_args!("curve {}", self.curves.len()))),
        )?;
        self.curves.push(curve);
        Ok(())
    }

    fn file<'de, A: MapAccess<'de>>(&mut self, mut map: A) -> Result<(), A::Error> {
        let mut has_list = false;
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "version" => {
                    let version: Value = map.next_value()?;
                    let unknown = || invalid!("version is {version}, and this release of respline reads only the number {VERSION}");
                    self.check((version.as_f64() == Some(VERSION)).then_some(()).ok_or_else(unknown))?;
                }
                "curves" | "polylines" if has_list => self.check(Err(invalid!("\"{key}\" is a second list; a file has one")))?,
                "curves" | "polylines" => {
                    let part = if key == "curves" { Part::Curves } else { Part::Polylines };
                    map.next_value_seed(Seed { reader: self, part })?;
                    has_list = true;
                }
                "units" if self.unit.is_none() => {
                    let unit: Value = map.next_value()?;
                    let name = unit.as_str().map_or_else(|| unit.to_string(), str::to_owned);
                    self.unit = Some(self.check(name.parse())?);
                }
                "labels" if self.labels.is_none() => map.next_value_seed(Seed { reader: self, part: Part::Labels })?,
                "units" | "labels" => self.check(Err(invalid!("the key \"{key}\" is one too many")))?,
                _ => self.check(Err(invalid!("unknown key \"{key}\"; a file has \"curves\" or \"polylines\", and may have \"labels\", \"units\" and \"version\"")))?,
            }
        }
        self.check(has_list.then_some(()).ok_or_else(|| invalid!("\"curves\" is missing")))
    }

    fn labels<'de, A: SeqAccess<'de>>(&mut self, mut list: A) -> Result<(), A::Error> {
        let mut labels = Vec::new();
        while let Some(value) = list.next_element()? {
            let label = Label::read(&value)
                .map_err(|error| error.about(format_args!("label {}", labels.len())));
            labels.push(self.check(label)?);
        }
        self.labels = Some(labels);
        Ok(())
    }

    fn into_drawing(self, options: &DrawingOptions) -> Result<Drawing> {
        let scale = self.unit.zip(options.unit).map_or(1.0, |(from, to)| from.size() / to.size());
        let scaled = |curve: Curve| curve.mapped(|point| point.map(|x| digits::product(x, scale)));
        let curves: Vec<Curve> = self.curves.into_iter().map(scaled).collect::<Result<_>>()?;
        let drawing = match self.labels {
            Some(labels) => labels::labelled(curves, labels, scale, options.painted_only)?,
            None => Drawing { curves, ..Drawing::default() },
        };
        Ok(Drawing { unit: options.unit.or(self.unit), ..drawing })
    }

    fn curve<'de, A: MapAccess<'de>>(&mut self, mut map: A) -> Result<(), A::Error> {
        let mut fields = Fields(Vec::new());
        while let Some(key) = map.next_key::<String>()? {
            if fields.get(&key).is_some() || fields.0.len() > 16 {
                return self.add(Err(invalid!("the key \"{key}\" is one too many")));
            }
            self.place = format!("curve {}: {key}: ", self.curves.len());
            fields.0.push((key, map.next_value()?));
        }
        self.add(fields.curve())
    }
}

impl<'de> DeserializeSeed<'de> for Seed<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        match self.part {
            Part::File | Part::Curve => deserializer.deserialize_map(self),
            Part::Curves | Part::Polylines | Part::Labels => deserializer.deserialize_seq(self),
        }
    }
}

impl<'de> Visitor<'de> for Seed<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self.part {
            Part::File => "an object such as {\"curves\": [...]}",
            Part::Curves | Part::Polylines | Part::Labels => "a list",
            Part::Curve => "an object with a type and points",
        })
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        if let Part::File = self.part { self.reader.file(map) } else { self.reader.curve(map) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        let Self { reader, part } = self;
        if let Part::Labels = part {
            return reader.labels(list);
        }
        loop {
            reader.place = format!("curve {}: ", reader.curves.len());
            let next = match part {
                Part::Curves => list.next_element_seed(Seed { reader, part: Part::Curve })?,
                _ => list
                    .next_element()?
                    .map(|points| reader.add(Fields(vec![("points".into(), points)]).polyline()))
                    .transpose()?,
            };
            if next.is_none() {
                reader.place.clear();
                return Ok(());
            }
        }
    }
}

pub(super) fn read(text: &str, options: &DrawingOptions) -> Result<Drawing> {
    let mut reader = JsonReader::default();
    let mut json = serde_json::Deserializer::from_str(text);
    let seed = Seed { reader: &mut reader, part: Part::File };
    match seed.deserialize(&mut json).and_then(|()| json.end()) {
        Ok(()) => reader.into_drawing(options),
        Err(error) => Err(reader.fault.unwrap_or_else(|| {
            let rest = text
                .lines()
                .nth(error.line().saturating_sub(1))
                .and_then(|line| line.get(error.column().saturating_sub(1)..))
                .unwrap_or_default();
            let hint = if rest.starts_with("NaN") || rest.starts_with("Inf") {
                "; numbers must be finite"
            } else {
                ""
            };
            invalid!("{}not valid JSON for respline: {error}{hint}", reader.place)
        })),
    }
}

pub(super) fn write<W: Write>(flat: &FlatDrawing, out: &mut W) -> std::io::Result<()> {
    out.write_all(b"{\"polylines\": [")?;
    write_list(out, flat.drawing().curves.iter().enumerate(), ",", |out, (index, curve)| {
        out.write_all(b"\n[")?;
        write_list(out, flat.vertices(index), ",", |out, vertex| match vertex.map(Number) {
            [x, y, _] if curve.dimensions() == 2 => write!(out, "[{x},{y}]"),
            [x, y, z] => write!(out, "[{x},{y},{z}]"),
        })?;
        out.write_all(b"]")
    })?;
    out.write_all(b"\n]")?;
    if flat.has_labels {
        labels::write(flat.drawing(), out)?;
    }
    out.write_all(b"}\n")
}
