//! Fonts for cells that draw with plotters, which measures text only in fonts that it was given.

use plotters::style::{FontStyle, register_font};

/// The names that plotters' examples and their readers use.
const SANS: &str = "sans-serif,sans,serif,Arial,Helvetica,Verdana,Calibri,DejaVu Sans,\
    Liberation Sans,Noto Sans,Open Sans,Roboto,Segoe UI,Times,Times New Roman,Georgia";
const MONO: &str = "monospace,mono,Courier,Courier New,Consolas,Menlo,DejaVu Sans Mono";

pub fn register() {
    for (families, style, font) in [
        (SANS, FontStyle::Normal, dejavu::sans::regular()),
        (SANS, FontStyle::Bold, dejavu::sans::bold()),
        (MONO, FontStyle::Normal, dejavu::sans_mono::regular()),
    ] {
        for family in families.split(',') {
            for name in [family, &family.to_lowercase()] {
                // The embedded fonts are well-formed.
                let _ = register_font(name, style, font);
            }
        }
    }
}
