//! The channel's profiles, its energy budget (eq 31 of Voelkl et al.) and its spectra, in measured wall units.

use super::section::Section;
use super::{Averages, Batches, with_errors};
use crate::engine::closure::Gives;
use crate::engine::measurement::profile_lanes as profile;
use crate::engine::measurement::profile_lanes::Term::{self, *};
use crate::engine::member::Member;
use crate::engine::numerics::legendre::dot;
use crate::engine::results::Table;
use crate::engine::results::convergence::{MOST_SHEAR_ERROR, budget_residual, largest};
use crate::engine::spec::LogLaw;

/// An average is doubted if the two halves' mean velocities differ by this share of the bulk velocity.
const MOST_ASYMMETRY: f64 = 0.03;
/// A flow whose largest w_rms⁺ is below this is laminar.
const LEAST_TURBULENCE: f64 = 0.05;
const FIGURES: [&str; 4] = ["re_tau", "bulk_velocity_plus", "centreline_velocity_plus", "skin_friction"];
const WITH_ERRORS: [&str; 6] = ["u_plus", "u_rms", "v_rms", "w_rms", "uw", "log_law_diagnostic"];

/// One set of plane means, in the device's units.
pub(super) struct Means<'a> {
    values: &'a [f64],
    pub section: &'a Section,
    viscosity: f64,
    /// Signed along the wall stress.
    pub friction: f64,
}

impl<'a> Means<'a> {
    pub fn new(values: &'a [f64], section: &'a Section) -> Self {
        let mut means = Self { values, section, viscosity: section.viscosity, friction: 1.0 };
        let stresses = section.wall_fluxes(&means.each(|t| t(WallStress)), &means.shear_stress());
        let wall = stresses.iter().sum::<f64>() / section.walls as f64;
        means.friction = wall.abs().sqrt().copysign(wall);
        means
    }

    /// A value in each plane, from its terms.
    pub fn each(&self, value: impl Fn(&dyn Fn(Term) -> f64) -> f64) -> Vec<f64> {
        self.values.chunks(4 * profile::QUADS).map(|plane| value(&|term| plane[term as usize])).collect()
    }

    fn modelled_stress(&self) -> Vec<f64> {
        self.section.modelled_flux(&self.each(|t| t(WallStress)))
    }

    /// ⟨u′w′⟩, plus so much of ⟨τ13⟩.
    fn turbulent_stress(&self, subgrid: f64) -> Vec<f64> {
        let resolved = self.section.advected(self.each(|t| t(Uw)), &self.each(|t| t(Convection)));
        resolved
            .iter()
            .zip(self.section.felt(self.each(|t| t(Tau13))))
            .map(|(resolved, tau)| resolved + subgrid * tau)
            .collect()
    }

    fn shear_stress(&self) -> Vec<f64> {
        let parts = self.each(|t| t(MeanShear)).into_iter().zip(self.turbulent_stress(1.0)).zip(self.modelled_stress());
        parts.map(|((shear, turbulent), modelled)| self.viscosity * shear - turbulent + modelled).collect()
    }

    fn re_tau(&self) -> f64 {
        self.friction.abs() * self.section.depth / self.viscosity
    }

    fn fold(&self, values: &[f64], parity: f64, unit: f64) -> Vec<f64> {
        self.section.fold(values, parity, unit)
    }

    fn heights(&self) -> Table {
        let heights = || self.section.shares().take(self.section.rows());
        let mut sheet = Table::default();
        sheet.set_column("z", heights());
        sheet.set_column("z_plus", heights().map(|z| z * self.re_tau()));
        sheet
    }

    fn figures(&self) -> Vec<f64> {
        let velocity = self.each(|t| t(MeanU) / self.friction);
        let bulk = self.section.grid.mean(&velocity);
        vec![self.re_tau(), bulk, self.section.at_centre(&velocity), 2.0 / (bulk * bulk)]
    }

    /// Skewness and flatness, which are empty where there is no motion but round-off.
    fn add_moments(&self, sheet: &mut Table, are_known: bool) {
        let components = [
            ("u", [Uu, Uuu, Uuuu], [1.0, self.friction.signum()]),
            ("v", [Vv, Vvv, Vvvv], [1.0; 2]),
            ("w", [Ww, Www, Wwww], [-1.0, 1.0]),
        ];
        for (order, kind) in [(1, "skewness"), (2, "flatness")] {
            for (name, terms, signs) in components {
                let [parity, sign] = signs.map(|sign| if order == 1 { sign } else { 1.0 });
                let (squares, moments) = (
                    self.fold(&self.each(|t| t(terms[0])), 1.0, 1.0),
                    self.fold(&self.each(|t| t(terms[order])), parity, sign),
                );
                let ratio = |(square, moment): (&f64, f64)| match are_known && *square > 1e-13 * self.friction.powi(2) {
                    true => moment / square.powf(1.0 + 0.5 * order as f64),
                    false => f64::NAN,
                };
                sheet.set_column(&format!("{name}_{kind}"), squares.iter().zip(moments).map(ratio));
            }
        }
    }

    /// The columns that only a wall model has.
    fn add_modelled(&self, sheet: &mut Table, law: LogLaw) {
        let unit = self.friction * self.friction.abs();
        sheet.set_column("uw_subgrid", self.fold(&self.section.felt(self.each(|t| t(Tau13))), -1.0, unit));
        sheet.set_column("uw_modelled", self.fold(&self.modelled_stress(), -1.0, -unit));
        // Differences in ln z are exact on the law, and pass over the wave of two cells.
        let (velocity, heights) = (sheet.column("u_plus"), Vec::from_iter(self.section.shares()));
        let slope = |row: usize| {
            let (below, above) = (row.saturating_sub(1), (row + 1).min(velocity.len() - 1));
            law.kappa * (velocity[above] - velocity[below]) / (heights[above] / heights[below]).ln()
        };
        sheet.set_column("log_law_diagnostic", (0..velocity.len()).map(slope));
    }

    fn profiles(&self, gives: Gives) -> Table {
        let (mut sheet, square) = (self.heights(), self.friction * self.friction);
        sheet.set_column("u_plus", self.fold(&self.each(|t| t(MeanU)), 1.0, self.friction));
        for (suffix, subgrid) in [("", 1.0), ("_resolved", 0.0)] {
            // A plane's mean varies in time too.
            let variances = [
                ("u_rms", self.each(|t| t(Uu) + (t(MeanUSquared) - t(MeanU).powi(2)).max(0.0) + subgrid * t(Tau11))),
                ("v_rms", self.each(|t| t(Vv) + (t(MeanVSquared) - t(MeanV).powi(2)).max(0.0) + subgrid * t(Tau22))),
                ("w_rms", self.each(|t| t(Ww) + subgrid * t(Tau33))),
            ];
            for (name, variance) in variances {
                sheet.set_column(
                    &format!("{name}{suffix}"),
                    self.fold(&variance, 1.0, square).iter().map(|value| value.clamp(0.0, f64::MAX).sqrt()),
                );
            }
            sheet.set_column(
                &format!("uw{suffix}"),
                self.fold(&self.turbulent_stress(subgrid), -1.0, square.copysign(self.friction)),
            );
        }
        let subgrid = self.fold(&self.each(|t| t(SubgridProduction) - t(StressWork)), 1.0, 1.0);
        let viscous = self.fold(&self.each(|t| 2.0 * self.viscosity * t(WholeStrainSquared)), 1.0, 1.0);
        let ratio =
            |(subgrid, viscous): (&f64, &f64)| if *subgrid == 0.0 { 0.0 } else { subgrid / (subgrid + viscous) };
        sheet.set_column("subgrid_dissipation_ratio", subgrid.iter().zip(&viscous).map(ratio));
        sheet.set_column("total_shear_stress", self.fold(&self.shear_stress(), -1.0, square.copysign(self.friction)));
        let optional = [
            (
                "eddy_viscosity_plus",
                EddyViscosity,
                self.viscosity,
                matches!(gives, Gives::EddyViscosity | Gives::Dynamic),
            ),
            ("dynamic_coefficient", Coefficient, 1.0, gives == Gives::Dynamic),
            ("clipped_share", Clipped, 1.0, gives == Gives::SubgridEnergy),
        ];
        for (name, term, unit, given) in optional {
            sheet.set_column(name, self.fold(&self.each(|t| t(term)), 1.0, if given { unit } else { f64::NAN }));
        }
        self.section.law.into_iter().for_each(|law| self.add_modelled(&mut sheet, law));
        sheet
    }

    /// The budget, and its imbalance over the volume as a share of the production.
    fn budget(&self) -> (Table, f64) {
        let (matrix, nu) = (self.section.grid.differentiation(true), self.viscosity);
        let gain = |flux: Vec<f64>| -> Vec<f64> { matrix.iter().map(|row| -dot(row, &flux)).collect() };
        let terms = [
            ("production", self.each(|t| t(Production))),
            ("dissipation", self.each(|t| -2.0 * nu * t(StrainSquared))),
            ("subgrid_dissipation", self.each(|t| t(StressWork))),
            ("turbulent_diffusion", gain(self.each(|t| t(PressureFlux) + t(EnergyFlux)))),
            ("viscous_diffusion", gain(self.each(|t| -2.0 * nu * t(ViscousFlux)))),
            ("subgrid_diffusion", gain(self.each(|t| t(StressFlux)))),
        ];
        let sum: Vec<f64> = (0..matrix.len()).map(|plane| terms.iter().map(|(_, term)| term[plane]).sum()).collect();
        let imbalance = self.section.grid.mean(&sum) / self.section.grid.mean(&terms[0].1);
        let further = [
            ("sum", sum),
            ("production_with_subgrid", self.each(|t| t(Production) + t(SubgridProduction))),
            (
                "turbulent_diffusion_with_subgrid",
                gain(self.each(|t| t(PressureFlux) + t(EnergyFlux) + t(SubgridEnergyFlux))),
            ),
            ("pressure_diffusion", gain(self.each(|t| t(PressureFlux)))),
            ("total_dissipation", self.each(|t| t(StressWork) - t(SubgridProduction) - 2.0 * nu * t(StrainSquared))),
        ];
        let mut sheet = self.heights();
        for (name, term) in terms.iter().chain(&further) {
            sheet.set_column(name, self.fold(term, 1.0, self.friction.powi(4) / nu));
        }
        let losses = self.fold(&self.each(|t| 2.0 * nu * t(StrainSquared) - t(StressWork)), 1.0, 1.0);
        for (name, subgrid) in [("production_over_dissipation", 1.0), ("production_over_dissipation_resolved", 0.0)] {
            let gains = self.fold(&self.each(|t| t(Production) + subgrid * t(SubgridProduction)), 1.0, 1.0);
            sheet.set_column(name, gains.iter().zip(&losses).map(|(gain, loss)| gain / loss));
        }
        (sheet, imbalance)
    }

    /// Spectral densities in the planes nearest to `heights`, which are in wall units.
    fn spectra(&self, member: &Member, quads: &[f64]) -> Table {
        let (spec, plus) = (&member.spec, self.heights().column("z_plus"));
        let nearest = |height: &f64| {
            (usize::from(self.section.law.is_none())..plus.len())
                .min_by(|&a, &b| (plus[a] - height).abs().total_cmp(&(plus[b] - height).abs()))
        };
        let mut planes: Vec<usize> = spec.statistics.heights.iter().filter_map(nearest).collect();
        planes.sort_unstable();
        planes.dedup();
        let rows: Vec<&[[f64; 4]]> =
            quads.as_chunks().0.chunks(quads.len() / 4 / self.section.grid.nodes.len()).collect();
        let mut sheet = Table {
            columns: ["z_plus", "direction", "k_plus", "uu", "vv", "ww", "uw"].map(str::to_owned).to_vec(),
            rows: Vec::new(),
        };
        for (plane, axis) in planes.into_iter().flat_map(|plane| [(plane, 0), (plane, 1)]) {
            let (step, first) = (
                spec.mesh().lowest_wavenumbers()[axis] * self.section.depth / self.re_tau(),
                axis * spec.size()[0] / 2,
            );
            for mode in 0..spec.size()[axis] / 2 {
                let density = |lane: usize, parity: f64| {
                    let values: Vec<f64> = rows.iter().map(|row| row[first + mode][lane]).collect();
                    self.fold(&values, parity, self.friction.powi(2) * step)[plane]
                };
                let uw = density(3, -1.0) * self.friction.signum();
                sheet.rows.push(vec![
                    plus[plane],
                    axis as f64,
                    mode as f64 * step,
                    density(0, 1.0),
                    density(1, 1.0),
                    density(2, 1.0),
                    uw,
                ]);
            }
        }
        sheet
    }
}

pub fn statistics(member: &Member, batches: &Batches, spectra: &[f64]) -> Averages {
    let (spec, gives) = (&member.spec, member.spec.model.closure.gives);
    let (section, values) = (Section::new(member), batches.mean());
    let means = Means::new(&values, &section);
    let (mut profiles, (budget, imbalance)) = (means.profiles(gives), means.budget());
    let estimated: Vec<&str> = WITH_ERRORS.into_iter().filter(|name| profiles.has(name)).collect();
    let errors = batches.errors(|values| {
        let profiles = Means::new(values, &section).profiles(gives);
        estimated.iter().flat_map(|name| profiles.column(name)).collect()
    });
    for (name, errors) in estimated.iter().zip(errors.chunks(profiles.rows.len())) {
        profiles.set_column(&format!("{name}_error"), errors.iter().copied());
    }

    means.add_moments(&mut profiles, !member.record.has_short_averages);

    let wall = means.friction * means.friction.abs();
    let shear_error =
        largest(means.shear_stress().iter().zip(section.shares()).map(|(stress, z)| stress / wall - (1.0 - z)));
    let velocity = means.each(|t| t(MeanU));
    let asymmetry = if spec.solver.is_open() {
        0.0
    } else {
        largest(means.fold(&velocity, -1.0, 0.5 * section.grid.mean(&velocity)))
    };
    let mut figures =
        with_errors(&FIGURES, means.figures(), batches.errors(|values| Means::new(values, &section).figures()));
    let residual = budget_residual(spec, &budget);
    let checks = [
        ("shear_stress_departure", shear_error),
        ("asymmetry", asymmetry),
        ("budget_imbalance", if section.law.is_some() { f64::NAN } else { imbalance }),
        ("budget_residual", residual),
    ];
    figures.extend(checks.map(|(name, value)| (name.to_owned(), value)));

    let (mut fault, mut doubt) = (None, None);
    let last = batches.0.last().map_or(&values, |(_, last)| last);
    let quiet = largest(Means::new(last, &section).profiles(gives).column("w_rms_resolved")) < LEAST_TURBULENCE;
    if quiet && member.record.started_turbulent {
        fault = Some("the flow has gone laminar. Lower the viscosity, enlarge the box, refine the grid, or damp the closure at the walls".to_owned());
    } else if shear_error > MOST_SHEAR_ERROR || asymmetry > MOST_ASYMMETRY {
        doubt = Some(format!(
            "the averages have not converged: the total shear stress departs from a line by {:.1} % of the wall stress, and the \
             halves differ by {:.1} % of the bulk velocity. Raise time.end and --resume",
            100.0 * shear_error,
            100.0 * asymmetry
        ));
    }
    Averages {
        profiles,
        budget,
        line_spectra: means.spectra(member, spectra),
        figures,
        doubts: super::Doubts { of_flow: fault, of_averages: Vec::from_iter(doubt) },
        ..Averages::default()
    }
}
