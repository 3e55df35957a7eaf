//! What the search for a velocity's layout starts from, and what it finds.

use crate::engine::field::Field;
use crate::files::fields::flaw::Flaw;
use crate::files::fields::order::AxisOrder;
use crate::files::fields::planes::Planes;

/// What is known of a layout before the values are looked at.
pub struct LayoutHints {
    /// The order that the file declares, or that its format implies.
    pub order: Option<AxisOrder>,
    /// Whether the file names its axes, so that the values cannot overrule the order.
    pub is_order_declared: bool,
    /// The stagger, in cells, that the format or the shapes of the arrays suggest.
    pub likely_stagger: f64,
    /// The stagger along each of the file's axes, if the user's key or the file's coordinates give it.
    pub known_stagger: Option<[f64; 3]>,
}

pub struct Interpretation {
    /// With our axes and components.
    pub field: Field,
    /// The places of our axes in the file.
    pub our_axes: AxisOrder,
    /// The cells by which each component lies further along its own axis.
    pub stagger: [f64; 3],
    /// Only a channel has them.
    pub planes: Option<Planes>,
    /// What is wrong with the field even so.
    pub flaw: Flaw,
}
