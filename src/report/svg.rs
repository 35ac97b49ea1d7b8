//! Draws a plot as SVG.

use std::error::Error;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::plot::{Cells, Kind, Plot, Point, Series, Style};
use super::scale::Scale;

/// Drawing units per pixel. plotters rounds to whole units, so at 1 the curves would be ragged.
const PIXEL: i32 = 5;
const WIDTH: i32 = 560 * PIXEL;
const LINE_HEIGHT: i32 = 20 * PIXEL;
/// A generous mean character width, for layout: no font is available to measure text with.
const CHARACTER: i32 = 8 * PIXEL;
const SWATCH: i32 = 24 * PIXEL;
const INK: RGBColor = RGBColor(0x1f, 0x23, 0x28);
/// Okabe and Ito's colours, which colour-blind readers can tell apart, with grey for yellow.
const PALETTE: [RGBColor; 8] = [
    RGBColor(0x00, 0x72, 0xb2),
    RGBColor(0xd5, 0x5e, 0x00),
    RGBColor(0x00, 0x9e, 0x73),
    RGBColor(0xcc, 0x79, 0xa7),
    RGBColor(0xe6, 0x9f, 0x00),
    RGBColor(0x56, 0xb4, 0xe9),
    RGBColor(0x80, 0x80, 0x80),
    RGBColor(0x00, 0x00, 0x00),
];

/// From the fewest counts of a density to the most: steps of the viridis map.
const SHADES: [RGBColor; 8] = [
    RGBColor(0xfd, 0xe7, 0x25),
    RGBColor(0xa0, 0xda, 0x39),
    RGBColor(0x4a, 0xc1, 0x6d),
    RGBColor(0x1f, 0xa1, 0x87),
    RGBColor(0x27, 0x7f, 0x8e),
    RGBColor(0x36, 0x5c, 0x8d),
    RGBColor(0x46, 0x32, 0x7e),
    RGBColor(0x44, 0x01, 0x54),
];

type Canvas<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), Box<dyn Error>>;
type Spot = (i32, i32);

impl Plot {
    /// The same plot gives the same bytes.
    pub(super) fn svg(&self) -> String {
        let legend = self.legend();
        let legend_height = legend.last().map_or(0, |(_, (_, y))| y + LINE_HEIGHT);
        let chart_height = match &self.y.kind {
            Kind::Rows(rows) => (100 + 36 * rows.len().max(1) as i32) * PIXEL,
            _ if self.is_square => WIDTH,
            _ => 370 * PIXEL,
        };
        let height = chart_height + legend_height;
        let mut svg = String::new();
        let draw = |canvas: Canvas<'_>| -> Drawn {
            canvas.fill(&WHITE)?;
            let (above, below) = canvas.split_vertically(chart_height);
            self.draw_chart(&canvas, &above)?;
            for &(index, spot) in &legend {
                self.pen(&below, index).draw_key(spot)?;
            }
            Ok(canvas.present()?)
        };
        draw(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area())
            .expect("a plot is drawn in memory");
        let size = |per| format!("<svg width=\"{}\" height=\"{}\"", WIDTH / per, height / per);
        svg.replacen(&size(1), &(size(PIXEL) + " stroke-linejoin=\"round\""), 1)
    }

    /// The index and place of each named series' key, in lines below the chart.
    fn legend(&self) -> Vec<(usize, Spot)> {
        let named = || self.series.iter().enumerate().filter(|(_, series)| !series.name.is_empty());
        let longest = named().map(|(_, series)| text_width(&series.name)).max().unwrap_or(0);
        let (margin, column) = (20 * PIXEL, SWATCH + longest + 2 * CHARACTER);
        let mut columns = ((WIDTH - margin) / column).clamp(1, named().count().max(1) as i32);
        if self.series.iter().filter(|series| series.style == Style::Dashed).count() > 1 {
            // Each curve then stands beside its theory.
            columns = columns.min(2);
        }
        let left = ((WIDTH - columns * column) / 2).max(margin);
        let spot = |key: i32| {
            (left + key % columns * column, key / columns * LINE_HEIGHT + LINE_HEIGHT / 2)
        };
        named().zip(0..).map(|((index, _), key)| (index, spot(key))).collect()
    }

    fn scales(&self) -> (Scale, Scale) {
        let (mut xs, mut ys) = (Vec::new(), Vec::new());
        for series in &self.series {
            for (index, point) in series.points.iter().enumerate() {
                match &series.style {
                    Style::Bars(starts) => xs.extend([starts[index], starts[index] + point.x]),
                    Style::Histogram | Style::Stems => ys.push(0.0),
                    _ => {}
                }
                xs.push(point.x);
                ys.extend(point.interval.into_iter().flatten().chain([point.y]));
            }
        }
        (Scale::fit(&self.x, xs.into_iter()), Scale::fit(&self.y, ys.into_iter()))
    }

    fn draw_chart(&self, canvas: &Canvas<'_>, area: &Canvas<'_>) -> Drawn {
        let (x, y) = self.scales();
        let widest = y.ticks().into_iter().map(|tick| text_width(&y.label(tick))).max();
        let labels = widest.unwrap_or(0).min(WIDTH / 2) + 16 * PIXEL;
        let title_size = (19 * (WIDTH - 60 * PIXEL) / text_width(&self.title).max(1)).min(20);
        let title = font(title_size).pos(Pos::new(HPos::Center, VPos::Center));
        canvas.draw_text(&printable(&self.title), &title, (WIDTH / 2, 16 * PIXEL))?;
        let mut chart = ChartBuilder::on(area)
            .margin(6 * PIXEL)
            .margin_top(36 * PIXEL)
            .margin_right(26 * PIXEL)
            .x_label_area_size(46 * PIXEL)
            .y_label_area_size(labels + if self.y.label.is_empty() { 0 } else { LINE_HEIGHT })
            .build_cartesian_2d(x.clone(), y.clone())?;
        let mut mesh = chart.configure_mesh();
        if matches!(self.y.kind, Kind::Rows(_)) {
            mesh.disable_y_mesh();
        }
        mesh.x_desc(printable(&self.x.label))
            .y_desc(printable(&self.y.label))
            .label_style(font(18))
            .axis_desc_style(font(18))
            .set_all_tick_mark_size(4 * PIXEL)
            .axis_style(INK.stroke_width(PIXEL as u32))
            .bold_line_style(INK.mix(0.16).stroke_width(PIXEL as u32))
            .light_line_style(INK.mix(0.05).stroke_width(PIXEL as u32))
            .draw()?;
        let frame = Frame { x, y, place: &|position| chart.backend_coord(&position) };
        (0..self.series.len()).try_for_each(|index| self.pen(canvas, index).draw(&frame))
    }

    fn pen<'a, 'b>(&'a self, canvas: &'a Canvas<'b>, index: usize) -> Pen<'a, 'b> {
        let series = &self.series[index];
        let colour = match series.style {
            Style::BoundKey => INK,
            _ => PALETTE[series.colour.unwrap_or(index) % PALETTE.len()],
        };
        Pen { canvas, series, colour }
    }
}

/// The chart's area on the canvas.
struct Frame<'a> {
    x: Scale,
    y: Scale,
    place: &'a dyn Fn((f64, f64)) -> Spot,
}

impl Frame<'_> {
    fn position(&self, point: &Point) -> Option<(f64, f64)> {
        self.x.position(point.x).zip(self.y.position(point.y))
    }

    fn nearest(&self, x: f64, y: f64) -> Spot {
        (self.place)((self.x.clamped(x), self.y.clamped(y)))
    }

    /// The part of the line between two points that lies inside the frame.
    fn clip(&self, from: &Point, to: &Point) -> Option<[Spot; 2]> {
        let (from, to) = (self.position(from)?, self.position(to)?);
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for (scale, from, to) in [(&self.x, from.0, to.0), (&self.y, from.1, to.1)] {
            if from != to {
                let [low, high] = [scale.low, scale.high].map(|end| (end - from) / (to - from));
                (enter, leave) = (enter.max(low.min(high)), leave.min(low.max(high)));
            } else if !scale.holds(from) {
                return None;
            }
        }
        let at = |share| (from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1));
        (enter <= leave).then(|| [enter, leave].map(|share| (self.place)(at(share))))
    }
}

/// Draws one series.
struct Pen<'a, 'b> {
    canvas: &'a Canvas<'b>,
    series: &'a Series,
    colour: RGBColor,
}

impl Pen<'_, '_> {
    fn draw(&self, frame: &Frame<'_>) -> Drawn {
        let points = &self.series.points;
        match &self.series.style {
            Style::Bars(starts) => points.iter().zip(starts).try_for_each(|(bar, &start)| {
                let corners = [(start, bar.y - 0.32), (start + bar.x, bar.y + 0.32)];
                let corners = corners.map(|(x, y)| frame.nearest(x, y));
                if bar.x.is_finite() { self.block(corners) } else { Ok(()) }
            }),
            Style::Histogram => {
                let [first, second, ..] = points[..] else { return Ok(()) };
                let half = (second.x - first.x) / 2.0;
                let top =
                    |bin: &Point| [-half, half].map(|side| frame.nearest(bin.x + side, bin.y));
                let mut outline: Vec<Spot> = points.iter().flat_map(top).collect();
                let floor = frame.nearest(first.x, 0.0).1;
                outline.extend([(outline[outline.len() - 1].0, floor), (outline[0].0, floor)]);
                Ok(self.canvas.draw(&Polygon::new(outline, self.colour.mix(0.85)))?)
            }
            Style::Line | Style::Dashed | Style::Traces | Style::BoundKey => self.lines(frame),
            Style::Limit => {
                let level = points.first().and_then(|point| frame.y.position(point.y));
                let Some(y) = level.filter(|&y| frame.y.holds(y)) else { return Ok(()) };
                self.stroke([frame.x.low, frame.x.high].map(|x| (frame.place)((x, y))).into())
            }
            Style::Stems => points.iter().try_for_each(|point| {
                self.stroke([0.0, point.y].map(|y| frame.nearest(point.x, y)).into())?;
                self.measurement(frame, point)
            }),
            Style::Density(cells) => self.density(frame, cells),
            Style::Marked => {
                self.lines(frame)?;
                points.iter().try_for_each(|point| self.measurement(frame, point))
            }
        }
    }

    /// Cells of one shade that lie on top of each other are one rectangle, to keep the file small.
    fn density(&self, frame: &Frame<'_>, Cells { size, counts }: &Cells) -> Drawn {
        let most = (f64::from(counts.iter().copied().max().unwrap_or(1)) + 1.0).sqrt();
        let shade = |&count: &u32| (SHADES.len() as f64 * f64::from(count).sqrt() / most) as usize;
        let cells: Vec<_> = self.series.points.iter().zip(counts.iter().map(shade)).collect();
        let runs = cells.chunk_by(|(below, shade), (above, next)| {
            shade == next && below.x == above.x && above.y - below.y < 1.5 * size.1
        });
        for run in runs {
            let ((bottom, shade), (top, _)) = (run[0], run[run.len() - 1]);
            // They overlap a little, or a viewer would show the seams.
            let (x, y) = frame.nearest(top.x + size.0 / 2.0, top.y + size.1 / 2.0);
            let start = frame.nearest(bottom.x - size.0 / 2.0, bottom.y - size.1 / 2.0);
            self.canvas.draw(&Rectangle::new([start, (x + 3, y - 3)], SHADES[shade].filled()))?;
        }
        Ok(())
    }

    fn lines(&self, frame: &Frame<'_>) -> Drawn {
        let is_joined = |pair: &&[Point]| {
            let flies_back = self.series.style == Style::Traces && pair[1].x < pair[0].x;
            !(flies_back || pair[0].is_upper_bound || pair[1].is_upper_bound)
        };
        let mut paths: Vec<Vec<Spot>> = Vec::new();
        let pairs = self.series.points.windows(2).filter(is_joined);
        for [from, to] in pairs.filter_map(|pair| frame.clip(&pair[0], &pair[1])) {
            match paths.last_mut() {
                Some(path) if path.last() == Some(&from) => path.push(to),
                _ => paths.push(vec![from, to]),
            }
        }
        paths.into_iter().try_for_each(|path| self.stroke(path))
    }

    fn stroke(&self, path: Vec<Spot>) -> Drawn {
        let solid = self.colour.stroke_width(3 * PIXEL as u32 / 2);
        let faint = self.colour.mix(0.22).stroke_width(PIXEL as u32);
        Ok(match self.series.style {
            Style::Dashed => {
                let dashes =
                    plotters::element::DashedPathElement::new(path, 5 * PIXEL, 4 * PIXEL, solid);
                self.canvas.draw(&dashes)
            }
            Style::Limit => {
                let dots =
                    plotters::element::DashedPathElement::new(path, 2 * PIXEL, 3 * PIXEL, solid);
                self.canvas.draw(&dots)
            }
            Style::Traces => self.canvas.draw(&PathElement::new(path, faint)),
            _ => self.canvas.draw(&PathElement::new(path, solid)),
        }?)
    }

    fn measurement(&self, frame: &Frame<'_>, point: &Point) -> Drawn {
        if !frame.position(point).is_some_and(|(x, y)| frame.x.holds(x) && frame.y.holds(y)) {
            return Ok(());
        }
        let (x, y) = frame.nearest(point.x, point.y);
        if let Some(ends) = point.interval {
            let [low, high] = ends.map(|end| frame.nearest(point.x, end).1);
            let cap = |y| [(x, y), (x - 3 * PIXEL, y), (x + 3 * PIXEL, y), (x, y)];
            self.stroke([cap(low), cap(high)].concat())?;
        }
        if point.is_upper_bound { self.triangle((x, y)) } else { self.dot((x, y)) }
    }

    /// The marker of an upper bound, with its top edge at the bound.
    fn triangle(&self, (x, y): Spot) -> Drawn {
        let corners = [(0, 0), (5, 0), (0, 8), (-5, 0), (0, 0)];
        self.stroke(corners.map(|(dx, dy)| (x + dx * PIXEL, y + dy * PIXEL)).into())
    }

    fn dot(&self, centre: Spot) -> Drawn {
        Ok(self.canvas.draw(&Circle::new(centre, 3 * PIXEL, self.colour.filled()))?)
    }

    fn block(&self, corners: [Spot; 2]) -> Drawn {
        Ok(self.canvas.draw(&Rectangle::new(corners, self.colour.filled()))?)
    }

    fn draw_key(&self, (x, y): Spot) -> Drawn {
        let end = x + SWATCH;
        match self.series.style {
            Style::Bars(_) | Style::Histogram => {
                self.block([(x, y - 5 * PIXEL), (end, y + 5 * PIXEL)])?
            }
            Style::BoundKey => self.triangle((x + SWATCH / 2, y - 4 * PIXEL))?,
            _ => self.stroke(vec![(x, y), (end, y)])?,
        }
        if self.series.style == Style::Marked {
            self.dot((x + SWATCH / 2, y))?;
        }
        let style = font(17).pos(Pos::new(HPos::Left, VPos::Center));
        Ok(self.canvas.draw_text(&printable(&self.series.name), &style, (end + CHARACTER, y))?)
    }
}

fn font(size: i32) -> TextStyle<'static> {
    ("Helvetica, Arial, sans-serif", size * PIXEL).into_font().color(&INK)
}

fn text_width(text: &str) -> i32 {
    text.chars().take(1000).count() as i32 * CHARACTER
}

/// Replaces control characters: plotters escapes markup, but XML cannot encode most of them.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}
