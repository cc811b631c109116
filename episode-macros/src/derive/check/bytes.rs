//! Evaluates the patterns on `u8` that consist of literals alone.

use syn::{Expr, Lit, Pat, RangeLimits};

use crate::model::{ByteRanges, merged};

/// The bytes `pattern` matches, or `None` if it takes rustc to know.
pub fn ranges(pattern: &Pat) -> Option<ByteRanges> {
    let mut parts = Vec::new();
    collect(pattern, &mut parts)?;
    Some(merged(parts))
}

fn collect(pattern: &Pat, parts: &mut ByteRanges) -> Option<()> {
    match pattern {
        Pat::Or(or) => return or.cases.iter().try_for_each(|case| collect(case, parts)),
        Pat::Paren(paren) => return collect(&paren.pat, parts),
        Pat::Wild(_) => parts.push((0, u8::MAX)),
        Pat::Lit(literal) => parts.push(byte(&literal.lit).map(|byte| (byte, byte))?),
        Pat::Range(range) => {
            let low = range.start.as_deref().map_or(Some(0), bound)?;
            let high = match (range.end.as_deref(), range.limits) {
                (None, _) => u8::MAX,
                (Some(end), RangeLimits::Closed(_)) => bound(end)?,
                (Some(end), RangeLimits::HalfOpen(_)) => bound(end)?.checked_sub(1)?,
            };
            parts.push((low <= high).then_some((low, high))?);
        }
        _ => return None,
    }
    Some(())
}

fn bound(expression: &Expr) -> Option<u8> {
    match expression {
        Expr::Lit(literal) => byte(&literal.lit),
        _ => None,
    }
}

fn byte(literal: &Lit) -> Option<u8> {
    match literal {
        Lit::Byte(byte) if byte.suffix().is_empty() => Some(byte.value()),
        Lit::Int(number) if matches!(number.suffix(), "" | "u8") => number.base10_parse().ok(),
        _ => None,
    }
}
