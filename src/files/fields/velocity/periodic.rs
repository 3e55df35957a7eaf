//! Finds the order of the axes and the staggering under which the field of a box is solenoidal.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::interpretation::{Interpretation, LayoutHints};
use super::ranking::{Ranking, undecided};
use crate::case::FieldSource;
use crate::engine::field::{Field, LowModes};
use crate::engine::numerics::digits::rounded;
use crate::engine::remarks::Remarks;
use crate::engine::solver::compact::modified_phase;
use crate::engine::spec::Spec;
use crate::error::Result;
use crate::files::fields::flaw::Flaw;
use crate::files::fields::order::AxisOrder;

/// The modes along each axis that are judged. The lowest ones tell, and they depend least on the scheme.
const REACH: usize = 8;
/// The side of the block in which a field that is not periodic is judged.
const BLOCK: usize = 24;
/// Turbulence with its axes in the wrong order has more than twice this compressive part.
const SLIGHTLY_COMPRESSIVE: f64 = 0.2;
/// Other sides suit a field if the square of its divergence in them is below this share of that of ∂u/∂x.
const SUITABLE_SIDES: f64 = 1e-3;

/// Turns the wavenumber times the spacing into what a scheme of differences makes of it.
type ModifiedPhase = fn(f64) -> f64;
/// The spectral scheme, and central differences of second order.
const COLLOCATED_SCHEMES: &[ModifiedPhase] = &[|phase| phase, libm::sin];
/// The spectral scheme, staggered differences of second order, and those of the compact solver.
const STAGGERED_SCHEMES: &[ModifiedPhase] = &[|phase| phase, |phase| 2.0 * libm::sin(phase / 2.0), modified_phase];

pub fn interpret(
    field: &Field,
    source: &FieldSource,
    hints: &LayoutHints,
    spec: &Spec,
    remarks: &mut Remarks,
) -> Result<Interpretation> {
    let modes = BoxModes { modes: LowModes::of(field, [REACH; 3]), size: field.size, domain: spec.domain };
    let rank_staggers = |order: AxisOrder| modes.rank_staggers(order, hints.likely_stagger);
    let orders = Ranking::new(AxisOrder::all_with_first(hints.order), |order| rank_staggers(order).least_divergence());

    let order = match AxisOrder::given(source) {
        Some(given) => given,
        None => choose_order(field, hints, &orders, spec)?,
    };
    if source.axes.is_none() {
        remark_on_order(order, hints.order, remarks);
    }

    let best_stagger = rank_staggers(order).first_unless_overruled();
    let stagger = match hints.known_stagger {
        Some(by_place) => hints.order.unwrap_or(AxisOrder::XYZ).arrange(by_place),
        None => {
            remark_on_stagger(best_stagger, hints.likely_stagger, remarks);
            [best_stagger; 3]
        }
    };

    let mut flaw = Flaw { share: modes.divergence(order, stagger), cause: None };
    if flaw.is_worth_a_warning() {
        flaw.cause = if is_ever_solenoidal(&orders) {
            Some(blame_layout(&orders, order, best_stagger))
        } else {
            blame_sides(&modes, order, stagger)
        };
    }
    Ok(Interpretation { field: order.apply(field), our_axes: order, stagger, planes: None, flaw })
}

/// Whether the modes are solenoidal under some reading, as those of a field that is not periodic never are.
fn is_ever_solenoidal(orders: &Ranking<AxisOrder>) -> bool {
    orders.least_divergence() < Flaw::TOLERATED
}

fn choose_order(field: &Field, hints: &LayoutHints, by_modes: &Ranking<AxisOrder>, spec: &Spec) -> Result<AxisOrder> {
    // Where the modes tell nothing, differences in the middle of the field still may.
    let by_differences =
        Ranking::new(AxisOrder::all_with_first(hints.order), |order| divergence_in_middle(field, order, spec.domain));
    let Some(presumed) = hints.order else {
        let winner = |ranking: &Ranking<AxisOrder>| {
            ranking.clear_winner(AxisOrder::is_usual, spec.size(), |order| order.apply(field))
        };
        return winner(by_modes).or_else(|| winner(&by_differences)).ok_or_else(undecided);
    };
    // A flow that was made by hand may be a little compressive, and solenoidal by chance in another order.
    if hints.is_order_declared || by_modes.readings[0].divergence < SLIGHTLY_COMPRESSIVE {
        Ok(presumed)
    } else if is_ever_solenoidal(by_modes) {
        Ok(by_modes.first_unless_overruled())
    } else {
        Ok(by_differences.first_unless_overruled())
    }
}

fn remark_on_order(order: AxisOrder, presumed: Option<AxisOrder>, remarks: &mut Remarks) {
    let letters = order.letters();
    if order != presumed.unwrap_or(AxisOrder::XYZ) {
        let how = if order == AxisOrder::ZYX { "reversed" } else { "exchanged" };
        remarks.warn(format!(
            "only with its axes {how} is it solenoidal, so they are taken in the order {letters}. `initial.axes` \
             overrules this"
        ));
    } else if presumed != Some(AxisOrder::XYZ) {
        remarks.note(format!("its axes are taken in the order {letters}. `initial.axes` overrules this"));
    }
}

fn remark_on_stagger(stagger: f64, likely_stagger: f64, remarks: &mut Remarks) {
    if stagger == likely_stagger {
        return;
    }
    if stagger == 0.0 {
        remarks.note("it is solenoidal only on a collocated grid, and is moved to the solver's staggered one");
    } else {
        remarks.warn(format!(
            "it is solenoidal only on a staggered grid, so each component is taken to lie {stagger} cells along its \
             own axis. `initial.stagger` overrules this"
        ));
    }
}

/// The cause of a flaw that another reading would not have.
fn blame_layout(orders: &Ranking<AxisOrder>, order: AxisOrder, best_stagger: f64) -> String {
    let best_orders = orders.best();
    if best_orders.contains(&order) {
        format!("It is solenoidal if it is staggered by {best_stagger} cells. Check `initial.stagger`")
    } else {
        format!("It is solenoidal with its axes in the order {}. Check `initial.axes`", best_orders[0].letters())
    }
}

/// The cause of a flaw that a box of another shape would not have.
fn blame_sides(modes: &BoxModes, order: AxisOrder, stagger: [f64; 3]) -> Option<String> {
    let [y, z] = modes.suitable_sides(order, stagger)?.map(|side| rounded(side, 3));
    Some(format!("It is solenoidal in a box whose sides are as 1 : {y} : {z}. Check `domain`"))
}

/// The lowest modes of a field whose axes are still in the file's order.
struct BoxModes {
    modes: LowModes,
    /// The points of the field along the file's axes.
    size: [usize; 3],
    /// The sides of the case along x, y and z.
    domain: [f64; 3],
}

/// What one mode adds to the divergence.
struct ModeSlopes {
    /// ∂u/∂x, ∂v/∂y and ∂w/∂z, each over |k|.
    slopes: [Complex64; 3],
    squared_velocity: f64,
}

impl BoxModes {
    /// For the modes from −`REACH` to `REACH` along one of our axes: the wavenumber that the scheme sees, times the
    /// phase that takes a staggered component back to the points.
    fn wavenumbers(&self, order: AxisOrder, axis: usize, stagger: f64, scheme: ModifiedPhase) -> Vec<Complex64> {
        let count = self.size[order.places[axis]] as f64;
        let wavenumber = |mode: i64| {
            let phase = TAU * mode as f64 / count;
            Complex64::from_polar(scheme(phase) * count / self.domain[axis], -phase * stagger)
        };
        (-(REACH as i64)..=REACH as i64).map(wavenumber).collect()
    }

    /// Those of each mode but the mean.
    fn slopes(&self, order: AxisOrder, stagger: [f64; 3], scheme: ModifiedPhase) -> impl Iterator<Item = ModeSlopes> {
        let wavenumbers = [0, 1, 2].map(|axis| self.wavenumbers(order, axis, stagger[axis], scheme));
        self.modes.each().filter(|(mode, _)| *mode != [0; 3]).map(move |(mode, velocity)| {
            let mode = order.arrange(mode);
            let k = [0, 1, 2].map(|axis| wavenumbers[axis][(mode[axis] + REACH as i64) as usize]);
            let length = k.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
            ModeSlopes {
                slopes: [0, 1, 2].map(|axis| k[axis] * velocity[axis] / length),
                squared_velocity: velocity.iter().map(Complex64::norm_sqr).sum(),
            }
        })
    }

    /// The compressive part of the rms velocity, under the scheme that suits the field best.
    fn divergence(&self, order: AxisOrder, stagger: [f64; 3]) -> f64 {
        let schemes = if stagger == [0.0; 3] { COLLOCATED_SCHEMES } else { STAGGERED_SCHEMES };
        let mut least = f64::INFINITY;
        for &scheme in schemes {
            let mut compressive = 0.0;
            let mut whole = 0.0;
            for ModeSlopes { slopes: [x, y, z], squared_velocity } in self.slopes(order, stagger, scheme) {
                compressive += (x + y + z).norm_sqr();
                whole += squared_velocity;
            }
            least = least.min((compressive / (whole + self.modes.noise)).sqrt());
        }
        least
    }

    fn rank_staggers(&self, order: AxisOrder, likely_stagger: f64) -> Ranking<f64> {
        let mut staggers = vec![likely_stagger];
        staggers.extend([0.0, 0.5, -0.5].into_iter().filter(|&cells| cells != likely_stagger));
        Ranking::new(staggers, |cells| self.divergence(order, [cells; 3]))
    }

    /// The sides along y and z, over that along x, under which the field is solenoidal. They come from the factors a
    /// and b that make the sum of |∂u/∂x + a ∂v/∂y + b ∂w/∂z|² over the modes least.
    fn suitable_sides(&self, order: AxisOrder, stagger: [f64; 3]) -> Option<[f64; 2]> {
        let mut products = [[0.0; 3]; 3];
        for ModeSlopes { slopes, .. } in self.slopes(order, stagger, |phase| phase) {
            for (row, one) in products.iter_mut().zip(slopes) {
                for (product, other) in row.iter_mut().zip(slopes) {
                    *product += (one * other.conj()).re;
                }
            }
        }
        // Cramer's rule solves the two normal equations.
        let [[xx, xy, xz], [_, yy, yz], [_, _, zz]] = products;
        let determinant = yy * zz - yz * yz;
        let a = (xz * yz - xy * zz) / determinant;
        let b = (xy * yz - xz * yy) / determinant;
        let residual = xx + a * xy + b * xz;
        let fits = a > 0.0 && b > 0.0 && residual < SUITABLE_SIDES * xx;
        let [length, width, height] = self.domain;
        fits.then(|| [width / a / length, height / b / length])
    }
}

/// The rms divergence over that of its three terms, by central differences in the middle of the field.
fn divergence_in_middle(field: &Field, order: AxisOrder, domain: [f64; 3]) -> f64 {
    let [planes, rows, columns] = field.size.map(|count| {
        let start = (count / 2).saturating_sub(BLOCK / 2).max(1);
        let end = (count / 2 + BLOCK / 2).min(count - 1);
        start..end
    });
    let slope = |axis: usize, at: [usize; 3]| {
        let place = order.places[axis];
        let mut above = at;
        above[place] += 1;
        let mut below = at;
        below[place] -= 1;
        (field.at(axis, above) - field.at(axis, below)) * field.size[place] as f64 / domain[axis]
    };
    let mut squared_divergence = 0.0;
    let mut squared_terms = f64::MIN_POSITIVE;
    for plane in planes {
        for row in rows.clone() {
            for column in columns.clone() {
                let slopes = [0, 1, 2].map(|axis| slope(axis, [plane, row, column]));
                squared_divergence += slopes.iter().sum::<f64>().powi(2);
                squared_terms += slopes.iter().map(|slope| slope * slope).sum::<f64>();
            }
        }
    }
    (squared_divergence / squared_terms).sqrt()
}
