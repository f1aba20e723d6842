//! The colours of the series.

use plotters::style::RGBColor;

use crate::ChartError;
use crate::error::refuse;
use crate::figure::MAX_SERIES;

/// Okabe and Ito's colours for colour-blind readers, continued with darker and lighter ones.
const SERIES: [u32; MAX_SERIES] = [
    0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0x56b4e9, 0xcc79a7, 0x332288, 0x999999, 0x882255,
    0xddcc77, 0x44aa99, 0x3d3d3d,
];
const CSS_COLORS: &str = include_str!("css-colors.txt");

pub(crate) type Palette = [RGBColor; MAX_SERIES];

/// The series' colours, starting with `first` if there is one.
pub(crate) fn palette(first: Option<&str>) -> Result<Palette, ChartError> {
    let mut colors = SERIES;
    if let Some(name) = first {
        colors[0] = parse(name).map_err(|error| error.about("color"))?;
    }
    Ok(colors
        .map(u32::to_be_bytes)
        .map(|[_, red, green, blue]| RGBColor(red, green, blue)))
}

/// From light at 0 to dark at 1, so that it reads the same with any colour vision.
pub(crate) fn ramp(share: f64) -> RGBColor {
    const STOPS: [[f64; 3]; 5] = [
        [237., 243., 184.],
        [150., 212., 184.],
        [62., 170., 195.],
        [34., 102., 172.],
        [14., 38., 106.],
    ];
    let at = share.clamp(0.0, 1.0) * 4.0;
    let below = (at as usize).min(3);
    let mix = |channel: usize| {
        (STOPS[below][channel]
            + (STOPS[below + 1][channel] - STOPS[below][channel]) * (at - below as f64))
            as u8
    };
    RGBColor(mix(0), mix(1), mix(2))
}

fn parse(text: &str) -> Result<u32, ChartError> {
    let name = text.to_ascii_lowercase().replace(' ', "");
    let named = || {
        CSS_COLORS
            .split_whitespace()
            .filter_map(|entry| entry.split_once('#'))
    };
    let digits = name.strip_prefix('#').or_else(|| {
        named()
            .find(|(known, _)| *known == name)
            .map(|(_, hex)| hex)
    });
    let Some(digits) = digits else {
        refuse!(
            "There is no colour `{text}`.{} Give a CSS name, such as `teal`, or `#rrggbb`.",
            oxbook_data::suggestion(&name, named().map(|(known, _)| known))
        );
    };
    match u32::from_str_radix(digits, 16) {
        Ok(color) if digits.len() == 6 && !digits.starts_with('+') => Ok(color),
        _ => refuse!(
            "`{text}` is not a colour. Write six hexadecimal digits, as in `#0072b2`, or a CSS name."
        ),
    }
}
