//! Keeps a closure for later cells as a `dyn Fn`, since its own type has no name.

use super::types;

/// A trait that a closure may have, named as the hook that asks about it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Bound {
    Fn,
    FnMut,
    Copy,
    Send,
    Sync,
}

impl Bound {
    pub const ALL: [Self; 5] = [Self::Fn, Self::FnMut, Self::Copy, Self::Send, Self::Sync];

    /// The function in `oxbook_cell::closure` that compiles only for a closure with this trait.
    pub fn check(self) -> &'static str {
        match self {
            Self::Fn => "is_fn",
            Self::FnMut => "is_fn_mut",
            Self::Copy => "is_copy",
            Self::Send => "is_send",
            Self::Sync => "is_sync",
        }
    }
}

#[derive(Clone)]
pub enum Closure {
    /// rustc has yet to be asked about it.
    Unknown,
    /// The types that may hold it, the best first.
    Held(Vec<String>),
}

/// Whether a type is that of a closure, an `impl Fn` or a function.
pub fn is_callable(type_name: &str) -> bool {
    let type_name = type_name.trim_start_matches("std::boxed::Box<");
    let is_function = type_name.starts_with("fn(") || type_name.starts_with("for<");
    type_name.starts_with("{closure")
        || type_name.starts_with("impl ")
            && ["Fn(", "FnMut(", "FnOnce("]
                .iter()
                .any(|call| type_name.contains(call))
        || is_function && type_name.ends_with('}')
}

/// `signature` is a function pointer's type, as rustc names it.
pub fn holders(signature: &str, has: impl Fn(Bound) -> bool) -> Vec<String> {
    let Some(rest) = signature
        .strip_prefix("fn")
        .filter(|rest| types::is_nameable(rest))
    else {
        return Vec::new();
    };
    let mut end = 0;
    while !rest[end..].starts_with(')') {
        end += 1 + types::length(&rest[end + 1..]);
    }
    let (parameters, result) = rest.split_at(end + 1);
    let call = match (has(Bound::Fn), has(Bound::FnMut)) {
        (true, _) => "Fn",
        (_, true) => "FnMut",
        _ => "FnOnce",
    };
    let marker = |bound, name| if has(bound) { name } else { "" };
    let markers = [
        marker(Bound::Send, "Send + "),
        marker(Bound::Sync, "Sync + "),
    ]
    .concat();
    let holder = |parameters: &str, result: &str| {
        let object = format!("dyn {markers}{call}{parameters}{result}");
        // A reference keeps it `Copy`. It owns nothing that needs dropping, so the leak is slight.
        match has(Bound::Copy) && has(Bound::Fn) {
            true => format!("&'static ({object})"),
            false => format!("std::boxed::Box<{object}>"),
        }
    };
    // rustc leaves lifetimes out. A parameter may take any, or only the one that was inferred.
    let lasting = types::with_static_lifetimes(result);
    let mut holders = vec![holder(parameters, &lasting)];
    if parameters.contains(['&', '\'']) {
        holders.push(holder(parameters, result));
        holders.push(holder(&types::with_static_lifetimes(parameters), &lasting));
    }
    holders.dedup();
    holders
}

/// The expression that makes `name` a `holder`.
pub fn hold(name: &str, holder: &str) -> String {
    let boxed = format!("::std::boxed::Box::new({name})");
    match holder.starts_with('&') {
        true => format!("::std::boxed::Box::leak({boxed})"),
        false => boxed,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_holder_has_the_traits_of_its_closure() {
        assert_eq!(
            holders("fn()", |_| true),
            ["&'static (dyn Send + Sync + Fn())"]
        );
        let counter = holders("fn((u8, u8), &str) -> usize", |bound| bound == Bound::FnMut);
        let expected = [
            "std::boxed::Box<dyn FnMut((u8, u8), &str) -> usize>",
            "std::boxed::Box<dyn FnMut((u8, u8), &'static str) -> usize>",
        ];
        assert_eq!(counter, expected);
    }
}
