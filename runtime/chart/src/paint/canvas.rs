//! plotters' shapes, in CSS pixels. Everything that is drawn goes through here, whatever the backend.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use tiny_skia::Pixmap;

use super::DENSITY;
use super::backend::{Skia, UNITS_PER_PIXEL};
use super::geometry::Rect;
use crate::ChartError;
use crate::figure::Point;

pub(super) const INK: RGBColor = RGBColor(0x26, 0x2b, 0x33);
pub(super) const MUTED: RGBColor = RGBColor(0x5b, 0x63, 0x70);

const UNITS: f64 = (DENSITY * UNITS_PER_PIXEL) as f64;

pub(super) type Painted = Result<(), ChartError>;
pub(super) type Align = HPos;

/// How to write a line of text. It is centred on its anchor across the line, and aligned along it.
#[derive(Clone, Copy)]
pub(super) struct Pen {
    size: f64,
    color: RGBColor,
    align: Align,
    upwards: bool,
}

impl Pen {
    pub fn new(size: f64, color: RGBColor, align: Align) -> Self {
        Self {
            size,
            color,
            align,
            upwards: false,
        }
    }

    pub fn upwards(self) -> Self {
        Self {
            upwards: true,
            ..self
        }
    }
}

pub(super) enum Canvas<'a> {
    Raster(DrawingArea<Skia<'a>, Shift>),
    Vector(DrawingArea<SVGBackend<'a>, Shift>),
}

macro_rules! draw {
    ($canvas:expr, $area:ident => $call:expr) => {
        match $canvas {
            Canvas::Raster($area) => $call.map_err(failed),
            Canvas::Vector($area) => $call.map_err(failed),
        }
    };
}

/// The text stays text, and plotters escapes it.
pub(super) fn svg(
    (width, height): (u32, u32),
    paint: impl FnOnce(&Canvas) -> Painted,
) -> Result<String, ChartError> {
    let (mut text, size) = (String::new(), (width * UNITS as u32, height * UNITS as u32));
    let canvas = Canvas::Vector(SVGBackend::with_string(&mut text, size).into_drawing_area());
    canvas.block((0.0, 0.0), (width.into(), height.into()), WHITE.to_rgba())?;
    paint(&canvas)?;
    draw!(&canvas, area => area.present())?;
    drop(canvas);
    Ok(text.replacen(
        &format!(r#"width="{}" height="{}""#, size.0, size.1),
        &format!(r#"width="{width}" height="{height}""#),
        1,
    ))
}

impl<'a> Canvas<'a> {
    pub fn raster(pixmap: &'a mut Pixmap) -> Self {
        Self::Raster(Skia(pixmap).into_drawing_area())
    }

    pub fn fill(&self, area: Rect, color: RGBAColor) -> Painted {
        self.block((area.left, area.top), (area.right, area.bottom), color)
    }

    pub fn text(&self, text: &str, at: Point, pen: Pen) -> Painted {
        let turn = if pen.upwards {
            FontTransform::Rotate270
        } else {
            FontTransform::None
        };
        // plotters shrinks the text of an SVG by this much.
        let size = pen.size
            * UNITS
            * if matches!(self, Self::Vector(_)) {
                1.24
            } else {
                1.0
            };
        let font = FontDesc::new(
            FontFamily::Name("DejaVu Sans, Verdana, sans-serif"),
            size,
            FontStyle::Normal,
        )
        .transform(turn);
        let style = font
            .color(&pen.color)
            .pos(Pos::new(pen.align, VPos::Center));
        draw!(self, area => area.draw_text(text, &style, units(at)))
    }

    pub fn line(&self, path: &[Point], color: RGBAColor, width: f64) -> Painted {
        let path: Vec<_> = path.iter().copied().map(units).collect();
        draw!(self, area => area.draw(&PathElement::new(path, color.stroke_width((width * UNITS) as u32))))
    }

    pub fn polygon(&self, corners: &[Point], color: RGBAColor) -> Painted {
        let corners: Vec<_> = corners.iter().copied().map(units).collect();
        draw!(self, area => area.draw(&Polygon::new(corners, color.filled())))
    }

    pub fn disc(&self, center: Point, radius: f64, color: RGBAColor) -> Painted {
        draw!(self, area => area.draw(&Circle::new(units(center), (radius * UNITS).round() as i32, color.filled())))
    }

    /// Fills the rectangle between two opposite corners. It lies on whole pixels, and is at least one thick.
    pub fn block(&self, a: Point, b: Point, color: RGBAColor) -> Painted {
        let pixel = 1.0 / f64::from(DENSITY);
        let snap = |length: f64| (length / pixel).round() * pixel;
        let (left, top) = (snap(a.0.min(b.0)), snap(a.1.min(b.1)));
        let (right, bottom) = (
            snap(a.0.max(b.0)).max(left + pixel),
            snap(a.1.max(b.1)).max(top + pixel),
        );
        draw!(self, area => area.draw(&Rectangle::new([units((left, top)), units((right, bottom))], color.filled())))
    }

    /// A crisp horizontal or vertical line.
    pub fn rule(&self, from: Point, to: Point, color: RGBAColor, width: f64) -> Painted {
        let half = width / 2.0;
        let (near, far) = (
            (from.0.min(to.0), from.1.min(to.1)),
            (from.0.max(to.0), from.1.max(to.1)),
        );
        self.block(
            (near.0 - half, near.1 - half),
            (far.0 + half, far.1 + half),
            color,
        )
    }

    pub fn erase_around(&self, kept: Rect, page: Rect) -> Painted {
        let white = WHITE.to_rgba();
        self.block((page.left, page.top), (page.right, kept.top), white)?;
        self.block((page.left, kept.bottom), (page.right, page.bottom), white)?;
        self.block((page.left, kept.top), (kept.left, kept.bottom), white)?;
        self.block((kept.right, kept.top), (page.right, kept.bottom), white)
    }
}

fn units((x, y): Point) -> (i32, i32) {
    // Far off the page is as good as infinitely far, and cannot overflow.
    let convert = |length: f64| (length.clamp(-1e5, 1e5) * UNITS).round() as i32;
    (convert(x), convert(y))
}

fn failed(error: impl std::fmt::Display) -> ChartError {
    ChartError::new(format!("The chart could not be drawn: {error}."))
}
