//! The samples that a step takes only if its case asks for them: histograms, structure functions and a channel's
//! two-dimensional spectra.
//!
//! Each is formed for every *region*, which is a whole box or one of a channel's chosen planes.

use super::observe::Observer;
use super::{Method, Setup};
use crate::engine::structure::{CountedLane, Counting, Sampling};
use crate::gpu::{Array, Domain, Kernel, Recorder, Shape, reduce};

/// The share of the points in each bin, and then the mean and the variance. Each variable has a lane.
pub const HISTOGRAMS: &str = "histograms/shares";
/// For each separation along x, y or z, the quads of `engine/solver/sampling/increments.wgsl`.
pub const INCREMENTS: [&str; 3] = ["correlations/x", "correlations/y", "correlations/z"];
/// A quad of the velocity's variances, and one of any scalars'.
pub const VARIANCES: &str = "correlations/variances";
/// (uu, vv, ww, uw) of each kx and |ky|.
pub const PLANE_SPECTRA: &str = "spectra_2d/products";
/// The second, third and fourth powers of an increment.
pub const POWERS: usize = 3;

/// Neighbouring points count into different copies of a histogram, so that few of them wait for one counter.
const COPIES: u32 = 16;
/// The invocations that share the points of one row.
const SUMS_A_ROW: u32 = 32;

/// Some quads at each point, and a kernel part whose `fn chosen_at` loads them.
struct Chosen {
    loading: Kernel,
    quads: u32,
}

impl Chosen {
    /// `quads` are expressions in the point `at`, which read the arrays of `loading`.
    fn new(loading: Kernel, quads: &[String]) -> Self {
        let count = quads.len();
        let function =
            format!("fn chosen_at(at: vec3u) -> array<Quad, {count}> {{ return array({}); }}", quads.join(", "));
        Self { loading: loading.code(&function), quads: count as u32 }
    }

    fn kernel(&self, file: &str) -> Kernel {
        Kernel::new(&format!("engine/solver/sampling/{file}")).include(&self.loading)
    }
}

struct Sampler<'a> {
    method: &'a dyn Method,
    setup: Setup<'a>,
    points: [u32; 3],
    /// For each plane its region, or −1.
    regions: Array,
}

/// Records the samples that the structure asks for.
pub(super) fn record(recorder: &mut Recorder, method: &dyn Method, setup: Setup, observer: &mut Observer) {
    let sampling = &setup.structure.sampling;
    if *sampling == Sampling::default() {
        return;
    }
    let points = setup.structure.mesh.counts;
    let region_of = |plane: u32| match sampling.planes.iter().position(|&chosen| chosen == plane) {
        Some(region) => region as f64,
        None if sampling.planes.is_empty() => 0.0,
        None => -1.0,
    };
    let regions: Vec<[f64; 4]> = (0..points[2]).map(|plane| [region_of(plane), 0.0, 0.0, 0.0]).collect();
    let sampler = Sampler { method, setup, points, regions: recorder.table(&regions) };

    if let Some(counting) = &sampling.counting {
        observer.samples.push((HISTOGRAMS, sampler.histograms(recorder, counting)));
    }
    if sampling.has_correlations {
        sampler.correlations(recorder, observer);
    }
    if sampling.has_plane_spectra {
        let spectra = recorder.small_scratch(Shape::new([points[0] / 2, points[1] / 2, sampling.regions()], 1));
        method.plane_spectra(recorder, &sampler.regions, &spectra);
        observer.samples.push((PLANE_SPECTRA, spectra));
    }
}

impl Sampler<'_> {
    fn sampling(&self) -> &Sampling {
        &self.setup.structure.sampling
    }

    fn points_a_plane(&self) -> f64 {
        f64::from(self.points[0]) * f64::from(self.points[1])
    }

    /// The means over each region, from those over each plane.
    fn of_regions(&self, recorder: &mut Recorder, of_planes: &Array) -> Array {
        let planes = &self.sampling().planes;
        if planes.is_empty() {
            return reduce::sum_along(recorder, of_planes, 2, f64::from(self.points[2]).recip());
        }
        let picked = recorder.small_scratch(Shape { planes: planes.len() as u32, ..of_planes.shape });
        let places: Vec<[f64; 4]> = planes.iter().map(|&plane| [plane.into(), 0.0, 0.0, 0.0]).collect();
        let kernel = Kernel::new("engine/solver/sampling/pick")
            .reads("places", &recorder.table(&places))
            .reads("source", of_planes)
            .writes("result", &picked);
        recorder.dispatch(kernel, Domain::planes(picked.shape.size(), picked.shape.fields));
        picked
    }

    /// The means and the variances in each region.
    fn moments(&self, recorder: &mut Recorder, chosen: &Chosen) -> [Array; 2] {
        let mean_of = |recorder: &mut Recorder, kernel: Kernel| {
            let planes = reduce::plane_sums(recorder, kernel, self.points, chosen.quads, self.points_a_plane().recip());
            self.of_regions(recorder, &planes)
        };
        let means = mean_of(recorder, chosen.kernel("moments"));
        let squaring = chosen.kernel("moments").named("squares").flag("SQUARES", true);
        let variances = mean_of(recorder, squaring.reads("regions", &self.regions).reads("means", &means));
        [means, variances]
    }

    fn counted(&self, recorder: &mut Recorder, lanes: &[CountedLane]) -> Chosen {
        let mut loading = Kernel::new("engine/solver/sampling/chosen");
        if lanes.iter().any(|lane| matches!(lane, CountedLane::OfView(_))) {
            loading = loading.flag("OF_VIEW", true).reads("view", &self.method.view(recorder));
        }
        if lanes.iter().any(|lane| matches!(lane, CountedLane::OfScalars(_))) {
            loading = loading.flag("OF_SCALARS", true).reads("scalars", &self.method.unload_scalars(recorder));
        }
        let load = |lane: Option<&CountedLane>| match lane {
            Some(CountedLane::OfView(lane)) => format!("viewed_at(at, {}u)[{}]", lane / 4, lane % 4),
            Some(CountedLane::OfScalars(lane)) => format!("scalars_at(at)[{lane}]"),
            None => "0.0".to_owned(),
        };
        let quad = |four: &[CountedLane]| format!("Quad({})", [0, 1, 2, 3].map(|lane| load(four.get(lane))).join(", "));
        Chosen::new(loading, &lanes.chunks(4).map(quad).collect::<Vec<_>>())
    }

    /// The counters are whole numbers, so their sums do not depend on the order in which the points are taken.
    fn histograms(&self, recorder: &mut Recorder, counting: &Counting) -> Array {
        let chosen = self.counted(recorder, &counting.lanes);
        let [means, variances] = self.moments(recorder, &chosen);
        let regions = self.sampling().regions();
        let variables = counting.lanes.len() as u32;
        let counter_count =
            u64::from(regions * variables * counting.bins * COPIES) * u64::from(recorder.target().members);
        let counters = recorder.raw("atomic<u32>", 4 * counter_count, None);
        let with_counters = |kernel: Kernel| {
            kernel
                .uint("BINS", counting.bins)
                .uint("COPIES", COPIES)
                .uint("REGIONS", regions)
                .uint("VARIABLES", variables)
                .reads("means", &means)
                .reads("variances", &variances)
                .updates("counters", &counters)
        };
        let count = self.setup.control.with_settings(with_counters(chosen.kernel("count")));
        let count = count.unrolled("QUADS", chosen.quads).reads("regions", &self.regions);
        recorder.dispatch(count, Domain::planes(self.points, 1));

        let planes_a_region = if self.sampling().planes.is_empty() { self.points[2] } else { 1 };
        let shares = recorder.small_scratch(Shape::new([counting.bins + 2, 1, regions], chosen.quads));
        let collect = with_counters(Kernel::new("engine/solver/sampling/collect"))
            .real("SHARE_OF_A_POINT", 1.0 / (self.points_a_plane() * f64::from(planes_a_region)))
            .writes("shares", &shares);
        recorder.dispatch(collect, Domain::planes(shares.shape.size(), chosen.quads));
        shares
    }

    /// The velocity is taken where the solver holds it, so that no interpolation smooths its increments.
    fn correlations(&self, recorder: &mut Recorder, observer: &mut Observer) {
        let mut loading = Kernel::new("engine/solver/sampling/chosen")
            .flag("OF_VIEW", true)
            .reads("view", &self.method.unload(recorder));
        let mut quads = vec!["Quad(viewed_at(at, 0u).xyz, 0.0)".to_owned()];
        if self.setup.has_scalars() {
            loading = loading.flag("OF_SCALARS", true).reads("scalars", &self.method.unload_scalars(recorder));
            quads.push("scalars_at(at)".to_owned());
        }
        let chosen = Chosen::new(loading, &quads);
        let [_, variances] = self.moments(recorder, &chosen);
        observer.samples.push((VARIANCES, variances));
        for axis in self.method.closure_grid().geometry().periodic_axes() {
            observer.samples.push((INCREMENTS[axis], self.increments(recorder, &chosen, axis)));
        }
    }

    /// An invocation sums a part of each row in its plane, or for a separation along z in its column of rows.
    fn increments(&self, recorder: &mut Recorder, chosen: &Chosen, axis: usize) -> Array {
        let [width, rows, planes] = self.points;
        let separations = Sampling::separations(self.points[axis]);
        let table: Vec<[f64; 4]> = separations.iter().map(|&separation| [separation.into(), 0.0, 0.0, 0.0]).collect();
        let sums_a_row = width.min(SUMS_A_ROW);
        let count = separations.len() as u32;
        let size = if axis == 2 { [sums_a_row, rows, count] } else { [sums_a_row, count, planes] };
        let partial = recorder.small_scratch(Shape::new(size, POWERS as u32 * chosen.quads));
        let kernel = chosen
            .kernel("increments")
            .flag("ALONG_Z", axis == 2)
            .uint("AXIS", axis as u32)
            .uints("POINTS", self.points)
            .uint("SUMS_A_ROW", sums_a_row)
            .unrolled("QUADS", chosen.quads)
            .reads("regions", &self.regions)
            .reads("separations", &recorder.table(&table))
            .writes("partial", &partial);
        if axis == 2 {
            recorder.dispatch(kernel, Domain::columns(size, 1));
            let of_rows = reduce::sum_along(recorder, &partial, 0, 1.0 / (f64::from(width) * f64::from(planes)));
            return reduce::sum_along(recorder, &of_rows, 1, f64::from(rows).recip());
        }
        recorder.dispatch(kernel, Domain::planes(size, 1));
        let of_planes = reduce::sum_along(recorder, &partial, 0, self.points_a_plane().recip());
        self.of_regions(recorder, &of_planes)
    }
}
