//! What a plot shows. `svg` draws it.

use super::Table;

/// Series over two axes. Values that an axis cannot show, such as NaN, are left out.
#[derive(Clone, Debug)]
pub struct Plot {
    pub(super) title: String,
    pub(super) x: Axis,
    pub(super) y: Axis,
    pub(super) series: Vec<Series>,
    pub(super) is_square: bool,
}

impl Plot {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self { title: title.into(), x, y, series: Vec::new(), is_square: false }
    }

    /// As high as it is wide, as for a constellation.
    pub fn square(self) -> Self {
        Self { is_square: true, ..self }
    }

    /// Horizontal bars, one for each of `rows` from the top. Each of `stacks` is a name and one
    /// length for each row, and starts where the stack before it ends.
    pub fn bars(
        title: impl Into<String>,
        x: Axis,
        rows: &[&str],
        stacks: &[(&str, Vec<f64>)],
    ) -> Self {
        let y = Axis {
            kind: Kind::Rows(rows.iter().map(|&row| row.to_owned()).collect()),
            ..Axis::linear("")
        };
        let mut plot = Self::new(title, x, y);
        let mut ends = vec![0.0; rows.len()];
        for (name, lengths) in stacks {
            let bars = lengths.iter().zip(&mut ends).enumerate().map(|(row, (&length, end))| {
                let start = *end;
                *end += if length.is_finite() { length } else { 0.0 };
                (start, Point::from((length, row as f64)))
            });
            let (starts, points): (_, Vec<_>) = bars.unzip();
            plot = plot.with(Series::new(*name, Style::Bars(starts), points));
        }
        plot
    }

    pub fn with(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// One row for each point.
    pub(super) fn data(&self) -> Table {
        if let [Series { style: Style::Density(cells), points, .. }] = &self.series[..] {
            let mut table = Table::new(&[&self.x.label, &self.y.label, "count"]);
            let rows = points.iter().zip(&cells.counts);
            rows.for_each(|(centre, count)| table.row(&[&centre.x, &centre.y, count]));
            return table;
        }
        let points = || self.series.iter().flat_map(|series| &series.points);
        let uncertain = points().any(|point| point.interval.is_some() || point.is_upper_bound);
        let y_label = if self.y.label.is_empty() { "row" } else { &self.y.label };
        let columns = ["series", &self.x.label, y_label, "low", "high", "is upper bound"];
        let mut table = Table::new(&columns[..if uncertain { 6 } else { 3 }]);
        for series in &self.series {
            for point in &series.points {
                let y = match &self.y.kind {
                    Kind::Rows(rows) => rows[point.y as usize].clone(),
                    _ => point.y.to_string(),
                };
                let mut row = vec![series.name.clone(), point.x.to_string(), y];
                if uncertain {
                    let ends = point.interval.map(|ends| ends.map(|end| end.to_string()));
                    row.extend(ends.unwrap_or_default());
                    row.push(point.is_upper_bound.to_string());
                }
                table.rows.push(row);
            }
        }
        table
    }
}

/// An axis. Its label names the unit too: "SNR (dB)".
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) label: String,
    pub(super) kind: Kind,
    pub(super) range: Option<[f64; 2]>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    Linear,
    /// Logarithmic, with ticks at powers of this base.
    Log(f64),
    Rows(Vec<String>),
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), kind: Kind::Linear, range: None }
    }

    /// Logarithmic, in decades.
    pub fn log(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log(10.0), ..Self::linear(label) }
    }

    /// Logarithmic, in octaves.
    pub fn log2(label: impl Into<String>) -> Self {
        Self { kind: Kind::Log(2.0), ..Self::linear(label) }
    }

    /// Fixes the ends, which otherwise follow the data.
    pub fn range(self, low: f64, high: f64) -> Self {
        Self { range: Some([low, high]), ..self }
    }
}

/// A point; `(x, y)` converts into a plain one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The ends of an error bar.
    pub interval: Option<[f64; 2]>,
    /// `y` is only an upper bound. It is drawn as a downward triangle, not joined to the line.
    pub is_upper_bound: bool,
}

impl From<(f64, f64)> for Point {
    fn from((x, y): (f64, f64)) -> Self {
        Self { x, y, interval: None, is_upper_bound: false }
    }
}

/// Points drawn in one way. A series with a name appears in the legend.
#[derive(Clone, Debug)]
pub struct Series {
    pub(super) name: String,
    pub(super) style: Style,
    pub(super) points: Vec<Point>,
    pub(super) colour: Option<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Style {
    Line,
    Dashed,
    Marked,
    Histogram,
    Traces,
    /// A legend entry for the upper-bound triangles, with no points.
    BoundKey,
    /// With the start of each bar.
    Bars(Vec<f64>),
    /// A line from zero to each point.
    Stems,
    /// A level across the plot, which does not stand beside a curve in the legend.
    Limit,
    Density(Cells),
}

/// The width and height of a density's cells, and the count in each.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Cells {
    pub size: (f64, f64),
    pub counts: Vec<u32>,
}

impl Series {
    fn new(
        name: impl Into<String>,
        style: Style,
        points: impl IntoIterator<Item: Into<Point>>,
    ) -> Self {
        Self {
            name: name.into(),
            style,
            points: points.into_iter().map(Into::into).collect(),
            colour: None,
        }
    }

    pub fn line(name: impl Into<String>, points: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Line, points)
    }

    /// For theory and limits.
    pub fn dashed(name: impl Into<String>, points: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Dashed, points)
    }

    /// Markers joined by a line, with their error bars.
    pub fn marked(name: impl Into<String>, points: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Marked, points)
    }

    /// Filled steps, from the centres and heights of evenly spaced bins.
    pub fn histogram(name: impl Into<String>, bins: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Histogram, bins)
    }

    /// Faint lines, as in an eye diagram. A new one starts wherever `x` steps back.
    pub fn traces(name: impl Into<String>, points: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Traces, points)
    }

    /// A marker on a line from zero, as for a filter's taps.
    pub fn stems(name: impl Into<String>, points: impl IntoIterator<Item: Into<Point>>) -> Self {
        Self::new(name, Style::Stems, points)
    }

    /// A dotted line across the whole plot at `y`. The data's span is from `x[0]` to `x[1]`.
    pub fn limit(name: impl Into<String>, x: [f64; 2], y: f64) -> Self {
        Self::new(name, Style::Limit, x.map(|x| (x, y)))
    }

    /// Cells of one `size`, each with its centre and its count, column by column and from the
    /// bottom. They are shaded by the count's square root. It must be a plot's only series.
    pub fn density(size: (f64, f64), cells: impl IntoIterator<Item = ((f64, f64), u32)>) -> Self {
        let (centres, counts): (Vec<_>, _) = cells.into_iter().filter(|cell| cell.1 > 0).unzip();
        Self::new("", Style::Density(Cells { size, counts }), centres)
    }

    pub(super) fn bound_key(name: &str) -> Self {
        Self::new(name, Style::BoundKey, Vec::<Point>::new())
    }

    /// Uses this colour of the palette, rather than the one for its position in the plot.
    pub fn colour(self, index: usize) -> Self {
        Self { colour: Some(index), ..self }
    }
}
