//! Chooses and places a line's glyphs.
//!
//! The embedded font comes first, since a bare server has none. The system's are read only for what it lacks.

use std::collections::HashMap;
use std::sync::{LazyLock, Mutex, PoisonError};

use rustybuzz::{Direction, Face, UnicodeBuffer};
use ttf_parser::GlyphId;
use unicode_bidi::ParagraphBidiInfo;

/// Is given each glyph and its place, in ems.
pub(super) type Visitor<'a> = &'a mut dyn FnMut(&ttf_parser::Face, GlyphId, (f32, f32));

static EMBEDDED: LazyLock<Face<'static>> = LazyLock::new(|| {
    Face::from_slice(dejavu::sans::regular(), 0).expect("the embedded font is well-formed")
});

/// Gives the line's width, in ems.
pub(super) fn lay_out(line: &str, visit: Visitor) -> f32 {
    // Shaping costs many times as much, and changes nothing in these.
    if line
        .chars()
        .all(|character| character < '\u{250}' || "−…".contains(character))
    {
        return lay_out_latin(line, visit);
    }
    let directions = ParagraphBidiInfo::new(line, None);
    let (levels, runs) = directions.visual_runs(0..line.len());
    let mut x = 0.0;
    for run in runs {
        let is_backward = levels[run.start].is_rtl();
        let mut pieces = by_font(&line[run]);
        if is_backward {
            pieces.reverse();
        }
        for (face, text) in pieces {
            let mut buffer = UnicodeBuffer::new();
            buffer.push_str(&text);
            buffer.set_direction(if is_backward {
                Direction::RightToLeft
            } else {
                Direction::LeftToRight
            });
            let (shaped, ems) = (rustybuzz::shape(face, &[], buffer), |units: i32| {
                units as f32 / face.units_per_em() as f32
            });
            for (glyph, place) in shaped.glyph_infos().iter().zip(shaped.glyph_positions()) {
                visit(
                    face,
                    GlyphId(glyph.glyph_id as u16),
                    (x + ems(place.x_offset), ems(place.y_offset)),
                );
                x += ems(place.x_advance);
            }
        }
    }
    x
}

fn lay_out_latin(line: &str, visit: Visitor) -> f32 {
    let face: &ttf_parser::Face = &EMBEDDED;
    let kerning = face
        .tables()
        .kern
        .and_then(|table| table.subtables.into_iter().next());
    let (mut previous, mut x, em) = (None, 0.0, f32::from(face.units_per_em()));
    for glyph in line
        .chars()
        .map(|character| face.glyph_index(character).unwrap_or_default())
    {
        let pair = kerning.as_ref().zip(previous.replace(glyph));
        x += f32::from(
            pair.and_then(|(table, previous)| table.glyphs_kerning(previous, glyph))
                .unwrap_or(0),
        );
        visit(face, glyph, (x / em, 0.0));
        x += f32::from(face.glyph_hor_advance(glyph).unwrap_or(0));
    }
    x / em
}

/// A joiner stays in the font of what it joins.
fn by_font(text: &str) -> Vec<(&'static Face<'static>, String)> {
    let mut pieces: Vec<(&Face, String)> = Vec::new();
    for character in text.chars() {
        let face = if EMBEDDED.glyph_index(character).is_some() {
            &*EMBEDDED
        } else {
            system_font(character).unwrap_or(&EMBEDDED)
        };
        match pieces.last_mut() {
            Some((last, piece))
                if std::ptr::eq(*last, face) || matches!(character, '\u{200c}' | '\u{200d}') =>
            {
                piece.push(character)
            }
            _ => pieces.push((face, character.into())),
        }
    }
    pieces
}

#[derive(Default)]
struct SystemFonts {
    installed: fontdb::Database,
    /// Kept for the life of the worker. A notebook's labels need only a few.
    loaded: Vec<&'static Face<'static>>,
    by_character: HashMap<char, Option<&'static Face<'static>>>,
}

fn system_font(character: char) -> Option<&'static Face<'static>> {
    static FONTS: LazyLock<Mutex<SystemFonts>> = LazyLock::new(|| {
        let mut fonts = SystemFonts::default();
        fonts.installed.load_system_fonts();
        Mutex::new(fonts)
    });
    let SystemFonts {
        installed,
        loaded,
        by_character,
    } = &mut *FONTS.lock().unwrap_or_else(PoisonError::into_inner);
    // A colour emoji has a glyph but no outline.
    let can_draw = |face: &ttf_parser::Face| {
        face.glyph_index(character).is_some_and(|glyph| {
            face.glyph_bounding_box(glyph).is_some() || character.is_whitespace()
        })
    };
    *by_character.entry(character).or_insert_with(|| {
        loaded
            .iter()
            .copied()
            .find(|face| can_draw(face))
            .or_else(|| {
                let mut choices: Vec<_> = installed.faces().collect();
                choices.sort_by_key(|face| {
                    (
                        face.style != fontdb::Style::Normal,
                        face.weight.0.abs_diff(400),
                        !face.post_script_name.contains("Sans"),
                        &face.post_script_name,
                    )
                });
                let load = |data: &[u8], index| {
                    ttf_parser::Face::parse(data, index).ok().filter(can_draw)?;
                    Some(&*Box::leak(Box::new(Face::from_slice(
                        data.to_vec().leak(),
                        index,
                    )?)))
                };
                choices
                    .iter()
                    .find_map(|choice| installed.with_face_data(choice.id, load)?)
                    .inspect(|face| loaded.push(face))
            })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn glyphs(line: &str) -> Vec<GlyphId> {
        let mut found = Vec::new();
        lay_out(line, &mut |_, glyph, _| found.push(glyph));
        found
    }

    #[test]
    fn hebrew_runs_backward_and_arabic_joins() {
        assert_eq!(
            glyphs("a אב"),
            [glyphs("a "), glyphs("ב"), glyphs("א")].concat()
        );
        assert!(!glyphs("بب").contains(&glyphs("ب")[0]));
    }
}
