//! Writes a pixmap as a PNG with a palette, which takes about a third of the bytes of true colour.

use std::cmp::Reverse;
use std::collections::HashMap;

use png::{BitDepth, ColorType, DeflateCompression, Encoder, EncodingError, Filter};
use tiny_skia::Pixmap;

use super::DENSITY;
use super::geometry::Rect;

type Pixel = [u8; 4];

const BACKGROUND: Pixel = [255; 4];
/// How far a channel may be from its true value, and the side of the squares that marks are drawn in.
/// Only a dense scatter needs more than the first.
const QUALITIES: [(u8, usize); 6] = [(1, 1), (10, 1), (20, 1), (20, 2), (20, 4), (20, 8)];

/// The best picture that fits in `max_bytes`. Only `marks` loses resolution, so the text stays sharp.
pub(super) fn png(
    pixmap: &Pixmap,
    marks: &[Rect],
    max_bytes: usize,
) -> Result<Vec<u8>, EncodingError> {
    let (pixels, _) = pixmap.data().as_chunks::<4>();
    let indexed = Indexed::new(pixels);
    let mut png = Vec::new();
    for (tolerance, grain) in QUALITIES {
        let (palette, mut indices) = indexed.reduce(tolerance);
        for area in marks.iter().filter(|_| grain > 1) {
            coarsen(&mut indices, pixmap.width() as usize, *area, grain);
        }
        png.clear();
        let mut encoder = Encoder::new(&mut png, pixmap.width(), pixmap.height());
        encoder.set_color(ColorType::Indexed);
        encoder.set_depth(BitDepth::Eight);
        encoder.set_palette(
            palette
                .iter()
                .flat_map(|pixel| &pixel[..3])
                .copied()
                .collect::<Vec<_>>(),
        );
        encoder.set_deflate_compression(DeflateCompression::Level(5));
        encoder.set_filter(Filter::NoFilter);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&indices)?;
        writer.finish()?;
        if png.len() <= max_bytes {
            break;
        }
    }
    Ok(png)
}

/// An image as runs of its distinct colours.
struct Indexed {
    /// Each colour, with its number of pixels.
    colors: Vec<(Pixel, usize)>,
    /// An index into `colors`, and a length.
    runs: Vec<(usize, usize)>,
}

impl Indexed {
    fn new(pixels: &[Pixel]) -> Self {
        let mut colors = Vec::new();
        let mut index_of = HashMap::new();
        let mut runs = Vec::new();
        for run in pixels.chunk_by(|a, b| a == b) {
            let index = *index_of
                .entry(u32::from_ne_bytes(run[0]))
                .or_insert_with(|| {
                    colors.push((run[0], 0));
                    colors.len() - 1
                });
            colors[index].1 += run.len();
            runs.push((index, run.len()));
        }
        Self { colors, runs }
    }

    /// A palette, and each pixel's index into it.
    fn reduce(&self, mut tolerance: u8) -> (Vec<Pixel>, Vec<u8>) {
        let (palette, entry_of_color) = loop {
            match self.palette(tolerance) {
                Some(found) => break found,
                None => tolerance = tolerance.saturating_add(tolerance / 2 + 1),
            }
        };
        let mut indices = Vec::new();
        for &(color, length) in &self.runs {
            indices.resize(indices.len() + length, entry_of_color[color]);
        }
        (palette, indices)
    }

    /// The commonest colours stay exact, and the rest join one of them. Gives `None` if 256 are too few.
    fn palette(&self, tolerance: u8) -> Option<(Vec<Pixel>, Vec<u8>)> {
        let distance = |a: &Pixel, b: &Pixel| {
            a.iter()
                .zip(b)
                .fold(0, |most, (a, b)| a.abs_diff(*b).max(most))
        };
        let mut commonest_first: Vec<_> = self.colors.iter().enumerate().collect();
        commonest_first.sort_by_key(|(_, (_, count))| Reverse(*count));
        let mut palette = vec![BACKGROUND];
        let mut entry_of_color = vec![0; self.colors.len()];
        for (index, (color, _)) in commonest_first
            .into_iter()
            .filter(|(_, (color, _))| *color != BACKGROUND)
        {
            // Nothing joins the background, or a faint point would vanish.
            let nearest = palette
                .iter()
                .enumerate()
                .skip(1)
                .map(|(entry, known)| (distance(known, color), entry))
                .min();
            let entry = nearest
                .filter(|&(distance, _)| distance <= tolerance)
                .map_or(palette.len(), |(_, entry)| entry);
            if entry == palette.len() {
                palette.push(*color);
            }
            entry_of_color[index] = u8::try_from(entry).ok()?;
        }
        Some((palette, entry_of_color))
    }
}

fn coarsen(indices: &mut [u8], width: usize, area: Rect, grain: usize) {
    let [left, top, right, bottom] = [area.left, area.top, area.right, area.bottom]
        .map(|length| length as usize * DENSITY as usize);
    for y in top..bottom {
        for x in left..right {
            indices[y * width + x] =
                indices[(y - (y - top) % grain) * width + x - (x - left) % grain];
        }
    }
}
