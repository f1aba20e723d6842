//! An anti-aliasing plotters backend, on tiny-skia.

use std::convert::Infallible;

use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontTransform,
};
use tiny_skia::{FillRule, LineJoin, Paint, Path, PathBuilder, Pixmap, Rect, Stroke, Transform};

use super::font;

/// plotters' coordinates are integers. Making them finer than a pixel keeps curves smooth.
pub(super) const UNITS_PER_PIXEL: u32 = 4;

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// Draws on an opaque pixmap.
pub(super) struct Skia<'a>(pub &'a mut Pixmap);

impl Skia<'_> {
    fn fill(&mut self, path: Option<Path>, color: BackendColor, transform: Transform) {
        if let Some(path) = path {
            self.0
                .fill_path(&path, &paint(color), FillRule::Winding, transform, None);
        }
    }

    fn stroke(&mut self, path: Option<Path>, style: &impl BackendStyle) {
        let stroke = Stroke {
            width: pixels(style.stroke_width()),
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        if let Some(path) = path {
            self.0.stroke_path(
                &path,
                &paint(style.color()),
                &stroke,
                Transform::identity(),
                None,
            );
        }
    }

    /// A scatter draws up to a million discs, and this is many times faster than filling a path for each.
    fn fill_disc(&mut self, (x, y): (f32, f32), radius: f32, color: BackendColor) {
        let (width, height) = (self.0.width() as usize, self.0.height() as usize);
        let reach = radius + 0.5;
        let span = |middle: f32, limit: usize| {
            (middle - reach) as usize..((middle + reach).ceil() as usize).min(limit)
        };
        let (pixels, _) = self.0.data_mut().as_chunks_mut::<4>();
        let (ink, opacity) = (
            [color.rgb.0, color.rgb.1, color.rgb.2],
            color.alpha as f32 * 255.0,
        );
        for row in span(y, height) {
            for column in span(x, width) {
                let (dx, dy) = (column as f32 + 0.5 - x, row as f32 + 0.5 - y);
                let weight =
                    ((reach - (dx * dx + dy * dy).sqrt()).clamp(0.0, 1.0) * opacity + 0.5) as u32;
                for (channel, ink) in pixels[row * width + column].iter_mut().zip(ink) {
                    *channel =
                        ((u32::from(*channel) * (255 - weight) + u32::from(ink) * weight + 127)
                            / 255) as u8;
                }
            }
        }
    }
}

impl DrawingBackend for Skia<'_> {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        (
            self.0.width() * UNITS_PER_PIXEL,
            self.0.height() * UNITS_PER_PIXEL,
        )
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, color: BackendColor) -> Drawn {
        self.draw_rect(
            (x, y),
            (x + UNITS_PER_PIXEL as i32, y + UNITS_PER_PIXEL as i32),
            &color,
            true,
        )
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
        fill: bool,
    ) -> Drawn {
        let Some(rect) =
            Rect::from_ltrb(pixels(from.0), pixels(from.1), pixels(to.0), pixels(to.1))
        else {
            return Ok(());
        };
        if fill {
            // Edges on whole pixels stay crisp.
            let paint = Paint {
                anti_alias: false,
                ..paint(style.color())
            };
            if rect.width() > 0.0 && rect.height() > 0.0 {
                self.0.fill_rect(rect, &paint, Transform::identity(), None);
            }
        } else {
            self.stroke(Some(PathBuilder::from_rect(rect)), style);
        }
        Ok(())
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.stroke(polyline(points), style);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.fill(polyline(points), style.color(), Transform::identity());
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        if fill {
            self.fill_disc((pixels(x), pixels(y)), pixels(radius), style.color());
        } else {
            self.stroke(
                PathBuilder::from_circle(pixels(x), pixels(y), pixels(radius)),
                style,
            );
        }
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let size = pixels(style.size());
        let width = font::width(text, size.into()) as f32;
        let along = match style.anchor().h_pos {
            HPos::Left => 0.0,
            HPos::Center => -width / 2.0,
            HPos::Right => -width,
        };
        let down = match style.anchor().v_pos {
            VPos::Top => font::CAP_HEIGHT * size,
            VPos::Center => font::CAP_HEIGHT * size / 2.0,
            VPos::Bottom => 0.0,
        };
        let degrees = match style.transform() {
            FontTransform::None => 0.0,
            FontTransform::Rotate90 => 90.0,
            FontTransform::Rotate180 => 180.0,
            FontTransform::Rotate270 => 270.0,
        };
        // A baseline on a whole pixel is sharper.
        let place = Transform::from_translate(pixels(x).round(), pixels(y).round());
        self.fill(
            font::outline(text, size),
            style.color(),
            place.pre_rotate(degrees).pre_translate(along, down.round()),
        );
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(
        &self,
        text: &str,
        style: &S,
    ) -> Result<(u32, u32), DrawingErrorKind<Infallible>> {
        Ok((
            font::width(text, style.size()).ceil() as u32,
            style.size().ceil() as u32,
        ))
    }
}

fn pixels(units: impl Into<f64>) -> f32 {
    (units.into() / f64::from(UNITS_PER_PIXEL)) as f32
}

fn paint(color: BackendColor) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(
        color.rgb.0,
        color.rgb.1,
        color.rgb.2,
        (color.alpha * 255.0).round() as u8,
    );
    paint
}

fn polyline(points: impl IntoIterator<Item = BackendCoord>) -> Option<Path> {
    let mut points = points.into_iter().map(|(x, y)| (pixels(x), pixels(y)));
    let mut path = PathBuilder::new();
    let (x, y) = points.next()?;
    path.move_to(x, y);
    points.for_each(|(x, y)| path.line_to(x, y));
    path.finish()
}
