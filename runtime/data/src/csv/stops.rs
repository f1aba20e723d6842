//! Finds the bytes at which a field may end. Most fields are too short for `memchr` to pay.

/// How many bytes are tested at once.
pub const RUN: usize = 64;

/// A bit for each byte, set where it is one of `stops`.
#[cfg(target_arch = "x86_64")]
#[inline]
pub fn bits(bytes: &[u8; RUN], stops: [u8; 4]) -> u64 {
    use std::arch::x86_64::*;
    let mut bits = 0;
    for (place, part) in bytes.as_chunks::<16>().0.iter().enumerate() {
        // SAFETY: every x86-64 has SSE2, and `part` has the 16 bytes that are loaded.
        let found = unsafe {
            let part = _mm_loadu_si128(part.as_ptr().cast());
            let equal = |place: usize| _mm_cmpeq_epi8(part, _mm_set1_epi8(stops[place] as i8));
            let either = |first: usize| _mm_or_si128(equal(first), equal(first + 1));
            _mm_movemask_epi8(_mm_or_si128(either(0), either(2)))
        };
        bits |= (found as u64) << (place * 16);
    }
    bits
}

#[cfg(not(target_arch = "x86_64"))]
#[inline]
pub fn bits(bytes: &[u8; RUN], stops: [u8; 4]) -> u64 {
    let places = bytes.iter().enumerate();
    places.fold(0, |bits, (place, byte)| {
        bits | u64::from(stops.contains(byte)) << place
    })
}

/// How many bytes come before the first of `stops`.
#[inline]
pub fn span_before(bytes: &[u8], stops: [u8; 4]) -> usize {
    let (runs, rest) = bytes.as_chunks::<RUN>();
    for (run, next) in runs.iter().enumerate() {
        let found = bits(next, stops);
        if found != 0 {
            return run * RUN + found.trailing_zeros() as usize;
        }
    }
    runs.len() * RUN + rest.iter().take_while(|byte| !stops.contains(byte)).count()
}
