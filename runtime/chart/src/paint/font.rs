//! Measures and outlines text.

use tiny_skia::{Path, PathBuilder};
use ttf_parser::OutlineBuilder;

use super::shaping::lay_out;

/// The height of capitals and digits, as a fraction of the font size.
pub(super) const CAP_HEIGHT: f32 = 0.73;

/// The width of the longest line.
pub(super) fn width(text: &str, size: f64) -> f64 {
    f64::from(
        text.lines()
            .map(|line| lay_out(line, &mut |_, _, _| ()))
            .fold(0.0, f32::max),
    ) * size
}

/// The text on one line, no wider than `room`. It loses its middle, since long names often differ only at the end.
pub(super) fn fit(text: &str, size: f64, room: f64) -> String {
    let line = crate::format::one_line(text);
    if width(&line, size) <= room {
        return line;
    }
    let characters: Vec<_> = line.chars().collect();
    let shortened = |kept: usize| {
        let (start, end) = (
            &characters[..kept - kept / 3],
            &characters[characters.len() - kept / 3..],
        );
        start.iter().chain(&['…']).chain(end).collect::<String>()
    };
    let fitting = Vec::from_iter(0..characters.len())
        .partition_point(|kept| width(&shortened(*kept), size) <= room);
    fitting.checked_sub(1).map(shortened).unwrap_or_default()
}

/// The shapes of a line that starts at the origin, on its baseline.
pub(super) fn outline(text: &str, size: f32) -> Option<Path> {
    let mut tracer = Tracer {
        path: PathBuilder::new(),
        origin: (0.0, 0.0),
        scale: 1.0,
    };
    lay_out(text, &mut |face, glyph, (x, y)| {
        (tracer.origin, tracer.scale) =
            ((x * size, y * size), size / f32::from(face.units_per_em()));
        face.outline_glyph(glyph, &mut tracer);
    });
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    origin: (f32, f32),
    scale: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        (
            self.origin.0 + x * self.scale,
            -self.origin.1 - y * self.scale,
        )
    }
}

impl OutlineBuilder for Tracer {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2), (x, y)) =
            (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
