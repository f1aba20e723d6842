//! Fonts for cells that draw with plotters, which measures text only in fonts that it was given.

use plotters::style::{FontStyle, register_font};

/// For a cell that computes a font's name. The kernel finds those that are written out.
pub const USUAL: [&str; 5] = ["sans-serif", "serif", "monospace", "Arial", "Helvetica"];

/// Makes DejaVu stand in for each of these families.
pub fn register(families: &[&str]) {
    for family in families {
        let lower = family.to_lowercase();
        let is_mono = ["mono", "courier", "consolas", "menlo"]
            .iter()
            .any(|word| lower.contains(word));
        let (regular, bold) = match is_mono {
            true => (dejavu::sans_mono::regular(), dejavu::sans_mono::regular()),
            false => (dejavu::sans::regular(), dejavu::sans::bold()),
        };
        // The embedded fonts are well-formed.
        let _ = register_font(family, FontStyle::Normal, regular);
        let _ = register_font(family, FontStyle::Bold, bold);
    }
}
