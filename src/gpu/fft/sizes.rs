//! Which lengths can be transformed, and how they split into radices.

fn divides_into(mut length: u32, primes: &[u32]) -> bool {
    for prime in primes {
        while length > 0 && length.is_multiple_of(*prime) {
            length /= prime;
        }
    }
    length == 1
}

/// Whether this length has only the small factors, which are fastest.
pub fn is_fast(length: u32) -> bool {
    divides_into(length, &[2, 3, 5, 7])
}

/// Whether it can be transformed at all.
pub fn is_supported(length: u32) -> bool {
    divides_into(length, &[2, 3, 5, 7, 11, 13, 17])
}

/// The nearest even fast lengths below and above.
pub fn neighbours(length: u32) -> (u32, u32) {
    let good = |candidate: &u32| candidate.is_multiple_of(2) && is_fast(*candidate);
    ((2..length).rev().find(good).unwrap_or(2), (length + 1..).find(good).unwrap_or(length))
}

/// The shortest fast length on which products of `modes` modes have no aliases.
pub fn padded(modes: u32) -> u32 {
    (modes * 3 / 2..).find(|&length| is_fast(length)).unwrap_or(2 * modes)
}

/// The fewest radices up to `most` whose product is `length`, as equal as possible, largest first.
pub fn radices(length: u32, most: u32) -> Option<Vec<u32>> {
    if length == 1 {
        return Some(Vec::new());
    }
    let starts = (2..=most.min(length)).filter(|radix| length.is_multiple_of(*radix));
    let plans = starts.filter_map(|radix| Some([vec![radix], radices(length / radix, radix)?].concat()));
    plans.min_by_key(|plan| (plan.len(), plan[0]))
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
