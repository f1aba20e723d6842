//! Measures and outlines text in the embedded font, since a bare server has none.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// The height of capitals and digits, as a fraction of the font size.
pub(super) const CAP_HEIGHT: f32 = 0.73;

static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(dejavu::sans::regular(), 0).expect("the embedded font is well-formed"));

/// Visits each glyph with its offset, and gives the whole width, both in the font's units.
fn lay_out(text: &str, mut visit: impl FnMut(GlyphId, f32)) -> f32 {
    let kerning = FACE.tables().kern.and_then(|table| table.subtables.into_iter().next());
    let mut previous = None;
    let mut offset = 0.0;
    for glyph in text.chars().map(|character| FACE.glyph_index(character).unwrap_or_default()) {
        let pair = kerning.as_ref().zip(previous.replace(glyph));
        offset += f32::from(pair.and_then(|(table, previous)| table.glyphs_kerning(previous, glyph)).unwrap_or(0));
        visit(glyph, offset);
        offset += f32::from(FACE.glyph_hor_advance(glyph).unwrap_or(0));
    }
    offset
}

/// The width of the longest line.
pub(super) fn width(text: &str, size: f64) -> f64 {
    let units = text.lines().map(|line| lay_out(line, |_, _| ())).fold(0.0, f32::max);
    f64::from(units) * size / f64::from(FACE.units_per_em())
}

/// The text on one line, no wider than `room`. It loses its middle, since long names often differ only at the end.
pub(super) fn fit(text: &str, size: f64, room: f64) -> String {
    let line = crate::format::one_line(text);
    if width(&line, size) <= room {
        return line;
    }
    let characters: Vec<_> = line.chars().collect();
    let shortened = |kept: usize| {
        let (start, end) = (&characters[..kept - kept / 3], &characters[characters.len() - kept / 3..]);
        start.iter().chain(&['…']).chain(end).collect::<String>()
    };
    (0..characters.len()).map(shortened).take_while(|short| width(short, size) <= room).last().unwrap_or_default()
}

/// The shapes of a line that starts at the origin, on its baseline.
pub(super) fn outline(text: &str, size: f32) -> Option<Path> {
    let mut tracer = Tracer { path: PathBuilder::new(), offset: 0.0, scale: size / f32::from(FACE.units_per_em()) };
    lay_out(text, |glyph, offset| {
        tracer.offset = offset;
        FACE.outline_glyph(glyph, &mut tracer);
    });
    tracer.path.finish()
}

struct Tracer {
    path: PathBuilder,
    offset: f32,
    scale: f32,
}

impl Tracer {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        ((x + self.offset) * self.scale, -y * self.scale)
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
        let ((x1, y1), (x2, y2), (x, y)) = (self.place(x1, y1), self.place(x2, y2), self.place(x, y));
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}
