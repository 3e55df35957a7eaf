//! What a check of a case finds wrong.

/// Numbers beyond this are taken for a mistake of units. Their products would overflow in f32.
pub const LARGEST_NUMBER: f64 = 1e30;

pub struct BrokenRule {
    /// The key whose line the error points to.
    pub key: &'static str,
    pub message: String,
}

pub type RuleCheck = Result<(), BrokenRule>;

pub fn broken(key: &'static str, message: impl Into<String>) -> RuleCheck {
    Err(BrokenRule { key, message: message.into() })
}
