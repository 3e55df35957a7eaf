//! Which lengths can be transformed, and how they split into radices.

/// Whether the length has no prime factors but these.
fn has_only_factors(mut length: u32, primes: &[u32]) -> bool {
    for prime in primes {
        while length > 0 && length.is_multiple_of(*prime) {
            length /= prime;
        }
    }
    length == 1
}

/// Whether this length has only the small factors, which are fastest.
pub fn is_fast(length: u32) -> bool {
    has_only_factors(length, &[2, 3, 5, 7])
}

/// Whether it can be transformed at all.
pub fn is_supported(length: u32) -> bool {
    has_only_factors(length, &[2, 3, 5, 7, 11, 13, 17])
}

/// The nearest even fast lengths below and above.
pub fn neighbours(length: u32) -> (u32, u32) {
    let is_good = |candidate: &u32| candidate.is_multiple_of(2) && is_fast(*candidate);
    let below = (2..length).rev().find(is_good).unwrap_or(2);
    let above = (length + 1..).find(is_good).unwrap_or(length);
    (below, above)
}

/// The shortest fast length on which products of `modes` modes have no aliases, by the 3/2 rule.
pub fn padded(modes: u32) -> u32 {
    (modes * 3 / 2..).find(|&length| is_fast(length)).unwrap_or(2 * modes)
}

/// The fewest radices up to `most` whose product is `length`, as equal as possible, largest first.
pub fn radices(length: u32, most: u32) -> Option<Vec<u32>> {
    if length == 1 {
        return Some(Vec::new());
    }
    let mut plans = Vec::new();
    for first in (2..=most.min(length)).filter(|radix| length.is_multiple_of(*radix)) {
        if let Some(rest) = radices(length / first, first) {
            plans.push([vec![first], rest].concat());
        }
    }
    // Among plans with equally few stages, the one whose largest radix is smallest is the most even.
    plans.into_iter().min_by_key(|plan| (plan.len(), plan[0]))
}

/// Whether a radix is a prime whose butterfly is long.
pub fn is_large_prime(radix: u32) -> bool {
    [7, 11, 13, 17].contains(&radix)
}

/// As `radices`, for any length that can be transformed. A prime above `most` is a radix of its own.
pub fn stages(mut length: u32, most: u32) -> Vec<u32> {
    let mut stages = Vec::new();
    for prime in [17, 13, 11, 7, 5].into_iter().filter(|&prime| prime > most) {
        while length.is_multiple_of(prime) {
            stages.push(prime);
            length /= prime;
        }
    }
    stages.extend(radices(length, most).unwrap_or_default());
    stages
}
