//! Members that differ only in their seed, pooled.

use super::{BOX, CHANNEL, Desk};

/// A folder under `sweep/pooled`, and the members that belong to it.
struct ExpectedPool {
    number: usize,
    members: [usize; 3],
}

/// Asserts that a pooled cell holds the mean of the members' cells, and its error the standard error of that mean.
/// `pick` takes the cell out of its column.
#[track_caller]
fn assert_pooled(desk: &Desk, pool: &ExpectedPool, table: &str, column: &str, pick: fn(Vec<f64>) -> f64) {
    let read = |folder: String, column: &str| pick(desk.column(&format!("sweep/{folder}/{table}"), column));
    let values: Vec<f64> = pool.members.iter().map(|member| read(format!("members/{member}"), column)).collect();
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    let error = (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt();
    for (name, expected) in [(column.to_owned(), mean), (format!("{column}_error"), error)] {
        let found = read(format!("pooled/{}", pool.number), &name);
        assert!(expected != 0.0 && (found / expected - 1.0).abs() < 1e-8, "{table}, {name}: {found} for {expected}");
    }
}

#[test]
fn seeds_are_pooled_across_shards_and_drawn_as_one_band() {
    let desk = Desk::new();
    let sweep =
        format!("sweep {BOX} --set output.history_steps=1 --vary initial.seed=0..3 --vary viscosity=0.005,0.05");
    desk.ok(&format!("{sweep} -o whole")).says("pool  viscosity  members");
    desk.ok(&format!("{sweep} -o sweep --shard 0/3"));
    assert_eq!(desk.cells("sweep/pooled.csv", "members"), ["1", "1"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "status"), ["partial", "partial"]);
    desk.ok(&format!("{sweep} -o sweep --shard 2/3"));
    desk.ok(&format!("{sweep} -o sweep --shard 1/3"));
    desk.assert_same(["whole", "sweep"], &["pooled.csv", "pooled/1/history.csv", "pooled/1/spectra.csv"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "status"), ["done", "done"]);
    assert_eq!(desk.cells("sweep/pooled.csv", "viscosity"), ["0.005", "0.05"]);
    assert_eq!(desk.json("sweep/pooled/1/summary.json")["members"], serde_json::json!([1, 3, 5]));
    let less_viscous = ExpectedPool { number: 0, members: [0, 2, 4] };
    let more_viscous = ExpectedPool { number: 1, members: [1, 3, 5] };
    assert_pooled(&desk, &more_viscous, "history.csv", "energy", |column| column[column.len() - 1]);
    assert_pooled(&desk, &less_viscous, "history.csv", "subgrid_dissipation", |column| column[0]);
    assert_pooled(&desk, &less_viscous, "spectra.csv", "energy", |column| column[10]);
    assert!(desk.column("sweep/pooled/1/spectra.csv", "time").is_sorted());
    assert!(desk.column("sweep/pooled/1/spectra.csv", "energy_error").iter().all(|error| error.is_finite()));
    let energies = desk.column("sweep/pooled/1/history.csv", "energy");
    assert!(energies.len() > 2 && energies.is_sorted_by(|earlier, later| earlier > later));
    assert!((desk.column("sweep/pooled.csv", "energy")[1] / energies[energies.len() - 1] - 1.0).abs() < 1e-12);
    let report = desk.text("sweep/report.html");
    assert!(report.contains("class=\"band\"") && report.contains("3 seeds") && !report.contains("initial.seed=2"));
    desk.ok("report sweep/pooled/0 sweep/members/0 -o both.html");

    desk.ok(&format!("{sweep} -o sweep --shard 0/6 --resume --set time.end=2"));
    desk.ok(&format!("{sweep} -o sweep --shard 2/6 --force --set time.end=2"));
    assert_eq!(desk.json("sweep/pooled/0/summary.json")["members"], serde_json::json!([0, 2]));
    let first_at_1 = |folder: &str| {
        let table = format!("sweep/{folder}/spectra.csv");
        let row = desk.column(&table, "time").iter().position(|&time| time == 1.0).unwrap();
        desk.column(&table, "energy")[row]
    };
    assert_eq!(first_at_1("pooled/0"), first_at_1("members/0"));

    desk.write("sweep/pooled.csv", "my own");
    desk.write("sweep/pooled/1/summary.json", "{}");
    desk.ok(&format!("{sweep} -o sweep --force")).says("did not write");
    assert_eq!([desk.text("sweep/pooled.csv"), desk.text("sweep/pooled/1/summary.json")], ["my own", "{}"]);
}

#[test]
fn short_channels_pool_into_one_long_average() {
    let desk = Desk::new();
    let settings = "--set statistics.start=0.1 --set statistics.heights=[10] --set output.keep=tables";
    let outcome = desk.ok(&format!("sweep {CHANNEL} {settings} --vary initial.seed=0..3 -o sweep"));
    assert!(!outcome.err.contains("member 0: the averages"), "{}", outcome.err);
    let pool = ExpectedPool { number: 0, members: [0, 1, 2] };
    for (table, column) in [("profiles.csv", "u_plus"), ("budget.csv", "production"), ("spectra_1d.csv", "uu")] {
        assert_pooled(&desk, &pool, table, column, |column| column[2]);
        assert_eq!(
            desk.cells(&format!("sweep/pooled/0/{table}"), column).len(),
            desk.cells(&format!("sweep/members/0/{table}"), column).len()
        );
    }
    assert!((desk.figure("sweep/pooled/0", "averaged_time") - 0.3).abs() < 1e-12);
    let of_members = desk.column("sweep/results.csv", "re_tau");
    assert!((desk.figure("sweep/pooled/0", "re_tau") - of_members.iter().sum::<f64>() / 3.0).abs() < 1e-9);
}
