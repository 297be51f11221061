//! `respline interpolate`.

use crate::common::{EngineArguments, Failure, TextArguments, usage};
use crate::terminal::say;
use respline::files::{DateOrder, Decimal, Interpolated, OutputRows, Table, TableOptions};
use respline::{Backend, Edge, Engine, Kernel, Method, Outside};
use std::path::PathBuf;
use std::process::ExitCode;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
#[command(group = clap::ArgGroup::new("where").args(["count", "step", "at"]))]
pub struct Arguments {
    /// A table of numbers; - is standard input
    table: PathBuf,
    /// A .csv file, or a plot as .svg [default: CSV on standard output]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// The column of x, by name or by number from 1 [default: the first after any row names]
    #[arg(long, value_name = "COLUMN")]
    x: Option<String>,
    /// natural (the default), monotone, catmull-rom or linear
    #[arg(long, value_name = "NAME", conflicts_with = "kernel")]
    method: Option<Method>,
    /// Convolve with this kernel instead (see resize --help); needs evenly spaced x
    #[arg(long, value_name = "NAME")]
    kernel: Option<Kernel>,
    /// The kernel's edge rule [default: clamp]
    #[arg(long, value_name = "NAME", requires = "kernel")]
    edge: Option<Edge>,
    /// N evenly spaced rows, from the first x to the last [default: 101, or 1001 for a plot]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(2..=1 << 53))]
    count: Option<u64>,
    /// Rows D apart, from the first x on; for dates and times, a duration such as 90s, 15min, 1h, 1d or 1mo
    #[arg(long, value_name = "D", value_parser = OutputRows::step)]
    step: Option<OutputRows>,
    /// Rows at just these x, which may be dates or times
    #[arg(long, value_name = "X,X,...", value_delimiter = ',', allow_hyphen_values = true)]
    at: Option<Vec<String>>,
    /// For an x outside the data: error, empty (no value), clamp (the end's value) or extend (the end's slope)
    #[arg(long, value_name = "RULE", default_value = "error")]
    outside: Outside,
    /// Leave a column empty between points that are further apart than D, a number or a duration
    #[arg(long, value_name = "D")]
    max_gap: Option<String>,
    /// The columns are angles that repeat after P, such as 360
    #[arg(long, value_name = "P")]
    period: Option<f64>,
    /// The table's decimal mark, where its numbers do not show it: point or comma
    #[arg(long, value_name = "MARK", default_value = "detect")]
    decimal: Decimal,
    /// The order in the table's dates, where they do not show it: dmy, mdy or ymd
    #[arg(long, value_name = "ORDER")]
    dates: Option<DateOrder>,
    #[command(flatten)]
    text: TextArguments,
    #[command(flatten)]
    engine: EngineArguments,
}

pub fn run(arguments: Arguments) -> Result<ExitCode, Failure> {
    let input = &arguments.table;
    let output = &arguments.output;
    let text = &arguments.text;
    output.as_deref().map(Interpolated::check_path).transpose().map_err(usage)?;
    // Tables are small and their digits matter, so `auto` keeps f64.
    let engine = if arguments.engine.is_auto() {
        Engine::new(Backend::Reference)?.with_limits(text.limits())
    } else {
        arguments.engine.engine(text.limits())?
    };
    let kernel =
        arguments.kernel.map(|kernel| Method::Kernel(kernel, arguments.edge.unwrap_or_default()));
    let method = kernel.or(arguments.method).unwrap_or_default();
    let is_plot = output
        .as_ref()
        .and_then(|path| path.extension())
        .is_some_and(|extension| extension.eq_ignore_ascii_case("svg"));
    let rows = match (arguments.at, arguments.step) {
        (Some(at), _) => OutputRows::at(at).map_err(usage)?,
        (_, Some(step)) => step,
        _ => OutputRows::count(arguments.count.unwrap_or(if is_plot { 1001 } else { 101 })),
    };
    let mut options = TableOptions::default().decimal(arguments.decimal);
    if let Some(column) = arguments.x {
        options = options.x(column);
    }
    if let Some(order) = arguments.dates {
        options = options.dates(order);
    }
    if let Some(encoding) = text.encoding {
        options = options.encoding(encoding);
    }
    if let Some(gap) = &arguments.max_gap {
        options = options.max_gap(gap).map_err(usage)?;
    }
    if let Some(period) = arguments.period {
        options = options.period(period).map_err(usage)?;
    }
    let table = Table::read_with(input, &options, &text.limits())?;
    text.warn(input, table.warnings());
    let result = table
        .interpolate_rows(&engine, &method, arguments.outside, &rows)
        .map_err(|error| error.in_file(input))?;
    text.warn(input, result.warnings());
    if arguments.engine.verify {
        say(format_args!("verified: {}", result.compare(&engine)?.check()?));
    }
    match output {
        Some(path) => result.write(path, text.overwrite),
        None => result
            .write_csv(std::io::stdout().lock())
            .map_err(|error| error.in_file("standard output")),
    }?;
    Ok(ExitCode::SUCCESS)
}
